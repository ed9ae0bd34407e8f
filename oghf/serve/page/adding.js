// Files that are dropped, chosen, pasted or photographed, on their way to the server.

import { upload } from "./api.js";
import { $, element, sentence } from "./dom.js";
import { causeWithout } from "./library.js";

const AT_ONCE = 2;

export class Adding {
  #waiting = [];
  #sending = 0;

  /** `onAdded(line, alone)` is told of each file that has arrived, and `onRefused` of each that has not. */
  constructor(library, { onAdded, onRefused }) {
    Object.assign(this, { library, onAdded, onRefused });
    for (const button of document.querySelectorAll("[data-picks]")) button.onclick = () => $(button.dataset.picks).click();
    for (const input of [$("files"), $("camera")]) {
      input.onchange = () => {
        this.add([...input.files]);
        input.value = "";
      };
    }
    const holdsFiles = (event) => event.dataTransfer.types.includes("Files");
    let depth = 0;
    for (const [type, step] of [["dragenter", 1], ["dragleave", -1]]) {
      addEventListener(type, (event) => holdsFiles(event) && ($("dropping").hidden = (depth += step) < 1));
    }
    addEventListener("dragover", (event) => holdsFiles(event) && event.preventDefault());
    addEventListener("drop", async (event) => {
      if (!holdsFiles(event)) return;
      event.preventDefault();
      [depth, $("dropping").hidden] = [0, true];
      const items = [...event.dataTransfer.items].filter((item) => item.kind === "file");
      const found = items.map((item) => (item.webkitGetAsEntry()?.isDirectory ? filesIn(item.webkitGetAsEntry()) : item.getAsFile()));
      this.add((await Promise.all(found)).flat());
    });
    const onPaste = (event) => {
      const { files, types } = event.clipboardData;
      // A spreadsheet puts a picture of its cells on the clipboard beside their text.
      if (!files.length || (types.includes("text/plain") && event.target.closest?.("#table-pane, input"))) return;
      event.preventDefault();
      this.add([...files].map(namedByTime));
    };
    addEventListener("paste", onPaste, { capture: true });
  }

  get busy() {
    return this.#sending > 0;
  }

  add(files) {
    for (const file of files) {
      const [state, stop] = [element("span", { className: "state" }, "Waiting to be sent"), new AbortController()];
      const dismiss = element("button", { className: "icon quiet", ariaLabel: `Dismiss ${file.name}` }, "×");
      const node = element("li", {}, element("span", { className: "name" }, file.name), state, dismiss);
      dismiss.onclick = () => {
        stop.abort();
        node.remove();
      };
      $("uploads").append(node);
      this.#waiting.push({ file, node, state, signal: stop.signal, alone: files.length === 1 });
    }
    while (this.#waiting.length && this.#sending < AT_ONCE) this.#sendAll();
  }

  async #sendAll() {
    this.#sending++;
    while (this.#waiting.length) await this.#send(this.#waiting.shift());
    this.#sending--;
  }

  async #send({ file, node, state, signal, alone }) {
    if (signal.aborted) return;
    const bar = node.appendChild(element("progress", { value: 0, ariaLabel: `Sending ${file.name}` }));
    state.textContent = "Sending…";
    try {
      const { megabytes } = this.library;
      if (file.size > megabytes * 1e6) throw new Error(`${file.name}: is past the limit of ${megabytes} MB`);
      const line = await upload(file, (share) => (bar.value = share), signal);
      node.remove();
      this.onAdded(line, alone);
    } catch (error) {
      if (signal.aborted) return;
      bar.remove();
      node.className = "failed";
      Object.assign(state, { role: "alert", textContent: error.status === 0 ? sentence(error.message) : causeWithout(file.name, error.message) });
      this.onRefused(error);
    }
  }
}

/** Every screenshot is called image.png. */
function namedByTime(file) {
  const time = new Date().toLocaleString("sv").replaceAll(":", "-");
  return file.name === "image.png" ? new File([file], `Pasted ${time}.png`) : file;
}

async function filesIn(entry) {
  if (entry.name.startsWith(".")) return [];
  if (entry.isFile) return [await new Promise((resolve, reject) => entry.file(resolve, reject))];
  const [reader, files] = [entry.createReader(), []];
  for (let some; (some = await new Promise((resolve, reject) => reader.readEntries(resolve, reject))).length; ) {
    for (const child of some) files.push(...(await filesIn(child)));
  }
  return files;
}
