"""`oghf serve` with a reader that needs no model: every page holds the same invoice, and some file names misbehave."""

import argparse
import os
import signal
import sys
import time
import warnings
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np

from oghf.assembly import result_pages
from oghf.commands import serve
from oghf.commands.extract import ExtractJob, job_of
from oghf.document import Cell, Table
from oghf.errors import InputError, InputWarning
from oghf.io.sources.pages import read_pages
from oghf.steering import Steering
from oghf.values import interpret

SIZE = 480, 400
INVOICE = [
    ["Item", "Note", "Amount"],
    ["Bolts", "steel", "1,200.50"],
    ["Nuts", "brass", "310.25"],
    ["Washers", "zinc", "45.10"],
    ["Screws", "black", "88.00"],
    ["Total", "", "1,643.85"],
]
UNSURE = {(1, 1), (3, 0)}


def table_of(rows, left=20, top=20, width=120, height=30, unsure=()):
    corners = np.array([[0.0, 0], [1, 0], [1, 1], [0, 1]])
    cells = [
        Cell((corners + [col, row]) * (width, height) + (left, top), 0.9, row, col, text=text, text_score=0.99)  # noqa: RUF005
        for row, texts in enumerate(rows)
        for col, text in enumerate(texts)
    ]
    for cell in cells:
        cell.text_score = 0.4 if (cell.row, cell.col) in unsure else cell.text_score
    return Table(cells, (left, top, left + width * len(rows[0]), top + height * len(rows)), header_rows=1)


@dataclass(frozen=True)
class FakeJob(ExtractJob):
    notes: Path = Path()  # workers say there what they do; a file `hold` keeps them at any input named held...

    def load(self):
        self.note("loads", os.getpid())

    def read_pages(self, source, pages, progress):
        self.note("reads", source.name)
        if source.stem == "killer":
            os.kill(os.getpid(), signal.SIGKILL)
        while source.stem.startswith("held") and (self.notes / "hold").exists():
            time.sleep(0.02)
        for page in result_pages(read_pages(source, pages, words=False), self.find, progress):
            if source.stem == "warned":
                warnings.warn(f"{source}: is very dark", InputWarning, stacklevel=1)
            yield page

    def find(self, page):
        if self.area:
            ((box, _), *_) = Steering.parse(self.area).regions("page", page.image.shape[1::-1], None)
            width, height = (box[2] - box[0]) / 2, box[3] - box[1]
            return [table_of([["in the", "box"]], box[0], box[1], width, height)] if width > 20 else []
        table = table_of(INVOICE, unsure=UNSURE)
        table.caption = None if self.ocr else f"{self.mode} {self.text} {self.lang} {self.columns}"
        return [table]

    def finish(self, document):
        interpret(document, locale=self.locale, join=self.join)

    def note(self, name, line):
        with (self.notes / name).open("a") as file:
            print(line, file=file)


def main():
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job inherits "ignore"
    parser = argparse.ArgumentParser()
    serve.add_arguments(parser)
    args = parser.parse_args()
    try:
        sys.exit(serve.serve_job(args, FakeJob(**asdict(job_of(args)), notes=Path.cwd())))
    except InputError as error:
        sys.exit(str(error))
