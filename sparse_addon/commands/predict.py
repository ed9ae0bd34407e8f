"""`sparse-addon predict`: as `oghf detect`, but for checkpoints too, and for classes that are not tables."""

import argparse
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from oghf.assembly import Progress, document_of
from oghf.batch import Job, run_batch
from oghf.detection.detector import BoxDetector
from oghf.detection.tables import boxed
from oghf.document import Document
from oghf.io.sources.pages import read_pages
from oghf.io.stamps import Stamp, stamp_of
from sparse_addon.inference import load_detector
from sparse_addon.runs import configured_changes, trained_file


@dataclass(frozen=True)
class PredictJob(Job):
    changes: tuple[str, ...]
    device: str | None

    def load(self) -> None:
        self._detector()

    def read(self, source: Path, progress: Progress | None) -> Document:
        detector, pages = self._detector(), read_pages(source, self.pages, words=False)
        return document_of(source, pages, lambda page: boxed(detector.find(page.image), detector.classes), progress)

    def _detector(self) -> BoxDetector:
        assert self.model
        return _loaded(self.model.absolute(), self.changes, self.device, stamp_of(self.model))


def run(args: argparse.Namespace) -> int:
    path = trained_file(args.model, args.weights)
    return run_batch(
        args, PredictJob(path, args.pages, tuple(configured_changes(args.model, args.changes)), args.device)
    )


@lru_cache(maxsize=1)
def _loaded(path: Path, changes: tuple[str, ...], device: str | None, _version: Stamp) -> BoxDetector:
    return load_detector(path, changes, device)
