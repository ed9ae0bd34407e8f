"""Fits `WEIGHTS` of oghf/cells/borders.py to a cell model, and prints them beside the current ones.

    python benchmarks/fit_borders.py [--model FILE] [--source LABELS] [--count 300]

The pictures are the generator's validation split, and with `--source` the real tables that training holds out,
deformed. Each is run once, at a size of its own. Two thirds of them make the fit, and the rest score it.
"""

import argparse
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple
from unittest.mock import patch

import numpy as np
from logistic import fit_logistic
from tqdm import tqdm

from oghf.arrays import Array, Image
from oghf.cells import borders
from oghf.cells.decode import decode
from oghf.cells.framing import MAX_STRIDE, frame, framed_image
from oghf.cells.maps import shared_pixels
from oghf.cells.model_file import load_network
from oghf.cells.network import Network
from oghf.cells.tiles import BORDER
from oghf.data.generate import Examples, Recipe
from oghf.data.labels import Label
from oghf.data.targets import owner_map
from oghf.errors import InputError
from oghf.weights import ONNX_WEIGHTS

TERMS = ("constant", "rule map", "area difference", "greater area", "instances' vote", "stands alone", "faintness")
FOLDS = 3  # the last is held out
SIZE = 900  # of the pictures
MOST_ZOOM = 1.4  # times the model's own size, as a closer look would have it
PURITY = 0.8  # the share of a region that must lie in one true cell, or in none, for its borders to count
RIDGE = 0.01
OUTSIDE, MIXED = 0, -1


class Judged(NamedTuple):
    features: Array  # (borders, terms)
    is_true: Array  # (borders,): its two sides do not belong to one cell


def pictures(count: int, seed: int, source: str | None) -> Iterator[tuple[int, Image, list[Label]]]:
    """Yield each with its fold. A real table comes round again, and always to the same fold."""
    rendered = Examples(Recipe(size=SIZE, seed=seed))
    for index in range(count):
        yield index % FOLDS, *rendered.make("val", index)
    if source:
        real = Examples(Recipe(size=SIZE, seed=seed + 1, source=source))
        for index in range(count // 2):
            yield index % len(real.sources["val"]) % FOLDS, *real.make("val", index)


def judged_borders(network: Network, image: Image, labels: list[Label], size: float) -> Judged:
    """Run the model with the picture's long side at `size`, and tell from the labels which borders are true."""
    height, width = image.shape[:2]
    zoom = (size - 2 * BORDER) / max(width, height)
    padded = -(-(frame(width, height, zoom).size + 2 * BORDER) // MAX_STRIDE) * MAX_STRIDE
    framing = frame(width, height, zoom, network.fixed_size or tuple(padded))
    regions, found = _described_borders(network, framed_image(image, framing))
    polygons = [label.polygon * framing.scale + framing.offset for label in labels]
    return judge(regions, found, owner_map(polygons, *framing.input_size))


def _described_borders(network: Network, framed: Image) -> tuple[Array, borders.Borders]:
    """Listen in on the decoder, so that the terms are the very ones that it weighs."""
    describe, heard = borders._describe_borders, []

    def listen(regions: Array, *maps: Any) -> borders.Borders:
        heard.append((regions.copy(), describe(regions, *maps)))
        return heard[-1][1]

    with patch.object(borders, "_describe_borders", listen):
        decode(network.run(framed), framed, network.options, min_score=1)
    if not heard:
        raise InputError("this model gives no edge maps, so it has no borders to judge")
    return heard[0]


def judge(regions: Array, found: borders.Borders, true_cells: Array) -> Judged:
    """Leave out the borders of regions that lie across cells, and those outside every table, which have no answer."""
    region, cell, pixels = shared_pixels(regions, true_cells)
    pure = pixels >= PURITY * np.bincount(region, pixels)[region]
    cell_of = np.full(regions.max() + 1, MIXED)
    cell_of[region[pure]] = cell[pure]
    sides = cell_of[[found.first, found.second]]
    known = (sides != MIXED).all(axis=0) & (sides != OUTSIDE).any(axis=0) & (found.lengths >= borders.MIN_LENGTH)
    return Judged(found.features[known], (sides[0] != sides[1])[known])


def log_loss(weights: Array, judged: Judged) -> float:
    log_odds = judged.features @ weights
    return float(np.mean(np.logaddexp(0, log_odds) - judged.is_true * log_odds))


def fit(judged: Judged) -> Array:
    """Rounded, as borders.py holds the weights."""
    return fit_logistic(*judged, RIDGE).round(1)


def report(fitted: Array, fitted_on: Judged, held_out: Judged) -> None:
    for name, (_, is_true) in (("Fitted on", fitted_on), ("Held out:", held_out)):
        print(f"{name} {len(is_true)} borders, {np.count_nonzero(~is_true)} of them false")
    print(f"{'':26}{'current':>9}{'fitted':>9}")
    for term, current, new in zip(TERMS, borders.WEIGHTS, fitted, strict=True):
        print(f"{term:26}{current:9.1f}{new:9.1f}")
    both, is_true = (borders.WEIGHTS, fitted), held_out.is_true
    kept = [held_out.features @ weights >= borders.THRESHOLD for weights in both]
    print(f"{'held-out log-loss':26}" + "".join(f"{log_loss(weights, held_out):9.4f}" for weights in both))
    print(f"{'held-out accuracy, %':26}" + "".join(f"{100 * np.mean(each == is_true):9.2f}" for each in kept))
    print(f"{'true borders dropped':26}" + "".join(f"{np.sum(is_true & ~each):9}" for each in kept))
    print(f"{'false borders kept':26}" + "".join(f"{np.sum(~is_true & each):9}" for each in kept))
    print(f"WEIGHTS = np.array({fitted.tolist()})")


def run(model: Path, source: str | None, count: int, seed: int) -> None:
    network, rng = load_network(model), np.random.default_rng(seed)
    parts: tuple[list[Judged], list[Judged]] = ([], [])
    for fold, image, labels in tqdm(pictures(count, seed, source), unit="picture", disable=None):
        size = min(network.fixed_size) if network.fixed_size else network.trained_size * rng.uniform(1, MOST_ZOOM)
        parts[fold == FOLDS - 1].append(judged_borders(network, image, labels, size))
    fitted_on, held_out = (Judged(*map(np.concatenate, zip(*part, strict=True))) for part in parts)
    if len(set(fitted_on.is_true.tolist())) < 2 or not len(held_out.is_true):
        raise InputError("the pictures hold too few borders; raise --count")
    report(fit(fitted_on), fitted_on, held_out)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--model", type=Path, default=ONNX_WEIGHTS)
    parser.add_argument("--source", help="the labelled pictures that training was given")
    parser.add_argument("--count", type=int, default=300, help="rendered pictures; --source adds half as many")
    parser.add_argument("--seed", type=int, default=11, help="not validation.py's, whose pictures stay unseen")
    args = parser.parse_args()
    if args.count < FOLDS:
        parser.error(f"--count must be at least {FOLDS}")
    try:
        run(args.model, args.source, args.count, args.seed)
    except InputError as error:
        parser.error(str(error))


if __name__ == "__main__":
    main()
