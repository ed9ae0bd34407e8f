"""COCO instance JSON, with a cell's grid position and text as further fields of its annotation."""

import json
from collections.abc import Mapping, Sequence
from functools import reduce
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from oghf.arrays import Points
from oghf.data.formats.cell_fields import VERSION, VERSION_KEY, check_version, fields_of, label_from_fields
from oghf.data.formats.faults import Fault
from oghf.data.formats.json_file import JsonFile
from oghf.data.formats.label_set import Reading, Sheet
from oghf.data.formats.run_lengths import mask_outlines, mask_size
from oghf.data.formats.values import box_corners, class_name, numbers, outline, record, rotated, without_closing_point
from oghf.data.labels import Label, LabelledImage


def read_coco(path: Path, reading: Reading) -> None:
    file, faults = JsonFile(path, reading.encoding), reading.found.faults
    check_version(file.fields.get("info"))
    images, annotations = file.items("images"), file.items("annotations")

    categories: dict[str, str] = {}
    placeholders = set()  # each is a class only if an annotation uses it
    parents = _parents(file.items("categories"))
    for index, entry in enumerate(file.items("categories")):
        with file.item(faults, "categories", index):
            key = _new_id(record(entry), categories)
            categories[key] = class_name(entry.get("name"), "name")
            if str(entry["name"]) in parents or categories[key].strip("_").lower() == "background":
                placeholders.add(key)

    sheets: dict[str, Sheet | None] = {}  # None: the picture's own fault stands for its labels too
    for index, entry in enumerate(images):
        with file.item(faults, "images", index):
            key = _new_id(record(entry), sheets)
            sheets[key] = None
            size = entry.get("width"), entry.get("height")
            sheet = sheets[key] = reading.begin(path, [_file_name(entry)], size)
            reading.assign_split(sheet.image.path, path)

    for index, entry in enumerate(annotations):
        with file.item(faults, "annotations", index):
            owner = sheets[_known_id(record(entry), "image_id", sheets)]
            polygon = _polygon(entry, owner)
            placeholders.discard(key := _known_id(entry, "category_id", categories))
            label = label_from_fields(polygon, categories[key], entry)
            if owner:
                owner.add(label)
    reading.found.categories += (name for key, name in categories.items() if key not in placeholders)


def _parents(categories: Sequence[Any]) -> set[str]:
    """Roboflow lists a root, named after the project, as the supercategory of every class."""
    entries = [entry for entry in categories if isinstance(entry, dict)]
    return {str(entry.get("supercategory")) for entry in entries if entry.get("supercategory") != entry.get("name")}


def _id(entry: Mapping[str, Any], key: str) -> str:
    """Return an id as text, since tools mix 1, 1.0 and "1"."""
    if (value := entry.get(key)) is None:
        raise Fault(f"{key} is missing")
    return str(int(value) if isinstance(value, float) and value.is_integer() else value).strip()


def _new_id(entry: Mapping[str, Any], known: Mapping[str, object]) -> str:
    if (value := _id(entry, "id")) in known:
        raise Fault(f"id {value} is used twice")
    return value


def _known_id(entry: Mapping[str, Any], key: str, known: Mapping[str, object]) -> str:
    if (value := _id(entry, key)) not in known:
        raise Fault(f"{key} {value} is not listed in the file")
    return value


def _file_name(entry: Mapping[str, Any]) -> str:
    if not (name := str(entry.get("file_name") or "").strip()):
        raise Fault("file_name is missing")
    return name


def _polygon(annotation: Mapping[str, Any], owner: Sheet | None) -> Points:
    parts = annotation.get("segmentation")
    if not parts or parts == [[]]:
        if len(box := numbers(annotation.get("bbox"), "bbox")) != 4:
            raise Fault(f"bbox has {len(box)} numbers, not 4")
        upright = outline(box_corners(box[0], box[1], box[0] + box[2], box[1] + box[3]))
        attributes = annotation.get("attributes")
        return rotated(upright, attributes.get("rotation") if isinstance(attributes, dict) else None)
    if isinstance(parts, dict):
        _check_mask_size(parts, owner)
        return reduce(_bridge, mask_outlines(parts))
    if not isinstance(parts, list):
        raise Fault("segmentation is neither a list of polygons nor a run-length mask")
    if not isinstance(parts[0], list):  # some tools leave out the outer list
        parts = [parts]
    return reduce(_bridge, (without_closing_point(outline(numbers(part, "segmentation"))) for part in parts))


def _check_mask_size(mask: Mapping[str, Any], owner: Sheet | None) -> None:
    width, height = mask_size(mask)
    if owner and owner.image.width:
        shown = owner.image.width, owner.image.height
        if (width, height) != (shown[::-1] if owner.drawn_unrotated else shown):
            raise Fault(f"the run-length mask is {width} x {height} pixels, but its picture is {shown[0]} x {shown[1]}")


def _bridge(first: Points, second: Points) -> Points:
    """Join two parts of one mask by a corridor without width, between their nearest points."""
    distances = np.linalg.norm(first[:, None] - second[None], axis=2)
    i, j = divmod(int(distances.argmin()), len(second))
    return np.concatenate([first[: i + 1], second[j:], second[: j + 1], first[i:]])


def write_coco(path: Path, images: Sequence[LabelledImage], categories: Sequence[str]) -> None:
    """Write one entry a line, so that a fault's line number finds its entry."""
    category_ids = {name: index for index, name in enumerate(categories, 1)}
    labels = [(image_id, label) for image_id, image in enumerate(images, 1) for label in image.labels]
    sections: dict[str, list[dict[str, Any]]] = {
        "categories": [{"id": index, "name": name} for name, index in category_ids.items()],
        "images": [
            {"id": index, "file_name": image.path.name, "width": image.width, "height": image.height}
            for index, image in enumerate(images, 1)
        ],
        "annotations": [
            {"id": index, "image_id": image_id, "category_id": category_ids[label.category]} | _annotation(label)
            for index, (image_id, label) in enumerate(labels, 1)
        ],
    }
    members = [f'"info": {json.dumps({VERSION_KEY: VERSION})}']
    # json.dumps escapes all but ASCII: pycocotools opens files in the system's code page.
    members += (f'"{key}": [\n' + ",\n".join(map(json.dumps, entries)) + "\n]" for key, entries in sections.items())
    path.write_text("{\n" + ",\n".join(members) + "\n}\n", encoding="ascii")


def _annotation(label: Label) -> dict[str, Any]:
    polygon = label.polygon.astype(np.float64).round(4)
    return {
        "bbox": np.concatenate([polygon.min(axis=0), np.ptp(polygon, axis=0)]).round(4).tolist(),
        "area": round(shapely.Polygon(polygon).area, 4),
        "iscrowd": 0,
        "segmentation": [polygon.ravel().tolist()],
    } | fields_of(label)
