// Outlines and lines are flat lists x, y, x, y... in pixels of the page.

import { clamp } from "./dom.js";

export const openPath = (lines) => lines.map((line) => `M${line.join(" ")}`).join("");

export const closedPath = (outlines) => outlines.map((outline) => (outline.length ? `M${outline.join(" ")}Z` : "")).join("");

export const outlineOfBox = ([left, top, right, bottom]) => [left, top, right, top, right, bottom, left, bottom];

export function boxAround(outline) {
  const [xs, ys] = [0, 1].map((axis) => outline.filter((_, index) => index % 2 === axis));
  return [Math.min(...xs), Math.min(...ys), Math.max(...xs), Math.max(...ys)];
}

export function contains(outline, { x, y }) {
  let inside = false;
  for (let i = 0, j = outline.length - 2; i < outline.length; j = i, i += 2) {
    const [x0, y0, x1, y1] = [outline[j], outline[j + 1], outline[i], outline[i + 1]];
    if (y0 > y !== y1 > y && x < x0 + ((x1 - x0) * (y - y0)) / (y1 - y0)) inside = !inside;
  }
  return inside;
}

export function distanceTo(line, { x, y }) {
  let least = Infinity;
  for (let i = 2; i < line.length; i += 2) {
    const [x0, y0, dx, dy] = [line[i - 2], line[i - 1], line[i] - line[i - 2], line[i + 1] - line[i - 1]];
    const share = clamp(((x - x0) * dx + (y - y0) * dy) / (dx * dx + dy * dy || 1), 0, 1);
    least = Math.min(least, Math.hypot(x0 + share * dx - x, y0 + share * dy - y));
  }
  return least;
}

/** The part of a shift that goes across a line. */
export function across(line, [dx, dy]) {
  const normal = [line[1] - line.at(-1), line.at(-2) - line[0]];
  const share = (dx * normal[0] + dy * normal[1]) / (normal[0] ** 2 + normal[1] ** 2 || 1);
  return normal.map((part) => part * share);
}
