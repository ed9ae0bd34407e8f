"""Writes the stacks a few rows at a time: a sheet each, or a CSV or Parquet file each."""

from __future__ import annotations

import codecs
import csv
from collections.abc import Callable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from itertools import chain, islice
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

from oghf.batch.combine.stacks import Column, Row, Stack, unused_name
from oghf.io.atomic import atomic_write
from oghf.io.results.csv_format import csv_field
from oghf.io.results.records import Field

SHEET_ROWS = 1_048_575  # Excel's limit, less the header
_PARQUET_ROWS = 4096  # a row group, which is in memory as it is written
_NARROWEST, _WIDEST = 10, 60  # of a column, in characters


def write_stacks(stacks: Sequence[Stack], report: Stack, path: Path) -> list[Path]:
    suffix = path.suffix.lower()
    if suffix == ".xlsx":
        with atomic_write(path) as file:
            _write_workbook(stacks, report, file)
        return [path]
    further = {path.with_suffix(f".table{n}{path.suffix}"): stack for n, stack in enumerate(stacks[1:], 2)}
    files = {path: stacks[0] if stacks else None, **further, path.with_suffix(f".report{path.suffix}"): report}
    for target, stack in files.items():
        with atomic_write(target) as file:
            columns, rows = (stack.columns, stack.rows) if stack else (report.columns[:2], lambda: iter(()))
            (_write_csv if suffix == ".csv" else _write_parquet)(columns, rows, file)
    return list(files)


def _write_workbook(stacks: Sequence[Stack], report: Stack, file: BinaryIO) -> None:
    from openpyxl import Workbook

    book = Workbook(write_only=True)
    for title, stack in [*((f"Table {number}", stack) for number, stack in enumerate(stacks, 1)), ("Report", report)]:
        rows = stack.rows()
        for part, _ in enumerate(range(0, max(stack.length, 1), SHEET_ROWS), 1):
            sheet = book.create_sheet(title + (f", part {part}" if part > 1 else ""))
            _fill_sheet(sheet, stack.columns, islice(rows, SHEET_ROWS))
    book.save(file)


def _fill_sheet(sheet: Any, columns: Sequence[Column], rows: Iterator[Row]) -> None:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    from oghf.io.results.xlsx_cells import fill_cell

    sheet.freeze_panes = "A2"
    for number, column in enumerate(columns, 1):
        width = max(column.characters, len(column.name)) + 2
        sheet.column_dimensions[get_column_letter(number)].width = min(max(width, _NARROWEST), _WIDEST)
    for number, row in enumerate(chain([[Field(column.name) for column in columns]], rows)):
        cells = [WriteOnlyCell(sheet) for _ in row]
        for cell, field in zip(cells, row, strict=True):
            fill_cell(cell, field, comment=False)  # comments would stay in memory; the report has the reasons
            if number == 0:
                cell.font = Font("Calibri", 11, bold=True)
        sheet.append(cells)
    sheet.close()  # or each sheet would hold a file open to the end


def _write_csv(columns: Sequence[Column], rows: Callable[[], Iterator[Row]], file: BinaryIO) -> None:
    def lines() -> Iterator[list[str]]:
        return (list(map(csv_field, row)) for row in chain([[Field(column.name) for column in columns]], rows()))

    is_ascii = all("".join(line).isascii() for line in lines())
    csv.writer(codecs.getwriter("ascii" if is_ascii else "utf-8-sig")(file)).writerows(lines())


class _Output(NamedTuple):
    name: str
    arrow_type: Any
    column: int
    take: Callable[[Field], object]


def _write_parquet(columns: Sequence[Column], rows: Callable[[], Iterator[Row]], file: BinaryIO) -> None:
    import pyarrow
    from pyarrow import parquet

    outputs, remaining = list(_parquet_columns(columns)), rows()
    schema = pyarrow.schema([(output.name, output.arrow_type) for output in outputs])
    with parquet.ParquetWriter(file, schema) as writer:
        while group := list(islice(remaining, _PARQUET_ROWS)):
            values = {output.name: [output.take(row[output.column]) for row in group] for output in outputs}
            writer.write_table(pyarrow.table(values, schema))


def _parquet_columns(columns: Sequence[Column]) -> Iterator[_Output]:
    """A column has one type. Where most fields are numbers or dates, the rest go into a column of text beside it."""
    import pyarrow

    names = [column.name for column in columns]
    for index, column in enumerate(columns):
        kind: type[Decimal] | type[date]
        if column.numbers > column.dates + column.texts and column.whole_digits + column.decimals <= 38:
            is_whole = not column.decimals and column.whole_digits <= 18
            kind, arrow_type = Decimal, pyarrow.int64() if is_whole else pyarrow.decimal128(38, column.decimals)
            yield _Output(column.name, arrow_type, index, _value_of(kind, whole=is_whole))
        elif column.dates > column.numbers + column.texts:
            kind = date
            yield _Output(column.name, pyarrow.date32(), index, _value_of(kind))
        else:
            yield _Output(column.name, pyarrow.string(), index, lambda field: field.text or None)
            continue
        if column.texts or (column.numbers and column.dates):
            names.append(unused_name(f"{column.name} (text)", names))
            yield _Output(names[-1], pyarrow.string(), index, _text_unless(kind))


def _value_of(kind: type, whole: bool = False) -> Callable[[Field], object]:
    def value(field: Field) -> object:
        if not isinstance(field.value, kind):
            return None
        return int(field.value) if whole and isinstance(field.value, Decimal) else field.value

    return value


def _text_unless(kind: type) -> Callable[[Field], object]:
    return lambda field: None if field.blank or isinstance(field.value, kind) else field.text
