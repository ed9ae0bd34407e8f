"""Responses: JSON, files and errors. Every error is {"detail": one line}."""

import json
import zipfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any
from urllib.parse import quote

from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel, ValidationError
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, HTTPConnection
from starlette.responses import PlainTextResponse, Response, StreamingResponse
from starlette.types import Receive, Scope, Send

from oghf.errors import InputError
from oghf.io.results.slots import storable
from oghf.serve.refusal import Refusal

WARNINGS_HEADER = "OGHF-Warnings"
MEDIA_TYPES = {
    "json": "application/json",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "csv": "text/csv",
    "html": "text/html",
    "md": "text/markdown",
    "png": "image/png",
    "parquet": "application/vnd.apache.parquet",
    "zip": "application/zip",
}
ERRORS = (InputError, OSError, HTTPException, RequestValidationError, ValidationError, ClientDisconnect)
_MOST_WARNINGS, _LONGEST_WARNING = 5, 400  # proxies refuse long headers


class Problem(BaseModel):
    detail: str


def problems(causes: Mapping[int, str]) -> dict[int | str, dict[str, Any]]:
    """For a route's OpenAPI description."""
    return {status: {"model": Problem, "description": cause} for status, cause in causes.items()}


def as_json(content: object, status: int = 200, headers: Mapping[str, str] | None = None) -> Response:
    """In ASCII, which also carries the undecodable bytes of a file's name."""
    return Response(json.dumps(content, separators=(",", ":")), status, headers, MEDIA_TYPES["json"])


def refused(request: HTTPConnection, error: Exception) -> Response:
    status, detail, headers = 422, str(error), None
    if isinstance(error, Refusal):
        status, headers = error.status, error.headers
    elif isinstance(error, HTTPException):
        status, detail, headers = error.status_code, error.detail, dict(error.headers or {})
    elif isinstance(error, RequestValidationError | ValidationError):
        detail = "; ".join(map(_fault_line, error.errors()[:3]))
    elif isinstance(error, ClientDisconnect):
        status, detail = 400, "the request was cut short"
    elif isinstance(error, OSError):
        status, detail = 507, f"the server cannot use its folder ({error.strerror or error})"
    if request.scope["path"] == "/":
        return PlainTextResponse(f"oghf: {detail}\n", status, headers)
    return as_json({"detail": detail}, status, headers)


def _fault_line(fault: Mapping[str, Any]) -> str:
    place = ".".join(str(part) for part in fault["loc"] if part not in ("query", "body"))
    cause = "not an option here" if fault["type"] == "extra_forbidden" else fault["msg"]
    return f"{place}: {cause}" if place else cause


class Download(StreamingResponse):
    """Sends a file under `name`, and then closes `scratch`, whether or not the client stayed for it."""

    def __init__(self, path: Path, name: str, scratch: ExitStack, warnings: Sequence[str] = ()) -> None:
        headers = {
            "Content-Disposition": f"attachment; filename*=UTF-8''{quote(storable(name), safe='')}",
            "Content-Length": str(path.stat().st_size),
        }
        if warnings:
            headers[WARNINGS_HEADER] = json.dumps([line[:_LONGEST_WARNING] for line in warnings[:_MOST_WARNINGS]])
        self._file = scratch.enter_context(path.open("rb"))
        self._scratch = scratch.pop_all()
        super().__init__(self._chunks(), headers=headers, media_type=MEDIA_TYPES[name.rpartition(".")[2]])

    def _chunks(self) -> Iterator[bytes]:
        while chunk := self._file.read(1 << 20):
            yield chunk

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        with self._scratch:
            await super().__call__(scope, receive, send)


def one_download(files: Mapping[str, Path], stem: str, scratch: ExitStack, warnings: Sequence[str]) -> Download:
    """Send the only file as it is, and several as a ZIP archive. The keys are their names."""
    name, path = next(iter(files.items()))
    if len(files) > 1:
        name, path = f"{stem}.zip", write_zip(path.with_name("all.zip"), files.items())
    return Download(path, name, scratch, warnings)


def write_zip(path: Path, files: Iterable[tuple[str, Path]]) -> Path:
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1, strict_timestamps=False) as archive:
        for name, file in files:
            archive.write(file, storable(name).replace("\\", "_"))
    return path
