// One document being checked: which table and cells are selected, and the edits made to them.

import { $, ask, counted, element, sentence, setText, toast } from "./dom.js";
import { Grid } from "./grid.js";
import { Inspector } from "./inspector.js";
import { Keys } from "./keys.js";
import { Photo } from "./photo.js";
import { Sheet, addressOf } from "./sheet.js";
import { setUpTools, showTools } from "./tools.js";

const ORIGIN = { row: 0, col: 0 };
const SAVING = { saved: "Saved", saving: "Saving…", failing: "Not saved", conflict: "Not saved" };

const isDoubtful = (cell) => cell.doubts.length > 0;
const doubtsIn = (table) => table.cells.filter(isDoubtful).length;
const contentOf = (cell) => JSON.stringify([cell.rowspan, cell.colspan, cell.text]);

export class Workspace {
  open = null; // the document
  index = -1; // of the table on show, if the page has one
  sheet = null;
  anchor = ORIGIN; // the selection's active slot
  reach = ORIGIN; // and its far corner
  turns = 0; // actions that are waiting for the server
  #lastTurn = Promise.resolve();
  #pageNumber = null;

  /** `onChecked` is called when the user has finished with the document, and `onSaved` after any save. */
  constructor({ onChecked, onSaved }) {
    this.onSaved = onSaved;
    this.inspector = new Inspector();
    this.grid = new Grid({
      onPick: (from, to, wholeLines) => this.select(this.#extending() ? null : from, to, { reveal: !wholeLines }),
      onOpen: () => this.inspector.open(),
    });
    this.photo = new Photo({
      onPick: (index, cell, extend) => {
        if (index !== this.index) this.#showTable(index, cell, { frame: false });
        this.select(extend || this.#extending() ? null : cell, cell);
      },
      onBox: (box) => this.#readBox(box),
      onBorder: (move) => this.edit(() => ({ op: "border", table: this.index, ...move })),
      onError: (error) => toast(sentence(error.message), { bad: true }),
    });
    this.keys = new Keys(this);
    setUpTools(this);
    this.inspector.field.onblur = () => this.commit();
    $("confirm").onpointerdown = (event) => event.preventDefault(); // so that a changed text is not also confirmed
    $("confirm").onclick = () => this.confirm();
    $("extend").onclick = () => ($("extend").ariaPressed = $("extend").ariaPressed !== "true");
    $("tables").onchange = () => this.#showTable(Number($("tables").value));
    $("pages").onchange = () => this.#showPage(Number($("pages").value));
    $("checked").onclick = async () => (await this.#toggleChecked()) && onChecked();
    $("try-now").onclick = () => this.open.tryNow();
    $("discard").onclick = () => this.open.discard();
    $("no-table").querySelector("button").onclick = () => (this.table ? this.#readBox(this.table.box) : this.photo.setTool("box"));
  }

  get view() {
    return this.open.view;
  }

  get table() {
    return this.view.tables[this.index];
  }

  get block() {
    return this.sheet.block(this.anchor, this.reach);
  }

  /** Start at the first doubt. */
  show(open) {
    this.close();
    this.open = open;
    open.onChange = ({ onlyState } = {}) => (onlyState ? this.#drawSaving() : this.#draw());
    this.photo.forgetPicture();
    const index = Math.max(this.view.tables.findIndex(doubtsIn), 0);
    if (this.view.tables.length) this.#showTable(index, this.view.tables[index].cells.find(isDoubtful));
    else this.#showPage(this.view.pages[0].number);
    if (!document.activeElement.closest("#documents :focus-visible, #filters, dialog")) this.focusGrid();
  }

  close() {
    if (!this.open) return;
    this.commit();
    this.inspector.revert();
    this.photo.setTool(null);
    this.photo.setBusy();
    this.open.onChange = null;
    this.open = this.sheet = null;
  }

  /** Take over what another tab or program has saved, unless the user is in the middle of an edit. */
  async refresh() {
    const changed = await this.open?.refresh(() => !this.inspector.editing && !this.turns).catch(() => false);
    if (changed) toast("This document was changed elsewhere. You now see that version.");
  }

  /** `from` is null to keep the anchor. */
  select(from, to, { reveal = true } = {}) {
    if (!this.sheet) return;
    this.focusGrid();
    this.anchor = this.sheet.clamped(from ?? this.anchor);
    this.reach = this.sheet.clamped(to);
    this.#drawSelection(reveal);
  }

  focusGrid() {
    this.commit();
    this.grid.node.focus({ preventScroll: true });
  }

  commit() {
    if (!this.sheet || !this.inspector.changed) return;
    const { row, col } = this.sheet.at(this.anchor);
    this.setTexts([{ row, col, text: this.inspector.take() }]);
  }

  setTexts(cells) {
    if (!cells.length) return;
    if (this.#mayEdit()) this.open.submit({ op: "text", table: this.index, cells });
    else this.#drawSelection(false);
  }

  /** The selected cells are right, or have just been put right: go to the next doubt, once the sums are checked. */
  confirm() {
    const corrected = this.inspector.changed;
    this.focusGrid();
    if (!corrected && this.sheet.within(this.block).some(isDoubtful) && this.#mayEdit()) {
      this.open.submit({ op: "confirm", table: this.index, ...this.block });
    }
    if (this.open.unsaved.some(({ edit }) => edit.op === "text")) this.#inTurn(() => this.#nextDoubt());
    else this.#nextDoubt();
  }

  /** When the edits before it are saved, send what `make` returns. `then` gets the view from before a saved edit. */
  edit(make, then = () => {}) {
    this.commit();
    return this.#inTurn(async () => {
      const { open, view } = this;
      const edit = this.#mayEdit() && make();
      if (!edit) return false;
      const saved = await Promise.race([open.submit(edit), open.settled().then(() => false)]);
      if (saved && this.open === open) then(view);
      return saved;
    });
  }

  goBack(op) {
    const possible = () => this.view[`can_${op}`] || (op === "undo" && this.open.unsaved.length);
    return this.edit(() => possible() && { op }, (before) => this.#showDifference(before));
  }

  #inTurn(action) {
    const { open } = this;
    this.turns++;
    const turn = this.#lastTurn.then(() => open.settled()).then(() => this.open === open && action());
    this.#lastTurn = turn.finally(() => {
      this.turns--;
      this.keys.replay();
    }).catch(reportError);
    return turn;
  }

  #mayEdit() {
    if (this.open.behind) toast("Please wait until the last change to the table is saved.", { bad: true });
    return !this.open.behind;
  }

  #extending() {
    const pressed = $("extend").ariaPressed === "true";
    $("extend").ariaPressed = false;
    return pressed;
  }

  #nextDoubt() {
    const { tables } = this.view;
    const here = this.sheet.at(this.anchor);
    const isLater = (cell) => cell.row > here.row || (cell.row === here.row && cell.col > here.col);
    for (let step = 0; step <= tables.length; step++) {
      const index = (this.index + step) % tables.length;
      const cell = tables[index].cells.find((cell) => isDoubtful(cell) && (step > 0 || isLater(cell)));
      if (cell && index !== this.index) this.#showTable(index, cell);
      if (cell) return this.select(cell, cell);
    }
    if (!this.view.checked) toast("No doubt is left. Look the rest over, then mark it as checked.");
  }

  /** Go to what undo or redo has changed, which may be out of sight. */
  #showDifference(before) {
    for (const [index, table] of this.view.tables.entries()) {
      const old = new Map(before.tables[index]?.cells.map((cell) => [addressOf(cell), cell]));
      const differs = (describe) => (cell) => !old.has(addressOf(cell)) || describe(old.get(addressOf(cell))) !== describe(cell);
      const cell = table.cells.find(differs(contentOf)) ?? table.cells.find(differs(isDoubtful));
      if (cell && index !== this.index) this.#showTable(index, cell);
      if (cell) return this.select(cell, cell);
    }
  }

  async #readBox(box) {
    const page = this.#pageNumber;
    const { open } = this;
    this.photo.setBusy("Reading the box…", box);
    await this.edit(() => ({ op: "read_box", page, box }), (before) => {
      const known = new Set(before.tables.map((table) => `${table.page} ${table.box} ${table.cells.length}`));
      const index = this.view.tables.findIndex((table) => !known.has(`${table.page} ${table.box} ${table.cells.length}`));
      if (index >= 0) this.#showTable(index);
      const blank = this.table?.cells.length === 1 && !this.table.cells[0].text;
      if (blank) toast("No table was found there. The box is now one cell, which you can split and fill in.");
      this.focusGrid();
    });
    if (this.open === open) this.photo.setBusy();
  }

  async #toggleChecked() {
    this.commit();
    const { open } = this;
    await open.settled();
    if (this.open !== open) return false;
    const checked = !this.view.checked;
    const doubts = this.#doubtsLeft();
    const question = {
      title: `${counted(doubts, "cell")} still in doubt`,
      text: "Marking the document as checked says that every cell is right.",
      yes: "Mark as checked",
    };
    if (checked && doubts && !(await ask(question))) return false;
    return this.open === open && (await this.edit(() => ({ op: "checked", checked }))) && checked;
  }

  #doubtsLeft() {
    return this.view.tables.reduce((sum, table) => sum + doubtsIn(table), 0);
  }

  #showPage(number) {
    const index = this.view.tables.findIndex((table) => table.page === number);
    if (index >= 0) return this.#showTable(index);
    this.commit();
    [this.index, this.#pageNumber] = [-1, number];
    this.#draw();
    this.photo.camera.frame();
  }

  #showTable(index, slot = ORIGIN, { frame = true } = {}) {
    this.commit();
    Object.assign(this, { index, anchor: slot, reach: slot });
    this.#pageNumber = this.table.page;
    this.#draw();
    if (frame) this.photo.camera.frame(this.table.box);
    if (this.sheet) this.#drawSelection(true);
  }

  #draw() {
    const { view } = this;
    const page = view.pages.find(({ number }) => number === this.#pageNumber) ?? view.pages[0];
    this.#pageNumber = page.number;
    if (this.table?.page !== page.number) this.index = view.tables.findIndex((table) => table.page === page.number);
    this.sheet = this.table?.cells.length ? new Sheet(this.table) : null;
    $("name").textContent = $("name").title = view.name;
    this.#drawChoices();
    this.#drawSaving();
    this.photo.show(view, page, this.index, this.sheet);
    $("inspector").hidden = $("sheet").hidden = !this.sheet;
    $("no-table").hidden = Boolean(this.sheet);
    if (this.sheet) {
      this.grid.show(this.sheet, `Table ${this.index + 1}`);
      [this.anchor, this.reach] = [this.sheet.clamped(this.anchor), this.sheet.clamped(this.reach)];
      this.#drawSelection(false);
    } else {
      this.#drawNoTable();
    }
  }

  #drawSelection(reveal) {
    const [cells, active] = [this.sheet.within(this.block), this.sheet.at(this.anchor)];
    this.grid.select(cells, active);
    this.photo.select(cells);
    this.inspector.show(this.view, this.index, active, this.#doubtsLeft());
    showTools(this);
    if (reveal) for (const side of [this.grid, this.photo]) side.reveal(this.sheet.at(this.reach));
  }

  #drawNoTable() {
    const [title, text, button] = $("no-table").firstChild.children;
    title.textContent = this.table ? "This table's cells have not been read" : "No table on this page";
    text.textContent = this.table ? "Only its place was found." : "If one was missed, draw a box round it to have it read.";
    button.textContent = this.table ? "Read this table" : "Draw a box";
    button.disabled = !this.view.has_picture;
    this.photo.select([]);
    showTools(this);
  }

  #drawChoices() {
    const { tables, pages, checked } = this.view;
    const titleOf = (table, index) => {
      const parts = [`Table ${index + 1}` + (tables.length > 1 ? ` of ${tables.length}` : "")];
      if (pages.length > 1) parts.push(`page ${table.page}`);
      if (tables.length > 1 && doubtsIn(table)) parts.push(`${doubtsIn(table)} in doubt`);
      return parts.join(", ") + (table.caption ? `: ${table.caption.slice(0, 60)}` : "");
    };
    const none = this.table ? [] : [[-1, tables.length ? "Choose a table" : "No table"]];
    setOptions($("tables"), [...none, ...tables.map((table, index) => [index, titleOf(table, index)])], this.index);
    setOptions($("pages"), pages.map(({ number }) => [number, `Page ${number}`]), this.#pageNumber);
    $("pages").hidden = pages.length < 2;
    $("checked").className = checked ? "done" : "primary";
    $("checked").lastChild.textContent = checked ? "Checked" : "Mark as checked";
    $("checked").ariaLabel = checked ? "Checked: mark as not checked" : "Mark as checked";
  }

  #drawSaving() {
    const { state, fault, unsaved, view } = this.open;
    setText($("saving"), unsaved[0]?.edit.op === "read_box" && state === "saving" ? "Reading…" : SAVING[state]);
    $("saving").classList.toggle("bad", SAVING[state] === "Not saved");
    $("unsaved").hidden = state !== "failing";
    setText($("unsaved").firstChild, fault && `${counted(unsaved.length, "edit")} not saved: ${fault}. Trying again; keep this tab open.`);
    $("undo").disabled = !view.can_undo && !unsaved.length;
    $("redo").disabled = !view.can_redo;
    $("restore").disabled = !view.can_restore;
    if (state === "saved") this.onSaved();
  }
}

function setOptions(select, choices, value) {
  if (select.shown !== (select.shown = JSON.stringify(choices))) {
    select.replaceChildren(...choices.map(([value, text]) => element("option", { value, disabled: value < 0 }, text)));
  }
  select.value = value;
}
