"""Checks an engine, or any exported file, against an ONNX file in ONNX Runtime, and times both on this device.

    python export/check.py oghf-n-fp16.engine [--against MODEL.onnx] [--pictures photos/]

Exit status: 0 they agree, 1 they do not or a file cannot be used, 2 a wrong call.
"""

import argparse
import statistics
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely

from oghf.arrays import Array, Image
from oghf.cells.decode import decode
from oghf.cells.masks import Outputs
from oghf.cells.options import METADATA_KEY, options_from_metadata
from oghf.deploy.calibration import fitted, sample_pictures
from oghf.errors import InputError
from oghf.geometry.polygons import shape_iou, to_shapes
from oghf.messages import error_line
from oghf.runtime.engine_file import is_engine
from oghf.runtime.model_file import ModelFile, Size
from oghf.runtime.opening import open_model
from oghf.weights import ONNX_WEIGHTS

LONG_SIDE = 640
SEED = 12  # not that of the calibration
SURE, POSSIBLE = 0.5, 0.15  # a sure find of either model must be a possible one of the other: scores near 0.5 waver
SAME_IOU = 0.85
MIN_AGREEMENT = 0.97
WARM_UP_RUNS = 3


class Finds(NamedTuple):
    """The cells or boxes of one picture."""

    shapes: Array
    scores: Array
    classes: Array


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("model", type=Path)
    parser.add_argument("--against", type=Path, default=ONNX_WEIGHTS, metavar="ONNX", help="(the shipped model)")
    parser.add_argument("--pictures", nargs="+", default=[], metavar="INPUT", help="files or folders (generated)")
    parser.add_argument("--count", type=int, default=16, metavar="N", help="pictures, at most (%(default)s)")
    parser.add_argument("--runs", type=int, default=30, metavar="N", help="timed runs (%(default)s)")
    args = parser.parse_args(argv)
    if min(args.count, args.runs) < 1:
        parser.error("--count and --runs must be 1 or more")
    try:
        return 0 if check(args.model, args.against, args.pictures, args.count, args.runs) else 1
    except (InputError, OSError) as error:
        print(error_line(error), file=sys.stderr)
        return 1


def check(path: Path, reference_path: Path, inputs: Sequence[str], count: int, runs: int) -> bool:
    if reference_path.is_file() and is_engine(reference_path):
        raise InputError(f"{reference_path}: --against takes an ONNX file")
    model, reference = open_model(path), open_model(reference_path)
    if None not in (model.fixed_size, reference.fixed_size) and model.fixed_size != reference.fixed_size:
        raise InputError(f"{path}: takes another size than {reference_path}")
    size = model.fixed_size or reference.fixed_size
    pictures = [
        fitted(image, size or _nearest_size(image, model))
        for image in sample_pictures(inputs, count, max(size) if size else LONG_SIDE, SEED)
    ]
    find = _finder(reference, reference_path)
    overlaps: list[float] = []
    finite = True
    for image in pictures:
        ours, theirs = model.run(image), reference.run(image)
        if [output.shape for output in ours] != [output.shape for output in theirs]:
            raise InputError(f"{path}: its outputs are not those of {reference_path}; name its source with --against")
        finite = all(np.isfinite(output).all() for output in ours)
        if not finite:
            break
        first, second = find(ours, image), find(theirs, image)
        overlaps += [*_best_overlaps(first, second), *_best_overlaps(second, first)]
    timed = fitted(pictures[0], size or _nearest_size(np.empty((LONG_SIDE, LONG_SIDE)), model))
    print(f"A picture of {timed.shape[1]} x {timed.shape[0]}, with the copies in and out, over {runs} runs:")
    for each, name in ((model, path), (reference, reference_path)):
        times = _milliseconds(each, timed, runs)
        print(f"  {name.name}: median {statistics.median(times):.1f} ms, best {min(times):.1f} ms")
    return _verdict(overlaps, finite, len(pictures))


def _verdict(overlaps: list[float], finite: bool, pictures: int) -> bool:
    if not finite:
        print("FAILED: an output is infinite or not a number")
        return False
    if not overlaps:
        print("FAILED: neither model finds anything to compare; give pictures of tables with --pictures")
        return False
    share = float(np.mean(np.array(overlaps) >= SAME_IOU))
    print(
        f"{'PASSED' if share >= MIN_AGREEMENT else 'FAILED'}: of the two models' {len(overlaps)} sure finds in "
        f"{pictures} pictures, the other has {share:.1%} ({MIN_AGREEMENT:.0%} needed); mean IoU {np.mean(overlaps):.3f}"
    )
    return share >= MIN_AGREEMENT


def _nearest_size(image: Image, model: ModelFile) -> Size:
    width, height = np.clip(image.shape[1::-1], *model.size_range or (1, None)).tolist()
    return width, height


def _finder(reference: ModelFile, path: Path) -> Callable[[list[Array], Image], Finds]:
    """Final results are compared, as a detector's raw outputs may come in any order."""

    def cells(outputs: list[Array], image: Image) -> Finds:
        options = options_from_metadata(reference.metadata[METADATA_KEY], str(path))
        found = decode(Outputs(*outputs), image, options, POSSIBLE)
        scores, classes = np.array([cell.score for cell in found]), np.array([cell.category for cell in found])
        return Finds(to_shapes([cell.polygon for cell in found]), scores, classes)

    def boxes(outputs: list[Array], image: Image) -> Finds:
        if [output.ndim for output in outputs] != [2, 2] or outputs[0].shape != (len(outputs[1]), 4):
            raise InputError(f"{path}: neither a cell model nor a detector of boxes and scores")
        corners, scores = outputs
        index, classes = np.nonzero((scores > POSSIBLE) & (corners[:, 2:] > corners[:, :2]).all(axis=1, keepdims=True))
        return Finds(shapely.box(*corners[index].T), scores[index, classes], classes)

    return cells if METADATA_KEY in reference.metadata else boxes


def _best_overlaps(finds: Finds, others: Finds) -> list[float]:
    """Return the IoU of each sure find with the nearest other of its class."""
    sure = finds.scores > SURE
    overlaps = shape_iou(finds.shapes[sure], others.shapes) * (finds.classes[sure, None] == others.classes)
    return overlaps.max(axis=1, initial=0).tolist()


def _milliseconds(model: ModelFile, image: Image, runs: int) -> list[float]:
    times = []
    for _ in range(WARM_UP_RUNS + runs):
        start = time.perf_counter()
        model.run(image)
        times.append(1000 * (time.perf_counter() - start))
    return times[WARM_UP_RUNS:]


if __name__ == "__main__":
    sys.exit(main())
