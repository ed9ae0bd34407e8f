"""What the commands say on standard error."""

import sys
import unicodedata
from collections.abc import Iterable

_UNSHOWN = {"Cc", "Cs", "Zl", "Zp"}  # Unicode's control characters, surrogates and line breaks


def error_line(error: Exception, program: str = "oghf") -> str:
    if isinstance(error, OSError) and error.filename and error.strerror:
        return message_line(f"{error.filename}: {error.strerror}", program)
    return message_line(str(error), program)


def message_line(message: str, program: str = "oghf") -> str:
    """Keep a message to one line, and the terminal safe, whatever characters a file's name brings into it."""
    return f"{program}: " + "".join(ascii(c)[1:-1] if unicodedata.category(c) in _UNSHOWN else c for c in message)


def tell(messages: Iterable[str]) -> None:
    for message in messages:
        print(message_line(message), file=sys.stderr)
