"""Fits the model that makes `text_score` the probability of being right, on photographed tables that it generates.

    python benchmarks/text_scores.py [--count 240] [--fonts FOLDER] [--write]

Each figure is measured on pictures that its own fit did not see. With --write, the fit to all of them is shipped.
"""

import argparse
import json
from collections.abc import Iterable
from pathlib import Path

import numpy as np
from logistic import fit_logistic
from reading.photos import Photo, photo
from reading.reliability import print_reliability
from scipy.special import expit

from oghf.arrays import Array
from oghf.data.render.fonts import fonts
from oghf.document import SURE_TEXT
from oghf.text.rapid import default_engine
from oghf.transcription import scores
from oghf.transcription.grids import grid_slots
from oghf.transcription.lines import Recogniser
from oghf.transcription.slots import read_slots

FOLDS = 4
RIDGE = 0.3
BINS = (0, 0.4, 0.6, 0.8, 0.9, 0.97, 1.001)


def observed(photos: Iterable[Photo]) -> tuple[Array, Array, Array]:
    """Return the signs of each cell that was read, whether its text is right, spaces aside, and its picture."""
    rows = []
    for number, each in enumerate(photos):
        slots = grid_slots(each.grid, 0, each.pieces, each.places, each.image.view)
        texts = read_slots(slots, Recogniser(default_engine))
        for reading, signs, truth in zip(texts.readings, texts.signs, each.texts, strict=True):
            ours, true = "".join(reading.text.split()), "".join(truth.split())
            # Where the pieces miss a word or take in a neighbour's, it is the grid that fails.
            if signs and abs(len(ours) - len(true)) <= 2:
                rows.append((signs, ours == true, number))
    features, right, pictures = map(np.array, zip(*rows, strict=True))
    return features, right, pictures


def report(signs: Array, right: Array, pictures: Array) -> None:
    chance = np.zeros(len(right))
    for fold in range(FOLDS):
        held = pictures % FOLDS == fold
        chance[held] = expit(signs[held] @ fit_logistic(signs[~held], right[~held], RIDGE))
    marked = chance < SURE_TEXT
    print(f"{len(right)} cells, {right.mean():.1%} right")
    print(f"marked: {marked[~right].mean():.1%} of the misread, {marked[right].mean():.1%} of the right")
    print_reliability(chance, right, BINS)


def write(weights: Array) -> None:
    coefficients = dict(zip(scores.Signs._fields, weights.round(3).tolist(), strict=True))
    scores.FILE.write_text(json.dumps({"version": scores.VERSION, "coefficients": coefficients}, indent=2) + "\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--count", type=int, default=240, help="pictures")
    parser.add_argument("--fonts", type=Path, help="a folder of .ttf files, in place of all that the machine has")
    parser.add_argument("--write", action="store_true", help=f"replace {scores.FILE.name}")
    args = parser.parse_args()
    faces = sorted(args.fonts.glob("*.ttf")) if args.fonts else fonts(False)
    if not faces:
        parser.error(f"{args.fonts}: holds no .ttf file")
    signs, right, pictures = observed(photo(number, faces) for number in range(args.count))
    report(signs, right, pictures)
    if args.write:
        write(fit_logistic(signs, right, RIDGE))


if __name__ == "__main__":
    main()
