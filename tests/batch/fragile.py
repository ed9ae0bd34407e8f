"""`oghf extract`, with files whose names make their worker misbehave. Workers leave a record in `notes`."""

import argparse
import os
import signal
import sys
import time
from dataclasses import dataclass
from pathlib import Path

from oghf.batch import run_batch
from oghf.commands.extract import ExtractJob, add_arguments
from oghf.cores import usable_cores


@dataclass(frozen=True)
class FragileJob(ExtractJob):
    notes: Path = Path()

    def load(self):
        self.note("loads", f"{os.getpid()} {usable_cores()}")
        super().load()

    def read_pages(self, source, pages, progress):
        first_time = not (self.notes / source.stem).exists()
        self.note(source.stem, f"{os.getpid()} {source}")
        if source.stem == "always" or (source.stem == "once" and first_time):
            os.kill(os.getpid(), signal.SIGKILL)
        if source.stem == "stuck" and first_time:
            time.sleep(300)
        return super().read_pages(source, pages, progress)

    def note(self, name, line):
        with (self.notes / name).open("a") as file:
            print(line, file=file)


def main():
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job inherits "ignore"
    parser = argparse.ArgumentParser()
    add_arguments(parser)
    args = parser.parse_args()
    sys.exit(
        run_batch(
            args, FragileJob(args.model, args.pages, False, args.mode, args.detector, notes=Path("notes").absolute())
        )
    )
