"""Opens an exported detector. The file's metadata says how to run it, so its name is free."""

import json
import zipfile
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path

from oghf.detection.classes import COLUMN, ROW
from oghf.detection.detector import BoxDetector, Inference
from oghf.errors import InputError
from oghf.runtime.model_file import DETECTOR_KEY
from oghf.runtime.opening import open_model
from oghf.weights import DETECTOR_WEIGHTS, STRUCTURE_WEIGHTS

METADATA_KEY, VERSION = DETECTOR_KEY, 1


def detector_metadata(classes: Sequence[str], inference: Inference) -> dict[str, str]:
    return {METADATA_KEY: json.dumps({"version": VERSION, "classes": list(classes), "inference": asdict(inference)})}


def open_detector(path: Path) -> BoxDetector:
    if zipfile.is_zipfile(path):
        raise InputError(f"{path}: is a checkpoint; `sparse-addon export` makes a detector's into an ONNX file")
    model = open_model(path)
    if METADATA_KEY not in model.metadata:
        raise InputError(f"{path}: not a detector that `sparse-addon export` wrote")
    try:
        record = json.loads(model.metadata[METADATA_KEY])
        if (version := record["version"]) == VERSION:
            size_range = (model.fixed_size, model.fixed_size) if model.fixed_size else model.size_range
            return BoxDetector(
                model.run, list(map(str, record["classes"])), Inference(**record["inference"]), size_range
            )
    except (ValueError, KeyError, TypeError) as error:
        raise InputError(f"{path}: its metadata is damaged ({error})") from None
    raise InputError(f"{path}: has format version {version!r}, and this oghf reads version {VERSION}")


def open_table_detector(path: Path | None) -> BoxDetector:
    """None opens the shipped one."""
    detector = open_detector(path or DETECTOR_WEIGHTS)
    if not detector.table_classes():
        raise InputError(f"{path}: none of its classes ({', '.join(detector.classes)}) is a table")
    return detector


def open_structure_detector(path: Path | None) -> BoxDetector:
    """None opens the shipped one."""
    detector = open_detector(path or STRUCTURE_WEIGHTS)
    if not {ROW, COLUMN} <= set(map(str.casefold, detector.classes)):
        raise InputError(f"{path}: a structure detector needs the classes {ROW!r} and {COLUMN!r}")
    return detector
