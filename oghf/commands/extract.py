"""`oghf extract`: files, folders and globs to a folder of results."""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from oghf.batch import PagedJob, add_batch_arguments, run_batch
from oghf.commands.reading_arguments import add_reading_arguments
from oghf.errors import InputError
from oghf.steering import Positions, Steering

if TYPE_CHECKING:
    from oghf.assembly import Progress
    from oghf.document import Document, Page
    from oghf.io.sources.content import TextSource
    from oghf.io.sources.page_ranges import Pages
    from oghf.pipeline import Mode, PageReader

HELP = "Find the tables in pictures and PDFs, and write their cells and text."


@dataclass(frozen=True)
class ExtractJob(PagedJob):
    """The fields are the arguments of `oghf.extract`."""

    ocr: bool = True
    mode: Mode = "auto"
    detector: Path | None = None
    structure: Path | None = None
    device: str | None = field(default=None, repr=False)  # a run may be resumed on another
    text: TextSource = "auto"
    lang: str | None = None
    locale: str | None = None
    join: bool = False
    area: Positions = None
    columns: Positions = None
    links: Path | None = None

    MODEL_FIELDS = ("model", "detector", "structure", "links")

    def load(self) -> None:
        self._reader().load()

    def read_pages(self, source: Path, pages: Pages, progress: Progress | None) -> Iterator[Page]:
        return self._reader().read(source, pages, progress)

    def finish(self, document: Document) -> None:
        from oghf.values import interpret

        interpret(document, locale=self.locale, join=self.join)

    def _reader(self) -> PageReader:
        from oghf.pipeline import PageReader

        steering = Steering.parse(self.area, self.columns)
        return PageReader(
            self.ocr,
            self.mode,
            self.model,
            self.detector,
            self.structure,
            self.device,
            self.text,
            self.lang,
            steering,
            self.links,
        )


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_batch_arguments(parser, combine=True)
    add_reading_arguments(parser)


def run(args: argparse.Namespace) -> int:
    return run_batch(args, job_of(args))


def job_of(args: argparse.Namespace) -> ExtractJob:
    """Take what `add_reading_arguments` defined, and `pages` if it is there. Options that clash are a wrong call."""
    for option in {"ruled": ["detector", "structure", "links"], "borderless": ["model"]}.get(args.mode, []):
        if getattr(args, option):
            args.wrong_call(f"--mode {args.mode} skips that model, so it takes no --{option}")
    if args.no_ocr and (args.lang or args.text != "auto"):
        args.wrong_call(f"--no-ocr reads no text, so it takes no --{'lang' if args.lang else 'text'}")
    try:
        Steering.parse(args.area, args.columns)
    except InputError as error:
        args.wrong_call(f"--{error}")
    named_alike = (
        "model",
        "mode",
        "detector",
        "structure",
        "device",
        "text",
        "lang",
        "locale",
        "join",
        "area",
        "columns",
        "links",
    )
    options = {name: getattr(args, name) for name in named_alike}
    return ExtractJob(pages=getattr(args, "pages", None), ocr=not args.no_ocr, **options)
