"""Which pages to read, written as in a print dialogue: `1-3,7,10-`. Pages count from 1."""

import re
import sys
from collections.abc import Iterable
from itertools import islice
from numbers import Integral

from oghf.errors import InputError
from oghf.io.sources.limits import MAX_PAGES

Pages = str | int | Iterable[int] | None


def parse_ranges(pages: Pages) -> list[range]:
    if pages is None:
        return [range(1, sys.maxsize)]
    if isinstance(pages, str):
        ranges = [_parse_range(part) for part in pages.split(",")]
    elif isinstance(pages, range) and pages.step == 1:
        ranges = [pages]
    else:
        numbers = list(islice(pages, MAX_PAGES + 1)) if isinstance(pages, Iterable) else [pages]
        ranges = [range(n, n + 1) if isinstance(n, Integral) else range(0) for n in numbers]
    if not ranges or any(not span or span.start < 1 for span in ranges):
        raise InputError(f"pages {pages!r}: expected numbers from 1, or ranges such as 1-3,7,10-")
    return ranges


def choose_pages(ranges: list[range], count: int, name: str) -> list[int]:
    """Return the chosen pages that the file has, in order. One range may serve files of several lengths."""
    chosen: set[int] = set()
    for span in ranges:
        chosen.update(range(span.start, min(span.stop, count + 1))[: MAX_PAGES + 1])
    if not chosen:
        raise InputError(f"{name}: has {count} page{'s' * (count != 1)}, and none of those asked for")
    if len(chosen) > MAX_PAGES:
        raise InputError(f"{name}: has {count:,} pages, past the limit of {MAX_PAGES:,} at a time; give a page range")
    return sorted(chosen)


def _parse_range(text: str) -> range:
    match = re.fullmatch(r"\s*(\d{1,9})\s*(?:(-)\s*(\d{1,9})?\s*)?", text)
    if not match:
        return range(0)
    first, dash, last = match.groups()
    return range(int(first), sys.maxsize if dash and not last else int(last or first) + 1)
