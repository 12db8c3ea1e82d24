"""A message that changes nothing, after each run of changes.

Panel 1.9 can leave a change in its queue until the next one is made, if it meets the end of an
earlier write. On a busy server, the plots would then stay behind the controls for good.
"""

from __future__ import annotations

import asyncio
import contextlib
import contextvars
from typing import Any

import panel as pn
from bokeh.document import Document
from panel.io.state import set_curdoc

_QUIET_SECONDS = 0.25  # longer than a frame of a drag, whose next frame does the same job


class FollowUp:
    def __init__(self, document: Document, loop: asyncio.AbstractEventLoop) -> None:
        self._document, self._loop = document, loop
        self._waiting: asyncio.Task[None] | None = None

    def postpone(self) -> None:
        """Call from any thread, after a change."""
        with contextlib.suppress(RuntimeError):  # the server may stop at any moment
            self._loop.call_soon_threadsafe(self._restart, context=contextvars.Context())

    def _restart(self) -> None:
        if self._waiting is not None:
            self._waiting.cancel()
        self._waiting = self._loop.create_task(self._send_later())

    async def _send_later(self) -> None:
        await asyncio.sleep(_QUIET_SECONDS)
        context: Any = self._document.session_context
        if context is not None and not context.destroyed:
            await asyncio.shield(context.with_locked_document(self._send))

    async def _send(self, document: Document) -> None:
        with set_curdoc(document), pn.io.hold(document):
            for root in document.roots[:1]:
                root.trigger("name", root.name, root.name)
