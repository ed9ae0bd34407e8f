"""Writes a YOLO-seg data set of generated pictures. Each depends on the recipe and its own number alone."""

import json
import multiprocessing
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path

import cv2
import numpy as np
from tqdm import tqdm

from oghf.arrays import Image
from oghf.cores import usable_cores
from oghf.data.examples import make_example
from oghf.data.formats import read_labels
from oghf.data.formats.yolo import write_label_file
from oghf.data.formats.yolo_dataset import write_data_yaml
from oghf.data.kinds import KINDS, random_kind
from oghf.data.labels import Label, LabelledImage
from oghf.data.render.photos import installed_photos, photos_in
from oghf.errors import InputError

RECIPE_VERSION = 1
SPLITS = ("train", "val")
HELD_OUT_SHARE = 0.08  # of the source pictures
SIZES = range(128, 4097)


@dataclass(frozen=True)
class Recipe:
    count: int = 1000
    val_count: int = 100
    size: int = 640  # the long side
    seed: int = 0
    source: str | None = None  # labelled pictures to deform, in any format that `read_labels` knows
    source_share: float = 1.0  # how many of the pictures come from there; the rest are rendered
    kind: str | None = None  # of the rendered pictures, in place of the mix of all kinds
    photos: str | None = None  # a folder of photographs without tables, in place of those installed

    def __post_init__(self) -> None:
        for name, lowest in (("count", 1), ("val_count", 0), ("seed", 0), ("size", SIZES[0])):
            if not isinstance(value := getattr(self, name), int) or value < lowest:
                raise InputError(f"{name} must be a whole number from {lowest} up, not {value!r}")
        for name in ("source", "photos"):
            if not isinstance(value := getattr(self, name), str | None):
                raise InputError(f"{name} must be a path, not {value!r}")
        if self.kind not in (None, *KINDS):
            raise InputError(f"kind must be one of {', '.join(KINDS)}, not {self.kind!r}")
        if self.size not in SIZES:
            raise InputError(f"size must be at most {SIZES[-1]}, not {self.size}")
        if not isinstance(self.source_share, int | float) or not 0 <= self.source_share <= 1:
            raise InputError(f"source_share must be from 0 to 1, not {self.source_share!r}")


class Examples:
    """The recipe's pictures, made on demand."""

    def __init__(self, recipe: Recipe) -> None:
        self.recipe = recipe
        self.photos = photos_in(Path(recipe.photos)) if recipe.photos else installed_photos()
        sources = sorted(read_labels(Path(recipe.source)), key=lambda image: image.path) if recipe.source else []
        # Neighbours by name often come from one document, so the held-out ones are a run, not a sample.
        kept = len(sources) - (max(round(len(sources) * HELD_OUT_SHARE), 1) if recipe.val_count else 0)
        self.sources: dict[str, Sequence[LabelledImage]] = {"train": sources[:kept] or sources, "val": sources[kept:]}
        found = [label.category for image in sources for label in image.labels]
        self.names = list(dict.fromkeys(found if found and recipe.source_share == 1 else ["cell", *found]))

    def kind(self, split: str, index: int) -> str:
        """Return the picture's kind, or "source" for one that is made from the user's."""
        share = self.recipe.source_share
        if self.sources[split] and int((index + 1) * share) > int(index * share):
            return "source"
        return self.recipe.kind or random_kind(np.random.default_rng([self.recipe.seed, SPLITS.index(split), index, 1]))

    def make(self, split: str, index: int) -> tuple[Image, list[Label]]:
        rng = np.random.default_rng([self.recipe.seed, SPLITS.index(split), index])
        if (kind := self.kind(split, index)) != "source":
            return make_example(rng, self.recipe.size, kind=kind, photos=self.photos)
        sources, turn = self.sources[split], int(index * self.recipe.source_share)  # each is used equally often
        return make_example(rng, self.recipe.size, sources[turn % len(sources)], photos=self.photos)

    def write(self, folder: Path, split: str, index: int) -> None:
        image, labels = self.make(split, index)
        picture, label_file = _paths(folder, split, index)
        write_label_file(label_file, labels, image.shape[1], image.shape[0], self.names)
        # The picture comes last and whole: that it exists marks the example as done.
        unfinished = picture.with_suffix(".part")
        unfinished.write_bytes(cv2.imencode(".jpg", image[..., ::-1], [cv2.IMWRITE_JPEG_QUALITY, 95])[1].tobytes())
        unfinished.replace(picture)


def generate(folder: Path, recipe: Recipe, workers: int | None = None) -> Path:
    """Fill `folder`, going on where an interrupted call stopped, and return the path of its data YAML."""
    counts = {split: count for split, count in zip(SPLITS, (recipe.count, recipe.val_count), strict=True) if count}
    _refuse_other_content(folder, recipe)
    jobs = [(folder, split, index) for split, count in counts.items() for index in range(count)]
    jobs = [job for job in jobs if not _paths(*job)[0].exists()]
    if jobs or not (folder / "data.yaml").exists():
        examples = Examples(recipe)
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "recipe.json").write_text(json.dumps(_record(recipe), indent=2) + "\n", encoding="utf-8")
        for split in counts:
            for path in _paths(folder, split, 0):
                path.parent.mkdir(parents=True, exist_ok=True)
        done = _write_all(examples, jobs, workers or usable_cores())
        for _ in tqdm(done, f"Generating {folder}", len(jobs), unit="picture", mininterval=1):
            pass
        write_data_yaml(folder / "data.yaml", list(counts), examples.names)
    return folder / "data.yaml"


def _paths(folder: Path, split: str, index: int) -> tuple[Path, Path]:
    return folder / "images" / split / f"{index:06}.jpg", folder / "labels" / split / f"{index:06}.txt"


def _record(recipe: Recipe) -> dict[str, object]:
    return {"version": RECIPE_VERSION, **asdict(recipe)}


def _refuse_other_content(folder: Path, recipe: Recipe) -> None:
    if not folder.exists() or (folder.is_dir() and not any(folder.iterdir())):
        return
    try:
        earlier = json.loads((folder / "recipe.json").read_text(encoding="utf-8-sig"))
    except (OSError, ValueError):
        raise InputError(f"{folder}: holds other files; choose an empty or new folder") from None
    wanted = _record(recipe)
    growing = ("count", "val_count")  # more pictures of the same recipe can be added
    for name, value in wanted.items():
        before = earlier.get(name)
        if before != value and not (name in growing and before and before < value):
            raise InputError(f"{folder}: was generated with {name} {before}, not {value}; choose another folder")


_examples_of_worker: Examples


def _start_worker(examples: Examples) -> None:
    global _examples_of_worker
    _examples_of_worker = examples
    cv2.setNumThreads(1)


def _write_in_worker(job: tuple[Path, str, int]) -> None:
    _examples_of_worker.write(*job)


def _write_all(examples: Examples, jobs: list[tuple[Path, str, int]], workers: int) -> Iterator[None]:
    if workers == 1 or len(jobs) < 16:
        for job in jobs:
            examples.write(*job)
            yield None
        return
    threads = cv2.getNumThreads()
    cv2.setNumThreads(1)  # before forking: a child would wait for ever to stop threads that it did not inherit
    try:
        with multiprocessing.Pool(workers, _start_worker, (examples,)) as pool:
            yield from pool.imap_unordered(_write_in_worker, jobs, chunksize=4)
    finally:
        cv2.setNumThreads(threads)
