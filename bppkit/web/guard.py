"""The checks on every request: it comes from this computer's own page, and is not too large."""

import re

from starlette.datastructures import Headers, MutableHeaders
from starlette.exceptions import HTTPException
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from bppkit.base.option_names import spelled_for
from bppkit.web.limits import BODY_BYTES

_OWN_HOST = re.compile(r"(127\.0\.0\.1|localhost|\[::1\])(:\d{1,5})?")
_TOO_LARGE = f"a request may have up to {BODY_BYTES >> 20} MiB"
_HEADERS = {
    # Drawings carry their own styles. No script runs but the page's files.
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; connect-src 'self'; "
    "style-src 'self' 'unsafe-inline'; img-src 'self'; base-uri 'none'; form-action 'none'; "
    "frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-cache",
}


def _refusal(scope: Scope) -> JSONResponse | None:
    """Return the refusal of a request with a foreign host or origin, or too long a body."""
    headers = Headers(scope=scope)
    host, length = headers.get("host", ""), headers.get("content-length", "0")
    if not _OWN_HOST.fullmatch(host) or headers.get("origin") not in (None, f"http://{host}"):
        return JSONResponse({"detail": "only this computer's own page may ask"}, 403)
    if len(length) > 12 or (length.isdecimal() and int(length) > BODY_BYTES):
        return JSONResponse({"detail": _TOO_LARGE}, 413)
    return None


class Guard:
    """Middleware that checks each request, and adds the security headers to each answer."""

    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        """Answer a request, with the page's names for options in every message."""
        received = 0

        async def counting() -> Message:
            """Receive a part of the body, and refuse it once the parts pass the limit."""
            nonlocal received
            message = await receive()
            received += len(message.get("body", b""))
            if received > BODY_BYTES:
                raise HTTPException(413, _TOO_LARGE)
            return message

        async def with_headers(message: Message) -> None:
            """Send a part of the answer, with the security headers on the first."""
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        refusal = _refusal(scope) if scope["type"] == "http" else None
        with spelled_for("page"):
            await (refusal or self.app)(scope, counting, with_headers)
