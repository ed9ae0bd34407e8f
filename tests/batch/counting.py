"""A command with the real batch layer and no models: a page's first pixel says what is on it.

Red is the number of tables, green their amount, and blue what else happens. Each page read leaves a line in `reads`.
"""

import argparse
import os
import signal
import sys
import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from PIL import Image

from oghf import Cell, InputError, InputWarning, Table
from oghf.assembly import result_pages
from oghf.batch import PagedJob, add_batch_arguments, run_batch
from oghf.io.sources.pages import read_pages

WARNS, DIES_ONCE, INTERRUPTS_ONCE, FAILS, DOUBTFUL = 1, 2, 3, 4, 5


@dataclass(frozen=True)
class CountingJob(PagedJob):
    find: str = "text"
    notes: Path = Path()

    def load(self):
        warnings.warn("the GPU is not used", InputWarning, stacklevel=1)

    def read_pages(self, source, pages, progress):
        return result_pages(read_pages(source, pages), lambda page: self.tables(source, page), progress)

    def finish(self, document):
        if len(document.pages) > 2:
            warnings.warn(f"{document.source}: {len(document.pages)} pages in all", InputWarning, stacklevel=1)

    def tables(self, source, page):
        count, amount, event = page.image[0, 0].tolist()
        first_time = (source.stem, page.number) not in reads(self.notes)
        with (self.notes / "reads").open("a") as file:
            print(source.stem, page.number, os.getpid(), file=file)
        if event == WARNS:
            warnings.warn(f"{source}: is blurred", InputWarning, stacklevel=1)
        if event == DIES_ONCE and first_time:
            os.kill(os.getpid(), signal.SIGKILL)
        if event == INTERRUPTS_ONCE and first_time:
            raise KeyboardInterrupt
        if event == FAILS:
            raise InputError(f"{source}: page {page.number} is damaged")
        corners = np.array([[1, 1], [31, 1], [31, 19], [1, 19]], np.float32) + np.float32(1 / 3)
        texts = ["Amount", str(amount)] if self.find == "text" else [None, None] * (self.find == "cells")
        score = np.float32(0.1 if event == DOUBTFUL else 0.9)
        return [
            Table([Cell(corners + 20 * row, score, row, text=text) for row, text in enumerate(texts)], (1, 1, 60, 45))
            for _ in range(count)
        ]


def scan(name, *pages):
    """Write a TIFF file with a page for each (tables, amount) or (tables, amount, event)."""
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    first, *rest = (Image.new("RGB", (80, 50), (*page, 0)[:3]) for page in pages)
    first.save(name, "TIFF", save_all=True, append_images=rest)
    return name


def reads(notes=Path()):
    lines = (notes / "reads").read_text().splitlines() if (notes / "reads").exists() else []
    return [(stem, int(number)) for stem, number, _ in map(str.split, lines)]


def run(*arguments):
    parser = argparse.ArgumentParser()
    add_batch_arguments(parser, combine=True)
    parser.add_argument("--find", choices=["boxes", "cells", "text"], default="text")
    args = parser.parse_args(arguments)
    return run_batch(args, CountingJob(None, args.pages, args.find, Path.cwd()))


def main():
    sys.exit(run(*sys.argv[1:]))
