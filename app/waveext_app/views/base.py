"""What all views have in common."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar

from panel.viewable import Viewable, Viewer

from ..model.state import State
from ..work.store import Store

Key = TypeVar("Key")


class View(Viewer):
    """A view on a ``tab`` computes only while that tab is open; one with none always does."""

    layout: Viewable

    def __init__(self, store: Store, tab: str | None = None) -> None:
        super().__init__()
        self.store, self.tab = store, tab

    def __panel__(self) -> Any:
        return self.layout

    def in_view(self, key: Callable[[State], Key | None]) -> Callable[[State], Key | None]:
        return lambda state: key(state) if self.tab in (None, state.tab) else None
