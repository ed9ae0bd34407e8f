// The page's picture with its outlines, and the two tools that work on it: drawing a box, and dragging a border.

import { call } from "./api.js";
import { Camera } from "./camera.js";
import { $, setText } from "./dom.js";
import { across, boxAround, closedPath, contains, distanceTo, openPath, outlineOfBox } from "./outlines.js";

const HINTS = {
  box: "Drag a box round the table.",
  borders: matchMedia("(pointer: coarse)").matches ? "Drag a border." : "Drag a border. With Shift, only the piece that you hold moves.",
};

function draw(id, path) {
  if ($(id).getAttribute("d") !== path) $(id).setAttribute("d", path);
}

export class Photo {
  tool = null;
  #shown = {}; // view, page, index and sheet
  #pictureKey = null;
  #pictureNote = "";
  #busyNote = "";
  #bordersKey = null;
  #pieces = []; // of the borders: { axis, line, slot, points }

  constructor(actions) {
    this.actions = actions;
    this.camera = new Camera($("photo"), {
      onTap: (point, event) => this.#pick(point, event),
      onHover: (point) => this.#hover(point),
      grab: (point, event) => (this.tool === "box" ? this.#grabBox(point) : this.#grabBorder(point, event)),
    });
    for (const tool of ["box", "borders"]) $(`tool-${tool}`).onclick = () => this.setTool(this.tool === tool ? null : tool);
    $("zoom-in").onclick = () => this.camera.zoom(1.4);
    $("zoom-out").onclick = () => this.camera.zoom(1 / 1.4);
    $("zoom-fit").onclick = () => this.camera.frame();
  }

  /** `sheet` is of the table at `index`, or null. */
  show(view, page, index, sheet) {
    this.#shown = { view, page, index, sheet };
    this.#showPicture();
    const outlines = (table) => (table.cells.length ? table.cells.map((cell) => cell.outline) : [outlineOfBox(table.box)]);
    const onPage = view.tables.filter((table) => table.page === page.number);
    const doubtful = onPage.flatMap((table) => table.cells.filter((cell) => cell.doubts.length));
    draw("paper", closedPath([outlineOfBox([0, 0, page.width, page.height])]));
    draw("others", closedPath(onPage.filter((table) => table !== view.tables[index]).flatMap(outlines)));
    draw("sure", closedPath(view.tables[index] ? outlines(view.tables[index]) : []));
    draw("doubtful", closedPath(doubtful.map((cell) => cell.outline)));
    $("tool-box").disabled = !view.has_picture;
    $("tool-borders").disabled = !sheet;
    this.setTool(this.tool && !$(`tool-${this.tool}`).disabled ? this.tool : null);
  }

  select(cells) {
    draw("chosen", closedPath(cells.map((cell) => cell.outline)));
  }

  reveal(cell) {
    if (!cell.hole) this.camera.reveal(boxAround(cell.outline));
  }

  setTool(tool) {
    if (tool === "box" && this.tool !== "box") this.camera.frame();
    this.tool = tool;
    Object.assign($("photo").dataset, { tool: tool ?? "", near: "" });
    for (const name of ["box", "borders"]) $(`tool-${name}`).ariaPressed = tool === name;
    this.#showNote();
    this.#showBorders();
  }

  /** Say what is going on, with a box to show where, until this is called with nothing. */
  setBusy(note = "", box = null) {
    this.#busyNote = note;
    draw("ghost", box ? closedPath([outlineOfBox(box)]) : "");
    this.#showNote();
  }

  #showNote() {
    setText($("photo-note"), this.#busyNote || HINTS[this.tool] || this.#pictureNote);
  }

  async #showPicture() {
    const { view, page } = this.#shown;
    const key = `/documents/${view.id}/pages/${page.number}/picture`;
    if (key === this.#pictureKey) return;
    this.#pictureKey = key;
    this.camera.setPage(page);
    $("picture").hidden = true;
    this.#pictureNote = "Loading the picture…";
    const { data, message = "" } = await call(key, { as: "blob" }).catch((error) => error);
    if (key !== this.#pictureKey) return;
    if (data) {
      URL.revokeObjectURL($("picture").src);
      $("picture").src = URL.createObjectURL(data);
      await $("picture").decode().catch(() => {}); // until then, the last page's pixels would show
      if (key !== this.#pictureKey) return;
      $("picture").hidden = false;
    }
    this.#pictureNote = message;
    this.#showNote();
  }

  forgetPicture() {
    this.#pictureKey = null;
  }

  async #showBorders() {
    const { view, index, sheet } = this.#shown;
    const key = this.tool === "borders" ? `${view.id} ${index} ${$("sure").getAttribute("d")}` : null;
    if (key === this.#bordersKey) return;
    this.#bordersKey = key;
    this.#pieces = [];
    if (!key) return draw("borders", "");
    const { data } = await call(`/documents/${view.id}/tables/${index}/borders`).catch((error) => {
      this.setTool(null);
      this.actions.onError(error);
      return {};
    });
    if (key !== this.#bordersKey) return;
    const cellAt = (axis, line, slot) => (axis === "rows" ? sheet.slots[line]?.[slot] : sheet.slots[slot]?.[line]);
    this.#pieces = Object.entries(data)
      .flatMap(([axis, lines]) => lines.flatMap((pieces, line) => pieces.map((points, slot) => ({ axis, line, slot, points }))))
      .filter(({ axis, line, slot }) => cellAt(axis, line - 1, slot) !== cellAt(axis, line, slot));
    draw("borders", openPath(this.#pieces.map((piece) => piece.points)));
  }

  #pick(point, event) {
    const { view, page } = this.#shown;
    for (const [index, table] of view.tables.entries()) {
      if (table.page !== page.number) continue;
      const cell = table.cells.find(({ outline }) => contains(outline, point));
      if (cell || (!table.cells.length && contains(outlineOfBox(table.box), point))) {
        return this.actions.onPick(index, cell ?? { row: 0, col: 0 }, event.shiftKey);
      }
    }
  }

  #hover(point) {
    if (this.tool === "borders") $("photo").dataset.near = this.#pieceNear(point, 8)?.axis ?? "";
  }

  #pieceNear(point, screenPixels) {
    let [nearest, least] = [null, screenPixels / this.camera.scale];
    for (const piece of this.#pieces) {
      const distance = distanceTo(piece.points, point);
      if (distance < least) [nearest, least] = [piece, distance];
    }
    return nearest;
  }

  #grabBox(start) {
    const boxTo = ({ x, y }) => boxAround([start.x, start.y, x, y]);
    return {
      move: (point) => draw("ghost", closedPath([outlineOfBox(boxTo(point))])),
      cancel: () => draw("ghost", ""),
      end: (point) => {
        this.setTool(null);
        this.actions.onBox(boxTo(point));
      },
    };
  }

  #grabBorder(start, { pointerType }) {
    const held = this.#pieceNear(start, pointerType === "mouse" ? 8 : 16);
    if (!held) return null;
    const { axis, line, slot } = held;
    const whole = this.#pieces.filter((piece) => piece.axis === axis && piece.line === line);
    const shiftTo = ({ x, y }) => across(held.points, [x - start.x, y - start.y]);
    return {
      move: (point, { shiftKey }) => {
        const shift = shiftTo(point);
        draw("ghost", openPath((shiftKey ? [held] : whole).map(({ points }) => points.map((value, i) => value + shift[i % 2]))));
      },
      cancel: () => draw("ghost", ""),
      end: async (point, { shiftKey }) => {
        await this.actions.onBorder({ axis, line, shift: shiftTo(point), beside: shiftKey ? [slot, slot + 1] : null });
        draw("ghost", "");
      },
    };
  }
}
