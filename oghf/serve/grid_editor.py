"""Changes to a table's grid. Outlines follow, so that a corrected table is still a true label of its picture."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from oghf.document import Cell, Table
from oghf.errors import InputError
from oghf.serve.borders import COLUMNS, ROWS, Borders, extent

Block = tuple[range, range]  # of rows, and of columns
_NOUNS = "row", "column"
_JOINERS = "\n", " "  # between the texts of cells that become one, along each axis


class GridEditor:
    """Edits `table` in place. Cells that an edit does not touch keep their outlines to the last digit."""

    def __init__(self, table: Table, page_size: tuple[int, int]) -> None:
        if not table.cells:
            raise InputError("this table has no cells yet")
        self._table, self._borders = table, Borders(table, page_size)

    def fill(self, block: Block) -> None:
        """Put an empty cell in each slot of the block that has none."""
        covered = {slot for cell in self._within(block) for slot in _slots(_block_of(cell))}
        self._add(self._blank(*slot) for slot in _slots(block) if slot not in covered)

    def merge(self, block: Block) -> None:
        block = self._uncut(block)
        if len(_slots(block)) < 2 or [_block_of(cell) for cell in self._within(block)] == [block]:
            raise InputError("select two or more cells to merge")
        self._merge(block)
        self._drop_unused_lines()

    def join(self, axis: int, span: range) -> None:
        """Make one row of several, or one column: each cell is merged with those beside it."""
        if len(span) < 2:
            raise InputError(f"select two or more {_NOUNS[axis]}s to join")
        for index in range(self._table.shape[1 - axis]):
            self._merge(self._uncut(_oriented(axis, span, range(index, index + 1))))
        self._drop_unused_lines()

    def unmerge(self, block: Block) -> None:
        if not any(cell.rowspan * cell.colspan > 1 for cell in self._within(block)):
            raise InputError("select a merged cell to unmerge")
        for axis in (ROWS, COLUMNS):
            for cell in self._within(block):
                self._part(cell, axis)

    def split(self, axis: int, block: Block) -> None:
        """Part cells at the lines that they span, or else in the middle, by a line that their neighbours span."""
        cells = self._within(block)
        thin = [cell for cell in cells if len(_block_of(cell)[axis]) == 1]
        for index in sorted({extent(cell, axis)[0] for cell in thin}, reverse=True):
            self._halve(axis, index)
        for cell in cells:
            self._part(cell, axis)

    def insert(self, axis: int, index: int, after: bool) -> None:
        """A new outer row grows the table, where the page has room. Any other takes half of row `index`."""
        line, count = index + after, self._table.shape[axis]
        grown = line in (0, count) and self._borders.extend(axis, at_end=line == count)
        if not grown:
            self._borders.halve(axis, index)
        shrunk = [cell for cell in self._table.cells if not grown and extent(cell, axis)[after] == line]
        for cell in self._table.cells:
            first, last = extent(cell, axis)
            _set_extent(cell, axis, first + (first >= line), last + (last > line))
        header = self._table.header_rows
        if axis == ROWS and header and line < header:
            self._table.header_rows = header + 1
        self._redraw(shrunk)
        self.fill(_oriented(axis, range(line, line + 1), range(self._table.shape[1 - axis])))

    def delete(self, axis: int, span: range) -> None:
        """The place of an inner row goes to the row above, and that of a column to its left neighbour."""
        count = self._table.shape[axis]
        if len(span) == count:
            raise InputError(f"a table keeps at least one {_NOUNS[axis]}; delete the table instead")
        self._table.cells = [c for c in self._table.cells if not set(_block_of(c)[axis]) <= set(span)]
        inner = span.start > 0 and span.stop < count
        touched = [
            c for c in self._table.cells if extent(c, axis)[0] < span.stop and extent(c, axis)[1] > span.start - inner
        ]
        for index in reversed(span):
            self._borders.remove(axis, index + 1 if span.stop == count else index if inner else 0)
            self._renumber(axis, index)
        self._redraw(touched)

    def move_border(self, axis: int, line: int, shift: tuple[float, float], beside: range | None) -> None:
        """`beside` holds the slots along the line where it moves: by default all."""
        beside = beside or range(self._table.shape[1 - axis])
        self._borders.move(axis, line, shift, beside.start, beside.stop)
        near = _oriented(axis, range(line - 1, line + 1), range(beside.start - 1, beside.stop + 1))
        self._redraw(cell for cell in self._within(near) if line in extent(cell, axis))

    def _within(self, block: Block) -> list[Cell]:
        """The cells that reach into a block, in reading order."""
        rows, cols = block
        return [
            cell
            for cell in self._table.cells
            if rows.start - cell.rowspan < cell.row < rows.stop and cols.start - cell.colspan < cell.col < cols.stop
        ]

    def _uncut(self, block: Block) -> Block:
        """The smallest block round this one that cuts no cell."""
        while (grown := _around([block, *map(_block_of, self._within(block))])) != block:
            block = grown
        return block

    def _merge(self, block: Block) -> None:
        parts, (rows, cols) = self._within(block), block
        if not parts or [_block_of(cell) for cell in parts] == [block]:
            return
        lines = (_JOINERS[COLUMNS].join(cell.text for cell in parts if cell.text and cell.row == row) for row in rows)
        merged = replace(self._blank(rows.start, cols.start), rowspan=len(rows), colspan=len(cols))
        merged.text = _JOINERS[ROWS].join(filter(None, lines))
        merged.text_score = min((cell.text_score for cell in parts if cell.text_score is not None), default=None)
        self._table.cells = [cell for cell in self._table.cells if cell not in parts]
        self._add([merged])

    def _part(self, cell: Cell, axis: int) -> None:
        """The text is dealt out if it has a line for each row, or a word for each column. Else the first keeps it."""
        span = _block_of(cell)[axis]
        if len(span) == 1:
            return
        pieces = (cell.text or "").split("\n" if axis == ROWS else None)
        texts = pieces if len(pieces) == len(span) else [cell.text, *[""] * (len(span) - 1)]
        parts = [replace(cell, text=t, text_score=cell.text_score if t else None, read_text=None) for t in texts]
        for index, part in zip(span, parts, strict=True):
            _set_extent(part, axis, index, index + 1)
        self._table.cells.remove(cell)
        self._add(parts)

    def _halve(self, axis: int, index: int) -> None:
        self._borders.halve(axis, index)
        for cell in self._table.cells:
            first, last = extent(cell, axis)
            _set_extent(cell, axis, first + (first > index), last + (last > index))
        if axis == ROWS and self._table.header_rows and index < self._table.header_rows:
            self._table.header_rows += 1

    def _drop_unused_lines(self) -> None:
        for axis in (ROWS, COLUMNS):
            used = {line for cell in self._table.cells for line in extent(cell, axis)}
            for line in sorted(set(range(1, self._table.shape[axis])) - used, reverse=True):
                self._borders.remove(axis, line)
                self._renumber(axis, line)

    def _renumber(self, axis: int, removed: int) -> None:
        for cell in self._table.cells:
            first, last = extent(cell, axis)
            _set_extent(cell, axis, first - (first > removed), last - (last > removed))
        if axis == ROWS and self._table.header_rows and removed < self._table.header_rows:
            self._table.header_rows -= 1

    def _blank(self, row: int, col: int) -> Cell:
        return Cell(np.empty((0, 2)), row=row, col=col, text="", page=self._table.page)

    def _add(self, cells: Iterable[Cell]) -> None:
        new = list(cells)
        self._table.cells = sorted([*self._table.cells, *new], key=lambda cell: (cell.row, cell.col))
        self._redraw(new)

    def _redraw(self, cells: Iterable[Cell]) -> None:
        for cell in cells:
            cell.polygon, cell.score = self._borders.outline(cell), 1.0
        if not self._table.cells:
            raise InputError("that would leave the table without a cell; delete the table instead")
        points = np.concatenate([cell.polygon for cell in self._table.cells])
        self._table.box = (*points.min(axis=0).tolist(), *points.max(axis=0).tolist())
        if self._table.header_rows:
            self._table.header_rows = min(self._table.header_rows, self._table.shape[ROWS])


def _block_of(cell: Cell) -> Block:
    return range(*extent(cell, ROWS)), range(*extent(cell, COLUMNS))


def _oriented(axis: int, along: range, across: range) -> Block:
    return (along, across) if axis == ROWS else (across, along)


def _around(blocks: list[Block]) -> Block:
    rows, cols = (
        range(min(b[axis].start for b in blocks), max(b[axis].stop for b in blocks)) for axis in (ROWS, COLUMNS)
    )
    return rows, cols


def _slots(block: Block) -> list[tuple[int, int]]:
    return [(row, col) for row in block[ROWS] for col in block[COLUMNS]]


def _set_extent(cell: Cell, axis: int, first: int, last: int) -> None:
    if axis == ROWS:
        cell.row, cell.rowspan = first, last - first
    else:
        cell.col, cell.colspan = first, last - first
