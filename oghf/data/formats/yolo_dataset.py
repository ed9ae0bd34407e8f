"""A YOLO data set: pictures, a label file for each, and perhaps a data YAML that names the classes and the splits."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import yaml

from oghf.data.formats.cell_fields import VERSION, VERSION_KEY, check_version
from oghf.data.formats.faults import Fault, collect, describe
from oghf.data.formats.folders import comparable, is_picture, split_named, walk
from oghf.data.formats.label_set import Reading
from oghf.data.formats.pictures import read_frame
from oghf.data.formats.text_file import read_text
from oghf.data.formats.values import class_name, whole_number
from oghf.data.formats.yolo import read_sound_lines
from oghf.data.labels import LabelledImage

_UNNAMED_CLASSES = ("cell", *(f"class_{index}" for index in range(1, 1000)))
_CLASS_LISTS = ("classes.txt", "obj.names")


def read_data_yaml(path: Path, reading: Reading) -> None:
    if not (text := read_text(path, reading.encoding)).strip():
        raise Fault("the file is empty")
    try:
        data = yaml.safe_load(text)
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        cause = getattr(error, "problem", None) or getattr(error, "reason", "")
        raise Fault(f"not valid YAML: {cause}", mark.line + 1 if mark else None) from None
    if not isinstance(data, dict) or not any(data.get(key) for key in ("train", "val", "validation", "test")):
        raise Fault("not a data YAML: it names no train, val or test pictures")
    check_version(data)
    if isinstance(data.get("names"), list | dict):  # as typed: YAML would turn `no` into False and `007` into 7
        data["names"] = yaml.load(text, yaml.BaseLoader).get("names", data["names"])
    names = _class_names(data)
    reading.found.categories += names

    splits: dict[Path, str] = {}
    label_files: list[Path] = []
    for key, split in (("train", "train"), ("val", "val"), ("validation", "val"), ("test", "test")):
        entries = data.get(key) or []
        for entry in entries if isinstance(entries, list) else [entries]:
            with collect(reading.found.faults, path):
                place = _locate(path, str(data.get("path") or ""), str(entry))
                if place.is_dir():
                    pictures = list(filter(is_picture, walk(place)))
                    label_files += filter(_is_label_file, walk(_label_folder(place)))
                else:
                    pictures = _listed_pictures(place, reading)
                for picture in pictures:
                    splits.setdefault(picture, split)
    reading.found.splits |= splits
    _read_pairs(splits, label_files, names, reading)


def _class_names(data: dict[str, Any]) -> list[str]:
    names = data.get("names")
    if isinstance(names, dict):
        by_index = {whole_number(index, "a class number in names"): name for index, name in names.items()}
        if sorted(by_index) != list(range(len(names))):
            raise Fault("the classes in names are not numbered 0, 1, 2...")
        names = [by_index[index] for index in range(len(names))]
    if names is None and "nc" in data:
        names = list(_UNNAMED_CLASSES[: whole_number(data["nc"], "nc", 1)])
    if not isinstance(names, list) or not names:
        raise Fault("names is missing, or is not a list of classes")
    return [class_name(name, f"the name of class {index}") for index, name in enumerate(names)]


def _locate(data_yaml: Path, root: str, entry: str) -> Path:
    """Find a split's entry. `path` may be stale after a move, and Roboflow starts entries with a spurious `../`."""
    root, entry = root.replace("\\", "/"), entry.replace("\\", "/")
    roots = [data_yaml.parent / root, *([Path(root)] if root else []), data_yaml.parent]
    places = [Path(os.path.normpath(base / name)) for base in roots for name in (entry, entry.removeprefix("../"))]
    if place := next(filter(Path.exists, places), None):
        return place
    raise Fault(f"{places[0]} was not found")


def _listed_pictures(listing: Path, reading: Reading) -> list[Path]:
    lines = (line.strip().replace("\\", "/") for line in read_text(listing, reading.encoding).split("\n"))
    return [Path(os.path.normpath(listing.parent / line)) for line in lines if line]


def read_yolo_folder(pictures: Sequence[Path], files: Sequence[Path], reading: Reading) -> None:
    """Read a folder that has no data YAML. `files` are all its files."""
    names: Sequence[str] = _UNNAMED_CLASSES
    if class_list := next((file for file in files if file.name.lower() in _CLASS_LISTS), None):
        with collect(reading.found.faults, class_list):
            names = _class_names({"names": read_text(class_list, reading.encoding).strip().split("\n")})
            reading.found.categories += names
    for picture in pictures:
        reading.assign_split(picture, picture.parent)
    _read_pairs(pictures, list(filter(_is_label_file, files)), names, reading)
    if not class_list:  # every class up to the highest in use, so that the numbers survive
        used = {label.category for image in reading.found.images for label in image.labels}
        reading.found.categories += names[: max(map(names.index, used), default=0) + 1]


def _is_label_file(path: Path) -> bool:
    name = path.name.lower()
    lists_pictures = name.removesuffix(".txt") == split_named([name]) and "labels" not in path.parts[-3:-1]
    return name.endswith(".txt") and not (
        name in _CLASS_LISTS or name.startswith(("readme", "licen")) or lists_pictures
    )


def _label_folder(picture_folder: Path) -> Path:
    """Apply Ultralytics' rule: the last folder named `images` becomes `labels`."""
    parts = list(picture_folder.absolute().parts)
    if "images" not in parts:
        return picture_folder
    parts[len(parts) - 1 - parts[::-1].index("images")] = "labels"
    folder = Path(*parts)
    return folder if picture_folder.is_absolute() else Path(os.path.relpath(folder))


def _read_pairs(pictures: Iterable[Path], label_files: Sequence[Path], names: Sequence[str], reading: Reading) -> None:
    found = reading.found
    by_stem: dict[str, list[Path]] = {}
    for file in dict.fromkeys(label_files):
        by_stem.setdefault(comparable(file.stem), []).append(file)
    pairs = {picture: _label_file(picture, by_stem.get(comparable(picture.stem), [])) for picture in pictures}

    # A file in no usual place still belongs to the only picture of its stem that has none.
    strays = set(label_files) - set(pairs.values())
    waiting: dict[str, list[Path]] = {}
    for picture in (picture for picture, file in pairs.items() if file is None):
        waiting.setdefault(comparable(picture.stem), []).append(picture)
    for file in sorted(strays):
        stem = comparable(file.stem)
        if len(waiting.get(stem, [])) == 1 and len(strays.intersection(by_stem[stem])) == 1:
            pairs[waiting[stem][0]] = file
        else:
            found.faults.append(describe(file, None, "no one picture has this file's name"))

    owners: dict[Path, Path] = {}
    for picture, label_file in pairs.items():
        with collect(found.faults, picture):
            frame = read_frame(picture)
            if label_file and owners.setdefault(label_file, picture) != picture:
                raise Fault(f"{label_file} could belong to this picture or to {owners[label_file].name}; rename one")
            labels = read_sound_lines(label_file, frame.width, frame.height, names, found.faults) if label_file else []
            found.images.append(LabelledImage(picture, frame.width, frame.height, labels))
    if unlabelled := sum(file is None for file in pairs.values()):
        found.notes.append(f"pictures without a label file, taken to have no cells: {unlabelled}")


def _label_file(picture: Path, same_stem: Sequence[Path]) -> Path | None:
    """Return the picture's label file in `labels` or beside it, preferring the one that spells its stem exactly."""
    for folder in (_label_folder(picture.parent), picture.parent):
        if (exact := folder / f"{picture.stem}.txt").is_file():
            return exact
        if similar := next((file for file in same_stem if file.parent == folder), None):
            return similar
    return None


def write_data_yaml(path: Path, splits: Sequence[str], names: Sequence[str]) -> None:
    """Leave out `path`: Ultralytics then starts from the YAML's own folder, so the set can be moved."""
    folders = {split: f"images/{split}" for split in splits}
    any_split = next(iter(folders.values()))
    data = {VERSION_KEY: VERSION, "train": any_split, "val": folders.get("test", any_split)} | folders
    text = yaml.safe_dump(data | {"names": dict(enumerate(names))}, allow_unicode=True, sort_keys=False)
    path.write_text(text, encoding="utf-8")
