"""Tables as bare HTML, with no style and no picture, to put into another page."""

from oghf.document import Table
from oghf.io.results.html_parts import escaped, table_rows


def to_html(table: Table) -> str:
    caption = f"<caption>{escaped(table.caption)}</caption>\n" if table.caption and table.cells else ""
    return f"<table>\n{caption}{table_rows(table, lambda _: '')}\n</table>\n"
