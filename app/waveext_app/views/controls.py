"""The controls that are always on screen: domain, function and method."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import panel as pn

import waveext_core as wx

from ..model.experiments.function import SIZES, solver_options
from ..model.experiments.local import TOLERANCES
from ..model.letters import letters_of
from ..model.link_fields import solver_names
from ..model.numerals import plain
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
from .point_controls import PointControls

_CUSTOM = "custom"
_FAMILIES = {"cdf": "CDF splines", "db": "Daubechies"}
_PLAIN = {"weights": "none", "projection": "discrete", "dual": "default"}


def with_solver(state: State, solver: str) -> State:
    """Choose a solver, and drop the options that it lacks."""
    lacking: dict[str, Any] = {k: v for k, v in _PLAIN.items() if k not in solver_options(solver)}
    refine = state.refine if solver == State.solver else "uniform"
    return replace(state, solver=solver, refine=refine, **lacking)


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
        refine = parts.bind(
            parts.select("Refine", explain.REFINE, "short"),
            store,
            "refine",
            self._set_refine,
            lambda _: {"uniform": "Uniform", "local": "Local"},
        )
        tol = parts.bind(
            parts.select("Tolerance", explain.TOLERANCE, "wide"),
            store,
            "tol",
            choices=lambda _: {tol: plain(tol) for tol in TOLERANCES},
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
        blamed |= {name: [solver, tol] for name in ("solver", "basis", *_PLAIN)}
        self.arrange("method", [family, order, solver, tol, n, oversampling, refine], blamed)

        def hide_idle() -> None:
            has_problem, is_local = store.state.tab != "wavelets", store.state.refine == "local"
            refine.visible = n.visible = has_problem
            solver.visible, tol.visible = has_problem and not is_local, has_problem and is_local

        parts.watch(store, hide_idle)

    def _set_refine(self, refine: str) -> None:
        """Local refinement continues the cascade, and starts best from a coarse grid."""
        state = replace(self.store.state, refine=refine)
        if refine == "local":
            state = replace(with_solver(state, State.solver), n=min(state.n, 16))
        self.store.go(state)

    def _set_family(self, family: str) -> None:
        order = wx.Wavelet(self.store.state.wavelet).order
        self.store.update(wavelet=f"db{order}" if family == "db" else f"cdf{11 * min(order, 6)}")


class Controls(View):
    layout: pn.Row

    def __init__(self, store: Store) -> None:
        super().__init__(store)
        self._domain, self._function = DomainControls(store).layout, FunctionControls(store).layout
        self._method = MethodControls(store).layout
        self._letters: Letters | None = None
        self._built: dict[type[Group], Group] = {}
        self.layout = parts.box("controls", self._domain, self._function, self._method)
        parts.watch(store, self._show)

    def _show(self) -> None:
        state = self.store.state
        has_problem = state.tab != "wavelets"
        kind = self.store.library.kind(state) if has_problem else ""
        has_function = kind in ("function", "placed")
        self._offer(FieldControls, kind == "field", 1)
        self._offer(PointControls, kind in ("placed", "measured"), self.layout.index(self._method))
        self._offer(InequalityControls, has_problem and is_typed(state))
        letters = letters_of(state) if has_function else ()
        if letters and self._letters is None:
            self._letters = Letters(self.store)
            parts.insert(self.layout, self._letters.layout)
        if self._letters is not None:
            self._letters.offer(letters)
        self._domain.visible = has_problem
        self._function.visible = has_function
        self._method.visible = kind in ("function", "")

    def _offer(self, group: type[Group], wanted: bool, index: int | None = None) -> None:
        """Build a group when it is first wanted."""
        if wanted and group not in self._built:
            self._built[group] = group(self.store)
            parts.insert(self.layout, self._built[group].layout, index)
        if group in self._built:
            self._built[group].layout.visible = wanted


def _orders(state: State) -> dict[str, str]:
    family = wx.Wavelet(state.wavelet).family
    names = [name for name in wx.wavelets() if name.startswith(family)]
    return {name: name[2:] if family == "db" else f"{name[3]}, {name[4]}" for name in names}
