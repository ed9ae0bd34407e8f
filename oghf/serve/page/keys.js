// The keyboard and the clipboard, as in a spreadsheet.

import { rowsOfText, textOfBlock } from "./clipboard.js";
import { $, counted, toast } from "./dom.js";

const ARROWS = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };
const FAR = 1e9;
const PAGE_ROWS = 15;

const withCommand = (event) => (event.ctrlKey || event.metaKey) && !event.altKey; // Ctrl with Alt is AltGr
const isCharacter = (event) => [...event.key].length === 1 && !withCommand(event);

export class Keys {
  #typedAhead = [];
  #replacing = false; // typing began the edit, so the arrows leave the cell

  constructor(workspace) {
    this.workspace = workspace;
    const { grid, inspector } = workspace;
    inspector.field.onpointerdown = () => (this.#replacing = false);
    document.addEventListener("keydown", (event) => {
      if ($("workspace").hidden || event.target.closest("dialog, input") || event.isComposing) return;
      const inTable = event.target === grid.node || event.target === inspector.field;
      if (inTable && workspace.turns && !(withCommand(event) && /^[^azy]$/i.test(event.key)) && !/^F\d+$/.test(event.key)) {
        this.#typedAhead.push(event);
        event.preventDefault();
      } else if (this.#goBack(event) || (inTable && this.#press(event))) {
        event.preventDefault();
      } else if (event.key === "Escape") {
        workspace.photo.setTool(null);
      }
    });
    for (const type of ["copy", "cut", "paste"]) {
      document.addEventListener(type, (event) => {
        if (document.activeElement !== grid.node || event.defaultPrevented) return;
        event.preventDefault();
        if (type === "paste") return this.#paste(event.clipboardData.getData("text/plain"));
        event.clipboardData.setData("text/plain", textOfBlock(workspace.sheet, workspace.block));
        if (type === "cut") this.#clear();
      });
    }
  }

  /** Keys that were pressed while an edit changed the grid belong to the new grid. */
  replay() {
    const { inspector } = this.workspace;
    while (this.#typedAhead.length && !this.workspace.turns) {
      const event = this.#typedAhead.shift();
      if (this.#goBack(event) || !this.workspace.sheet || this.#press(event) || !inspector.editing) continue;
      if (isCharacter(event)) inspector.insert(event.key);
      if (event.key === "Backspace") inspector.field.value = inspector.field.value.replace(/.$/su, "");
    }
  }

  #goBack(event) {
    const op = { z: event.shiftKey ? "redo" : "undo", y: "redo" }[event.key?.toLowerCase()];
    if (!op || !withCommand(event) || this.workspace.inspector.changed) return false;
    this.workspace.goBack(op);
    return true;
  }

  /** Return whether the key has been used up. */
  #press(event) {
    return this.workspace.inspector.editing ? this.#whileEditing(event) : this.#inGrid(event);
  }

  #whileEditing(event) {
    const { workspace } = this;
    const { key, shiftKey, altKey } = event;
    if (key === "Enter" && altKey) workspace.inspector.insert("\n");
    else if (key === "Enter" && withCommand(event)) workspace.confirm();
    else if (key === "Enter") this.#step(shiftKey ? -1 : 1, 0);
    else if (key === "Tab") this.#tab(shiftKey) || workspace.focusGrid();
    else if (key in ARROWS && this.#replacing && !shiftKey) this.#step(...ARROWS[key]);
    else if (key === "F2") this.#replacing = false;
    else if (key === "Escape") {
      workspace.inspector.revert();
      workspace.focusGrid();
    } else return false;
    return true;
  }

  #inGrid(event) {
    const { workspace } = this;
    const { key, shiftKey } = event;
    const command = withCommand(event);
    const jumps = { Home: [command ? -FAR : 0, -FAR], End: [command ? FAR : 0, FAR], PageUp: [-PAGE_ROWS, 0], PageDown: [PAGE_ROWS, 0] };
    if (key in ARROWS && !event.altKey) this.#step(...ARROWS[key].map((way) => way * (command ? FAR : 1)), shiftKey);
    else if (key in jumps) this.#step(...jumps[key], shiftKey);
    else if (key === "Tab") return this.#tab(shiftKey);
    else if (key === " " || (key === "Enter" && command)) workspace.confirm();
    else if (key === "Delete" || key === "Backspace") this.#clear();
    else if (key === "Escape" && !workspace.photo.tool) document.querySelector('[popovertarget="split-menu"]').focus();
    else if (key.toLowerCase() === "a" && command) workspace.select({ row: 0, col: 0 }, { row: FAR, col: FAR }, { reveal: false });
    else if (key === "Enter" || key === "F2") this.#open(false);
    else {
      if (isCharacter(event) || key === "Dead" || key === "Process") this.#open(true); // the key then types into the field
      return false;
    }
    return true;
  }

  #open(replacing) {
    this.#replacing = replacing;
    this.workspace.inspector.open({ replacing });
  }

  #step(down, right, extend = false) {
    const { workspace } = this;
    const slot = workspace.sheet.step(extend ? workspace.reach : workspace.anchor, down, right);
    workspace.select(extend ? null : slot, slot);
  }

  /** Return false past the last cell, where Tab leaves the table. */
  #tab(backwards) {
    const { sheet, anchor } = this.workspace;
    const next = sheet.cells[sheet.cells.indexOf(sheet.at(anchor)) + (backwards ? -1 : 1)];
    if (next) this.workspace.select(next, next);
    return Boolean(next);
  }

  #clear() {
    const { sheet, block } = this.workspace;
    this.workspace.setTexts(sheet.within(block).filter((cell) => cell.text).map(({ row, col }) => ({ row, col, text: "" })));
  }

  /** One value fills the selection. A block starts at its first cell. */
  #paste(text) {
    if (!text) return;
    const { sheet, block } = this.workspace;
    const rows = rowsOfText(text);
    const texts =
      rows.length === 1 && rows[0].length === 1
        ? sheet.within(block).map(({ row, col }) => ({ row, col, text: rows[0][0] }))
        : rows.flatMap((fields, down) => fields.map((text, right) => ({ row: block.rows[0] + down, col: block.cols[0] + right, text })));
    const fits = ({ row, col }) => sheet.slots[row]?.[col]?.row === row && sheet.slots[row][col].col === col;
    const lost = texts.filter((typed) => typed.text && !fits(typed)).length;
    if (lost) toast(`${counted(lost, "value")} did not fit the table. Insert rows or columns, or unmerge, and paste again.`, { bad: true });
    this.workspace.setTexts(texts.filter(fits));
  }
}
