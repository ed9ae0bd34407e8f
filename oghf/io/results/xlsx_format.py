"""A workbook with a sheet a table."""

import math
import unicodedata
import warnings

from openpyxl import Workbook
from openpyxl.cell import Cell as SheetCell
from openpyxl.styles import Alignment, Border, Font, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.worksheet import Worksheet

from oghf.document import Cell, Document, Table
from oghf.errors import InputError, InputWarning
from oghf.io.results.destination import Destination, opened
from oghf.io.results.numbers import mixed_column
from oghf.io.results.records import fields_of
from oghf.io.results.slots import UNREAD, lay_out, text_of
from oghf.io.results.titles import titled_tables
from oghf.io.results.xlsx_cells import fill_cell, sheet_name

_MAX_COLUMNS, _MAX_ROW_POINTS = 16_384, 409  # Excel's limits
_NARROWEST, _WIDEST, _PADDING = 6, 60, 2  # of a column, in widths of a digit
_LINE_POINTS = 15

_RULE = Side("thin", color="999999")
_BORDER = Border(_RULE, _RULE, _RULE, _RULE)
_HEADER = Font("Calibri", 11, bold=True)
_WRAPPED = Alignment(vertical="center", wrap_text=True)
_CENTRED = Alignment(horizontal="center", vertical="center", wrap_text=True)


def write_xlsx(document: Document, destination: Destination) -> None:
    book = Workbook()
    if document.tables:
        book.remove(book.worksheets[0])
    else:
        book.worksheets[0].title = "No table found"  # a workbook must have a sheet
    for title, table in titled_tables(document):
        _fill(book.create_sheet(sheet_name(title.name, book.sheetnames, title.pages)), table)
    with opened(destination) as file:
        book.save(file)
    _warn_of_mixed_columns(document)


def _warn_of_mixed_columns(document: Document) -> None:
    for title, table in titled_tables(document):
        if table.locale is None and (cell := mixed_column(table)):
            message = (
                f"{document.source}: column {get_column_letter(cell.col + 1)} of {title} mixes numbers with text "
                f"such as {cell.text!r}, which a sum leaves out; --locale auto stores them as numbers"
            )
            warnings.warn(message, InputWarning, stacklevel=2)
            return


def _fill(sheet: Worksheet, table: Table) -> None:
    if not table.cells:
        sheet["A1"] = UNREAD
    lay_out(table)  # refuses overlapping cells, which Excel would call a damaged file
    if table.shape[1] > _MAX_COLUMNS:
        raise InputError(f"{sheet.title} is past a sheet's limit of {_MAX_COLUMNS:,} columns")
    fields = fields_of(table)
    for cell in table.cells:
        row, col = int(cell.row) + 1, int(cell.col) + 1
        target = sheet.cell(row, col)
        assert isinstance(target, SheetCell)
        fill_cell(target, fields[cell])
        target.border, target.alignment = _BORDER, _CENTRED if cell.colspan > 1 else _WRAPPED
        if cell.row < (table.header_rows or 0):
            target.font = _HEADER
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
