"""Spacing out new sessions, each of which holds the event loop while its page is built."""

from __future__ import annotations

import asyncio
from typing import Any

from bokeh.application.handlers import Handler

_START_SECONDS = 0.1  # the page is being built by then, and no timer runs until it is done
_GAP_SECONDS = 0.15


class SessionThrottle(Handler):
    """Without it, nobody gets any answer until the pages of a whole class are built."""

    def __init__(self) -> None:
        super().__init__()
        self._building = asyncio.Lock()

    async def on_session_created(self, session_context: Any) -> None:
        """The page is built just after this returns."""
        await self._building.acquire()
        loop = asyncio.get_running_loop()
        loop.call_later(_START_SECONDS, loop.call_later, _GAP_SECONDS, self._building.release)

    def modify_document(self, doc: Any) -> None:
        pass
