"""`oghf detect`: the boxes of tables, without their cells."""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from oghf.batch import PagedJob, add_batch_arguments, run_batch
from oghf.commands.reading_arguments import add_device_argument
from oghf.models import load_detector
from oghf.runtime.device import on_device

if TYPE_CHECKING:
    from oghf.assembly import Progress
    from oghf.document import Page
    from oghf.io.sources.page_ranges import Pages

HELP = "Box the tables in pictures and PDFs, ruled or not."
BOX_FORMATS = ("json", "png")


@dataclass(frozen=True)
class DetectJob(PagedJob):
    device: str | None = field(default=None, repr=False)  # a run may be resumed on another

    def load(self) -> None:
        with on_device(self.device):
            load_detector(self.model)

    def read_pages(self, source: Path, pages: Pages, progress: Progress | None) -> Iterator[Page]:
        from oghf.pipeline import detect_pages

        return detect_pages(source, pages, self.model, self.device, progress)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_batch_arguments(parser, BOX_FORMATS)
    parser.add_argument("--model", type=Path, metavar="FILE", help="your own exported detector (the shipped one)")
    add_device_argument(parser)


def run(args: argparse.Namespace) -> int:
    return run_batch(args, DetectJob(args.model, args.pages, args.device))
