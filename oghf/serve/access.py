"""Who gets in, and the headers that keep a browser from running or leaking what it is sent."""

import ipaddress
import re
import secrets
from dataclasses import dataclass

from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from oghf.serve.answers import refused
from oghf.serve.refusal import Refusal

_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' blob:; connect-src 'self'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'"
)
_HEADERS = {
    "Content-Security-Policy": _POLICY,
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-store",
}
_HOST = re.compile(r"(?:\[([0-9a-f:.]+)\]|([a-z0-9._-]+))(?::[0-9]{1,5})?")
_READS = {"GET", "HEAD"}


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


@dataclass(frozen=True)
class Access:
    token: str | None = None
    hosts: frozenset[str] = frozenset()  # in lower case: names of this server, beside loopback and the address called

    def check(self, request: HTTPConnection) -> None:
        host, site = request.headers.get("host", "").lower(), request.headers.get("sec-fetch-site")
        match = _HOST.fullmatch(host)
        name = (match[1] or match[2]) if match else None
        called = (request.scope.get("server") or [""])[0].removeprefix("::ffff:")
        if not name or not (is_loopback(name) or name in self.hosts or name == called):
            raise Refusal(403, f"the host {host!r} is not this server's; if it should be, start it with --allow-host")
        writes, origin = request.scope["method"] not in _READS, request.headers.get("origin")
        foreign = origin is not None and origin.lower() not in (f"http://{host}", f"https://{host}")
        # Another site may link to the page, and do no more.
        if (writes and foreign) or (site in ("cross-site", "same-site") and request.scope["path"] != "/"):
            raise Refusal(403, "a request from another site's page is refused")
        if self.token and not any(map(self.is_token, _offers(request))):
            message = "this server needs its token: open the address that it printed, or send Authorization: Bearer"
            raise Refusal(401, message, {"WWW-Authenticate": "Bearer"})

    def is_token(self, offer: str | None) -> bool:
        return bool(self.token and offer and secrets.compare_digest(ascii(offer), ascii(self.token)))


class Gate:
    """ASGI middleware, so that a refusal comes before any of the body is read."""

    def __init__(self, app: ASGIApp, access: Access) -> None:
        self._app, self._access = app, access

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        request = HTTPConnection(scope)

        async def send_guarded(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
                if message["status"] < 400 and self._access.is_token(request.query_params.get("token")):
                    cookie = f"{_cookie_name(request)}={self._access.token}; Path=/; HttpOnly; SameSite=Lax"
                    headers.append("Set-Cookie", cookie)
            await send(message)

        try:
            self._access.check(request)
        except Refusal as refusal:
            await refused(request, refusal)(scope, receive, send_guarded)
        else:
            await self._app(scope, receive, send_guarded)


def _offers(request: HTTPConnection) -> list[str | None]:
    scheme, _, bearer = request.headers.get("authorization", "").partition(" ")
    in_address = request.query_params.get("token") if request.scope["path"] == "/" else None
    return [
        bearer.strip() if scheme.lower() == "bearer" else None,
        in_address,
        request.cookies.get(_cookie_name(request)),
    ]


def _cookie_name(request: HTTPConnection) -> str:
    """Cookies know no ports, and two servers may share a machine."""
    return f"oghf-{(request.scope.get('server') or ['', 0])[1]}"
