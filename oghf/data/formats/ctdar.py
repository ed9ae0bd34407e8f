"""cTDaR XML (ICDAR 2019): tables with their outlines, and cells with outlines, grid positions and text."""

from pathlib import Path

from oghf.arrays import Points
from oghf.data.formats.faults import Fault, collect
from oghf.data.formats.label_set import Reading
from oghf.data.formats.values import numbers, outline, slot_from_ranges, without_closing_point
from oghf.data.formats.xml_file import Element, read_xml
from oghf.data.labels import Label

_RANGES = ("start-row", "end-row", "start-col", "end-col")


def read_ctdar(path: Path, reading: Reading) -> None:
    root = read_xml(path, "document", reading.encoding)
    sheet = reading.begin_beside(path, root.get("filename"))
    reading.found.categories += ["cell"] if root.find(".//cell") is not None else []
    for index, table in enumerate(root.iter("table")):
        with collect(reading.found.faults, path, table.sourceline):
            sheet.add(Label(_polygon(table), "table", table=index))
        for cell in table.iter("cell"):
            with collect(reading.found.faults, path, cell.sourceline):
                content = cell.find("content")
                text = None if content is None else "".join(content.itertext()).strip()
                sheet.add(Label(_polygon(cell), "cell", slot_from_ranges(dict(cell.items()), _RANGES), index, text))


def _polygon(element: Element) -> Points:
    coords = element.find("coords")
    if coords is None or (points := coords.get("points")) is None:
        raise Fault(f'<{element.tag}> has no <Coords points="...">')
    return without_closing_point(outline(numbers(points.replace(",", " ").split(), "points")))
