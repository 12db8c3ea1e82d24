"""A slider for the weight of each level."""

from __future__ import annotations

import math
from functools import partial

import panel as pn
from bokeh.models import CustomJSTickFormatter

from ..model.experiments.function import SIZES, fitted_weights
from ..model.state import State
from ..work.store import Store
from . import parts
from .base import View
from .notebook import inline_resources
from .options import falling_weights, with_option
from .sliders import bind_live

_POWER = "return tick > -2.2 ? String(+(10 ** tick).toPrecision(2)) : (10 ** tick).toExponential(0)"
_HINT = "Small weights on the fine levels make the extension smoother. They need an AZ solver."


class Weights(View):
    def __init__(self, store: Store) -> None:
        super().__init__(store)
        self._sliders: list[pn.widgets.FloatSlider] = []
        self._row = parts.box("line whole")
        kind = parts.bind(
            parts.switch({"none": "None", "adaptive": "Adaptive", "own": "Sliders"}, "small"),
            store,
            lambda state: state.weights if isinstance(state.weights, str) else "own",
            lambda kind: store.go(
                with_option(
                    store.state, "weights", falling_weights(store.state) if kind == "own" else kind
                )
            ),
        )
        title, hint = (
            parts.markup(parts.heading("Level weights")),
            parts.markup(parts.alert(_HINT, "hint"), "grow"),
        )
        self.layout = parts.box("drawer line", title, kind, hint, self._row)
        parts.watch(store, self._show)

    def _show(self) -> None:
        weights = _weights(self.store.state)
        for level in range(len(self._sliders), len(weights)):
            slider = parts.slider(f"Level {level}", -12, 0, 0.5, "level")
            bind_live(slider, self.store, partial(_exponent, level), partial(self._set, level))
            slider.param.update(show_value=True, format=CustomJSTickFormatter(code=_POWER))
            self._sliders.append(slider)
        self._row.visible = self.store.state.weights != "adaptive"
        if len(self._row) != len(weights):
            with inline_resources():
                self._row.objects = self._sliders[: len(weights)]

    def _set(self, level: int, exponent: float) -> None:
        weights = list(_weights(self.store.state))
        weights[level] = float(f"{10.0**exponent:.2g}")
        self.store.go(with_option(self.store.state, "weights", tuple(weights)))


def _weights(state: State) -> tuple[float, ...]:
    own = (1.0,) if isinstance(state.weights, str) else state.weights
    return fitted_weights(own, min(state.n, SIZES[state.dimension][-1]))


def _exponent(level: int, state: State) -> float:
    weights = _weights(state)
    return min(max(round(2 * math.log10(weights[min(level, len(weights) - 1)])) / 2, -12), 0)
