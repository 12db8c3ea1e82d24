"""What all views have in common."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar

from panel.viewable import Viewable, Viewer

from ..model.kinds.base import Kind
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

    def in_view(self, key: Callable[[Kind[Any]], Key]) -> Callable[[Kind[Any]], Key | None]:
        """The key of an output that is computed only while this view can be seen."""
        return lambda kind: key(kind) if self.tab in (None, kind.state.tab) else None

    def watch(self, render: Callable[[], object]) -> None:
        """As `Store.watch`, but only while this view can be seen."""
        self.store.watch(lambda: self.tab in (None, self.store.state.tab) and render())
