"""`oghf rewrite`: saved JSON, corrected or not, in other formats. No picture is read, and no model loaded."""

from __future__ import annotations

import argparse
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from oghf.batch import Job, add_batch_arguments, run_batch
from oghf.commands.reading_arguments import add_value_arguments
from oghf.errors import InputError
from oghf.io.signatures import head_of, kind_of

if TYPE_CHECKING:
    from oghf.assembly import Progress
    from oghf.document import Document

HELP = "Write saved JSON results again in other formats, without reading the pictures."
FORMATS_WITHOUT_PICTURES = ("json", "xlsx", "csv", "html", "md")


@dataclass(frozen=True)
class RewriteJob(Job):
    locale: str | None
    join: bool

    READS_RESULTS = True

    def load(self) -> None:
        pass

    def read(self, source: Path, progress: Progress | None) -> Document:
        from oghf.document import Document
        from oghf.values import interpret

        if source.exists() and not source.is_file():  # opening a pipe can wait for ever
            raise InputError(f"{source}: is a pipe or a device, not a file")
        if kind_of(head_of(source)):
            raise InputError(f"{source}: is a picture or a PDF, which `oghf extract` reads; give its JSON result")
        document = Document.load(source)
        interpret(document, locale=self.locale, join=self.join)
        return document


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_batch_arguments(parser, FORMATS_WITHOUT_PICTURES, combine=True, of_results=True)
    add_value_arguments(parser)


def run(args: argparse.Namespace) -> int:
    return run_batch(args, RewriteJob(None, None, args.locale, args.join))
