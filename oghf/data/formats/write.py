"""From labelled pictures to a data set in a folder: the pictures, and their labels in one format."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import count, takewhile
from pathlib import Path

from PIL import Image as Pillow

from oghf.arrays import Image
from oghf.data.formats.coco import write_coco
from oghf.data.formats.faults import Fault
from oghf.data.formats.folders import comparable
from oghf.data.formats.label_set import LabelSet
from oghf.data.formats.labelme import write_labelme
from oghf.data.formats.pictures import read_frame, upright_png
from oghf.data.formats.yolo import write_label_file
from oghf.data.formats.yolo_dataset import write_data_yaml
from oghf.data.labels import LabelledImage
from oghf.errors import InputError
from oghf.io.sources.limits import check_size

SPLITS = ("train", "val", "test")

Files = Iterator[tuple[Path, Callable[[Path], object]]]  # where each file goes, and what writes it
BySplit = Mapping[str, Sequence[LabelledImage]]  # the key is "" in a set without splits
Progress = Callable[[list[Path]], Iterable[Path]]


def write_labels(
    images: Sequence[LabelledImage],
    folder: Path,
    format: str,
    *,
    splits: Mapping[Path, str] | None = None,
    categories: Sequence[str] = (),
) -> Path:
    """Write a `format` (yolo, coco or labelme) data set, and return the path that reads it: for YOLO, its data YAML.

    `splits` gives "train", "val" or "test" by picture path, and `categories` the order of the class numbers.
    Pictures are copied to `folder/images/<split>/`; one that lies there already stays. No file is replaced, and
    after an error none that was written remains.
    """
    folder = Path(folder)
    write_label_set(LabelSet(list(images), list(categories), dict(splits or {})), folder, format)
    return folder / "data.yaml" if format == "yolo" else folder


def write_label_set(found: LabelSet, folder: Path, format: str, progress: Progress = iter) -> list[str]:
    """As `write_labels`, for a set as it was read. Return a note for each picture that took another name."""
    if format not in _LAYOUTS:
        raise InputError(f"{format!r} is not a format that can be written; choose from {', '.join(_LAYOUTS)}")
    if not found.images:
        raise InputError(f"{folder}: there are no pictures to write")
    if unknown := set(found.splits.values()) - set(SPLITS):
        raise InputError(f"{min(unknown)!r} is not a split; choose from {', '.join(SPLITS)}")

    files: dict[Path, Callable[[Path], object]] = {}
    by_split: dict[str, list[LabelledImage]] = {}
    notes = []
    default_split = "train" if found.splits or format == "yolo" else ""
    splits = [found.splits.get(image.path, default_split) for image in found.images]
    for image, split, stem in zip(found.images, splits, _distinct_stems(found.images, splits), strict=True):
        draw = found.drawn.get(image.path)
        suffix, write = (
            (".png", partial(_write_page, draw)) if draw else _picture(image, found.embedded.get(image.path))
        )
        target = folder / "images" / split / (stem + suffix)
        if draw or target.resolve() != image.path.resolve():
            files[target] = write
        if target.name != image.path.name:
            notes.append(f"{image.path}: written as {target.name}")
        by_split.setdefault(split, []).append(replace(image, path=target))
    files.update(_LAYOUTS[format](folder, by_split, found.all_categories() or ["cell"]))
    _write_all_or_none(files, progress)
    return notes


def _distinct_stems(images: Sequence[LabelledImage], splits: Sequence[str]) -> Iterator[str]:
    """Label files are named by stem, so `a.jpg` and `A.png` cannot share a folder. The later one gets a number."""
    reserved = {comparable(image.path.stem) for image in images}
    taken: set[tuple[str, str]] = set()
    for image, split in zip(images, splits, strict=True):
        stem = image.path.stem
        if (split, comparable(stem)) in taken:
            numbered = (f"{image.path.stem}-{number}" for number in count(2))
            stem = next(name for name in numbered if comparable(name) not in reserved)
            reserved.add(comparable(stem))
        taken.add((split, comparable(stem)))
        yield stem


def _picture(image: LabelledImage, embedded: bytes | None) -> tuple[str, Callable[[Path], object]]:
    """Return the suffix of the picture's copy, and what writes it. No link: Ultralytics mends JPEGs in place."""
    try:
        frame = read_frame(image.path, embedded)
    except Fault as fault:
        raise InputError(f"{image.path}: {fault}") from None
    if (frame.width, frame.height) != (image.width, image.height):
        raise InputError(
            f"{image.path}: is {frame.width} x {frame.height}, but its labels are for {image.width} x {image.height}"
        )
    if not (suffixes := frame.portable_suffixes):
        check_size(str(image.path), frame.width, frame.height)

    def write(target: Path) -> None:
        content = embedded or image.path.read_bytes()
        try:
            target.write_bytes(content if suffixes else upright_png(content))
        except Fault as fault:
            raise InputError(f"{image.path}: {fault}") from None

    return image.path.suffix if image.path.suffix.lower() in suffixes else (*suffixes, ".png")[0], write


def _write_page(draw: Callable[[], Image], target: Path) -> None:
    try:
        Pillow.fromarray(draw()).save(target, "PNG", compress_level=3)
    except Fault as fault:  # its file has changed since it was read
        raise InputError(str(fault)) from None


def _yolo_files(folder: Path, by_split: BySplit, names: Sequence[str]) -> Files:
    for split, images in by_split.items():
        for image in images:
            write = partial(write_label_file, labels=image.labels, width=image.width, height=image.height, names=names)
            yield folder / "labels" / split / f"{image.path.stem}.txt", write
    # Last, so that a set that has its YAML is whole.
    yield folder / "data.yaml", partial(write_data_yaml, splits=sorted(by_split, key=SPLITS.index), names=names)


def _coco_files(folder: Path, by_split: BySplit, names: Sequence[str]) -> Files:
    for split, images in by_split.items():
        name = f"annotations/instances_{split}.json" if split else "coco.json"
        yield folder / name, partial(write_coco, images=images, categories=names)


def _labelme_files(folder: Path, by_split: BySplit, names: Sequence[str]) -> Files:
    for images in by_split.values():
        for image in images:
            yield image.path.with_suffix(".json"), partial(write_labelme, image=image)


_LAYOUTS = {"yolo": _yolo_files, "coco": _coco_files, "labelme": _labelme_files}


def _write_all_or_none(files: Mapping[Path, Callable[[Path], object]], progress: Progress) -> None:
    if taken := next((path for path in files if path.exists() or path.is_symlink()), None):
        raise InputError(f"{taken}: exists already, and is not replaced; choose another folder")
    made: list[Path] = []  # parents before their children
    try:
        for path in progress(list(files)):
            made += reversed(list(takewhile(lambda parent: not parent.exists(), path.parents)))
            path.parent.mkdir(parents=True, exist_ok=True)
            made.append(path)
            files[path](path)
    except BaseException as error:
        for new in reversed(made):
            with suppress(OSError):
                (new.rmdir if new.is_dir() else new.unlink)()
        if isinstance(error, OSError):
            raise InputError(f"{error.filename or made[-1]}: {error.strerror or error}; nothing was written") from error
        raise
