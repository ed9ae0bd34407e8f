"""labelme JSON: a file a picture. A cell's grid position and text are further fields of its shape."""

import base64
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from oghf.arrays import Points
from oghf.data.formats.cell_fields import VERSION, VERSION_KEY, check_version, fields_of, label_from_fields
from oghf.data.formats.faults import Fault
from oghf.data.formats.json_file import JsonFile
from oghf.data.formats.label_set import Reading
from oghf.data.formats.values import box_corners, class_name, numbers, outline, record, without_closing_point
from oghf.data.labels import LabelledImage

_LABELME_VERSION = "5.5.0"  # the release whose layout is written
_CLOSED_SHAPES = ("polygon", "rectangle", "oriented_rectangle", "rotation", "quadrilateral")


def read_labelme(path: Path, reading: Reading) -> None:
    file = JsonFile(path, reading.encoding)
    check_version(file.fields)
    shapes = file.items("shapes")
    size = file.fields.get("imageWidth"), file.fields.get("imageHeight")
    sheet = reading.begin_beside(path, str(file.fields.get("imagePath") or ""), size, _embedded_picture(file))
    for index, shape in enumerate(shapes):
        with file.item(reading.found.faults, "shapes", index):
            category = class_name(record(shape).get("label"), "label")
            sheet.add(label_from_fields(_polygon(shape), category, shape))


def _embedded_picture(file: JsonFile) -> bytes | None:
    try:
        return base64.b64decode(file.fields.get("imageData") or "")
    except (TypeError, ValueError):  # matters only if the picture's own file is missing, which is reported then
        return None


def _polygon(shape: Mapping[str, Any]) -> Points:
    kind, points = str(shape.get("shape_type") or "polygon").strip().lower(), shape.get("points")
    if kind not in _CLOSED_SHAPES:
        raise Fault(f"a shape of type {kind!r} does not outline a cell; draw a polygon or a rectangle")
    if not isinstance(points, list) or not all(isinstance(point, list) and len(point) == 2 for point in points):
        raise Fault("points is not a list of [x, y] pairs")
    values = numbers([value for point in points for value in point], "points")
    if kind == "rectangle" and len(points) == 2:  # any two opposite corners, as they were dragged
        (left, right), (top, bottom) = sorted(values[::2]), sorted(values[1::2])
        values = box_corners(left, top, right, bottom)
    return without_closing_point(outline(values))


def write_labelme(path: Path, image: LabelledImage) -> None:
    """Write the labels of a picture that lies beside `path`."""
    shapes = [
        {
            "label": label.category,
            "points": label.polygon.astype(np.float64).round(4).tolist(),
            "group_id": None,
            "description": "",
            "shape_type": "polygon",
            "flags": {},
        }
        | fields_of(label)
        for label in image.labels
    ]
    content = {
        "version": _LABELME_VERSION,
        VERSION_KEY: VERSION,
        "flags": {},
        "shapes": shapes,
        "imagePath": image.path.name,
        "imageData": None,
        "imageHeight": image.height,
        "imageWidth": image.width,
    }
    path.write_text(json.dumps(content, indent=2) + "\n", encoding="ascii")
