"""Overlays drawn by whoever read the page. Drawing can take longer than reading, so it must not all wait for the end.

A file is named after what it shows. Where the checks or joining then change a page's marks, it is drawn again.
"""

import shutil
from pathlib import Path

import numpy as np

from oghf.batch.holdings import short_hash
from oghf.document import Document, Page
from oghf.io.results.overlay import write_overlay
from oghf.io.results.save import plan_files
from oghf.values.pages import pages_as_printed


def draw_early(page: Page, folder: Path) -> Path:
    write_overlay(page, path := _file_of(page, folder))
    return path


def save_overlays(document: Document, path: Path, folder: Path) -> list[Path]:
    """As `document.save(path)`, but take from `folder` what is drawn already."""
    writers = plan_files(document, path)
    path.parent.mkdir(parents=True, exist_ok=True)
    for page, (target, write) in zip(pages_as_printed(document), writers.items(), strict=True):
        try:
            shutil.copyfile(_file_of(page, folder), target)
        except FileNotFoundError:
            write(target)
    return list(writers)


def _file_of(page: Page, folder: Path) -> Path:
    shown: list[object] = [
        [(int(c.row), int(c.col), c.doubtful, np.asarray(c.polygon).tolist()) for c in table.cells]
        or ([*map(float, table.box)], float(table.score), table.category)
        for table in page.tables
    ]
    return folder / f"{page.number}-{short_hash(shown)}.png"
