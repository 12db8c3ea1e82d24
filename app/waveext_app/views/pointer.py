"""Drags in the browser, as calls in Python."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from bokeh.events import MouseEnter
from bokeh.models import ColumnDataSource, CustomJS, Plot

from ..plots.inbox import inbox, script
from ..work.store import Store

Position = tuple[float, float]


class Hand:
    """The Python end of ``connect`` in hand.js, which sends more once the plots have followed."""

    def __init__(
        self, store: Store, receive: Callable[[dict[str, Any]], object], *, quiet: bool = False
    ) -> None:
        self._store, self._receive, self._quiet = store, receive, quiet
        self._inbox = inbox(self._hear)

    def script(self, name: str, **arguments: Any) -> CustomJS:
        return script(name, inbox=self._inbox, **arguments)

    def install(self, plot: Plot, name: str, **arguments: Any) -> None:
        """Run a script whenever the plot may have got a new view."""
        self._inbox.name = f"{plot.name}.{name.removesuffix('.js')}"
        install = self.script(name, plot=plot, **arguments)
        plot.js_on_change("inner_width", install)  # set when the plot first appears
        plot.js_on_event(MouseEnter, install)

    def _hear(self, message: dict[str, Any]) -> None:
        store, moving = self._store, bool(message.get("moving"))
        with store.changing():
            if "touch" in message:
                store.touch = True
                return
            with store.gesture(self, moving=moving, quiet=self._quiet):
                self._receive(message)
            store.when_shown(lambda: self._inbox.update(data={"answered": [message["serial"]]}))


def follow_pointer(plot: Plot, store: Store, moved: Callable[[Position, Position], object]) -> None:
    """In 3-D, call ``moved(start, now)`` throughout a drag, in the plot's coordinates."""

    def receive(message: dict[str, Any]) -> None:
        if "to" in message:
            moved(tuple(message["from"]), tuple(message["to"]))

    def allow() -> None:
        settings.tags = [store.state.dimension == 3 and store.tool != "none"]

    settings = ColumnDataSource()
    Hand(store, receive).install(plot, "pointer.js", settings=settings)
    store.watch(allow)
