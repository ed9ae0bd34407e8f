// An open document, and its edits on their way to the server: in order, one at a time, until each is saved.

import { call } from "./api.js";
import { ask, counted, sentence, toast } from "./dom.js";
import { addressOf, isInside, layoutOf } from "./sheet.js";

const STORED = "oghf-unsaved-"; // and an id: in the tab's own storage, unsaved edits outlive a reload
const REFUSALS = [400, 404, 413, 422]; // sending the same again would not help
const LONGEST_PAUSE = 8000;
const held = new Map(); // by id: the document on show, and any with unsaved edits

/** These leave the grid as it is. So they are shown at once, and fit another tab's version of the same grid. */
const keepsGrid = ({ op }) => op === "text" || op === "confirm";

const randomKey = () => crypto.getRandomValues(new Uint32Array(4)).join("-");

const gridsOf = (view) => view.tables.map(layoutOf).join("|");

export function openDocument(id) {
  for (const [key, other] of held) if (key !== id && !other.unsaved.length) held.delete(key);
  if (!held.has(id)) held.set(id, new OpenDocument(id));
  return held.get(id);
}

export const hasUnsavedEdits = () => [...held.values()].some((one) => one.unsaved.length);

export function resumeSaving() {
  for (const key of Object.keys(sessionStorage)) {
    if (key.startsWith(STORED)) openDocument(key.slice(STORED.length));
  }
}

class OpenDocument {
  view = null; // the server's, with the unsaved text laid over it
  state = "saved"; // or saving, failing, conflict
  fault = "";
  onChange = null;
  tryNow = () => {};
  #waiting = [];

  constructor(id) {
    this.id = id;
    // `revision` and `grids` are of the version that the unsaved edits were made on.
    Object.assign(this, JSON.parse(sessionStorage.getItem(STORED + id)) ?? { unsaved: [] });
    if (this.unsaved.length) this.#save();
  }

  /** Whether the grid on show is out of date, so that no further edit can be aimed at it. */
  get behind() {
    return this.state === "conflict" || !this.unsaved.every(({ edit }) => keepsGrid(edit));
  }

  /** Fetch the stored version, unless `isWelcome` says no. Resolve to whether it replaced another. */
  async refresh(isWelcome = () => true) {
    const { view, revision } = this;
    if (view && this.unsaved.length) return false;
    const { data } = await call(`/documents/${this.id}` + (view ? `?unless_revision=${revision}` : ""));
    if (!data || this.view !== view || (view && (this.unsaved.length || !isWelcome()))) return false;
    if (this.unsaved.length) this.#show(data);
    else this.#adopt(data);
    return Boolean(view);
  }

  /** Resolve to whether the edit was saved. */
  submit(edit) {
    return new Promise((done) => {
      this.unsaved.push({ key: randomKey(), edit, done });
      this.#store();
      if (this.state === "saved") this.#save();
      this.#show(this.view);
    });
  }

  /** Resolve when all is saved, or saving has failed for now. */
  settled() {
    return this.state === "saving" ? new Promise((resolve) => this.#waiting.push(resolve)) : Promise.resolve();
  }

  /** The way out, if saving never succeeds. The page then starts again from what is stored. */
  async discard() {
    const list = this.unsaved.flatMap(({ edit }) => differences(edit));
    const title = `Discard ${counted(this.unsaved.length, "unsaved edit")}?`;
    if (!(await ask({ title, text: "The document stays as it was last saved.", list, yes: "Discard" }))) return;
    this.unsaved.length = 0;
    this.#store();
    location.reload();
  }

  async #save() {
    this.#setState("saving");
    for (let pause = 500; this.unsaved.length; ) {
      const { key, edit, done } = this.unsaved[0];
      try {
        const json = { revision: this.revision, key, edit };
        const seconds = edit.op === "read_box" ? undefined : 60;
        const { data } = await call(`/documents/${this.id}/edits`, { method: "POST", json, seconds });
        this.unsaved.shift();
        this.state = "saving";
        this.#adopt(data);
        done?.(true);
      } catch (error) {
        if (error.status === 409 && (await this.#resolveConflict())) continue;
        if (REFUSALS.includes(error.status)) {
          await this.#drop(error);
        } else {
          this.#setState("failing", error.message);
          await new Promise((resolve) => setTimeout((this.tryNow = resolve), pause));
          pause = Math.min(2 * pause, LONGEST_PAUSE);
        }
      }
    }
    this.#setState("saved");
  }

  async #drop(error) {
    const [first] = this.unsaved;
    toast(keepsGrid(first.edit) ? `Not saved: ${error.message}` : sentence(error.message), { bad: true });
    for (const { done } of this.unsaved.splice(0, keepsGrid(first.edit) ? 1 : Infinity)) done?.(false);
    this.#store();
    const stored = await call(`/documents/${this.id}`).catch(() => null);
    if (stored?.data.revision === this.revision) this.#show(stored.data);
  }

  /** Resolve to false if the other version cannot be fetched just now. */
  async #resolveConflict() {
    const theirs = (await call(`/documents/${this.id}`).catch(() => null))?.data;
    if (!theirs) return false;
    this.#setState("conflict");
    const fits = this.grids === gridsOf(theirs) && this.unsaved.every(({ edit }) => keepsGrid(edit));
    let keep = null;
    while (keep === null) {
      keep = await ask({
        title: `${theirs.name} was changed elsewhere`,
        text:
          `Another tab or program saved it first, so ${counted(this.unsaved.length, "edit")} of yours could not be saved. ` +
          (fits ? "You can add yours to its changes." : "Yours cannot be added to its version: please make them again."),
        list: this.unsaved.flatMap(({ edit }) => differences(edit, fits ? theirs : null)),
        no: fits ? "Discard mine" : "Show its version",
        yes: fits ? "Save mine too" : undefined,
      });
    }
    if (!keep) for (const { done } of this.unsaved.splice(0)) done?.(false);
    this.state = "saving";
    this.#adopt(theirs);
    return true;
  }

  #adopt(view) {
    Object.assign(this, { revision: view.revision, grids: gridsOf(view) });
    this.#store();
    this.#show(view);
  }

  #show(view) {
    for (const { edit } of view.revision === this.revision ? this.unsaved : []) {
      if (!keepsGrid(edit)) break;
      const { cells } = view.tables[edit.table];
      const texts = new Map(edit.cells?.map((typed) => [addressOf(typed), typed.text]));
      for (const cell of cells) {
        if (edit.op === "confirm" ? isInside(cell, edit) : texts.has(addressOf(cell))) {
          Object.assign(cell, { text: texts.get(addressOf(cell)) ?? cell.text, doubts: [] });
        }
      }
    }
    this.view = view;
    this.onChange?.();
  }

  #setState(state, fault = "") {
    Object.assign(this, { state, fault });
    this.onChange?.({ onlyState: true });
    if (state !== "saving") for (const resolve of this.#waiting.splice(0)) resolve();
  }

  #store() {
    const { revision, grids, unsaved } = this;
    try {
      if (unsaved.length) sessionStorage.setItem(STORED + this.id, JSON.stringify({ revision, grids, unsaved }));
      else sessionStorage.removeItem(STORED + this.id);
    } catch {
      // The storage is full. The page still asks before it is left.
    }
  }
}

function differences(edit, theirs) {
  return (edit.cells ?? []).map((typed) => {
    const other = theirs?.tables[edit.table].cells.find((cell) => cell.row === typed.row && cell.col === typed.col);
    return `${addressOf(typed)}: “${typed.text}”` + (other ? `, in place of “${other.text}”` : "");
  });
}
