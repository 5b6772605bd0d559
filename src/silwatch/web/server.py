"""Running the dashboard on a port."""

from __future__ import annotations

import contextlib
import errno
import socket
from collections.abc import Callable

import uvicorn

from silwatch.errors import InputError, Problem
from silwatch.web.app import create_app
from silwatch.web.guard import Access
from silwatch.web.monitor import Monitor

DEFAULT_PORT = 8765
_PORTS_TO_TRY = 20


def listen(host: str, port: int | None) -> socket.socket:
    """A listening socket. Without a `port` it takes the first free one from `DEFAULT_PORT` on."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    failure = OSError()
    for candidate in range(DEFAULT_PORT, DEFAULT_PORT + _PORTS_TO_TRY) if port is None else (port,):
        try:
            return socket.create_server(
                ("127.0.0.1" if host.lower() == "localhost" else host, candidate), family=family
            )
        except OSError as error:
            failure = error
    if failure.errno in (errno.EADDRINUSE, errno.EACCES):
        cause, remedy = "This port is in use or not allowed.", "Choose another, or 0 for any free one."
        raise InputError(Problem(cause, remedy, column="--port", value=str(port or DEFAULT_PORT)))
    cause, remedy = f"Silwatch cannot listen here ({failure.strerror}).", "Give an address of this computer."
    raise InputError(Problem(cause, remedy, column="--host", value=host))


def url_of(listener: socket.socket) -> str:
    """Where a browser on this computer finds the dashboard."""
    host, port = listener.getsockname()[:2]
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    return f"http://[{host}]:{port}/" if ":" in host else f"http://{host}:{port}/"


def run(monitor: Monitor, access: Access, listener: socket.socket, *, ready: Callable[[], None]) -> None:
    """Serve until interrupted. `ready` is called when requests will be answered."""
    config = uvicorn.Config(
        create_app(monitor, access),
        log_level="warning",
        access_log=False,
        proxy_headers=False,
        server_header=False,
        ws="none",
        timeout_graceful_shutdown=5,
    )
    with monitor.watching(), contextlib.suppress(KeyboardInterrupt):
        ready()
        uvicorn.Server(config).run(sockets=[listener])
