"""Which result file belongs to which labelled picture."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from itertools import takewhile
from pathlib import Path, PureWindowsPath

from oghf.data.formats.folders import comparable, walk
from oghf.data.formats.label_set import LabelSet
from oghf.data.labels import LabelledImage
from oghf.document import Page
from oghf.errors import InputError
from oghf.io.results.json_format import read_json


def paired_pages(
    found: LabelSet, wanted: Collection[LabelledImage], results: Path
) -> Iterator[tuple[LabelledImage, Page]]:
    """Yield each wanted picture that has a result, with its page. Faults and notes go to `found`.

    One result is in memory at a time.
    """
    faults, notes = found.faults, found.notes
    if not results.exists():
        raise InputError(f"{results}: no such file or folder")
    by_stem = defaultdict(list)
    for image in found.images:
        by_stem[comparable(image.path.stem)].append(image)
    files = [file for file in walk(results) if file.suffix.lower() == ".json"] if results.is_dir() else [results]
    result_of: dict[LabelledImage, Path] = {}
    strangers = []
    for file in files:
        namesakes = by_stem.get(comparable(file.stem), [])
        try:
            document = read_json(file)
        except InputError as error:
            (faults if namesakes or file == results else notes).append(str(error))
            continue
        source = PureWindowsPath(document.source)  # which takes both kinds of slash
        candidates = _closest(by_stem.get(comparable(source.stem)) or namesakes, wanted, source, file)
        page = next((page for page in document.pages if page.number == 1), None)
        if not candidates:
            strangers.append(file)
        elif candidates[0] not in wanted:
            continue
        elif len(candidates) > 1:
            either = f"{candidates[0].path} or {candidates[1].path}"
            faults.append(f"{file}: could be the result of {either}; keep results in folders named as their pictures'")
        elif result_of.setdefault(image := candidates[0], file) != file:
            faults.append(f"{file}: {image.path} has a result already, {result_of[image]}")
        elif page is None:
            faults.append(f"{file}: has no page 1, which is the page that labels are for")
        elif image.width and (page.width, page.height) != (image.width, image.height):
            sizes = f"{page.width} x {page.height} pixels, but the labels are for {image.width} x {image.height}"
            faults.append(f"{file}: the result is for {sizes}")
        else:
            yield image, page
    if strangers:
        notes.append(f"results without labels, left out: {len(strangers)}, such as {strangers[0]}")


def _closest(
    images: Sequence[LabelledImage], wanted: Collection[LabelledImage], source: PureWindowsPath, file: Path
) -> list[LabelledImage]:
    """Tell apart pictures of one stem: by the name that the result states, its own folders, then the wanted split."""
    likeness = [
        (
            _shared_end(image.path.parts, source.parts),
            _shared_end(image.path.parent.parts, file.parent.parts),
            image in wanted,
        )
        for image in images
    ]
    best = max(likeness, default=None)
    return [image for image, own in zip(images, likeness, strict=True) if own == best]


def _shared_end(a: Sequence[str], b: Sequence[str]) -> int:
    alike = (comparable(x) == comparable(y) for x, y in zip(reversed(a), reversed(b), strict=False))
    return sum(takewhile(bool, alike))
