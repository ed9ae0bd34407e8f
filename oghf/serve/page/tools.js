// The buttons that change a table's grid.

import { $, toast } from "./dom.js";

const blockButtons = () => document.querySelectorAll("#tools [data-op]");
const spanOf = (axis) => (axis === "rows" ? "rows" : "cols");

export function setUpTools(workspace) {
  for (const button of blockButtons()) button.onclick = () => editBlock(workspace, button.dataset);
  const editTable = (make, then) => {
    workspace.focusGrid();
    workspace.edit(() => workspace.table && { table: workspace.index, ...make() }, then);
  };
  $("set-header").onclick = () => editTable(() => ({ op: "header", header_rows: workspace.block.rows[1] }));
  $("no-header").onclick = () => editTable(() => ({ op: "header", header_rows: 0 }));
  $("delete-table").onclick = () => editTable(() => ({ op: "delete_table" }), () => toast("Table deleted. Undo brings it back."));
  for (const op of ["undo", "redo", "restore"]) $(op).onclick = () => workspace.goBack(op);
}

function editBlock(workspace, { op, axis, whole }) {
  let first;
  const make = () => {
    if (!workspace.sheet) return null;
    const { block, table, index } = workspace;
    first = { row: block.rows[0], col: block.cols[0] };
    if (op === "insert_after") first[axis === "rows" ? "row" : "col"] = block[spanOf(axis)][1];
    if (whole) block[whole] = [0, table[whole]];
    return { op, axis, table: index, ...block };
  };
  workspace.focusGrid();
  workspace.edit(make, () => workspace.select(first, first));
}

/** Enable what can be done to the selection. */
export function showTools(workspace) {
  const { sheet, table } = workspace;
  for (const button of $("tools").querySelectorAll("button")) button.disabled = !sheet;
  $("delete-table").disabled = document.querySelector('[popovertarget="table-menu"]').disabled = !table;
  if (!sheet) return;
  const { block } = workspace;
  const cells = sheet.within(block);
  for (const button of blockButtons()) {
    const { op, axis } = button.dataset;
    const [first, last] = block[spanOf(axis)];
    const possible = {
      merge: cells.length > 1,
      unmerge: cells.some((cell) => cell.rowspan * cell.colspan > 1),
      join: last - first > 1,
      delete: last - first < table[spanOf(axis)],
    };
    button.disabled = possible[op] === false;
  }
  $("no-header").disabled = !table.header_rows;
}
