"""Lets a larger cell model label real pages, so that a smaller one can learn from them.

    python -m oghf.training.teacher_labels TEACHER OUT PAGES [PAGES ...]

PAGES are label sets of table boxes. They overrule the teacher: what it finds outside a box is no cell. A table that it
reads only in part, or unsurely, is painted out. OUT becomes a model-labelled source for `oghf generate`.
"""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

import cv2
import numpy as np
from tqdm import tqdm

from oghf.arrays import Array, Image
from oghf.cells.finder import CellFinder
from oghf.data.formats import read_labels
from oghf.data.formats.yolo import write_label_file
from oghf.data.formats.yolo_dataset import write_data_yaml
from oghf.data.labels import Label
from oghf.document import Table
from oghf.errors import InputError
from oghf.geometry.boxes import areas, coverage
from oghf.geometry.polygons import box_around
from oghf.grid.tables import build_tables
from oghf.io.sources.pages import read_image

SURE_CELL = 0.6
FILLED = 0.8  # of a box, by the cells of a table that was read whole
BOXED = 0.3  # of a table that was found, to count as lying in a box
MARGIN = 4  # pixels around what is painted out


def label_page(image: Image, boxes: Array, tables: Sequence[Table]) -> tuple[Image, list[Label]]:
    """`boxes` are the true tables, (n, 4), and `tables` the teacher's."""
    image, labels = image.copy(), []
    found = np.reshape([table.box for table in tables], (-1, 4))
    paper = np.median(image[::8, ::8].reshape(-1, 3), axis=0)
    for box, area, shares in zip(boxes, areas(boxes), coverage(boxes, found), strict=True):
        cells = [cell for index in np.flatnonzero(shares > BOXED).tolist() for cell in tables[index].cells]
        filled = sum(cv2.contourArea(cell.polygon.astype(np.float32)) for cell in cells) / area
        if filled > FILLED and all(cell.score > SURE_CELL for cell in cells):
            labels += [Label(cell.polygon) for cell in cells]
        elif cells:
            left, top, right, bottom = map(round, box_around([box.reshape(2, 2), *(cell.polygon for cell in cells)]))
            image[max(top - MARGIN, 0) : bottom + MARGIN, max(left - MARGIN, 0) : right + MARGIN] = paper
    return image, labels


def label_pages(teacher: Path, sets: Sequence[Path], folder: Path) -> None:
    finder, pages = CellFinder(teacher), [page for path in sets for page in read_labels(path)]
    pictures, label_files = folder / "images" / "train", folder / "labels" / "train"
    for path in (pictures, label_files):
        path.mkdir(parents=True, exist_ok=True)
    for number, page in enumerate(tqdm(pages, f"Labelling {folder}", unit="page", mininterval=1)):
        image = read_image(page.path)
        boxes = np.reshape([box_around([label.polygon]) for label in page.labels], (-1, 4))
        shown, labels = label_page(image, boxes, build_tables(finder.find(image), image))
        if not labels and not np.array_equal(shown, image):  # little is left to learn from
            continue
        write_label_file(label_files / f"{number:06}.txt", labels, page.width, page.height, ["cell"])
        cv2.imwrite(str(pictures / f"{number:06}.png"), shown[..., ::-1])
    write_data_yaml(folder / "data.yaml", ["train"], ["cell"])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("teacher", type=Path)
    parser.add_argument("out", type=Path)
    parser.add_argument("pages", type=Path, nargs="+")
    args = parser.parse_args()
    try:
        label_pages(args.teacher, args.pages, args.out)
    except InputError as error:
        sys.exit(str(error))
