"""Exact cell outlines and a spreadsheet from a photo or scan of a table.

document = oghf.extract("photo.jpg")
document.tables[0].to_pandas()
document.save("photo.xlsx")
"""

# Every Python start imports this file, by way of `oghf.hook`. So it imports nothing until a name is asked for.
TYPE_CHECKING = False
if TYPE_CHECKING:
    from oghf.document import Cell, Document, Page, Table
    from oghf.errors import InputError, InputWarning
    from oghf.pipeline import detect, extract
    from oghf.weights import WEIGHTS
    from oghf.yolo.registration import register

    __version__: str

__all__ = [
    "WEIGHTS",
    "Cell",
    "Document",
    "InputError",
    "InputWarning",
    "Page",
    "Table",
    "__version__",
    "detect",
    "extract",
    "register",
]

_MODULE_OF = {
    "WEIGHTS": "oghf.weights",
    "Cell": "oghf.document",
    "Document": "oghf.document",
    "InputError": "oghf.errors",
    "InputWarning": "oghf.errors",
    "Page": "oghf.document",
    "Table": "oghf.document",
    "detect": "oghf.pipeline",
    "extract": "oghf.pipeline",
    "register": "oghf.yolo.registration",
}

if not TYPE_CHECKING:  # hidden from type checkers, which would otherwise accept any misspelt name

    def __getattr__(name: str) -> object:
        if name == "__version__":
            from importlib.metadata import version

            return version("oghf")
        if name in _MODULE_OF:
            from importlib import import_module

            return getattr(import_module(_MODULE_OF[name]), name)
        raise AttributeError(f"module 'oghf' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*__all__, *(name for name in globals() if name.startswith("__"))})
