"""What every request must pass, so that no other page or user can reach the server."""

import secrets

from starlette.datastructures import Headers, MutableHeaders
from starlette.exceptions import HTTPException
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

MOST_REQUEST_BYTES, MOST_UPLOAD_BYTES = 4_000_000, 100_000_000

_HEADERS = {
    # Plotly sets styles from its script, and draws maps as pictures in memory.
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; connect-src 'self'; "
    "style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; base-uri 'none'; "
    "form-action 'none'; frame-ancestors 'none'",
    "Referrer-Policy": "same-origin",  # the address holds the token
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-store",
}


class Guard:
    """The token is the first part of every path, so that the page's own links carry it."""

    def __init__(self, app: ASGIApp, token: str, port: int) -> None:
        self._app, self._token = app, token.encode()
        self._hosts = {f"{name}:{port}" for name in ("127.0.0.1", "localhost")}
        self._hosts |= {"127.0.0.1", "localhost"} if port == 80 else set()

    def _refusal(self, scope: Scope, most_bytes: int) -> tuple[int, str] | None:
        headers, token = Headers(scope=scope), [*scope["path"].split("/"), ""][1]
        hosts, origins = headers.getlist("host"), headers.getlist("origin")
        if len(hosts) != 1 or hosts[0] not in self._hosts:
            return 403, "This server answers only to 127.0.0.1."
        if any(origin != f"http://{hosts[0]}" for origin in origins):
            return 403, "This server answers only to its own page."
        if not secrets.compare_digest(token.encode(errors="replace"), self._token):
            return 403, "Open the whole address that `beamsmith explore` printed."
        length = headers.get("content-length", "0")
        return (
            None
            if length.isdigit() and int(length) <= most_bytes
            else (413, _too_large(most_bytes))
        )

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return
        most_bytes = MOST_UPLOAD_BYTES if scope["path"].endswith("/upload") else MOST_REQUEST_BYTES
        received = 0

        async def counted() -> Message:
            """A body that comes in chunks need not say how long it is."""
            nonlocal received
            message = await receive()
            if (received := received + len(message.get("body", b""))) > most_bytes:
                raise HTTPException(413, _too_large(most_bytes))
            return message

        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        refusal = self._refusal(scope, most_bytes)
        app = PlainTextResponse(refusal[1], refusal[0]) if refusal else self._app
        await app(scope, counted, with_headers)


def _too_large(most_bytes: int) -> str:
    return f"This request may have at most {most_bytes:,} bytes."
