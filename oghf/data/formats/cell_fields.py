"""The fields that carry a cell's grid position and text in a COCO annotation or a labelme shape."""

from collections.abc import Mapping
from typing import Any

from oghf.arrays import Points
from oghf.data.formats.faults import Fault
from oghf.data.formats.values import record, slot_from_ranges, slot_from_spans, whole_number
from oghf.data.labels import Label

VERSION_KEY = "oghf_version"
VERSION = 1
_DWTAL_RANGES = ("start_row", "end_row", "start_col", "end_col")


def check_version(header: Any) -> None:
    """Refuse fields of a later release. Files of other tools carry no version."""
    if isinstance(header, dict) and whole_number(header.get(VERSION_KEY, VERSION), VERSION_KEY) > VERSION:
        raise Fault(f"{VERSION_KEY} is {header[VERSION_KEY]}, and this release reads up to {VERSION}; upgrade oghf")


def label_from_fields(polygon: Points, category: str, fields: Mapping[str, Any]) -> Label:
    if isinstance(fields.get("attributes"), dict):  # where CVAT and X-AnyLabeling put a user's own fields
        fields = {**fields["attributes"], **fields}
    slot = slot_from_spans(fields)
    if slot is None and fields.get("logical_coordinates") is not None:
        slot = slot_from_ranges(record(fields["logical_coordinates"], "logical_coordinates"), _DWTAL_RANGES, base=1)
        if slot is None:
            raise Fault(f"logical_coordinates has none of {', '.join(_DWTAL_RANGES)}")
    text = fields.get("text")
    if isinstance(text, list | dict):
        raise Fault("text is not a string")
    table = whole_number(fields.get("table") or 0, "table")
    return Label(polygon, category, slot, table, None if text is None else str(text), _is_header(fields.get("header")))


def _is_header(value: Any) -> bool:
    """Forms store a tick box as text. Anything else is a field of the user's own, such as a column's name."""
    return str(value).strip().lower() in ("true", "1", "1.0", "yes")


def fields_of(label: Label) -> dict[str, Any]:
    fields: dict[str, Any] = {name: int(value) for name, value in label.slot._asdict().items()} if label.slot else {}
    if label.table:
        fields["table"] = int(label.table)
    if label.text is not None:
        fields["text"] = label.text
    if label.header:
        fields["header"] = True
    return fields
