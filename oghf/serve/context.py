"""What the routes work with."""

from dataclasses import dataclass
from typing import Annotated

from fastapi import Depends, Request

from oghf.batch.job import Job
from oghf.serve.folder import Folder, Item
from oghf.serve.intake import Intake
from oghf.serve.readers import Readers
from oghf.serve.store import Store


@dataclass(frozen=True)
class Limits:
    workers: int
    queue: int  # requests that may wait for a worker
    upload_megabytes: int


class Context:
    def __init__(self, folder: Folder, job: Job, limits: Limits) -> None:
        self.folder, self.limits, self.store = folder, limits, Store(folder)
        self.readers = Readers(job, limits.workers)
        self.intake = Intake(folder, self.readers)
        self.requests = 0  # to /extract, from their first byte until they are read; only the event loop changes it


async def _context(request: Request) -> Context:
    return request.app.state.context


Served = Annotated[Context, Depends(_context)]


def _item(id: str, served: Served) -> Item:
    return served.folder.find(id)


Named = Annotated[Item, Depends(_item)]
