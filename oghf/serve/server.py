"""From a folder and an address to a running server."""

import errno
import os
import re
import secrets
import signal
import socket
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path

import psutil
import uvicorn
from filelock import FileLock, Timeout

from oghf.batch.job import Job
from oghf.errors import InputError
from oghf.serve.access import Access, is_loopback
from oghf.serve.app import make_app
from oghf.serve.context import Context, Limits
from oghf.serve.folder import Folder

TOKEN_VARIABLE = "OGHF_TOKEN"
_EVERY_ADDRESS = ("0.0.0.0", "::")
_SECONDS_TO_FINISH = 3  # for the requests in progress, after Ctrl-C


def serve(path: Path, job: Job, limits: Limits, host: str, port: int, names: Sequence[str] = ()) -> None:
    """Return after Ctrl-C or SIGTERM. `names` are further hosts by which the server may be called."""
    access = access_for(host, names)
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # uvicorn passes it on, and the workers must be ended
    with ExitStack() as stack:
        listener = stack.enter_context(_listener(host, port))
        context = Context(stack.enter_context(_claimed(path)), job, limits)
        stack.enter_context(closing(context.readers)).start()
        context.intake.start()
        stack.enter_context(closing(context.intake))
        app = make_app(context, access)
        config = uvicorn.Config(
            app, log_level="warning", ws="none", server_header=False, timeout_graceful_shutdown=_SECONDS_TO_FINISH
        )
        with suppress(KeyboardInterrupt):
            for address in _addresses(host, listener.getsockname()[1], access.token):
                print(f"Serving {path} at {address}", flush=True)
            uvicorn.Server(config).run([listener])


def access_for(host: str, names: Sequence[str]) -> Access:
    """A server that others can reach, directly or through a proxy, has a token."""
    given = os.environ.get(TOKEN_VARIABLE)
    if given and not re.fullmatch(r"[\w.~-]{16,}", given, re.ASCII):
        raise InputError(f"{TOKEN_VARIABLE}: needs 16 or more letters, digits, dots, dashes or underscores")
    own = [] if is_loopback(host) else [host, socket.gethostname(), f"{socket.gethostname()}.local"]
    hosts = frozenset(name.lower() for name in [*own, *names] if name not in _EVERY_ADDRESS)
    return Access(given or (secrets.token_urlsafe(24) if hosts else None), hosts)


def _listener(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        cause = "it is in use; choose another with --port" if error.errno == errno.EADDRINUSE else error.strerror
        raise InputError(f"cannot listen on {host}, port {port}: {cause}") from error


@contextmanager
def _claimed(path: Path) -> Iterator[Folder]:
    """Two servers would read each new file twice, and could save over each other."""
    folder = Folder(path)
    try:
        folder.private.mkdir(parents=True, exist_ok=True)
        lock = FileLock(folder.private / "lock").acquire(timeout=0)
    except Timeout as error:
        raise InputError(f"{path}: is being served already, by another oghf serve") from error
    except OSError as error:
        cause = "it is a file" if path.is_file() else error.strerror
        raise InputError(f"{path}: results cannot be written there ({cause})") from error
    with lock:
        folder.clear_scratch()
        try:
            yield folder
        finally:
            folder.clear_scratch()


def _addresses(host: str, port: int, token: str | None) -> Iterator[str]:
    hosts = [host]
    if host in _EVERY_ADDRESS:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        own = (address for addresses in psutil.net_if_addrs().values() for address in addresses)
        hosts = [address.address for address in own if address.family == family and "%" not in address.address]
    for name in hosts or ["localhost"]:
        yield f"http://{f'[{name}]' if ':' in name else name}:{port}/" + (f"?token={token}" if token else "")
