// Draws a sheet as an HTML table, and tells which slots the pointer picks.

import { $, element } from "./dom.js";
import { columnName, layoutOf } from "./sheet.js";

const NUMBER = /^[-+−(]?[\p{Sc} ]*\d[\d.,'’\s]*[\p{Sc}%) -]*$/u;
const LONG = /[^\n]{48}/;

export class Grid {
  node = $("grid");
  #layout = null;
  #nodes = []; // in the order of the sheet's cells
  #nodeOf = new Map();
  #selected = [];
  #active = null;

  /** `onPick(from, to)` gets the corners of a selection. `from` is null if only its far corner moves. */
  constructor({ onPick, onOpen }) {
    const pick = (event, extend) => {
      const { row, col } = event.target.closest("td, th")?.place ?? {};
      if (row === undefined) return;
      const [from, to] = [0, Infinity].map((end) => ({ row: row ?? end, col: col ?? end }));
      onPick(extend ? null : from, to, row === null || col === null);
    };
    let byMouse = false;
    let dragging = false;
    this.node.onpointerdown = (event) => {
      byMouse = event.pointerType === "mouse"; // a finger may only be starting to scroll
      dragging = byMouse && event.button === 0;
      if (dragging) pick(event, event.shiftKey);
    };
    this.node.onpointerover = (event) => {
      if ((dragging &&= event.buttons === 1)) pick(event, true);
    };
    this.node.onclick = (event) => byMouse || pick(event, event.shiftKey);
    this.node.ondblclick = (event) => event.target.closest("td") && onOpen();
  }

  /** Only what changed is touched, so that an edit in a large table costs little. */
  show(sheet, label) {
    const layout = layoutOf(sheet.table);
    if (layout !== this.#layout) this.#build(sheet);
    this.#layout = layout;
    this.node.ariaLabel = label;
    this.#nodeOf = new Map(sheet.cells.map((cell, index) => [cell, this.#nodes[index]]));
    for (const [cell, node] of this.#nodeOf) {
      if (node.shown !== (node.shown = `${cell.doubts.length} ${cell.text}`)) this.#fill(node, cell);
    }
    [...this.node.tBodies[0].rows].forEach((line, row) => line.classList.toggle("head", row < sheet.table.header_rows));
  }

  select(cells, active) {
    for (const node of this.#selected) node.ariaSelected = null;
    this.#selected = cells.map((cell) => this.#nodeOf.get(cell));
    for (const node of this.#selected) node.ariaSelected = "true";
    this.#active?.classList.remove("active");
    this.#active = this.#nodeOf.get(active);
    this.#active.classList.add("active");
    this.node.setAttribute("aria-activedescendant", this.#active.id);
  }

  reveal(cell) {
    this.#nodeOf.get(cell).scrollIntoView({ block: "nearest", inline: "nearest" });
  }

  #fill(node, cell) {
    node.textContent = cell.text;
    node.classList.toggle("doubtful", cell.doubts.length > 0);
    node.classList.toggle("number", NUMBER.test(cell.text));
    node.classList.toggle("long", LONG.test(cell.text));
    node.ariaDescription = cell.doubts.length ? "doubtful" : null;
  }

  #build({ table, cells }) {
    const heading = (text, scope, row, col) => element("th", { scope, place: { row, col } }, text);
    const letters = Array.from({ length: table.cols }, (_, col) => heading(columnName(col), "col", null, col));
    const lines = Array.from({ length: table.rows }, (_, row) => element("tr", {}, heading(`${row + 1}`, "row", row, null)));
    this.#nodes = cells.map(({ row, col, rowspan, colspan, hole }) => {
      const node = element("td", { id: `cell-${columnName(col)}${row + 1}`, place: { row, col } });
      if (hole) node.className = "hole";
      if (rowspan > 1) node.rowSpan = rowspan;
      if (colspan > 1) node.colSpan = colspan;
      return lines[row].appendChild(node);
    });
    const corner = Object.assign(heading("", "col", null, null), { ariaLabel: "Whole table" });
    const body = element("tbody");
    for (const line of lines) body.append(line);
    this.node.replaceChildren(element("thead", {}, element("tr", {}, corner, ...letters)), body);
  }
}
