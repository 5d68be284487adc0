"""Starts the server, and opens the browser."""

import mimetypes
import os
import secrets
import socket
import threading
import webbrowser
from contextlib import closing, suppress

import uvicorn

from beamsmith.errors import InputError
from beamsmith.explorer.guards import Guard
from beamsmith.explorer.routes import application
from beamsmith.explorer.workspace import Workspace


def _listening(port: int) -> socket.socket:
    if not 0 <= port <= 65_535:
        raise InputError(f"`port` must be from 0 to 65535, not {port}")
    try:
        listener = socket.create_server(("127.0.0.1", port))
    except OSError as error:
        cause = os.strerror(error.errno or 0).lower()
        raise InputError(f"port {port}: {cause}; leave `--port` out for a free one") from None
    # Connections inherit it. Without it, each line of an answer waits 40 ms for the one before.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def serve(source: str | None, port: int, *, opens_browser: bool) -> None:
    """Until Ctrl-C."""
    mimetypes.add_type("text/javascript", ".js")  # Windows may say otherwise
    with closing(Workspace(source)) as workspace, _listening(port) as listener:
        port, token = listener.getsockname()[1], secrets.token_urlsafe(24)
        config = uvicorn.Config(
            Guard(application(workspace, token), token, port),
            log_level="critical",
            lifespan="off",
            ws="none",
            proxy_headers=False,
            timeout_graceful_shutdown=1,
        )
        address = f"http://127.0.0.1:{port}/{token}/"
        print(f"{address}\nThe explorer runs at this address until Ctrl-C.", flush=True)
        if opens_browser:
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
        with suppress(KeyboardInterrupt):
            uvicorn.Server(config).run([listener])
