"""JSON whose values can be traced to their lines."""

import json
import re
from bisect import bisect_right
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any

from oghf.data.formats.faults import Fault, describe
from oghf.data.formats.text_file import read_text

_BETWEEN_VALUES = re.compile(r"[\s,:]*")
_DECODER = json.JSONDecoder()


class JsonFile:
    """A JSON object, parsed at full speed. Lines are worked out only once a fault asks for one."""

    def __init__(self, path: Path, encoding: str | None = None) -> None:
        self.path = path
        self._text = read_text(path, encoding)
        self._starts: dict[str, list[int]] = {}
        if not self._text.strip():
            raise Fault("the file is empty")
        try:
            self.fields: dict[str, Any] = json.loads(self._text)
        except json.JSONDecodeError as error:
            raise Fault(f"not valid JSON: {error.msg} (column {error.colno})", error.lineno) from None
        except (RecursionError, ValueError) as error:
            raise Fault(f"not usable JSON: {error}") from None
        if not isinstance(self.fields, dict):
            raise Fault("expected a JSON object at the top", 1)

    def items(self, key: str) -> list[Any]:
        """Return the top-level list named `key`."""
        if not isinstance(items := self.fields.get(key), list):
            raise Fault(f'expected a list named "{key}"', 1)
        return items

    @contextmanager
    def item(self, faults: list[str], key: str, index: int) -> Iterator[None]:
        """Record a fault of the block against one item of a top-level list, and go on after the block."""
        try:
            yield
        except Fault as fault:
            # The index is what finds the item in a file that is one long line.
            faults.append(describe(self.path, self._line(key, index), f"{key}[{index}]: {fault}"))

    def _line(self, key: str, index: int) -> int:
        if key not in self._starts:
            members = self._children(self._text.index("{"))  # keys and values in turn
            names = (_DECODER.raw_decode(self._text, start)[0] for start in members[::2])
            self._starts[key] = self._children(dict(zip(names, members[1::2], strict=True))[key])
        return bisect_right(self._line_ends, self._starts[key][index]) + 1

    def _children(self, bracket: int) -> list[int]:
        """Return the offsets of the values directly inside the bracket at that offset."""
        starts: list[int] = []
        end = bracket + 1
        while (gap := _BETWEEN_VALUES.match(self._text, end)) and self._text[gap.end()] not in "]}":
            starts.append(gap.end())
            end = _DECODER.raw_decode(self._text, gap.end())[1]
        return starts

    @cached_property
    def _line_ends(self) -> list[int]:
        return [match.start() for match in re.finditer("\n", self._text)]
