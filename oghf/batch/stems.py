"""Names for results, such that no two inputs' files can meet."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from itertools import count
from pathlib import Path

_MAX_BYTES = 200  # file systems allow 255, and parts and a suffix are still to come
_PART = re.compile(r"\.(table|page|result|kept)\d*$")  # what is put after a stem for an input's further files


class Stems:
    """A set of stems. A stem is in it if its files could have the names of a member's files."""

    def __init__(self, stems: Iterable[str] = ()) -> None:
        self._members: set[str] = set()
        self._bases: set[str] = set()
        for stem in stems:
            self.add(stem)

    def add(self, stem: str) -> None:
        member, *bases = _with_bases(stem)
        self._members.add(member)
        self._bases.update(bases)

    def __contains__(self, stem: str) -> bool:
        forms = _with_bases(stem)
        return forms[0] in self._bases or not self._members.isdisjoint(forms)


def own_stem(path: Path) -> str:
    return _shortened(path.stem, _MAX_BYTES)


def other_stems(path: Path) -> Iterator[str]:
    """Stems for an input whose own is taken, which say where it came from: scan-march-jpg, scan-march-jpg-2."""
    origin = [_shortened(word, 40) for word in (path.resolve().parent.name, path.suffix[1:]) if word]
    stem = "-".join([_shortened(path.stem, _MAX_BYTES - 82), *origin]).replace(".", "-")
    yield stem
    yield from (f"{stem}-{number}" for number in count(2))


def _with_bases(stem: str) -> list[str]:
    """The stem as macOS and Windows compare names, then without each part: a.result.page2, a.result, a."""
    forms = [unicodedata.normalize("NFC", stem).casefold()]
    while part := _PART.search(forms[-1]):
        forms.append(forms[-1][: part.start()])
    return forms


def _shortened(text: str, most_bytes: int) -> str:
    while len(text.encode(errors="surrogatepass")) > most_bytes:
        text = text[:-1]
    return text
