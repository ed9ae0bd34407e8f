"""The corrected documents, in the formats of `oghf extract`, and as a training set."""

from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated, Literal

from fastapi import APIRouter, Query, Response
from pydantic import BaseModel, ConfigDict, Field

from oghf.document import Document
from oghf.errors import InputError
from oghf.serve.answers import Download, one_download, problems, write_zip
from oghf.serve.context import Context, Named, Served
from oghf.serve.extract_api import Format
from oghf.serve.folder import Item
from oghf.serve.notes import collected_warnings
from oghf.serve.pictures import attach_pictures
from oghf.serve.refusal import Refusal
from oghf.serve.store import as_printed, load_checked
from oghf.serve.training_set import COMMANDS, NAME, write_training_set
from oghf.values import interpret, valid_locale

router = APIRouter(tags=["downloads"], responses=problems({409: "There is nothing to give", 422: "A wrong request"}))


class _Values(BaseModel):
    model_config = ConfigDict(extra="forbid")

    locale: str | None = Field(None, description="Read numbers and dates: auto, de_DE... By default as it was read")
    join: bool | None = Field(None, description="Make one table of one that runs over pages. By default as it was read")


class OfOne(_Values):
    format: Format = "xlsx"


class OfAll(_Values):
    format: Format | Literal["parquet"] = "xlsx"
    combine: bool = Field(False, description="Stack like tables in one xlsx, csv or parquet file, as --combine does")
    checked: bool = Field(False, description="Only the checked documents")


@router.get("/documents/{id}/download", response_class=Response)
def download_document(item: Named, options: Annotated[OfOne, Query()], served: Served) -> Response:
    """Several files, such as the CSV files of several tables, come as a ZIP archive."""
    served.store.open(item)
    with ExitStack() as stack, collected_warnings() as warnings:
        scratch = stack.enter_context(served.folder.scratch())
        files = _written(served, item, options, scratch)
        return one_download(files, item.stem, stack, [_without(scratch, line) for line in warnings])


@router.get("/download", response_class=Response)
def download_all(options: Annotated[OfAll, Query()], served: Served) -> Response:
    """A ZIP archive of every document's files, with a note of those that are missing; or one combined file."""
    if options.combine and options.format not in ("xlsx", "csv", "parquet"):
        raise InputError("format: tables are combined as xlsx, csv or parquet")
    if options.format == "parquet" and not options.combine:
        raise InputError("format: parquet needs combine=true")
    if options.locale is not None:
        valid_locale(options.locale)
    items = [item for item in served.folder.scan() if not options.checked or (item.summary and item.summary.checked)]
    if not any(item.summary for item in items):
        raise Refusal(409, f"no document has been {'checked' if options.checked else 'read'} yet")
    stem = served.folder.path.name or "tables"
    with ExitStack() as stack, collected_warnings() as warnings:
        scratch = stack.enter_context(served.folder.scratch())
        missing: list[str] = []
        if options.combine:
            files = _combined(served, items, options, scratch / f"{stem}.{options.format}", missing)
        else:
            files = {f"{stem}.zip": write_zip(scratch / "all.zip", _each(served, items, options, scratch, missing))}
        lines = [f"{len(missing)} left out: {missing[0]}" + ("..." if missing[1:] else "")] if missing else []
        return one_download(files, stem, stack, [_without(scratch, line) for line in lines + warnings])


@router.get("/training-set", response_class=Response)
def training_set(served: Served) -> Response:
    """The checked documents as a ZIP archive: YOLO labels for the cell model, and COCO labels for the link network."""
    checked = [item for item in served.folder.scan() if item.summary and item.summary.checked]
    if not checked:
        raise Refusal(409, "no document has been checked yet")
    with ExitStack() as stack:
        scratch = stack.enter_context(served.folder.scratch())
        results = [(load_checked(item), served.folder.source_of(item)) for item in checked]
        left_out = write_training_set(results, scratch / NAME)
        files = (path for path in sorted((scratch / NAME).rglob("*")) if path.is_file())
        archive = write_zip(scratch / "all.zip", ((path.relative_to(scratch).as_posix(), path) for path in files))
        return Download(archive, f"{NAME}.zip", stack, [_without(served.folder.path, line) for line in left_out])


@router.get("/training-set/commands")
async def training_commands() -> dict[str, list[str]]:
    """The commands that fine-tune on the unpacked training set, under their headings."""
    return COMMANDS


def _prepared(served: Context, item: Item, options: _Values) -> Document:
    if item.summary is None:
        raise InputError(served.intake.status(item).get("cause") or f"{item.name}: has not been read yet")
    document = load_checked(item)
    if options.join is False:
        document = as_printed(document)
    locale = None if options.locale is None else valid_locale(options.locale)
    interpret(document, locale=locale, join=bool(options.join))
    return document


def _written(served: Context, item: Item, options: OfOne | OfAll, folder: Path) -> dict[str, Path]:
    document = _prepared(served, item, options)
    if options.format in ("html", "png"):
        attach_pictures(document, served.folder.source_of(item))
    try:
        return {path.name: path for path in document.save(folder / f"{item.stem}.{options.format}")}
    except InputError as error:
        raise InputError(_without(folder, str(error))) from error


def _each(
    served: Context, items: list[Item], options: OfAll, scratch: Path, missing: list[str]
) -> Iterator[tuple[str, Path]]:
    for item in items:
        try:
            files = _written(served, item, options, scratch)
        except InputError as error:
            missing.append(str(error))
            continue
        for name, path in files.items():
            yield name, path
            path.unlink()
    if missing:
        (scratch / "left-out.txt").write_text("".join(f"{line}\n" for line in missing), "utf-8", "replace")
        yield "left-out.txt", scratch / "left-out.txt"


def _combined(served: Context, items: list[Item], options: OfAll, path: Path, missing: list[str]) -> dict[str, Path]:
    from oghf.batch.combine import Combiner

    with Combiner(path) as combiner:
        for item in items:
            try:
                combiner.add(_prepared(served, item, options))
            except InputError as error:
                missing.append(str(error))
                combiner.add_failure(item.name, str(error))
        return {file.name: file for file in combiner.write()}


def _without(folder: Path, line: str) -> str:
    """The server's own paths mean nothing to a client."""
    return line.replace(str(folder / "_")[:-1], "")
