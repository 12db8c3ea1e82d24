"""The third plot: how large the wavelet coefficients are."""

from __future__ import annotations

from ..model.experiments.coefficients import CoefficientMap, Group, coefficient_map, spectrum
from ..model.experiments.experiment import Outcome
from ..plots.coefficients import MapPlot, SpectrumPlot
from ..work.outputs import QuickOutput
from ..work.store import Store
from . import parts
from .base import View
from .binding import switch_for
from .card import Card

CAPTION = "Lines join the largest of each level. The faster they fall, the smoother the fit."


class Coefficients(View):
    layout: Card

    def __init__(self, store: Store, tab: str | None = None) -> None:
        super().__init__(store, tab)
        self._spectrum = SpectrumPlot("spectrum")
        self._map: MapPlot | None = None
        switch = switch_for(store, "coefficients", "small")
        self.layout = Card("Coefficients", self._spectrum.model, switch)
        key = self.in_view(lambda kind: kind.state.coefficients)
        store.add(QuickOutput(key, chart_of, self._show, self._clear))
        self._clear()

    def _show(self, chart: list[Group] | CoefficientMap) -> None:
        is_square = isinstance(chart, CoefficientMap) and chart.is_square
        parts.set_class(self.layout, "square", is_square)
        if isinstance(chart, CoefficientMap):
            self._map = self._map or MapPlot("map")
            self._map.show(chart)
            self.layout.display(self._map.model, chart.caption)
        else:
            self._spectrum.show(chart)
            self.layout.display(self._spectrum.model, CAPTION)

    def _clear(self) -> None:
        self._spectrum.clear()
        parts.set_class(self.layout, "square", False)
        self.layout.display(self._spectrum.model, CAPTION)


def chart_of(outcome: Outcome, style: str) -> list[Group] | CoefficientMap:
    return coefficient_map(outcome.fit) if style == "map" else spectrum(outcome.fit)
