"""Draws plain ruled tables for the tests, with none of the generator's renderer, so the model has never seen them."""

from pathlib import Path

import cv2
import numpy as np

from oghf.data.deform import warp_image, warp_labels
from oghf.data.formats.yolo import write_label_file
from oghf.data.labels import Label, Slot


def paper(width, height, grey=255):
    return np.full((height, width, 3), grey, np.uint8)


def draw_table(image, xs, ys, spans=(), text=lambda row, col: f"{row}{col}", size=0.5, thickness=1, table=0):
    """Draw on the grid lines `xs` and `ys`, and return the labels. `spans` are (row, col, rowspan, colspan)."""
    covered = {(r + i, c + j) for r, c, rows, cols in spans for i in range(rows) for j in range(cols)}
    singles = [(r, c, 1, 1) for r in range(len(ys) - 1) for c in range(len(xs) - 1) if (r, c) not in covered]
    labels = []
    for row, col, rowspan, colspan in sorted([*spans, *singles]):
        left, top, right, bottom = xs[col], ys[row], xs[col + colspan], ys[row + rowspan]
        cv2.rectangle(image, (left, top), (right, bottom), (0, 0, 0), thickness)
        words = text(row, col) if text else ""
        origin = (left + round(10 * size), round((top + bottom) / 2 + 10 * size))
        cv2.putText(image, words, origin, cv2.FONT_HERSHEY_SIMPLEX, size, (20, 20, 20), 1, cv2.LINE_AA)
        corners = np.array([[left, top], [right, top], [right, bottom], [left, bottom]], np.float32) + 0.5
        labels.append(Label(corners, slot=Slot(row, col, rowspan, colspan), table=table, text=words))
    return labels


def bend(image, labels, warp, size=None):
    width, height = size or image.shape[1::-1]
    return warp_image(image, warp, paper(width, height)), warp_labels(labels, warp, width, height)


def write_set(folder: Path, examples):
    """Write (image, labels) pairs as a YOLO-seg set that validates on its training pictures."""
    for kind in ("images", "labels"):
        (folder / kind).mkdir(parents=True)
    for number, (image, labels) in enumerate(examples):
        cv2.imwrite(str(folder / f"images/{number}.png"), image[..., ::-1])
        write_label_file(folder / f"labels/{number}.txt", labels, image.shape[1], image.shape[0], ["cell"])
    (folder / "data.yaml").write_text("train: images\nval: images\nnames: [cell]\n")
    return folder / "data.yaml"
