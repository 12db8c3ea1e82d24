"""A slider for the weight of each level."""

from __future__ import annotations

import math
from functools import partial

import panel as pn
from bokeh.models import CustomJSTickFormatter

from ..model.experiments.function import SIZES, fitted_weights
from ..model.kinds.function import falling_weights
from ..model.state import State
from ..work.store import Store
from . import parts
from .base import View
from .binding import bind, bind_slider
from .lazy import LazyBox

_POWER = "return tick > -2.2 ? String(+(10 ** tick).toPrecision(2)) : (10 ** tick).toExponential(0)"
_HINT = "Small weights on the fine levels make the extension smoother. They need an AZ solver."


class Weights(View):
    def __init__(self, store: Store, tab: str | None = None) -> None:
        super().__init__(store, tab)
        self._sliders: LazyBox[int] = LazyBox("line whole", self._slider)
        kind = bind(
            parts.switch({"none": "None", "adaptive": "Adaptive", "own": "Sliders"}, "small"),
            store,
            lambda: store.state.weights if isinstance(store.state.weights, str) else "own",
            lambda kind: store.choose(
                "weights", falling_weights(store.state) if kind == "own" else kind
            ),
        )
        title, hint = (
            parts.markup(parts.heading("Level weights")),
            parts.markup(parts.alert(_HINT, "hint"), "grow"),
        )
        self.layout = parts.box("drawer line", title, kind, hint, self._sliders.layout)
        self.watch(self._render)

    def _render(self) -> None:
        state = self.store.state
        self._sliders.show(*range(0 if state.weights == "adaptive" else len(_weights(state))))

    def _slider(self, level: int) -> pn.widgets.FloatSlider:
        slider = parts.slider(f"Level {level}", -12, 0, 0.5, "level")
        slider.param.update(show_value=True, format=CustomJSTickFormatter(code=_POWER))
        store = self.store
        return bind_slider(
            slider, store, lambda: _exponent(level, store.state), partial(self._set, level)
        )

    def _set(self, level: int, exponent: float) -> None:
        weights = list(_weights(self.store.state))
        weights[level] = float(f"{10.0**exponent:.2g}")
        self.store.choose("weights", tuple(weights))


def _weights(state: State) -> tuple[float, ...]:
    own = (1.0,) if isinstance(state.weights, str) else state.weights
    return fitted_weights(own, min(state.n, SIZES[state.dimension][-1]))


def _exponent(level: int, state: State) -> float:
    weights = _weights(state)
    return min(max(round(2 * math.log10(weights[min(level, len(weights) - 1)])) / 2, -12), 0)
