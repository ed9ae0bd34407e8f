// Zoom and pan of the photo, by wheel, drag, pinch and keys.

import { $, clamp } from "./dom.js";

const TAP = 5; // screen pixels that a pointer may move and still pick
const MARGIN = 14;

export class Camera {
  scale = 1;
  #x = 0;
  #y = 0;
  #page = { width: 1, height: 1 };
  #framed = null; // the box that is kept in view through resizing, until the user moves

  /** `grab(point, event)` may take a drag over, by returning `{ move, end, cancel }`. Points are on the page. */
  constructor(node, { onTap, onHover, grab }) {
    this.node = node;
    const pointers = new Map();
    let drag = null;
    let travelled = 0;
    node.onpointerdown = (event) => {
      if (event.button) return;
      node.setPointerCapture(event.pointerId);
      pointers.set(event.pointerId, this.#onScreen(event));
      drag?.cancel();
      drag = pointers.size === 1 ? grab(this.#onPage(event), event) : null;
      travelled = pointers.size === 1 ? 0 : Infinity;
    };
    node.onpointermove = (event) => {
      const [from, to] = [pointers.get(event.pointerId), this.#onScreen(event)];
      if (!from) return onHover(this.#onPage(event));
      pointers.set(event.pointerId, to);
      travelled += Math.hypot(to.x - from.x, to.y - from.y);
      if (drag) return drag.move(this.#onPage(event), event);
      const other = [...pointers.values()].find((pointer) => pointer !== to);
      const gap = (point) => Math.hypot(point.x - other.x, point.y - other.y) || 1;
      if (other) this.zoom(gap(to) / gap(from), other);
      else if (travelled > TAP) this.#pan(to.x - from.x, to.y - from.y);
    };
    node.onpointerup = node.onpointercancel = (event) => {
      if (!pointers.delete(event.pointerId)) return;
      const whole = event.type === "pointerup";
      if (drag && whole && travelled > 2) drag.end(this.#onPage(event), event);
      else drag?.cancel();
      if (!drag && whole && travelled <= TAP) onTap(this.#onPage(event), event);
      drag = null;
    };
    const onWheel = (event) => {
      event.preventDefault();
      const pixels = event.deltaY * (event.deltaMode ? 30 : 1) * (event.ctrlKey ? 5 : 1); // Ctrl: a touchpad's pinch
      this.zoom(Math.exp(-clamp(pixels, -150, 150) / 500), this.#onScreen(event));
    };
    node.addEventListener("wheel", onWheel, { passive: false });
    node.onkeydown = (event) => {
      const step = { ArrowLeft: [60, 0], ArrowRight: [-60, 0], ArrowUp: [0, 60], ArrowDown: [0, -60] }[event.key];
      const factor = { "+": 1.3, "=": 1.3, "-": 1 / 1.3 }[event.key];
      if (step) this.#pan(...step);
      if (factor && !event.ctrlKey && !event.metaKey) this.zoom(factor);
    };
    new ResizeObserver(() => this.#framed && this.frame(this.#framed)).observe(node);
  }

  setPage(page) {
    this.#page = page;
    Object.assign($("picture").style, { width: `${page.width}px`, height: `${page.height}px` });
  }

  /** Fill the view with a box, by default the page. */
  frame(box = [0, 0, this.#page.width, this.#page.height]) {
    const [left, top, right, bottom] = box;
    const { clientWidth: width, clientHeight: height } = this.node;
    const buttons = height > 350 ? 44 : 0; // a small view cannot spare their strip
    const fits = [(width - 2 * MARGIN) / (right - left), (height - buttons - 2 * MARGIN) / (bottom - top)];
    this.scale = clamp(Math.min(...fits), 0.01, 4);
    this.#moveTo((width - (left + right) * this.scale) / 2, (height + buttons - (top + bottom) * this.scale) / 2);
    this.#framed = box;
  }

  /** Bring a box to the middle, if any of it is out of view. */
  reveal([left, top, right, bottom]) {
    const shift = (first, last, start, size) => {
      const [from, to] = [first, last].map((value) => start + value * this.scale);
      const inView = (from >= 0 && to <= size) || (from <= 0 && to >= size);
      return inView ? 0 : (size - from - to) / 2;
    };
    const step = [shift(left, right, this.#x, this.node.clientWidth), shift(top, bottom, this.#y, this.node.clientHeight)];
    if (step.some(Boolean)) this.#pan(...step);
  }

  zoom(factor, { x, y } = { x: this.node.clientWidth / 2, y: this.node.clientHeight / 2 }) {
    const whole = Math.min(this.node.clientWidth / this.#page.width, this.node.clientHeight / this.#page.height);
    const change = clamp(this.scale * factor, whole / 2, Math.max(12, whole)) / this.scale;
    this.scale *= change;
    this.#moveTo(x - (x - this.#x) * change, y - (y - this.#y) * change);
  }

  #pan(right, down) {
    this.#moveTo(this.#x + right, this.#y + down);
  }

  #moveTo(x, y) {
    const kept = (value, side, view) => clamp(value, 40 - side * this.scale, view - 40); // some of the page stays in view
    this.#x = kept(x, this.#page.width, this.node.clientWidth);
    this.#y = kept(y, this.#page.height, this.node.clientHeight);
    this.#framed = null;
    const matrix = `matrix(${this.scale},0,0,${this.scale},${this.#x},${this.#y})`;
    $("picture").style.transform = matrix;
    $("scene").setAttribute("transform", matrix);
  }

  #onScreen({ clientX, clientY }) {
    const { left, top } = this.node.getBoundingClientRect();
    return { x: clientX - left, y: clientY - top };
  }

  #onPage(event) {
    const { x, y } = this.#onScreen(event);
    return { x: (x - this.#x) / this.scale, y: (y - this.#y) / this.scale };
  }
}
