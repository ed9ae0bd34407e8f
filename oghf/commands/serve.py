"""`oghf serve`: a folder's tables in the browser, and `oghf.extract` over HTTP."""

from __future__ import annotations

import argparse
from importlib.util import find_spec
from typing import TYPE_CHECKING

from oghf.argument_types import count_from, user_path
from oghf.commands.extract import job_of
from oghf.commands.reading_arguments import add_reading_arguments
from oghf.errors import InputError

if TYPE_CHECKING:
    from oghf.batch import Job

HELP = "Check and correct tables in the browser, and read files over HTTP."
_EXTRA = ("fastapi", "filelock", "psutil", "python_multipart", "uvicorn")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=user_path, metavar="FOLDER", help="of pictures, PDFs or results; may be new")
    parser.add_argument("--port", type=_port, default=8642, metavar="N", help="default: 8642; 0 takes a free one")
    parser.add_argument(
        "--host",
        type=_host,
        default="127.0.0.1",
        metavar="ADDRESS",
        help="default: 127.0.0.1, this machine alone; 0.0.0.0 lets in a phone or another machine, with a token",
    )
    parser.add_argument(
        "--allow-host",
        type=_host,
        action="append",
        default=[],
        metavar="NAME",
        help="a further name that the server is called by, such as a proxy's; repeatable",
    )
    parser.add_argument(
        "--workers", type=count_from(1), default=1, metavar="N", help="read N files at once (default: 1)"
    )
    parser.add_argument(
        "--queue", type=count_from(0), default=16, metavar="N", help="requests that may wait for a worker (default: 16)"
    )
    parser.add_argument("--max-upload", type=count_from(1), default=100, metavar="MB", help="default: 100")
    add_reading_arguments(parser)


def run(args: argparse.Namespace) -> int:
    return serve_job(args, job_of(args))


def serve_job(args: argparse.Namespace, job: Job) -> int:
    if missing := [name for name in _EXTRA if find_spec(name) is None]:
        raise InputError(f"serve needs {missing[0]}: run pip install '.[serve]' in oghf's folder, or make serve")
    from oghf.serve.context import Limits
    from oghf.serve.server import serve

    serve(args.folder, job, Limits(args.workers, args.queue, args.max_upload), args.host, args.port, args.allow_host)
    return 0


def _port(text: str) -> int:
    if not text.isdecimal() or int(text) > 65_535:
        raise argparse.ArgumentTypeError(f"{text!r} is not a port, from 0 to 65535")
    return int(text)


def _host(text: str) -> str:
    name = text.strip().strip("[]").lower()
    if not name or "/" in name or name.count(":") == 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a name or an address, without http:// and without a port")
    return name
