"""Carries callbacks from background threads to the thread that may touch the page."""

from __future__ import annotations

import asyncio
import contextlib
import contextvars
import threading
from collections import deque
from collections.abc import Callable, Iterator
from typing import Any

import panel as pn
from bokeh.document import Document
from panel.io.state import set_curdoc

from .connection_probe import ConnectionProbe
from .follow_up import FollowUp

_RETRY_SECONDS = 0.1


class Dispatcher:
    """Delivers on a server session's event loop, on a notebook's, or when asked to."""

    def __init__(self) -> None:
        self._pending: deque[Callable[[], object]] = deque()
        self._document: Document | None = None
        self._loop: asyncio.AbstractEventLoop | None = None
        self._displays: list[Any] = []
        self._changing = threading.RLock()
        self._probe: ConnectionProbe | None = None
        self._follow_up: FollowUp | None = None
        self._delivering: asyncio.Task[None] | None = None
        self.attach()

    def attach(self, display: Any = None) -> None:
        """Note where the explorer is being shown right now."""
        document = pn.state.curdoc
        with contextlib.suppress(RuntimeError):
            self._loop = asyncio.get_running_loop()
        if document is not None and document.session_context is not None:
            if self._loop is None:  # Bokeh may build a session in another thread
                server: Any = document.session_context.server_context
                loop = server.application_context.io_loop
                self._loop = getattr(loop, "asyncio_loop", loop)
            if document is not self._document:
                self._document, self._follow_up = document, FollowUp(document, self._loop)
                pn.state.onload(self._schedule)  # `loaded` turns true only after this
        elif display is not None:
            self._displays.append(display)
            if self._loop is not None:
                self._probe = ConnectionProbe(display)
        if self._pending:
            self._schedule()

    def detach(self) -> None:
        self._document = self._loop = self._probe = self._follow_up = None
        self._pending.clear()
        self._displays.clear()

    def post(self, callback: Callable[[], object]) -> None:
        self._pending.append(callback)
        self._schedule()

    def _schedule(self) -> None:
        if (loop := self._loop) is not None:
            with contextlib.suppress(RuntimeError):  # the kernel may stop at any moment
                loop.call_soon_threadsafe(self._wake, context=contextvars.Context())

    def _wake(self) -> None:
        document, loop = self._document, self._loop
        if loop is None or not self._pending:
            return
        if document is None:
            if self._probe is not None and self._probe.is_connecting():
                loop.call_later(_RETRY_SECONDS, self._wake)
            else:
                self.deliver()
        elif self._delivering is None:
            self._delivering = loop.create_task(self._deliver_locked(document))

    async def _deliver_locked(self, document: Document) -> None:
        """A next-tick callback could be lost while another thread holds the document's events."""

        async def deliver(_: Document) -> None:  # a coroutine, so that it stays on the loop
            if not self._is_loading():
                self.deliver()

        context: Any = document.session_context
        try:
            if context is None or context.destroyed:
                return
            if context.session is not None:  # else it is still being built
                await context.with_locked_document(deliver)
        finally:
            self._delivering = None
        if self._pending:
            wait = _RETRY_SECONDS if context.session is None or self._is_loading() else 0
            asyncio.get_running_loop().call_later(wait, self._wake)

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
                if self._follow_up is not None:
                    stack.callback(self._follow_up.postpone)
                stack.enter_context(pn.io.hold(self._document))
            yield

    def _is_loading(self) -> bool:
        """Whether the browser has the page but is still building it, and could miss a change."""
        if self._document is None:
            return False
        session = getattr(self._document.session_context, "session", None)
        with set_curdoc(self._document):
            return bool(session and session.connection_count) and not pn.state.loaded
