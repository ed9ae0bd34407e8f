"""From a table's text to data: typed values, checked arithmetic, and tables that go on over pages."""

from oghf.document import Document
from oghf.values.checks import check
from oghf.values.columns import read_values
from oghf.values.joining import join_tables
from oghf.values.locales import valid_locale
from oghf.values.pages import tables_by_page

__all__ = ["check", "interpret", "join_tables", "read_values", "tables_by_page", "valid_locale"]


def interpret(document: Document, *, locale: str | None = None, join: bool = False) -> None:
    """Join the tables if asked, read their values, and check their arithmetic. Call it again after any edit.

    Without a `locale`, the one that the document was read with is used again. If there was none, no values are read.
    """
    if locale is None:
        locale = next((table.locale for table in document.tables if table.locale), None)
    else:
        locale = valid_locale(locale)
    for page in document.pages:
        page.adopt_tables()  # an edit may have added cells
    if join:
        join_tables(document)
    if locale is not None:
        read_values(document, locale)
    check(document)
