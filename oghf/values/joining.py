"""Makes one table of a table that goes on over pages."""

import re
from collections import Counter, defaultdict
from dataclasses import replace
from difflib import SequenceMatcher

import numpy as np

from oghf.arrays import Array
from oghf.document import Cell, Document, Page, Table
from oghf.values.dates import parse_date
from oghf.values.labels import CONTINUED, INTERIM, TOTAL
from oghf.values.numbers import parse_number
from oghf.values.printed import means_nothing

Row = list[Cell]  # the cells that start in it

_SAME_WORDS = 0.85  # leaves room for a misread letter, and none for "Male" and "Female"
_NEARLY_ALL = 0.8
_ROWS_COMPARED = 200  # of the table so far, counted back from its end
_PAGE_NUMBER = re.compile(r"\b(page|seite|página|p\.) ?\d+( ?(of|von|de|sur|/) ?\d+)?", re.IGNORECASE)


def join_tables(document: Document) -> None:
    """Move each table that continues the last one of the page before into that one."""
    if document.joined:
        return
    document.joined = True
    whole, last_part, last_page = None, None, None
    for page in document.pages:
        page.adopt_tables()
        printed = list(page.tables)
        if whole and last_part and last_page and printed and page.number == last_page.number + 1:
            repeated = _repeated_rows(whole, printed[0])
            if _goes_on(whole, last_part, last_page, printed[0], page, repeated):
                last_part = replace(printed[0], cells=[replace(cell) for cell in printed[0].cells])
                _append(whole, page.tables.pop(0), repeated)
                if not page.tables:
                    last_page = page
                    continue
        whole = last_part = page.tables[-1] if page.tables else None
        last_page = page


def _goes_on(whole: Table, last_part: Table, last_page: Page, table: Table, page: Page, repeated: int) -> bool:
    if not whole.cells or not table.cells or whole.shape[1] != table.shape[1] or whole.turns != table.turns:
        return False
    announced = bool(CONTINUED.search(table.caption or ""))
    if not _captions_agree(whole.caption, table.caption):
        return False
    above, below = _body(whole, repeated), _rows(table)[repeated:]
    kinds = _column_kinds(above)
    if any(_is_a_heading(row, kinds) for row in below[:2]):
        return False
    if not announced and above and below and (_is_closed(above[-1], below) or _counts_anew(above, below)):
        return False
    if repeated >= (whole.header_rows or 1):
        return True
    if not _columns_line_up(last_part, last_page, table, page):
        return False
    # Without a header to compare, the rows must look like those before them, and the page's end must be the cause.
    typed = [(cell.col, _kind(cell)) for row in below for cell in row if cell.col in kinds and _kind(cell)]
    alike = sum(kind in kinds[col] for col, kind in typed) >= _NEARLY_ALL * len(typed)
    headless = bool(typed) or table.header_rows == 0
    cut_off = whole.turns != 0 or (last_part.box[3] > last_page.height / 2 and table.box[1] < page.height / 2)
    return alike and (announced or (headless and cut_off))


def _rows(table: Table) -> list[Row]:
    rows: list[Row] = [[] for _ in range(table.shape[0])]
    for cell in table.cells:
        rows[cell.row].append(cell)
    return [sorted(row, key=lambda cell: cell.col) for row in rows]


def _body(table: Table, repeated: int) -> list[Row]:
    header_rows = max(1 if table.header_rows is None else table.header_rows, repeated)
    return _rows(table)[header_rows:][-_ROWS_COMPARED:]


def _kind(cell: Cell) -> str | None:
    if cell.text is None or means_nothing(cell.text):
        return None
    if number := parse_number(cell.text):
        if number.bare and re.fullmatch(r"(19|20)\d\d", number.digits):
            return "year"
        return "percent" if number.percent else "fraction" if re.search(r"[.,]\d\d?$", number.digits) else "whole"
    return "date" if parse_date(cell.text) else "text"


def _column_kinds(rows: list[Row]) -> dict[int, set[str]]:
    """Return the kinds of value in each column that holds values, rather than text."""
    counts: dict[int, Counter[str]] = defaultdict(Counter)
    for cell in (cell for row in rows for cell in row):
        if cell.colspan == 1 and (kind := _kind(cell)):
            counts[cell.col][kind] += 1
    return {col: set(own) - {"text"} for col, own in counts.items() if own["text"] <= (1 - _NEARLY_ALL) * own.total()}


def _is_a_heading(row: Row, kinds: dict[int, set[str]]) -> bool:
    """Whether words or years stand in the columns of values, and no value does."""
    own = [(_kind(cell), kinds[cell.col]) for cell in row if cell.col in kinds and cell.colspan == 1 and _kind(cell)]
    return bool(own) and all(kind in ("text", "year") and kind not in usual for kind, usual in own)


def _same_words(a: str | None, b: str | None) -> bool:
    a, b = (re.sub(r"[\W_]", "", CONTINUED.sub("", text or "")).casefold() for text in (a, b))
    return a == b or (
        re.findall(r"\d", a) == re.findall(r"\d", b) and SequenceMatcher(None, a, b).ratio() >= _SAME_WORDS
    )


def _captions_agree(first: str | None, second: str | None) -> bool:
    first, second = (_PAGE_NUMBER.sub("", caption or "") for caption in (first, second))
    if CONTINUED.search(second):  # "Table 2 (continued)" may leave out the title, but has no other number
        return not first or set(re.findall(r"\d+", second)) <= set(re.findall(r"\d+", first))
    return _same_words(second, "") or _same_words(first, second)


def _repeated_rows(whole: Table, table: Table) -> int:
    """Count the table's first rows that are rows of the header before."""
    rows = _rows(whole)
    depth = whole.header_rows or 1
    while not whole.header_rows and depth < len(rows) and any(c.colspan * c.rowspan > 1 for c in rows[depth - 1]):
        depth += 1
    header = [_filled(row) for row in rows[:depth]]
    if not whole.header_rows:  # equal rows of amounts are data, however alike
        header = [row for row in header if all(_kind(cell) in ("text", "year") for cell in row)]
    count = 0
    for row in map(_filled, _rows(table)[:depth]):
        if not row or not any(_same_row(row, other) for other in header):
            break
        count += 1
    return 0 if any(cell.row < count < cell.row + cell.rowspan for cell in table.cells) else count


def _filled(row: Row) -> Row:
    return [cell for cell in row if cell.text]


def _same_row(a: Row, b: Row) -> bool:
    return len(a) == len(b) and all(_same_words(x.text, y.text) for x, y in zip(a, b, strict=True))


def _is_closed(last: Row, below: list[Row]) -> bool:
    """Whether a final total ends the table. Only a few closing lines, such as the tax, may still follow one."""
    words = " ".join(cell.text or "" for cell in last if _kind(cell) == "text")
    is_total = len(re.findall(r"[^\W\d]+", words)) == 1 or words.casefold().startswith(("grand", "total due"))
    carried = any(INTERIM.search(cell.text or "") for cell in last + below[0])
    return is_total and bool(TOTAL.search(words)) and not carried and len(_filled(below[0])) >= len(_filled(last))


def _counts_anew(above: list[Row], below: list[Row]) -> bool:
    """Whether the first column numbers the rows, and starts again."""
    before, after = (
        [row[0].text for row in rows if row and (row[0].text or "").isdecimal()] for rows in (above, below)
    )
    return len(before) > 1 and before == [str(n + 1) for n in range(len(before))] and after[:1] == ["1"]


def _columns_line_up(a: Table, a_page: Page, b: Table, b_page: Page) -> bool:
    """Whether each column's middle lies within its counterpart. Margins may differ, as on facing pages."""
    ours, theirs = _column_edges(a, a_page), _column_edges(b, b_page)
    for one, other in ((ours, theirs), (theirs, ours)):
        for col in one.keys() & other.keys():
            if not other[col][0] <= one[col].mean() <= other[col][1]:
                return False
    return True


def _column_edges(table: Table, page: Page) -> dict[int, Array]:
    """Return where each column starts and ends, from the table's own edge, in shares of the page."""
    axis = table.turns % 2
    edges = defaultdict(list)
    for cell in table.cells:
        if cell.colspan == 1:
            along = np.asarray(cell.polygon)[:, axis] - table.box[axis]
            edges[cell.col].append((along.min(), along.max()))
    return {col: np.median(own, axis=0) / (page.width, page.height)[axis] for col, own in edges.items()}


def _append(whole: Table, table: Table, repeated: int) -> None:
    above, below = _body(whole, repeated), _rows(table)[repeated:]
    taken_out = repeated
    if above and below and _is_one_row(above, below):
        taken_out += 1
        for upper, lower in zip(above[-1], below[0], strict=True):
            _mend(upper, lower)
    shift = whole.shape[0] - taken_out
    moved = [cell for cell in table.cells if cell.row >= taken_out]
    table.cells, table.header_rows = [cell for cell in table.cells if cell.row < taken_out], repeated
    for cell in moved:
        cell.row += shift
    whole.cells += moved
    whole.continuations.append(table)
    whole.score = min(whole.score, table.score)
    if repeated and not whole.header_rows:
        whole.header_rows = repeated


def _is_one_row(above: list[Row], below: list[Row]) -> bool:
    """Whether the rows on either side of the page's end are halves of one."""
    upper, lower, rest = above[-1], below[0], above[:-1] + below[1:]
    if [(cell.col, cell.colspan, 1) for cell in upper] != [(cell.col, cell.colspan, cell.rowspan) for cell in lower]:
        return False
    top, bottom, *others = (frozenset(cell.col for cell in _filled(row)) for row in (upper, lower, *rest))
    valued = {cell.col for cell in upper + lower if _kind(cell) not in (None, "text")}
    if not top or not bottom or top & bottom & valued:
        return False
    usual = {col for col in top | bottom if sum(col in other for other in others) >= _NEARLY_ALL * len(others)}
    halves = [half for half in (top, bottom) if usual - half]
    starts_small = [(cell.text or "")[0].islower() for cell in _filled(lower) if cell.col in top]
    habit = any((cell.text or "")[0].islower() for row in rest for cell in _filled(row) if cell.col in top & bottom)
    unfinished = any((cell.text or "").endswith(("-", ",", "&", "/")) for cell in upper if cell.col in bottom)
    if unfinished or (any(starts_small) and not habit):
        return bool(halves)
    # A row of a kind that the table has elsewhere, or a label alone in the first column, heads a section.
    return bool(halves) and not any(half in others for half in halves) and 0 not in bottom


def _mend(upper: Cell, lower: Cell) -> None:
    if lower.text:
        upper.text = f"{upper.text}\n{lower.text}" if upper.text else lower.text
        upper.score = min(upper.score, lower.score)
        upper.text_score = min((s for s in (upper.text_score, lower.text_score) if s is not None), default=None)
