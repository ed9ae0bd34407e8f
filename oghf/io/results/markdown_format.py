"""Tables as Markdown pipe tables, which have one header row and no spans."""

import html
import re

from oghf.document import Document, Table
from oghf.io.results.destination import Destination, opened
from oghf.io.results.slots import UNREAD, lay_out, text_of, text_rows
from oghf.io.results.titles import titled_tables

# Inline markup, GitHub's strike-through and mathematics, and the marks by which a bare address becomes a link.
_MARKUP = re.compile(r"[\\`*_\[\]|~$]|:(?=//)|(?<=www)\.|(?<=\w)@", re.IGNORECASE)


def write_markdown(document: Document, destination: Destination) -> None:
    with opened(destination) as file:
        file.write(to_markdown(document).encode())


def to_markdown(document: Document) -> str:
    sections = [f"## {_heading(str(title))}\n\n{pipe_table(table)}" for title, table in titled_tables(document)]
    return "\n".join(sections) or "No table was found.\n"


def _heading(text: str) -> str:
    return _escaped(text).replace("#", r"\#")  # at a heading's end, these would be dropped


def pipe_table(table: Table) -> str:
    if not table.cells:
        return f"{UNREAD}\n"
    texts, head = text_rows(table), table.header_rows
    if head not in (None, 1):
        above = [dict.fromkeys(column[:head]) for column in zip(*lay_out(table), strict=True)]
        texts[:head] = [["\n".join(filter(None, map(text_of, cells))) for cells in above]]
    rows = [[_escaped(text) for text in row] for row in texts]
    rows.insert(1, ["---"] * len(rows[0]))
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)


def _escaped(text: str) -> str:
    return _MARKUP.sub(r"\\\g<0>", html.escape(text, quote=False)).replace("\n", "<br>")
