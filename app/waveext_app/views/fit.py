"""The main screen: four plots and a line of figures."""

from __future__ import annotations

from ..work.store import Store
from . import parts
from .base import View
from .coefficients import Coefficients
from .fields import Fields
from .figures import Figures
from .sketchpad import Sketchpad
from .timing import Timing
from .toolbar import Toolbar


class Fit(View):
    def __init__(self, store: Store, tab: str | None = None) -> None:
        super().__init__(store, tab)
        pad = Sketchpad(store)
        fields = Fields(store, pad, tab)
        cards = [Coefficients(store, tab).layout, Timing(store, tab).layout]
        self.layout = parts.box(
            "stack",
            Toolbar(store, pad).layout,
            parts.box("cards", fields.approximation, fields.extension, *cards),
            Figures(store).layout,
        )
