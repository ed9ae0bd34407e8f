"""Loads each model once, and again only if its file changes, as it does during training."""

from __future__ import annotations

import os
from collections.abc import Callable
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from oghf.io.stamps import Stamp, stamp_of

if TYPE_CHECKING:
    from oghf.cells.finder import CellFinder
    from oghf.detection.detector import BoxDetector
    from oghf.links.network import Linker

ModelPath = str | os.PathLike[str] | None  # None means the shipped model
_Model = TypeVar("_Model")


def load_finder(model: ModelPath) -> CellFinder:
    from oghf.cells.finder import CellFinder

    return _loaded(CellFinder, model)


def load_detector(model: ModelPath) -> BoxDetector:
    from oghf.detection.model_file import open_table_detector

    return _loaded(open_table_detector, model)


def load_structure(model: ModelPath) -> BoxDetector:
    from oghf.detection.model_file import open_structure_detector

    return _loaded(open_structure_detector, model)


def load_linker(model: ModelPath) -> Linker:
    from oghf.links.network import open_linker

    return _loaded(open_linker, model)


def _loaded(load: Callable[[Path | None], _Model], model: ModelPath) -> _Model:
    path = None if model is None else Path(model).expanduser().absolute()
    return _cached(load, path, stamp_of(path) if path else None)


@lru_cache(maxsize=8)
def _cached(load: Callable[[Path | None], Any], path: Path | None, _version: Stamp) -> Any:
    return load(path)
