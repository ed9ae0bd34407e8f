// A table as slots, and a selection in it. Ranges are [first, last + 1], as the server takes them.

import { clamp } from "./dom.js";

export const columnName = (col) => (col < 26 ? "" : columnName(Math.floor(col / 26) - 1)) + String.fromCharCode(65 + (col % 26));

export const addressOf = ({ row, col }) => columnName(col) + (row + 1);

export const isInside = ({ row, col }, { rows, cols }) => row >= rows[0] && row < rows[1] && col >= cols[0] && col < cols[1];

/** Equal for two tables whose cells have the same slots. */
export const layoutOf = (table) => table.cells.map((cell) => [cell.row, cell.col, cell.rowspan, cell.colspan]).join(";");

export class Sheet {
  /** A slot that no cell covers gets a stand-in, marked as a `hole`, so that it can be selected and typed into. */
  constructor(table) {
    this.table = table;
    this.slots = Array.from({ length: table.rows }, () => new Array(table.cols));
    for (const cell of table.cells) {
      for (let row = cell.row; row < cell.row + cell.rowspan; row++) this.slots[row].fill(cell, cell.col, cell.col + cell.colspan);
    }
    this.cells = [];
    this.slots.forEach((slots, row) => {
      for (let col = 0; col < table.cols; col++) {
        slots[col] ??= { row, col, rowspan: 1, colspan: 1, text: "", outline: [], doubts: [], hole: true };
        if (slots[col].row === row && slots[col].col === col) this.cells.push(slots[col]);
      }
    });
  }

  clamped({ row, col }) {
    return { row: clamp(row, 0, this.table.rows - 1), col: clamp(col, 0, this.table.cols - 1) };
  }

  at(slot) {
    const { row, col } = this.clamped(slot);
    return this.slots[row][col];
  }

  /** The slot beyond this one's cell. */
  step(slot, down, right) {
    const cell = this.at(slot);
    const along = (way, first, span, own) => (way > 0 ? first + span - 1 + way : way < 0 ? first + way : own);
    return this.clamped({ row: along(down, cell.row, cell.rowspan, slot.row), col: along(right, cell.col, cell.colspan, slot.col) });
  }

  /** The smallest block that holds both slots and cuts no cell. */
  block(a, b) {
    const rows = [Math.min(a.row, b.row), Math.max(a.row, b.row) + 1];
    const cols = [Math.min(a.col, b.col), Math.max(a.col, b.col) + 1];
    for (let before; before !== (before = `${rows} ${cols}`); ) {
      for (const cell of this.within({ rows, cols })) {
        rows.splice(0, 2, Math.min(rows[0], cell.row), Math.max(rows[1], cell.row + cell.rowspan));
        cols.splice(0, 2, Math.min(cols[0], cell.col), Math.max(cols[1], cell.col + cell.colspan));
      }
    }
    return { rows, cols };
  }

  within({ rows, cols }) {
    return [...new Set(this.slots.slice(...rows).flatMap((slots) => slots.slice(...cols)))];
  }
}
