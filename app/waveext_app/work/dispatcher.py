"""Carries callbacks from background threads to the thread that may touch the page."""

from __future__ import annotations

import asyncio
import contextlib
import contextvars
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from typing import Any

import panel as pn
from bokeh.document import Document
from panel.io.state import set_curdoc

_CONNECT_SECONDS = 30.0  # an output that no browser shows must not hold up the others for ever
_SETTLE_SECONDS = 0.3


class Dispatcher:
    """Delivers on a server session's event loop, on a notebook's, or when asked to."""

    def __init__(self) -> None:
        self._pending: deque[Callable[[], object]] = deque()
        self._document: Document | None = None
        self._loop: asyncio.AbstractEventLoop | None = None
        self._displays: list[Any] = []
        self._changing = threading.RLock()
        self._quiet_until = 0.0
        self.attach()

    def attach(self, display: Any = None) -> None:
        """Note where the explorer is being shown right now."""
        document = pn.state.curdoc
        with contextlib.suppress(RuntimeError):
            self._loop = asyncio.get_running_loop()
        if document is not None and document.session_context is not None:
            self._loop = (
                document.session_context.server_context.application_context.io_loop.asyncio_loop
            )
            if document is not self._document:
                self._document = document
                pn.state.onload(self._schedule)  # `loaded` turns true only after this
        elif display is not None:
            self._displays.append(display)
            self._quiet_until = time.monotonic() + _CONNECT_SECONDS
        if self._pending:
            self._schedule()

    def detach(self) -> None:
        self._document = self._loop = None
        self._pending.clear()
        self._displays.clear()

    def post(self, callback: Callable[[], object]) -> None:
        self._pending.append(callback)
        self._schedule()

    def _schedule(self) -> None:
        # Only the loop's thread may add a callback: while Panel holds the document's events,
        # the event that announces it would be held too, or lost.
        if (loop := self._loop) is not None:
            with contextlib.suppress(RuntimeError):  # the kernel may stop at any moment
                loop.call_soon_threadsafe(self._wake, context=contextvars.Context())

    def _wake(self) -> None:
        document = self._document
        if document is None and self._loop is not None and self._is_connecting():
            self._loop.call_later(_SETTLE_SECONDS, self._wake)
        elif document is None:
            self.deliver()
        elif self._pending and document.session_context is not None:
            document.add_next_tick_callback(lambda: self._deliver_unless_loading())

    def _is_connecting(self) -> bool:
        """Whether a notebook's newest output is not listening yet, and would get half a message."""
        now = time.monotonic()
        if now >= self._quiet_until or not self._displays:
            return False
        views = [pn.state._views.get(ref) for ref in list(self._displays[-1]._models)]
        comms = [view[3] for view in views if view is not None and view[3] is not None]
        if all(comm._comm for comm in comms):
            self._quiet_until = min(self._quiet_until, now + _SETTLE_SECONDS)
        return True

    def _deliver_unless_loading(self) -> None:
        if not self._is_loading():
            self.deliver()

    def deliver(self) -> None:
        """Run the waiting callbacks, and send what they changed as one batch."""
        try:
            with self.batch():
                while self._pending:
                    self._pending.popleft()()
        finally:
            if self._pending:  # one failed, which must not hold up the rest
                self._schedule()

    @contextlib.contextmanager
    def batch(self) -> Iterator[None]:
        if self._document is None:
            with self._changing:  # JupyterLab may run a control's callback in another thread
                yield
                pn.io.push_notebook(*self._displays)
            return
        with set_curdoc(self._document), contextlib.ExitStack() as stack:
            if pn.state.loaded:  # before that, Panel would drop the changes that it holds
                stack.enter_context(pn.io.hold(self._document))
            yield

    def _is_loading(self) -> bool:
        """Whether the browser has the page but is still building it, and could miss a change."""
        if self._document is None:
            return False
        session = getattr(self._document.session_context, "session", None)
        with set_curdoc(self._document):
            return bool(session and session.connection_count) and not pn.state.loaded
