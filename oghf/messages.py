"""What the commands say on standard error."""

import sys
import unicodedata
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from oghf.errors import InputWarning

_UNSHOWN = {"Cc", "Cs", "Zl", "Zp"}  # Unicode's control characters, surrogates and line breaks


def error_line(error: Exception, program: str = "oghf") -> str:
    return message_line(error_text(error), program)


def error_text(error: Exception) -> str:
    if isinstance(error, OSError) and error.filename and error.strerror:
        return f"{error.filename}: {error.strerror}"
    return str(error)


def message_line(message: str, program: str = "oghf") -> str:
    """Keep a message to one line, and the terminal safe, whatever characters a file's name brings into it."""
    return f"{program}: " + "".join(ascii(c)[1:-1] if unicodedata.category(c) in _UNSHOWN else c for c in message)


def tell(messages: Iterable[str]) -> None:
    for message in messages:
        print(message_line(message), file=sys.stderr)


@contextmanager
def warnings_to(hear: Callable[[str], object]) -> Iterator[None]:
    """Hand each different `InputWarning` of the block to `hear`, from any thread. Other warnings show as usual."""
    heard: set[str] = set()
    with warnings.catch_warnings():
        warnings.simplefilter("always", InputWarning)
        show_other = warnings.showwarning

        def show(message: Warning | str, category: type[Warning], *place: Any, **more: Any) -> None:
            if not issubclass(category, InputWarning):
                show_other(message, category, *place, **more)
            elif str(message) not in heard:
                heard.add(str(message))
                hear(str(message))

        warnings.showwarning = show
        yield
