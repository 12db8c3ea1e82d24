"""The controls that are always on screen: domain, function and method."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import panel as pn

import waveext_core as wx

from ..model.experiments.function import SIZES, solver_options
from ..model.letters import letters_of
from ..model.link_fields import solver_names
from ..model.presets import functions_on
from ..model.state import State
from ..work.store import Store
from . import explanations as explain
from . import parts
from .base import View
from .domain_controls import DomainControls, InequalityControls, is_typed
from .field_controls import FieldControls
from .group import Group
from .letters import Letters

_CUSTOM = "custom"
_FAMILIES = {"cdf": "CDF splines", "db": "Daubechies"}
_PLAIN = {"weights": "none", "projection": "discrete", "dual": "default"}


def with_solver(state: State, solver: str) -> State:
    """Choose a solver, and drop the options that it lacks."""
    lacking: dict[str, Any] = {k: v for k, v in _PLAIN.items() if k not in solver_options(solver)}
    return replace(state, solver=solver, **lacking)


class FunctionControls(Group):
    def __init__(self, store: Store) -> None:
        super().__init__(store)
        preset = parts.bind(
            parts.select("Function", explain.FUNCTION, "wide"),
            store,
            lambda state: state.function if state.function in self._presets(state) else _CUSTOM,
            lambda formula: store.update(function=formula),
            self._choices,
        )
        formula = parts.bind(
            parts.text_input("Formula", explain.FORMULA, "formula"), store, "function"
        )
        self.arrange("function", [preset, formula], {"f": [formula]})

    def _presets(self, state: State) -> dict[str, str]:
        library = self.store.library
        presets = {formula: label for label, formula in functions_on(library.box(state)).items()}
        return presets | {name: name for name in library.functions}

    def _choices(self, state: State) -> dict[str, str]:
        presets = self._presets(state)
        return presets if state.function in presets else presets | {_CUSTOM: "Your formula"}


class MethodControls(Group):
    def __init__(self, store: Store) -> None:
        super().__init__(store)
        family = parts.bind(
            parts.select("Wavelet", explain.FAMILY, "wide"),
            store,
            lambda state: wx.Wavelet(state.wavelet).family,
            self._set_family,
            lambda _: _FAMILIES,
        )
        order = parts.select("Order", explain.ORDER, "narrow")
        solver = parts.bind(
            parts.select("Solver", explain.solvers(), "wide"),
            store,
            "solver",
            lambda name: store.go(with_solver(store.state, name)),
            lambda _: {name: name for name in solver_names()},
        )
        n = parts.select("n", explain.N, "narrow")
        oversampling = parts.select("Oversampling", explain.OVERSAMPLING, "medium")
        parts.bind(order, store, "wavelet", choices=_orders)
        parts.bind(n, store, "n", choices=lambda state: {n: str(n) for n in SIZES[state.dimension]})
        parts.bind(
            oversampling,
            store,
            "oversampling",
            choices=lambda _: {q: str(q) for q in (2, 3, 4, 6, 8)},
        )
        blamed: dict[str, list[Any]] = {
            "wavelet": [order],
            "n": [n],
            "oversampling": [oversampling],
        }
        blamed |= {name: [solver] for name in ("solver", "basis", *_PLAIN)}
        self.arrange("method", [family, order, solver, n, oversampling], blamed)

        def hide_idle() -> None:
            solver.visible = n.visible = store.state.tab != "wavelets"

        parts.watch(store, hide_idle)

    def _set_family(self, family: str) -> None:
        order = wx.Wavelet(self.store.state.wavelet).order
        self.store.update(wavelet=f"db{order}" if family == "db" else f"cdf{11 * min(order, 6)}")


class Controls(View):
    layout: pn.Row

    def __init__(self, store: Store) -> None:
        super().__init__(store)
        self._domain, self._function = DomainControls(store).layout, FunctionControls(store).layout
        self._method = MethodControls(store).layout
        self._field: FieldControls | None = None
        self._letters: Letters | None = None
        self._typed: InequalityControls | None = None
        self.layout = parts.box("controls", self._domain, self._function, self._method)
        parts.watch(store, self._show)

    def _show(self) -> None:
        is_field = self.store.library.field(self.store.state) is not None
        has_problem = self.store.state.tab != "wavelets"
        if is_field and self._field is None:
            self._field = FieldControls(self.store)
            parts.insert(self.layout, self._field.layout, 1)
        if self._field is not None:
            self._field.layout.visible = has_problem and is_field
        if is_typed(self.store.state) and self._typed is None:
            self._typed = InequalityControls(self.store)
            parts.insert(self.layout, self._typed.layout)
        if self._typed is not None:
            self._typed.layout.visible = has_problem and is_typed(self.store.state)
        letters = letters_of(self.store.state) if has_problem and not is_field else ()
        if letters and self._letters is None:
            self._letters = Letters(self.store)
            parts.insert(self.layout, self._letters.layout)
        if self._letters is not None:
            self._letters.show(letters)
        self._domain.visible = has_problem
        self._function.visible = has_problem and not is_field
        self._method.visible = not (has_problem and is_field)


def _orders(state: State) -> dict[str, str]:
    family = wx.Wavelet(state.wavelet).family
    names = [name for name in wx.wavelets() if name.startswith(family)]
    return {name: name[2:] if family == "db" else f"{name[3]}, {name[4]}" for name in names}
