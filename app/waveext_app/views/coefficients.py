"""The third plot: how large the wavelet coefficients are."""

from __future__ import annotations

from ..model.experiments.coefficients import CoefficientMap, Group, coefficient_map, spectrum
from ..model.experiments.experiment import Outcome
from ..model.state import State
from ..plots.coefficients import MapPlot, SpectrumPlot
from ..work.outputs import QuickOutput
from ..work.store import Store
from . import parts
from .base import View

_CAPTIONS = {
    "levels": "Lines join the largest of each level. The faster they fall, the smoother the fit.",
    "map": "Every coefficient by its index. White lines divide the levels, coarse to fine.",
    "local": "Where each level has coefficients. Places are fractions of the box.",
}


def map_caption(state: State) -> str:
    is_local = state.refine == "local"
    return _CAPTIONS["local" if is_local else "map"]


class Coefficients(View):
    layout: parts.Card

    def __init__(self, store: Store, tab: str | None = None) -> None:
        super().__init__(store, tab)
        self._spectrum = SpectrumPlot("spectrum")
        self._map: MapPlot | None = None
        kind = parts.switch({"levels": "By level", "map": "Map"}, "small")
        self.layout = parts.Card(
            "Coefficients", self._spectrum.model, parts.bind(kind, store, "coefficients")
        )
        key = self.in_view(lambda state: state.coefficients)
        store.add(QuickOutput(key, _compute, self._show, self._clear))

    def _show(self, data: list[Group] | CoefficientMap) -> None:
        is_square = isinstance(data, CoefficientMap) and self.store.shown.dimension > 1
        parts.set_class(self.layout, "square", is_square)
        if isinstance(data, CoefficientMap):
            self._map = self._map or MapPlot("map")
            self._map.show(data)
            self.layout.display(self._map.model, map_caption(self.store.shown))
        else:
            self._spectrum.show(data)
            self.layout.display(self._spectrum.model, _CAPTIONS["levels"])

    def _clear(self) -> None:
        self._spectrum.clear()
        if self._map is not None:
            self._map.clear()


def _compute(outcome: Outcome, kind: str) -> list[Group] | CoefficientMap:
    return coefficient_map(outcome.fit) if kind == "map" else spectrum(outcome.fit)
