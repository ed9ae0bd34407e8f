// The list of documents, kept in step with the folder.

import { call } from "./api.js";
import { $, counted, element, sentence, setText } from "./dom.js";

const FILTERS = {
  all: () => true,
  open: (line) => line.state === "read" && !line.checked,
  checked: (line) => line.checked,
  failed: (line) => line.state === "failed",
};

export const isToCheck = FILTERS.open;

export const isPending = (line) => line.state === "waiting" || line.state === "reading";

/** Messages start with the file's name, which already stands above them. */
export const causeWithout = (name, cause) => (cause.startsWith(`${name}: `) ? sentence(cause.slice(name.length + 2)) : cause);

export function stateOf(line) {
  if (line.state === "failed") return causeWithout(line.name, line.cause);
  if (line.state === "waiting") return "Waiting";
  if (line.state === "read") return line.tables ? counted(line.tables, "table") : "No table found";
  return line.pages > 1 ? `Reading page ${Math.min(line.pages_done + 1, line.pages)} of ${line.pages}` : "Reading…";
}

export function showProgress(bar, line) {
  if (line?.pages > 1) bar.value = line.pages_done / line.pages;
  else bar.removeAttribute("value");
  return bar;
}

export class Library {
  lines = null;
  megabytes = Infinity; // the most that an upload may have
  #tag = "";
  #nodes = new Map();
  #current = null;
  #asked = 0;

  constructor() {
    $("search").oninput = $("filter").onchange = () => this.#draw();
    $("documents").onkeydown = (event) => {
      const links = [...$("documents").querySelectorAll("li:not([hidden]) a")];
      const at = links.indexOf(event.target);
      const next = links[{ ArrowDown: at + 1, ArrowUp: at - 1, Home: 0, End: links.length - 1 }[event.key]];
      if (next) event.preventDefault();
      next?.focus();
    };
  }

  find(id) {
    return this.lines?.find((line) => line.id === id);
  }

  async refresh() {
    const number = ++this.#asked;
    const { data, headers } = await call("/documents", { headers: { "If-None-Match": this.#tag }, seconds: 120 });
    if (!data || (number !== this.#asked && this.lines)) return;
    [this.lines, this.megabytes, this.#tag] = [data.documents, data.most_megabytes, headers.get("ETag")];
    $("folder").textContent = data.folder;
    this.#draw();
  }

  /** Show a new document before the next refresh does. */
  add(line) {
    this.#asked++; // a list that is on its way may lack it
    if (!this.find(line.id)) this.lines = [...(this.lines ?? []), line];
    this.#tag = "";
    this.#draw();
  }

  setCurrent(id) {
    if (id === this.#current) return;
    this.#current = id;
    if (this.lines) this.#draw();
    this.#nodes.get(id)?.scrollIntoView({ block: "nearest" });
  }

  #draw() {
    const [words, filter] = [$("search").value.trim().toLowerCase(), FILTERS[$("filter").value]];
    const matching = new Set(this.lines.filter((line) => filter(line) && line.name.toLowerCase().includes(words)));
    const entry = matching.has(this.find(this.#current)) ? this.#current : [...matching][0]?.id; // Tab stops once in the list
    const nodes = new Map(this.lines.map(({ id }) => [id, this.#nodes.get(id) ?? element("li", {}, element("a", { href: `#${id}` }))]));
    for (const [id, node] of this.#nodes) if (!nodes.has(id)) node.remove();
    this.#nodes = nodes;
    let next = $("documents").firstChild;
    for (const line of this.lines) {
      const node = nodes.get(line.id);
      if (node === next) next = next.nextSibling;
      else $("documents").insertBefore(node, next);
      const marks = [!matching.has(line), line.id === this.#current, line.id === entry];
      if (node.shown !== (node.shown = JSON.stringify([line, marks]))) fill(node, line, ...marks);
    }
    const empty = "No documents yet. Add photos, scans or PDFs of tables.";
    setText($("library-note"), matching.size ? "" : this.lines.length ? "No document matches." : empty);
    $("filters").hidden = this.lines.length < 6 && matching.size === this.lines.length;
    $("download-all").disabled = !this.lines.some((line) => line.state === "read");
    const counts = { "to read": isPending, "to check": isToCheck, checked: FILTERS.checked, failed: FILTERS.failed };
    const parts = Object.entries(counts).map(([word, test]) => [this.lines.filter(test).length, word]);
    setText($("tally"), parts.filter(([count]) => count).map(([count, word]) => `${count.toLocaleString("en")} ${word}`).join(" · "));
  }
}

function fill(node, line, hidden, current, entry) {
  const state = element("span", { className: "state" }, stateOf(line));
  if (line.doubtful) state.append(" ", element("span", { className: "badge doubt" }, `${line.doubtful} in doubt`));
  else if (line.checked) state.append(" ", element("span", { className: "badge good" }, "Checked"));
  const bar = line.state === "reading" ? [showProgress(element("progress", { ariaHidden: true }), line)] : [];
  node.hidden = hidden;
  Object.assign(node.firstChild, { className: line.state, title: line.name, ariaCurrent: current ? "page" : null, tabIndex: entry ? 0 : -1 });
  node.firstChild.replaceChildren(element("span", { className: "name" }, line.name), " ", state, ...bar);
}
