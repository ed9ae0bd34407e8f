"""A workbook with a sheet a table."""

import math
import re
import unicodedata
from pathlib import Path

from openpyxl import Workbook
from openpyxl.cell import Cell as SheetCell
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.worksheet import Worksheet

from oghf.document import Cell, Document, Table
from oghf.errors import InputError
from oghf.io.atomic import atomic_write
from oghf.io.results.numbers import plain_numbers
from oghf.io.results.slots import UNREAD, lay_out, text_of, titled_tables

_MAX_COLUMNS, _MAX_CHARACTERS, _MAX_ROW_POINTS = 16_384, 32_767, 409  # Excel's limits
_NARROWEST, _WIDEST, _PADDING = 6, 60, 2  # of a column, in widths of a digit
_LINE_POINTS = 15

_RULE = Side("thin", color="999999")
_BORDER = Border(_RULE, _RULE, _RULE, _RULE)
_HEADER = Font("Calibri", 11, bold=True)
_DOUBT = PatternFill("solid", fgColor="FFE9B3")
_WRAPPED = Alignment(vertical="center", wrap_text=True)
_CENTRED = Alignment(horizontal="center", vertical="center", wrap_text=True)

# XML cannot hold control characters. The format spells them _x0007_, so text that looks like that is spelt too.
_NEEDS_SPELLING = re.compile(r"[\x00-\x08\x0b-\x1f]|_(?=x[0-9A-Fa-f]{4}_)")


def write_xlsx(document: Document, path: Path) -> None:
    book = Workbook()
    if document.tables:
        book.remove(book.worksheets[0])
    else:
        book.worksheets[0].title = "No table found"  # a workbook must have a sheet
    for title, table in titled_tables(document):
        _fill(book.create_sheet(title), table)
    with atomic_write(path) as file:
        book.save(file)


def _fill(sheet: Worksheet, table: Table) -> None:
    if not table.cells:
        sheet["A1"] = UNREAD
    lay_out(table)  # refuses overlapping cells, which Excel would call a damaged file
    if table.shape[1] > _MAX_COLUMNS:
        raise InputError(f"{sheet.title} is past a sheet's limit of {_MAX_COLUMNS:,} columns")
    numbers = plain_numbers(table)
    for cell in table.cells:
        row, col = int(cell.row) + 1, int(cell.col) + 1
        target = sheet.cell(row, col)
        assert isinstance(target, SheetCell)
        _set_value(target, text_of(cell), numbers.get(cell))
        target.border, target.alignment = _BORDER, _CENTRED if cell.colspan > 1 else _WRAPPED
        if cell.row < (table.header_rows or 0):
            target.font = _HEADER
        if cell.doubtful:
            target.fill = _DOUBT
        if cell.rowspan > 1 or cell.colspan > 1:
            last_row, last_col = row + int(cell.rowspan) - 1, col + int(cell.colspan) - 1
            sheet.merge_cells(start_row=row, start_column=col, end_row=last_row, end_column=last_col)
    if table.header_rows:
        sheet.freeze_panes = f"A{table.header_rows + 1}"
    widths = _column_widths(table)
    for col, width in enumerate(widths, 1):
        sheet.column_dimensions[get_column_letter(col)].width = width
    for row, lines in enumerate(_row_lines(table, widths), 1):
        if lines > 1:  # Excel does not fit rows to merged cells by itself
            sheet.row_dimensions[row].height = min(lines * _LINE_POINTS, _MAX_ROW_POINTS)


def _set_value(target: SheetCell, text: str, number: float | None) -> None:
    if number is not None:
        target.value = number
        decimals = len(text.partition(".")[2])
        target.number_format = "0." + "0" * decimals if decimals else "0"  # 1.50 shows as it was written
    elif text:
        spelt = _NEEDS_SPELLING.sub(lambda match: f"_x{ord(match[0]):04X}_", text)
        if len(spelt) > _MAX_CHARACTERS:
            raise InputError(f"cell {target.coordinate} is past a sheet's limit of {_MAX_CHARACTERS:,} characters")
        target.value = spelt
        target.data_type = "s"  # openpyxl takes "=1+1" for a formula, and "#N/A" for an error
        target.quotePrefix = not text[0].isalpha()  # so would Excel, as soon as someone edits the cell


def _column_widths(table: Table) -> list[float]:
    widths = [float(_NARROWEST)] * table.shape[1]
    for cell in sorted(table.cells, key=lambda cell: cell.colspan):
        covered = range(cell.col, cell.col + cell.colspan)
        lacking = min(max(_line_widths(cell)) + _PADDING, _WIDEST) - sum(widths[col] for col in covered)
        for col in covered:
            widths[col] += max(lacking, 0) / cell.colspan
    return widths


def _row_lines(table: Table, widths: list[float]) -> list[float]:
    lines = [1.0] * table.shape[0]
    for cell in table.cells:
        room = math.ceil(sum(widths[cell.col : cell.col + cell.colspan])) - _PADDING
        needed = sum(max(math.ceil(width / room), 1) for width in _line_widths(cell))
        for row in range(cell.row, cell.row + cell.rowspan):
            lines[row] = max(lines[row], needed / cell.rowspan)
    return lines


def _line_widths(cell: Cell) -> list[int]:
    return [math.ceil(sum(map(_character_width, line))) for line in text_of(cell).split("\n")]


def _character_width(character: str) -> float:
    if unicodedata.east_asian_width(character) in "WF":
        return 2
    return 1.25 if character.isupper() else 1
