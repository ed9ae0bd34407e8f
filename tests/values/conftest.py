import warnings

import pytest

from oghf.errors import InputWarning
from oghf.values import interpret


@pytest.fixture
def read(typed_document):
    """Make a document of tables, each on a page, and interpret it. Any warning is an error."""

    def make(*tables, locale="auto", join=False, header_rows=1):
        document = typed_document(*tables)
        for table in document.tables:
            table.header_rows = header_rows
        with warnings.catch_warnings():
            warnings.simplefilter("error", InputWarning)
            interpret(document, locale=locale, join=join)
        return document

    return make
