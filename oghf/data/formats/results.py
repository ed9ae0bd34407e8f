"""Our own results as labels, so that a corrected result can be trained on. A page is a picture."""

from collections.abc import Iterable, Sequence
from functools import partial
from pathlib import Path, PureWindowsPath

import numpy as np

from oghf.arrays import Image
from oghf.batch.journal import Journal
from oghf.data.formats.faults import Fault, collect, describe
from oghf.data.formats.folders import PictureFinder
from oghf.data.formats.label_set import LabelSet, Reading, Sheet
from oghf.data.formats.pictures import Frame, read_frame
from oghf.data.formats.values import bounded, box_corners, outline
from oghf.data.labels import Label, LabelledImage, Slot
from oghf.document import Cell, Document, Page, Table
from oghf.errors import InputError
from oghf.geometry.resizing import resized
from oghf.io.signatures import head_of, kind_of
from oghf.io.sources.limits import check_size
from oghf.io.sources.pages import read_pages
from oghf.values import tables_by_page

SAME_SHAPE = 0.005  # two renderings of one page differ so much in their proportions, by rounding


def read_result(path: Path, reading: Reading) -> None:
    try:
        document = Document.load(path)
    except InputError as error:
        raise Fault(str(error).removeprefix(f"{path}: ")) from None
    name = PureWindowsPath(document.source).name
    source = _journalled_source(path, name, reading) or reading.finder.find_source(path, name)
    if source is None and reading.need_pictures:
        raise Fault(f"its source {name} was not found; name its folder with --images")
    _add_pages(document, source or path.parent / name, path, reading)


def label_set_of(results: Iterable[tuple[Document, Path]]) -> LabelSet:
    """Return the labels of results, each given with the file that it was read from. `faults` says what is left out."""
    reading = Reading(Path(), PictureFinder(Path()))
    for document, source in results:
        _add_pages(document, Path(source), Path(source), reading)
    return reading.found


def _journalled_source(result: Path, name: str, reading: Reading) -> Path | None:
    """A result has only its source's name. The journal of its folder says where that was."""
    folder = result.parent
    if folder not in reading.journals:
        reading.journals[folder] = {entry.stem: entry.input for entry in Journal(folder).read_new()}
    inputs, stem = reading.journals[folder], result.stem
    while stem not in inputs and "." in stem:  # an older result is kept under a longer name
        stem = stem.rpartition(".")[0]
    source = (folder.resolve() / inputs.get(stem, "")).resolve()
    return source if not reading.finder.images and source.name == name and source.is_file() else None


def _add_pages(document: Document, source: Path, file: Path, reading: Reading) -> None:
    """`file` is the one that faults name."""
    tables = tables_by_page(document)
    for page in document.pages:
        with collect(reading.found.faults, file):
            sheet = _sheet(page, source, file, reading)
            reading.assign_split(sheet.image.path, file.parent)
            for number, table in enumerate(tables.get(page.number, [])):
                faults = _add_table(sheet, table, number)
                reading.found.faults += (describe(file, None, f"page {page.number}, {fault}") for fault in faults)


def _add_table(sheet: Sheet, table: Table, number: int) -> list[str]:
    """Return the faults of the cells that are left out."""
    faults = []
    cells: Sequence[Cell | None] = table.cells
    for cell in cells or [None]:
        try:
            sheet.add(_label(table, number, cell))
        except Fault as fault:
            slot = f", row {cell.row}, col {cell.col}" if cell else ""
            faults.append(f"table {number}{slot}: {fault}")
    return faults


def _label(table: Table, number: int, cell: Cell | None) -> Label:
    """A table without cells, as `oghf detect` gives, is labelled by its box."""
    if cell is None:
        return Label(outline(box_corners(*table.box)), table.category or "table", table=number)
    slot = bounded(Slot(cell.row, cell.col, cell.rowspan, cell.colspan))
    polygon = outline(np.ravel(cell.polygon).tolist())
    return Label(polygon, "cell", slot, number, cell.text, header=cell.row < (table.header_rows or 0))


def _sheet(page: Page, source: Path, file: Path, reading: Reading) -> Sheet:
    frame, exists = Frame(page.width, page.height), reading.need_pictures or source.is_file()
    kind = kind_of(head_of(source))
    is_drawn = kind in ("PDF", "TIFF") or page.number > 1 or (not exists and source.suffix.lower() == ".pdf")
    path = source.with_name(f"{source.stem}-page{page.number}.png") if is_drawn else source
    draw = partial(_page_picture, source, page.number, frame, may_scale=kind == "PDF")
    if is_drawn and reading.need_pictures:
        draw()  # to find its faults now; a long document's pages would not fit in memory until they are written
    elif exists and not is_drawn:
        _check_size(source, read_frame(source), frame)
    reading.claim(path, file)
    if is_drawn:
        reading.found.drawn[path] = draw
    image = LabelledImage(path, page.width, page.height, [])
    reading.found.images.append(image)
    return Sheet(image, frame, drawn_unrotated=False)


def _page_picture(source: Path, number: int, wanted: Frame, may_scale: bool) -> Image:
    """A PDF has no pixels of its own, so its page is made to fit a result of any resolution."""
    try:
        (image,) = (page.image for page in read_pages(source, number, words=False))
        check_size(f"{source}, page {number}", wanted.width, wanted.height)
    except InputError as error:
        raise Fault(str(error)) from None
    height, width = image.shape[:2]
    if may_scale and abs(width * wanted.height / (height * wanted.width) - 1) < SAME_SHAPE:
        return resized(image, (wanted.width, wanted.height))
    _check_size(f"page {number} of {source}", Frame(width, height), wanted)
    return image


def _check_size(picture: object, found: Frame, wanted: Frame) -> None:
    if (found.width, found.height) != (wanted.width, wanted.height):
        raise Fault(
            f"the result is for {wanted.width} x {wanted.height} pixels, "
            f"but {picture} is {found.width} x {found.height}"
        )
