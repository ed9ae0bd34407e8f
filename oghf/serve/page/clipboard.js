// Cells as tab-separated text, which every spreadsheet pastes as cells.

const STARTS_A_FORMULA = /^['"\s]*[=+\-@＝＋－＠]/;
const HARMLESS = /^(?:[+-]?[$€£¥]?[.,]?[0-9][0-9.,]*(?:[eE][+-]?[0-9]+)? ?%?|-+|\+)$/; // signed numbers, and dashes

/** Line breaks become spaces: some programs start a row at one even between quotes, and it could start a formula. */
function field(text) {
  const line = text.replace(/[\t-\r\u0085\u2028\u2029]+/g, " ");
  const guarded = STARTS_A_FORMULA.test(line) && !HARMLESS.test(line) ? `'${line}` : line;
  return guarded.startsWith('"') ? `"${guarded.replaceAll('"', '""')}"` : guarded;
}

export function textOfBlock(sheet, { rows, cols }) {
  const line = (slots, row) =>
    slots.slice(...cols).map((cell, index) => (cell.row === row && cell.col === cols[0] + index ? field(cell.text) : ""));
  return sheet.slots.slice(...rows).map((slots, index) => line(slots, rows[0] + index).join("\t")).join("\n");
}

/** Rows of texts, without quotes and without the apostrophe that guards a formula. */
export function rowsOfText(text) {
  const rows = [[]];
  const fields = text.replace(/\r\n?/g, "\n").replace(/\n$/, "").matchAll(/(?:"((?:[^"]|"")*)"|([^\t\n]*))(\t|\n|$)/g);
  for (const [, quoted, plain, end] of fields) {
    const value = quoted?.replaceAll('""', '"') ?? plain;
    rows.at(-1).push(value.startsWith("'") && STARTS_A_FORMULA.test(value) ? value.slice(1) : value);
    if (!end) break;
    if (end === "\n") rows.push([]);
  }
  return rows;
}
