"""A table laid out as rows of slots, and its text made fit to store, for the writers."""

import re

from oghf.document import Cell, Table
from oghf.errors import InputError

UNREAD = "A table was found here, but its cells were not read."
_NOT_CHARACTERS = re.compile("[\x00\ud800-\udfff\ufffe\uffff]")


def lay_out(table: Table) -> list[list[Cell | None]]:
    """Return the cell that covers each slot, or None where the table has a hole."""
    rows, cols = table.shape
    slots: list[list[Cell | None]] = [[None] * cols for _ in range(rows)]
    for cell in table.cells:
        for row in range(cell.row, cell.row + cell.rowspan):
            for col in range(cell.col, cell.col + cell.colspan):
                if slots[row][col] is not None:  # only an edited result can; either text would be lost
                    raise InputError(f"two cells of a table cover row {row}, column {col}")
                slots[row][col] = cell
    return slots


def text_rows(table: Table) -> list[list[str]]:
    """Return the text of each slot. A spanning cell's is in its first slot alone."""
    return [
        [text_of(cell) if cell and (cell.row, cell.col) == (row, col) else "" for col, cell in enumerate(slots)]
        for row, slots in enumerate(lay_out(table))
    ]


def text_of(cell: Cell | None) -> str:
    return storable(cell.text) if cell and cell.text else ""


def storable(text: str) -> str:
    """One kind of line break, and U+FFFD for what is no character, such as an undecodable byte of a file's name."""
    return _NOT_CHARACTERS.sub("\ufffd", re.sub(r"\r\n?", "\n", text))
