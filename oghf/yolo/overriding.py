"""Replaces an attribute for a while, where a library offers no other way in."""

import threading
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager

_lock = threading.RLock()  # the garbage collector may close a generator's block at any point
_open_blocks: Counter[tuple[int, str]] = Counter()
_originals: dict[tuple[int, str], object] = {}


@contextmanager
def overridden(owner: object, name: str, value: object) -> Iterator[None]:
    """The original returns when the last block ends. Those of threads and generators need not end in order."""
    key = id(owner), name
    with _lock:
        if key not in _originals:
            _originals[key] = getattr(owner, name)
        _open_blocks[key] += 1
        setattr(owner, name, value)
    try:
        yield
    finally:
        with _lock:
            _open_blocks[key] -= 1
            if not _open_blocks[key]:
                del _open_blocks[key]
                setattr(owner, name, _originals.pop(key))
