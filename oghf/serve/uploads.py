"""Takes a file from a multipart request, within the stated size."""

import asyncio
import os
import re
import shutil
from pathlib import Path
from typing import BinaryIO, NamedTuple

from starlette.concurrency import run_in_threadpool
from starlette.datastructures import UploadFile
from starlette.requests import Request
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from oghf.batch.stems import own_stem
from oghf.io.signatures import HEAD_BYTES, SUFFIXES, kind_of
from oghf.serve.refusal import Refusal

FILE_BODY = {  # for OpenAPI: the routes read the form themselves, so that they can refuse first
    "requestBody": {
        "required": True,
        "content": {
            "multipart/form-data": {
                "schema": {
                    "type": "object",
                    "required": ["file"],
                    "properties": {"file": {"type": "string", "format": "binary", "description": "A picture or PDF"}},
                }
            }
        },
    }
}
MEGABYTE = 1_000_000
_ENVELOPE = 16_384  # bytes that a form may add to its file
_SILENT_SECONDS = 60  # a stalled upload would hold its place in the queue for ever
_UNFIT = re.compile(r"[\x00-\x1f\x7f\ud800-\udfff" + (r'<>:"|?*]' if os.name == "nt" else "]"))
_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)
_FILE_NAME = re.compile(rb'filename="([^"\r\n]{1,300})"')


class Upload(NamedTuple):
    path: Path
    fields: dict[str, list[str]]  # the form's other fields


class BodyLimit:
    """ASGI middleware. It refuses at the first piece of a body that says it is too long, or once one has become so."""

    def __init__(self, app: ASGIApp, megabytes: int) -> None:
        self._app, self._megabytes = app, megabytes

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        headers = dict(scope.get("headers", []))
        stated, received, head, ended = int(headers.get(b"content-length", 0)), 0, b"", False
        limit = self._megabytes * MEGABYTE + _ENVELOPE

        async def receive_within_limit() -> Message:
            nonlocal received, head, ended
            if ended:
                return await receive()
            if stated > limit and b"expect" in headers:  # the client waits to be told to send
                raise self._too_large(head)
            try:
                message = await asyncio.wait_for(receive(), 1 if stated > limit else _SILENT_SECONDS)
            except asyncio.TimeoutError:
                stalled = Refusal(408, f"nothing was sent for {_SILENT_SECONDS} seconds")
                raise self._too_large(head) if stated > limit else stalled from None
            body, ended = message.get("body", b""), not message.get("more_body")
            received, head = received + len(body), head + body[: max(_ENVELOPE - len(head), 0)]
            if received > limit or (stated > limit and (len(head) == _ENVELOPE or _FILE_NAME.search(head))):
                raise self._too_large(head)
            return message

        await self._app(scope, receive_within_limit if scope["type"] == "http" else receive, send)

    def _too_large(self, head: bytes) -> Refusal:
        name = match[1].decode(errors="replace") if (match := _FILE_NAME.search(head)) else "the upload"
        return Refusal(413, f"{name}: is past the limit of {self._megabytes} MB")


async def take_upload(request: Request, scratch: Path) -> Upload:
    async with request.form(max_files=2, max_fields=100) as form:
        files = [(field, value) for field, value in form.multi_items() if isinstance(value, UploadFile)]
        if [field for field, _ in files] != ["file"]:
            raise Refusal(400, "send one picture or PDF as the multipart field 'file': curl -F file=@photo.jpg")
        fields = {field: [str(value) for value in form.getlist(field)] for field in form if field != "file"}
        upload = files[0][1]
        return Upload(await run_in_threadpool(_store, upload.file, upload.filename or "", scratch / "upload"), fields)


def _store(file: BinaryIO, sent_name: str, folder: Path) -> Path:
    name, head = plain_name(sent_name), file.read(HEAD_BYTES)
    if (kind := kind_of(head)) is None:
        cause = "not a PDF, JPEG, PNG, WebP, HEIC, TIFF, BMP or GIF file" if head else "the file is empty"
        raise Refusal(415, f"{name}: {cause}")
    named = Path(name if Path(name).suffix.lower() in SUFFIXES else f"{name}.{kind.lower()}")
    folder.mkdir()
    path = folder / (own_stem(named) + named.suffix)
    with path.open("xb") as target:
        target.write(head)
        shutil.copyfileobj(file, target)
    return path


def plain_name(sent: str) -> str:
    """The last part of a path, neither hidden nor unfit for this system."""
    name = _UNFIT.sub("_", re.split(r"[/\\]", sent)[-1]).lstrip(". ").rstrip(". ") or "upload"
    return f"_{name}" if os.name == "nt" and _WINDOWS_DEVICE.match(name) else name
