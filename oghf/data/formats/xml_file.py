"""XML whose elements know their lines."""

from pathlib import Path
from typing import TypeAlias

from lxml import etree

from oghf.data.formats.faults import Fault
from oghf.data.formats.text_file import read_text

Element: TypeAlias = etree._Element


def read_xml(path: Path, root_tag: str, encoding: str | None = None) -> Element:
    """Return the root, with every tag in lower case and without its namespace. Nothing outside the file is loaded."""
    text = read_text(path, encoding)
    if not text.strip():
        raise Fault("the file is empty")
    if text.lstrip().startswith("<?xml"):  # the declaration must come first: move blank lines behind it
        blank = text[: text.index("<")]
        text = text.lstrip().replace("?>", "?>" + blank, 1)
    parser = etree.XMLParser(encoding="utf-8", resolve_entities=False, remove_comments=True, remove_pis=True)
    try:
        root = etree.fromstring(text.encode(), parser)
    except etree.XMLSyntaxError as error:
        raise Fault(f"not valid XML: {error.msg}", error.lineno) from None
    for element in root.iter(etree.Element):
        element.tag = etree.QName(element).localname.lower()
    if root.tag != root_tag:
        raise Fault(f"expected <{root_tag}> at the top, not <{root.tag}>", root.sourceline)
    return root
