"""`oghf.extract` over HTTP. Nothing that is sent here is kept."""

import asyncio
from concurrent.futures import Future
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Query, Request, Response
from pydantic import BaseModel, ConfigDict, Field
from starlette.concurrency import run_in_threadpool

from oghf.batch.job import DRAFT_STEM, Drafted, Failed, Job, Outcome, Task
from oghf.errors import InputError
from oghf.io.sources.page_ranges import parse_ranges
from oghf.serve.answers import MEDIA_TYPES, one_download, problems
from oghf.serve.context import Context, Served
from oghf.serve.refusal import Refusal
from oghf.serve.uploads import FILE_BODY, take_upload
from oghf.steering import Steering
from oghf.values import valid_locale

Format = Literal["json", "xlsx", "csv", "html", "md", "png"]
_REPEATABLE = ("area", "columns")
_RETRY_SECONDS = 2
_GRACE_SECONDS = 10  # for a file whose client has left: a new worker would cost more than a short one

router = APIRouter(tags=["extract"])


class Options(BaseModel):
    """One that is left out is as the server was started."""

    model_config = ConfigDict(extra="forbid")

    format: Format = "json"
    pages: str | None = Field(None, description="Of a PDF or TIFF, such as 1-3,7,10-")
    ocr: bool | None = Field(None, description="false: find the cells, and read no text")
    mode: Literal["auto", "ruled", "borderless"] | None = None
    text: str | None = Field(None, description="Where a PDF's text comes from, as --text")
    lang: str | None = Field(None, description="The language of the text, as --lang")
    locale: str | None = Field(None, description="Read numbers and dates: auto, de_DE...")
    join: bool | None = Field(None, description="Make one table of one that runs over pages")
    area: list[str] | None = Field(None, description="TOP,LEFT,BOTTOM,RIGHT, as --area")
    columns: list[str] | None = Field(None, description="X,X,..., as --columns")


class Health(BaseModel):
    status: Literal["ok"]
    version: str
    workers: int
    requests: int = Field(description="Being uploaded, waiting or being read")
    most_requests: int
    most_megabytes: int = Field(description="Of one upload")


@router.get("/health")
async def health(request: Request, served: Served) -> Health:
    limits = served.limits
    return Health(
        status="ok",
        version=request.app.version,
        workers=limits.workers,
        requests=served.requests,
        most_requests=limits.workers + limits.queue,
        most_megabytes=limits.upload_megabytes,
    )


@router.post(
    "/extract",
    response_class=Response,
    openapi_extra=FILE_BODY,
    responses={
        200: {
            "description": "The result. A format that needs several files (CSV, PNG) gives them as a ZIP archive.",
            "content": {media: {} for name, media in MEDIA_TYPES.items() if name != "parquet"},
        },
        **problems(
            {
                400: "There is no file, or more than one",
                413: "The file is too large",
                415: "The file is no picture or PDF",
                422: "An option is wrong, or the file cannot be read",
                503: "The queue is full: see Retry-After",
            }
        ),
    },
)
async def extract(request: Request, options: Annotated[Options, Query()], served: Served) -> Response:
    """Read the tables in a picture or PDF. Options may also be sent as fields of the form."""
    _job_with(served.readers.job, options)
    if served.requests >= served.limits.workers + served.limits.queue:
        raise Refusal(503, "the queue is full; try again shortly", {"Retry-After": str(_RETRY_SECONDS)})
    served.requests += 1
    try:
        with ExitStack() as stack:
            scratch = stack.enter_context(served.folder.scratch())
            source, fields = await take_upload(request, scratch)
            in_form = {name: values if name in _REPEATABLE else values[-1] for name, values in fields.items()}
            options = Options.model_validate(options.model_dump() | in_form)
            task = Task(source, [options.format], scratch, _job_with(served.readers.job, options))
            outcome = await perform(served, task, request)
            files = {source.stem + ending: scratch / (DRAFT_STEM + ending) for ending in outcome.endings[0]}
            return await run_in_threadpool(one_download, files, source.stem, stack, outcome.warnings)
    finally:
        served.requests -= 1


async def perform(served: Context, task: Task, request: Request) -> Drafted:
    """Wait for a worker's outcome, or raise its failure. The request's body must have been read."""
    future = served.readers.submit(task, urgent=True)
    finished, left = asyncio.wrap_future(future), asyncio.ensure_future(request.receive())
    try:
        waits: list[asyncio.Future[Any]] = [finished, left]
        await asyncio.wait(waits, return_when=asyncio.FIRST_COMPLETED)
        if not future.done():
            await _give_up(served, future, finished)
    finally:
        left.cancel()
    outcome = future.result().renamed(task.source, Path(task.source.name))
    if isinstance(outcome, Failed):
        raise InputError(outcome.renamed(task.drafts / DRAFT_STEM, Path(task.source.stem)).message)
    assert isinstance(outcome, Drafted)
    return outcome


async def _give_up(served: Context, future: Future[Outcome], finished: asyncio.Future[Outcome]) -> None:
    if not future.cancel():
        await asyncio.wait([finished], timeout=_GRACE_SECONDS)
        await run_in_threadpool(served.readers.stop, future)
        await asyncio.wait([finished])  # until nothing writes to the task's folder
    raise Refusal(400, "the client has left")


def _job_with(job: Job, options: Options) -> Job:
    changes = options.model_dump(exclude={"format"}, exclude_none=True)
    parse_ranges(options.pages)
    Steering.parse(options.area, options.columns)
    if options.locale is not None:
        changes["locale"] = valid_locale(options.locale)
    return replace(job, **changes)
