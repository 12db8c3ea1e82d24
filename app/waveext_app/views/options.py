"""The drawer with the less common choices."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import panel as pn

from ..model.experiments.function import solver_options
from ..model.link_fields import solver_names
from ..model.state import State
from ..work.store import Store
from . import explanations as explain
from . import parts
from .base import View

_BY_LEVEL = "by level"
_ABLE_SOLVER = "reduced-az"
_CHOICES = {
    "basis": ("Basis", explain.BASIS, {"wavelet": "Wavelets", "scaling": "Scaling functions"}),
    "projection": (
        "Projection",
        explain.PROJECTION,
        {"discrete": "Discrete", "continuous": "Continuous"},
    ),
    "dual": (
        "Discrete dual",
        explain.DUAL,
        {"default": "Default", "shortest": "Shortest", "long": "Long"},
    ),
    "scheme": (
        "Colours",
        explain.SCHEME,
        {"auto": "As the system", "light": "Light", "dark": "Dark"},
    ),
}


def with_option(state: State, name: str, value: Any) -> State:
    """Set an option, and move to a solver that has it if the present one does not."""
    needs_support = name in ("weights", "projection", "dual") and value != getattr(State, name)
    if needs_support and name not in solver_options(state.solver):
        state = replace(state, solver=_ABLE_SOLVER, refine="uniform")
    return replace(state, **{name: value})


def falling_weights(state: State) -> tuple[float, ...]:
    return tuple(float(f"1e-{level}") for level in range(min(state.n.bit_length(), 11)))


class Options(View):
    def __init__(self, store: Store) -> None:
        super().__init__(store)
        self._weights = parts.bind(
            parts.select("Weights", explain.WEIGHTS, "fixed"),
            store,
            lambda state: state.weights if isinstance(state.weights, str) else _BY_LEVEL,
            self._set_weights,
            lambda _: {"none": "None", "adaptive": "Adaptive", _BY_LEVEL: "By level…"},
        )
        self._selects = {name: self._select(name) for name in _CHOICES}
        overlay = parts.bind(
            parts.widget(pn.widgets.CheckButtonGroup, "small chips", options=solver_names()),
            store,
            lambda state: [name for name in solver_names() if name in state.overlay],
            lambda names: store.update(overlay=tuple(names)),
        )
        rivals = parts.box(
            "labelled grow", parts.markup("<h3>Also in the timing plot</h3>"), overlay
        )
        self.layout = parts.box("drawer", self._weights, *self._selects.values(), rivals)
        parts.watch(store, self._show, "state", "mistake")

    def _select(self, name: str) -> pn.widgets.Select:
        label, explanation, choices = _CHOICES[name]
        return parts.bind(
            parts.select(label, explanation, "fixed"),
            self.store,
            name,
            lambda value: self.store.go(with_option(self.store.state, name, value)),
            lambda _: choices,
        )

    def _set_weights(self, choice: str) -> None:
        state = self.store.state
        if choice == _BY_LEVEL:
            self.store.go(
                replace(with_option(state, "weights", falling_weights(state)), tab="levels")
            )
        else:
            self.store.go(with_option(state, "weights", choice))

    def _show(self) -> None:
        mistake, kind = self.store.mistake, self.store.library.kind(self.store.state)
        for name, select in {"weights": self._weights, **self._selects}.items():
            parts.mark_invalid(select, mistake is not None and mistake.argument == name)
            select.disabled = kind != "function" and name != "scheme"
