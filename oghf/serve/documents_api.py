"""The folder's documents: what the page calls, and any other program may."""

import hashlib
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from fastapi import APIRouter, Request, Response
from starlette.concurrency import run_in_threadpool

from oghf.batch.job import DRAFT_STEM, Task
from oghf.document import Cell, Document, Page, Table
from oghf.errors import InputError
from oghf.io.signatures import head_of, is_overlay
from oghf.serve.answers import as_json, problems
from oghf.serve.context import Context, Named, Served
from oghf.serve.edits import Change, GoBack, ReadBox, SetChecked, cells_by_slot, edit_table, set_checked, table_at
from oghf.serve.extract_api import perform
from oghf.serve.folder import Item
from oghf.serve.pictures import CELL_SIDE, PAGE_SIDE, as_jpeg, picture_of
from oghf.serve.refusal import Refusal
from oghf.serve.uploads import FILE_BODY, take_upload
from oghf.serve.view import borders_view, document_view

_SMALLEST_BOX = 8  # pixels a side
_JPEG: dict[int | str, dict[str, Any]] = {200: {"content": {"image/jpeg": {}}}}

router = APIRouter(
    prefix="/documents", tags=["documents"], responses=problems({404: "No such document", 422: "A wrong request"})
)


@router.get("")
def list_documents(request: Request, served: Served) -> Response:
    """Each with its `state`: waiting, reading, read or failed."""
    with served.folder.lock:
        lines = [served.intake.status(item) for item in served.folder.scan()]
    listing = {"folder": served.folder.path.name, "most_megabytes": served.limits.upload_megabytes, "documents": lines}
    answer = as_json(listing)
    answer.headers["ETag"] = tag = f'"{hashlib.sha256(answer.body).hexdigest()[:20]}"'
    return Response(status_code=304, headers={"ETag": tag}) if request.headers.get("if-none-match") == tag else answer


@router.post("", status_code=202, openapi_extra=FILE_BODY, responses=problems({413: "Too large", 415: "No picture"}))
async def add_document(request: Request, served: Served) -> Response:
    """Keep a picture or PDF in the folder, where it waits to be read."""
    with served.folder.scratch() as scratch:
        source, _ = await take_upload(request, scratch)
        if is_overlay(head_of(source)):
            raise InputError(f"{source.name}: is a result's overlay; add the picture that it was drawn on")
        item = await run_in_threadpool(served.folder.add, source)
    served.intake.wake()
    return as_json(served.intake.status(item), 202)


@router.get("/{id}")
def open_document(item: Named, served: Served, unless_revision: str | None = None) -> Response:
    """Its tables, the reasons for each doubt, and its `revision`. 304 if that is `unless_revision`."""
    opened = served.store.open(item)
    if opened.revision == unless_revision:
        return Response(status_code=304)
    return as_json(document_view(served.folder, item, opened))


@router.delete("/{id}", status_code=204)
def remove_document(item: Named, served: Served) -> None:
    """Move its files to .oghf-serve/removed."""
    served.intake.remove(item)


@router.post("/{id}/retry", status_code=204)
def retry_document(item: Named, served: Served) -> None:
    """Put a file that failed in the queue again."""
    served.intake.retry(item)


@router.post("/{id}/edits", responses=problems({409: "It has been changed elsewhere", 507: "It cannot be saved now"}))
async def edit_document(request: Request, item: Named, change: Change, served: Served) -> Response:
    """Make one edit, check the sums again, and save. Returns the document as it then is."""
    edit, found = change.edit, []
    is_done = partial(served.store.expect, item, change.revision, change.key)
    if isinstance(edit, ReadBox) and not await run_in_threadpool(is_done):
        found = await _read_box(request, served, item, edit)
    return await run_in_threadpool(_edit, served, item, change, found)


@router.get("/{id}/pages/{number}/picture", response_class=Response, responses=_JPEG)
def page_picture(item: Named, number: int, served: Served) -> Response:
    document = served.store.open(item).document
    image = picture_of(served.folder.source_of(item), document, _page_of(document, number))
    return Response(as_jpeg(image, PAGE_SIDE), media_type="image/jpeg")


@router.get("/{id}/tables/{table}/cell", response_class=Response, responses=_JPEG)
def cell_picture(item: Named, table: int, row: int, col: int, served: Served) -> Response:
    """The cell's pixels, flat and upright."""
    document = served.store.open(item).document
    page, found = table_at(document, table)
    if (cell := cells_by_slot(found).get((row, col))) is None:
        raise Refusal(404, f"there is no cell at row {row}, column {col}")
    image = picture_of(served.folder.source_of(item), document, page)
    return Response(as_jpeg(replace(found, image=image).flatten(cell), CELL_SIDE), media_type="image/jpeg")


@router.get("/{id}/tables/{table}/borders")
def table_borders(item: Named, table: int, served: Served) -> Response:
    """The lines that the `border` edit moves."""
    page, found = table_at(served.store.open(item).document, table)
    return as_json(borders_view(page, found) if found.cells else {"rows": [], "columns": []})


def _edit(served: Context, item: Item, change: Change, found: list[Table]) -> Response:
    edit, store = change.edit, served.store
    if isinstance(edit, GoBack):
        opened = store.go_back(item, change.revision, change.key, edit.op)
    elif isinstance(edit, ReadBox):
        opened = store.edit(item, change.revision, change.key, partial(_put_tables, edit=edit, found=found))
    elif isinstance(edit, SetChecked):
        opened = store.edit(item, change.revision, change.key, partial(set_checked, checked=edit.checked))
    else:
        opened = store.edit(item, change.revision, change.key, partial(edit_table, edit=edit))
    return as_json(document_view(served.folder, item, opened))


async def _read_box(request: Request, served: Context, item: Item, edit: ReadBox) -> list[Table]:
    document = (await run_in_threadpool(served.store.open, item)).document
    page = _page_of(document, edit.page)
    area = "box:{},{},{},{}".format(*_box_on(page, edit))
    source = await run_in_threadpool(served.folder.source_of, item)
    await run_in_threadpool(picture_of, source, document, page)  # refuses a source that is gone, or is another
    assert source is not None
    options: dict[str, Any] = {"pages": str(page.number), "area": area, "columns": None, "join": False, "locale": None}
    with served.folder.scratch() as scratch:
        await perform(served, Task(source, ["json"], scratch, replace(served.readers.job, **options)), request)
        return (await run_in_threadpool(Document.load, scratch / f"{DRAFT_STEM}.json")).tables


def _put_tables(document: Document, edit: ReadBox, found: list[Table]) -> None:
    """Where nothing was read, the box becomes one empty cell, which can be split and filled in."""
    page = _page_of(document, edit.page)
    box = left, top, right, bottom = _box_on(page, edit)
    blank = Cell(np.array([[left, top], [right, top], [right, bottom], [left, bottom]]), 0.0, text="", page=page.number)
    new = [table for table in found if table.cells] or [Table([blank], box, page=page.number)]
    kept = [table for table in page.tables if _share_inside(table, box) <= 0.5]
    position = next((index for index, table in enumerate(kept) if table.box[1] > top), len(kept))
    page.tables = kept[:position] + new + kept[position:]


def _share_inside(table: Table, box: tuple[float, float, float, float]) -> float:
    own, other = np.reshape(table.box, (2, 2)), np.reshape(box, (2, 2))
    shared = (np.minimum(own[1], other[1]) - np.maximum(own[0], other[0])).clip(0)
    return float(shared.prod() / max((own[1] - own[0]).prod(), 1))


def _box_on(page: Page, edit: ReadBox) -> tuple[float, float, float, float]:
    left, top, right, bottom = np.clip(edit.box, 0, [page.width, page.height] * 2).round(2).tolist()
    if min(right - left, bottom - top) < _SMALLEST_BOX:
        raise InputError("the box is too small, or lies beside the page")
    return left, top, right, bottom


def _page_of(document: Document, number: int) -> Page:
    for page in document.pages:
        if page.number == number:
            return page
    raise Refusal(404, f"{document.source}: its result has no page {number}")
