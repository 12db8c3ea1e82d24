"""The browser's address and history: each change is a step that Back undoes."""

from __future__ import annotations

from dataclasses import replace

import panel as pn
from bokeh.models import Spacer

from ..model import link
from ..plots.inbox import inbox, script
from ..work.store import Store


class AddressBar:
    """``model`` is invisible, and belongs anywhere on a served page."""

    def __init__(self, store: Store) -> None:
        self._store, self._written = store, store.state
        self._returning = False
        self.model = Spacer(visible=False)
        self.model.js_on_change("tags", script("address.js", inbox=inbox(self._return_to)))
        store.param.watch(lambda *_: self._write(), ["state", "moving"])
        # After a reload there is a history already, so the script must listen from the start.
        pn.state.onload(lambda: store.dispatcher.post(self._listen))

    def _listen(self) -> None:
        self.model.tags = [*(self.model.tags[:1] or [None]), None]

    def _write(self) -> None:
        store, before = self._store, self._written
        if store.moving or store.state == before:
            return
        self._written = store.state
        is_step = replace(before, zoom=store.state.zoom) != store.state
        is_step = is_step and not store.is_opening
        if not self._returning:  # the browser may have gone further back meanwhile
            self.model.tags = [link.encode(store.state), link.encode(before) if is_step else None]

    def _return_to(self, query: str) -> None:
        self._returning = True
        try:
            self._store.go(link.decode(query)[0])
            self.model.tags = [None, None]
        finally:
            self._returning = False
