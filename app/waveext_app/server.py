"""The web server behind the ``waveext`` command."""

from __future__ import annotations

import asyncio
import contextlib
import gc
import signal
import socket
import sys
import threading
import webbrowser
from collections.abc import Sequence
from typing import Any
from urllib.parse import urlsplit

from bokeh.util.token import generate_secret_key
from panel.io.application import build_applications
from panel.io.server import get_server
from tornado.ioloop import IOLoop

from .views.session import create_page
from .work.session_throttle import SessionThrottle

_EVERYWHERE = ("0.0.0.0", "::", "")
_OPEN_FILES = 10_240  # the most that macOS always grants
_MAX_HEADER_BYTES = 2**20  # so that an oversized link reaches the page, which explains it


def serve(port: int, *, address: str, origins: Sequence[str], show: bool) -> None:
    """Serve until interrupted. Port 0 takes any free one."""
    _allow_more_files()
    port = _claim(address, port)
    host = "localhost" if address in (*_EVERYWHERE, "127.0.0.1") else _in_url(address)
    names = {"localhost", "127.0.0.1", host}
    if address in _EVERYWHERE:
        names.add(socket.gethostname().lower())

    applications: dict[str, Any] = build_applications(create_page, title="waveext", location=False)
    applications["/"].add(SessionThrottle())
    asyncio.set_event_loop(asyncio.new_event_loop())
    server = get_server(
        applications,
        port=port,
        address=address,
        websocket_origin=[f"{name}:{port}" for name in names if ":" not in name]
        + [host for origin in origins for host in _hosts(origin, port)],
        loop=IOLoop.current(),
        check_unused_sessions_milliseconds=1000,
        unused_session_lifetime_milliseconds=60_000,  # a whole class loads slowly over one Wi-Fi
        # Unsigned, a link could name a session and so put all who follow it into the same one.
        sign_sessions=True,
        secret_key=generate_secret_key(),
        http_server_kwargs={"max_header_size": _MAX_HEADER_BYTES},
        log_function=_allow_own_address,  # Tornado calls it as each response goes out
    )
    server.start()
    loop: Any = server.io_loop
    with contextlib.suppress(ValueError):  # only the main thread takes signals
        signal.signal(signal.SIGINT, lambda *_: loop.asyncio_loop.call_soon_threadsafe(loop.stop))
    gc.freeze()  # collections, which stop every visitor, then skip the libraries' objects
    url = f"http://{host}:{port}/"
    print(f"waveext is running at {url} (Ctrl-C stops it)", flush=True)
    if address in _EVERYWHERE:
        print(f"Others reach it on port {port} of {socket.gethostname()} or of its IP address.")
    if show:  # some browsers keep `open` from returning
        threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()
    loop.start()


def _allow_more_files() -> None:
    """A visitor holds 7 sockets, and macOS starts a process with room for 256 in all."""
    if sys.platform == "win32":
        return
    import resource

    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    wanted = _OPEN_FILES if hard == resource.RLIM_INFINITY else min(_OPEN_FILES, hard)
    if soft != resource.RLIM_INFINITY and soft < wanted:
        with contextlib.suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))


def _claim(address: str, port: int) -> int:
    """The port's number, which the allowed origins need before the server exists."""
    family = socket.AF_INET6 if ":" in address else socket.AF_INET
    with socket.create_server((address, port), family=family) as probe:
        return int(probe.getsockname()[1])


def _in_url(address: str) -> str:
    return f"[{address}]" if ":" in address else address.lower()


def _hosts(origin: str, port: int) -> list[str]:
    """Bokeh's patterns for an origin, which may be pasted as a URL and may lack the port."""
    host = urlsplit(origin if "//" in origin else f"//{origin}").netloc.lower()
    if host == "*" or ":" in host:
        return [host]
    return [f"{host}:80", f"{host}:{port}"]  # Bokeh reads any origin without a port as port 80


def _allow_own_address(handler: Any) -> None:
    """Let in pages loaded from the IP address at which this request arrived, which is ours."""
    with contextlib.suppress(AttributeError, OSError):  # the visitor may have left already
        address, port = handler.request.connection.stream.socket.getsockname()[:2]
        handler.application.websocket_origins.add(f"{_in_url(address)}:{port}")
