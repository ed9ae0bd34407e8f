"""Collects the warnings of one request. `warnings.catch_warnings` would mix those of several threads."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial
from typing import Any

from oghf.errors import InputWarning

_lines: ContextVar[list[str] | None] = ContextVar("lines", default=None)


@contextmanager
def collected_warnings() -> Iterator[list[str]]:
    if getattr(warnings.showwarning, "func", None) is not _show:
        warnings.showwarning = partial(_show, warnings.showwarning)
        warnings.simplefilter("always", InputWarning)
    lines: list[str] = []
    token = _lines.set(lines)
    try:
        yield lines
    finally:
        _lines.reset(token)


def _show(as_before: Any, message: Warning | str, category: type[Warning], *place: Any, **named: Any) -> None:
    lines = _lines.get()
    if lines is None or not issubclass(category, InputWarning):
        as_before(message, category, *place, **named)
    elif str(message) not in lines:
        lines.append(str(message))
