"""PASCAL VOC XML, and WTW's dialect of it, whose boxes also hold four corners, a grid position and a table."""

from collections.abc import Mapping
from pathlib import Path

from oghf.data.formats.faults import Fault, collect
from oghf.data.formats.label_set import Reading
from oghf.data.formats.values import box_corners, class_name, number, outline, rotated, slot_from_ranges, whole_number
from oghf.data.formats.xml_file import Element, read_xml
from oghf.data.labels import Label

_WTW_CORNERS = ("x1", "y1", "x2", "y2", "x3", "y3", "x4", "y4")
_WTW_RANGES = ("startrow", "endrow", "startcol", "endcol")


def read_voc(path: Path, reading: Reading) -> None:
    root = read_xml(path, "annotation", reading.encoding)
    size = _children(root.find("size"))
    sheet = reading.begin_beside(path, root.findtext("filename"), (size.get("width"), size.get("height")))
    for element in root.iter("object"):
        with collect(reading.found.faults, path, element.sourceline):
            sheet.add(_label(element))


def _label(element: Element) -> Label:
    box = _children(element.find("bndbox"))
    if not box:
        raise Fault("<object> has no <bndbox>")
    fields = _children(element) | box
    if "x1" in box:
        polygon = outline(_coordinates(box, _WTW_CORNERS))
    else:
        attributes = {each.get("name"): each.get("value") for each in map(_children, element.iter("attribute"))}
        upright = outline(box_corners(*_coordinates(box, ("xmin", "ymin", "xmax", "ymax"))))
        polygon = rotated(upright, attributes.get("rotation"))
    slot = slot_from_ranges(fields, _WTW_RANGES)
    category = "cell" if slot else class_name(fields.get("name"), "<name>")  # in WTW every object is a cell
    return Label(polygon, category, slot, whole_number(fields.get("tableid", 0), "tableid"))


def _children(element: Element | None) -> dict[str, str]:
    children = () if element is None else element.iterchildren("*")
    return {str(child.tag): text for child in children if (text := (child.text or "").strip())}


def _coordinates(box: Mapping[str, str], names: tuple[str, ...]) -> list[float]:
    # A comma is a decimal mark here: no tool groups the digits of a coordinate.
    return [number(box[name].replace(",", ".") if name in box else None, name) for name in names]
