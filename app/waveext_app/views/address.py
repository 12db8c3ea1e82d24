"""The browser's address and history, as a mirror of the store's history."""

from __future__ import annotations

from typing import Any

import panel as pn
from bokeh.models import Spacer

from ..model import link
from ..model.opening import opened
from ..model.state import State
from ..plots.inbox import inbox, script
from ..work.store import Store


class AddressBar:
    """The Python end of address.js. ``model`` is invisible, and belongs on a served page."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._reports = 0  # of Back and Forward, so that the browser can ignore a late answer
        self._written: tuple[int, State, int] | None = None
        self.model = Spacer(visible=False)
        self.model.js_on_change("tags", script("address.js", inbox=inbox(self._return_to)))
        # The script hears only changes, and the browser none before it has built the page.
        pn.state.onload(lambda: store.dispatcher.post(lambda: store.watch(self._write)))

    def _write(self) -> None:
        history = self._store.history
        if (now := (history.position, history.present, self._reports)) != self._written:
            self._written = now
            self.model.tags = [history.position, link.encode(history.present), self._reports]

    def _return_to(self, message: dict[str, Any]) -> None:
        self._reports = message["report"]
        state = opened(message["query"], self._store.library)[0]
        self._store.return_to(int(message["position"]), state)
