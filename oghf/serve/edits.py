"""The edits that a client may send, and what each does to a document.

`table` counts from 0 through the document's tables as they are printed, page by page. `rows` and `cols` are
[first, last + 1].
"""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field, FiniteFloat, NonNegativeInt

from oghf.document import Cell, Document, Page, Table
from oghf.errors import InputError
from oghf.serve.borders import COLUMNS, ROWS
from oghf.serve.grid_editor import GridEditor

MAX_TEXT = 32_767  # characters: what a spreadsheet's cell holds
AXES = {"rows": ROWS, "columns": COLUMNS}
Span = tuple[NonNegativeInt, NonNegativeInt]


class _Strict(BaseModel):
    model_config = ConfigDict(extra="forbid")


class _OfTable(_Strict):
    table: NonNegativeInt


class _OfBlock(_OfTable):
    rows: Span
    cols: Span


class CellText(_Strict):
    row: NonNegativeInt
    col: NonNegativeInt
    text: str = Field(max_length=MAX_TEXT)


class SetText(_OfTable):
    """Replace the text of cells. A slot without a cell gets one."""

    op: Literal["text"]
    cells: list[CellText] = Field(min_length=1)


class ChangeBlock(_OfBlock):
    """`confirm` says that the cells are right, whatever the doubt."""

    op: Literal["confirm", "merge", "unmerge"]


class ChangeAxis(_OfBlock):
    """`split` parts the block's cells. The others act on its whole rows, or whole columns."""

    op: Literal["split", "join", "insert_before", "insert_after", "delete"]
    axis: Literal["rows", "columns"]


class MoveBorder(_OfTable):
    """Shift the line before row or column `line` by [x, y] pixels: all of it, or only `beside` some slots."""

    op: Literal["border"]
    axis: Literal["rows", "columns"]
    line: NonNegativeInt
    shift: tuple[FiniteFloat, FiniteFloat]
    beside: Span | None = None


class SetHeader(_OfTable):
    op: Literal["header"]
    header_rows: NonNegativeInt


class DeleteTable(_OfTable):
    op: Literal["delete_table"]


class ReadBox(_Strict):
    """Read [left, top, right, bottom] of a page as a table, in place of any table that lies mostly inside."""

    op: Literal["read_box"]
    page: int
    box: tuple[FiniteFloat, FiniteFloat, FiniteFloat, FiniteFloat]


class SetChecked(_Strict):
    """A checked document has no doubts left, and belongs to the training set."""

    op: Literal["checked"]
    checked: bool


class GoBack(_Strict):
    """`restore` returns to the first reading, and can be undone."""

    op: Literal["undo", "redo", "restore"]


TableEdit = SetText | ChangeBlock | ChangeAxis | MoveBorder | SetHeader | DeleteTable


class Change(_Strict):
    revision: str = Field(description="Of the document that the edit was made on. If it has changed since: 409.")
    key: str | None = Field(None, max_length=64, description="Sending the last change again with its key is harmless.")
    edit: Annotated[TableEdit | ReadBox | SetChecked | GoBack, Field(discriminator="op")]


def table_at(document: Document, index: int) -> tuple[Page, Table]:
    placed = [(page, table) for page in document.pages for table in page.tables]
    if not 0 <= index < len(placed):
        raise InputError(f"{document.source}: has no table {index}; they count from 0, and there are {len(placed)}")
    return placed[index]


def set_checked(document: Document, checked: bool) -> None:
    document.checked = checked
    for table in document.tables if checked else []:
        for cell in table.cells:
            cell.checked = cell.checked or cell.doubtful


def edit_table(document: Document, edit: TableEdit) -> None:
    page, table = table_at(document, edit.table)
    if isinstance(edit, DeleteTable):
        page.tables.remove(table)
    elif isinstance(edit, SetHeader):
        _span(table, ROWS, (0, max(edit.header_rows, 1)))
        table.header_rows = edit.header_rows
    elif isinstance(edit, SetText):
        _set_text(page, table, edit.cells)
    elif isinstance(edit, MoveBorder):
        axis = AXES[edit.axis]
        _span(table, axis, (0, max(edit.line, 1)))
        beside = _span(table, 1 - axis, edit.beside) if edit.beside else None
        GridEditor(table, (page.width, page.height)).move_border(axis, edit.line, edit.shift, beside)
    else:
        _edit_block(page, table, edit)


def _edit_block(page: Page, table: Table, edit: ChangeBlock | ChangeAxis) -> None:
    block = rows, cols = _span(table, ROWS, edit.rows), _span(table, COLUMNS, edit.cols)
    if edit.op == "confirm":
        for cell in table.cells:
            cell.checked = cell.checked or (cell.row in rows and cell.col in cols)
        return
    editor = GridEditor(table, (page.width, page.height))
    if isinstance(edit, ChangeBlock):
        (editor.merge if edit.op == "merge" else editor.unmerge)(block)
        return
    axis = AXES[edit.axis]
    match edit.op:
        case "split":
            editor.split(axis, block)
        case "join":
            editor.join(axis, block[axis])
        case "insert_before":
            editor.insert(axis, block[axis][0], after=False)
        case "insert_after":
            editor.insert(axis, block[axis][-1], after=True)
        case "delete":
            editor.delete(axis, block[axis])


def _set_text(page: Page, table: Table, texts: list[CellText]) -> None:
    _span(table, ROWS, (0, max(typed.row for typed in texts) + 1))
    _span(table, COLUMNS, (0, max(typed.col for typed in texts) + 1))
    cells = cells_by_slot(table)
    if holes := [typed for typed in texts if (typed.row, typed.col) not in cells]:
        editor = GridEditor(table, (page.width, page.height))
        for hole in holes:
            editor.fill((range(hole.row, hole.row + 1), range(hole.col, hole.col + 1)))
        cells = cells_by_slot(table)
    for typed in texts:
        cell = cells[typed.row, typed.col]
        read = cell.text if cell.read_text is None else cell.read_text
        cell.read_text = None if read == typed.text else read
        # Not `checked`: a slip of the finger must still fail the sums.
        cell.text, cell.score, cell.text_score, cell.checked = typed.text, 1.0, 1.0, False


def cells_by_slot(table: Table) -> dict[tuple[int, int], Cell]:
    return {
        (row, col): cell
        for cell in table.cells
        for row in range(cell.row, cell.row + cell.rowspan)
        for col in range(cell.col, cell.col + cell.colspan)
    }


def _span(table: Table, axis: int, span: Span) -> range:
    if not span[0] < span[1] <= table.shape[axis]:
        raise InputError("the edit lies outside the table, which has {} rows and {} columns".format(*table.shape))
    return range(*span)
