"""The main screen: four plots and a line of figures."""

from __future__ import annotations

from ..work.store import Store
from . import parts
from .base import View
from .coefficients import Coefficients
from .domain_picker import DomainPicker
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
        cards = {
            "approximation": fields.approximation,
            "extension": fields.extension,
            "coefficients": Coefficients(store, tab).layout,
            "timing": Timing(store, tab).layout,
        }
        for key, card in cards.items():
            card.key = key
            parts.set_class(card, "chart", key in ("coefficients", "timing"))
        self.layout = parts.box(
            "stack",
            Toolbar(store, pad, tab).layout,
            fields.sequences,
            parts.box(
                "stage", DomainPicker(store, tab).layout, parts.box("cards fit", *cards.values())
            ),
            Figures(store, tab).layout,
        )
