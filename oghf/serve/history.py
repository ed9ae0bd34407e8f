"""Earlier and later versions of results, for undo and redo. They are whole files, so they cover every kind of edit."""

import zlib
from collections import OrderedDict
from dataclasses import dataclass, field

MAX_BYTES = 128 << 20  # for all documents together, compressed


@dataclass
class History:
    revision: str  # that the steps lead to
    key: str | None = None  # of the change that made it
    earlier: list[bytes] = field(default_factory=list)
    later: list[bytes] = field(default_factory=list)


class Histories:
    def __init__(self) -> None:
        self._by_id: OrderedDict[str, History] = OrderedDict()

    def of(self, id: str, revision: str) -> History:
        """Steps count only for the revision that they lead to: undo must not take back another program's change."""
        history = self._by_id.get(id)
        return history if history and history.revision == revision else History(revision)

    def keep(self, id: str, history: History) -> None:
        """When memory runs short, the oldest steps of the document that was edited longest ago go first."""
        self._by_id[id] = history
        self._by_id.move_to_end(id)
        excess = sum(len(step) for kept in self._by_id.values() for step in kept.earlier + kept.later) - MAX_BYTES
        for kept in self._by_id.values():
            for steps in (kept.later, kept.earlier):
                while steps and excess > 0:
                    excess -= len(steps.pop(0))


def packed(content: bytes) -> bytes:
    return zlib.compress(content, 1)


def unpacked(step: bytes) -> bytes:
    return zlib.decompress(step)
