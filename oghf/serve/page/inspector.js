// The selected cell's own pixels, its text to change, and the reason for any doubt.

import { $, counted, setText } from "./dom.js";
import { addressOf } from "./sheet.js";

export class Inspector {
  field = $("text");
  #text = ""; // that the field was filled with
  #wanted = null;
  #loading = null;

  constructor() {
    this.field.oninput = () => this.#fit();
    $("crop").onload = $("crop").onerror = ({ type }) => {
      $("crop").classList.toggle("stale", type === "error" || this.#loading !== this.#wanted);
      this.#loading = null;
      this.#loadCrop();
    };
  }

  get editing() {
    return document.activeElement === this.field;
  }

  get changed() {
    return this.field.value !== this.#text;
  }

  show(view, index, cell, doubtsLeft) {
    if (!this.changed) this.#fill(cell.text);
    const doubtful = cell.doubts.length > 0;
    $("address").textContent = addressOf(cell);
    $("inspector").classList.toggle("doubtful", doubtful);
    const rest = doubtsLeft ? `${counted(doubtsLeft, "doubtful cell")} left.` : view.checked ? "Checked." : "No cell is in doubt.";
    const reason = doubtful ? cell.doubts.join(" ") : cell.hole ? "No cell was found here. Type to add one." : rest;
    setText($("reason"), cell.read_text ? `${reason} First read as “${cell.read_text}”.` : reason);
    $("confirm").firstChild.textContent = doubtful ? "Right, next" : "Next doubt";
    $("confirm").classList.toggle("primary", doubtful);
    $("confirm").disabled = !doubtsLeft;
    $("inspector").classList.toggle("blind", !view.has_picture);
    const shape = cell.outline.reduce((hash, value) => (hash * 31 + value * 10) | 0, 0); // a new outline, a new address
    const address = `/documents/${view.id}/tables/${index}/cell?row=${cell.row}&col=${cell.col}&shape=${shape}`;
    this.#wanted = view.has_picture && !cell.hole ? address : null;
    this.#loadCrop();
  }

  /** Put the caret at the end of the text, or select it all so that typing replaces it. */
  open({ replacing = false } = {}) {
    this.field.focus();
    this.field.setSelectionRange(replacing ? 0 : this.field.value.length, this.field.value.length);
  }

  insert(text) {
    this.field.setRangeText(text, this.field.selectionStart, this.field.selectionEnd, "end");
    this.#fit();
  }

  /** Return the changed text, which then counts as the cell's. */
  take() {
    this.#text = this.field.value;
    return this.#text.toWellFormed?.() ?? this.#text;
  }

  revert() {
    this.#fill(this.#text);
  }

  #fill(text) {
    if (this.field.value !== text) this.field.value = text;
    this.#text = this.field.value; // which has only one kind of line break
    this.#fit();
  }

  #fit() {
    this.field.classList.toggle("lines", /\n|.{60}/.test(this.field.value));
  }

  /** One request at a time: a held arrow key passes more cells than are worth fetching. */
  #loadCrop() {
    const crop = $("crop");
    if (crop.getAttribute("src") === this.#wanted) return;
    crop.classList.add("stale");
    if (this.#loading) return;
    if (this.#wanted) crop.src = this.#loading = this.#wanted;
    else crop.removeAttribute("src");
  }
}
