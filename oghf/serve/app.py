"""The routes, the page's files and the guards, as one ASGI application."""

from importlib.resources import files

from fastapi import APIRouter, FastAPI, Request, Response

import oghf
from oghf.serve import documents_api, downloads_api, extract_api
from oghf.serve.access import Access, Gate
from oghf.serve.answers import ERRORS, refused
from oghf.serve.context import Context
from oghf.serve.refusal import Refusal
from oghf.serve.uploads import BodyLimit

# Stated here, since a system's own table may call JavaScript plain text, which a browser then refuses to run.
_PAGE_TYPES = {"html": "text/html", "css": "text/css", "js": "text/javascript", "svg": "image/svg+xml"}


def make_app(context: Context, access: Access) -> FastAPI:
    # FastAPI's own documentation pages would fetch their scripts from the network.
    app = FastAPI(title="oghf", version=oghf.__version__, docs_url=None, redoc_url=None, redirect_slashes=False)
    app.state.context = context
    for router in (extract_api.router, documents_api.router, downloads_api.router, _page_router()):
        app.include_router(router)

    async def answer(request: Request, error: Exception) -> Response:
        return refused(request, error)

    for kind in ERRORS:
        app.add_exception_handler(kind, answer)
    app.add_middleware(BodyLimit, megabytes=context.limits.upload_megabytes)
    app.add_middleware(Gate, access=access)
    return app


def _page_router() -> APIRouter:
    router = APIRouter(include_in_schema=False)
    contents = {
        file.name: file.read_bytes() for file in files("oghf.serve").joinpath("page").iterdir() if file.is_file()
    }

    @router.get("/page/{name}")
    async def page_file(name: str) -> Response:
        media_type = _PAGE_TYPES.get(name.rpartition(".")[2])
        if name not in contents or not media_type:
            raise Refusal(404, "Not Found")
        return Response(contents[name], media_type=media_type)

    @router.get("/")
    async def page() -> Response:
        return await page_file("index.html")

    return router
