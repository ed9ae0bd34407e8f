"""Scores `oghf extract` on pictures that no training run has seen. Thresholds and checkpoints are chosen on these.

    python benchmarks/validation.py [--source LABELS] [--model FILE]

`rendered` is the generator's validation split, at 900 px. `held_out` is the source's validation split, bent and shaded.
"""

import argparse
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

import oghf
from oghf.arrays import Image
from oghf.data.camera import corner_shadow
from oghf.data.deform import similarity, warp_image, warp_labels
from oghf.data.generate import Examples, Recipe
from oghf.data.labels import Label
from oghf.data.warps import Chain, random_warp
from oghf.io.images import read_image
from oghf.metrics import figures, score_page

SEED = 7
BENDS = ("wave", "cylinder", "curl", "fold")
MARGIN = 20  # pixels


def rendered(count: int = 100) -> Iterator[tuple[Image, list[Label]]]:
    examples = Examples(Recipe(size=900, seed=SEED))
    return (examples.make("val", index) for index in range(count))


def held_out(source: str) -> Iterator[tuple[Image, list[Label]]]:
    for index, picture in enumerate(2 * list(Examples(Recipe(source=source)).sources["val"])):
        rng = np.random.default_rng([SEED, index])
        zoom = max(900 / max(picture.width, picture.height), 1)
        bend = random_warp(rng, picture.width, picture.height, [BENDS[rng.integers(len(BENDS))]])
        page = bend.forward(np.mgrid[0 : picture.width : 20j, 0 : picture.height : 20j].reshape(2, -1).T)
        warp = Chain([bend, similarity(zoom, 0, page.min(axis=0), (MARGIN, MARGIN))])
        width, height = (np.ptp(page, axis=0) * zoom + 2 * MARGIN).astype(int).tolist()
        image = warp_image(read_image(picture.path), warp, np.full((height, width, 3), 255, np.uint8), zoom)
        if rng.random() < 0.5:
            image = (image * corner_shadow(width, height, (0, 0), 0.2, 0.8)[..., None]).astype(np.uint8)
        yield image, [replace(label, text=None) for label in warp_labels(picture.labels, warp, width, height, zoom)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--source", help="the labelled pictures that training was given")
    parser.add_argument("--model")
    args = parser.parse_args()
    for name, examples in (
        {"rendered": rendered()} | ({"held_out": held_out(args.source)} if args.source else {})
    ).items():
        scores = [
            score_page(labels, oghf.extract(image, ocr=False, model=args.model).pages[0]) for image, labels in examples
        ]
        print(name, {key: round(value, 1) for key, value in figures(scores).items()})


if __name__ == "__main__":
    main()
