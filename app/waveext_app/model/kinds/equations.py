"""Differential equations on a shape: Poisson's, the modes of a drum, heat and waves."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np

from waveext_core import Domain, InputError

from ...engine import Array, Grid, LocalApproximation, inside
from ..controls import Control, control, listing
from ..experiments import level_panels
from ..experiments.equations import (
    MODES,
    SIZES,
    EquationOutcome,
    EvolutionExperiment,
    ModesExperiment,
    PoissonExperiment,
)
from ..experiments.level_panels import PanelRequest
from ..experiments.pair import Display
from ..experiments.sequences import pitch
from ..figures import Figure, common_figures
from ..letters import completed
from ..numerals import correct_digits, number
from ..rims import near_rims, nearest, rims_of
from ..script import NUMPY, call, domain_source, script
from ..sketch import Stroke, sketched
from ..state import MAX_TAPS, State
from .base import MAX_EXPORTED_POINTS, Kind
from .function import PRESET, PROBLEM, WAVELET, FunctionKind
from .local import levels_of

_BUMP_WIDTH = 0.06  # of the box
_DURATIONS = {"heat": 0.01, "wave": 1.5}  # in a box of side 1
_EDGE_HINT = "Tap beyond an edge to insulate it."
_SOURCE = replace(
    control("function"),
    label="Source",
    explanation="The f in −Δu = f: where heat is put in. A letter such as k becomes a slider.",
)
_SIZE = listing("n", lambda state, _: {n: str(n) for n in SIZES[state.dimension]})
_TOLERANCE = replace(
    control("tol"),
    explanation="The grid is refined until the estimated relative error is below this.",
)


class _EquationKind(Kind[EquationOutcome]):
    second_plot: ClassVar[Mapping[str, Display]] = {
        "box": Display(
            "Box",
            "Extension",
            "The solution is an ordinary fit, so it goes on smoothly over the whole box.",
            "extension",
        ),
        "profile": Display(
            "Profile", "Extension", "Along the dashed line. The domain is shaded.", "extension"
        ),
    }
    has_wavelets = False  # it may have local levels

    def base_pieces(self) -> tuple[Stroke, ...]:
        return FunctionKind(self.state, self.library).base_pieces()

    def describe(self) -> str:
        state = self.state
        place = "a drawing" if state.strokes else self.library.place(state)
        size = f"to {state.tol:g}" if self.offers("tol") else f"n = {state.n}"
        method = [*self._letter_values(), *["insulated"] * bool(state.insulated), state.wavelet]
        return f"{self._equation()} on {place}; {', '.join([*method, size])}"

    def tapped(self, place: Sequence[float]) -> State:
        """Beyond the domain, a tap insulates the nearest rim, or takes that back."""
        try:
            domain, box = self._domain(), self.box()
        except InputError:
            return self.state
        if domain.contains(*place):
            return self._tapped_inside(place)
        rims, marks = rims_of(domain, box), self._places(self.state.insulated)
        rim = nearest(rims, place)
        others = [mark for mark in marks if nearest(rims, mark) != rim]
        # A point of the rim itself stays the nearest to it when the domain is pulled at.
        marks = others if others != marks else [*marks, rims[rim][0][: len(box)].tolist()]
        return replace(self.state, insulated=self._fractions(marks))

    def level_panels(self) -> dict[str, PanelRequest]:
        return {
            "partial": PanelRequest(level_panels.partial_sum, self.state.level),
            "compressed": PanelRequest(level_panels.remainder, self.state.level),
            "wavelet": PanelRequest(level_panels.one_level, self.state.level),
        }

    def script(self, outcome: EquationOutcome) -> str:
        experiment, insulated = outcome.experiment, outcome.experiment.insulated
        conditions = ["wx.Neumann(0, insulated)"] * bool(insulated)
        conditions.append(f"wx.Dirichlet({experiment.boundary!r})")
        arguments = [f"boundary=[{', '.join(conditions)}]"]
        arguments += [f"{name}={value!r}" for name, value in experiment.options().items()]
        body = (insulated.source() if insulated else "") + (
            f"domain = {domain_source(experiment.domain)}\n{self._solving(outcome, arguments)}"
        )
        imports = NUMPY.replace("\n\n", "\nimport shapely\n\n") if insulated else NUMPY
        return script(body, imports, experiment.domain)

    def exported(self, outcome: EquationOutcome) -> tuple[list[Array], dict[str, Any]]:
        fit = outcome.fit
        counts = (min(MAX_EXPORTED_POINTS[fit.ndim], 512),) * fit.ndim
        is_local = isinstance(fit, LocalApproximation)
        members = levels_of(fit) if is_local else {"coefficients": fit.coefficients}
        own = {"eigenvalue": outcome.eigenvalue, "time": outcome.time}
        members |= {name: value for name, value in own.items() if not math.isnan(value)}
        return Grid(fit.box, counts, (1,) * fit.ndim).axes(), members

    @abstractmethod
    def _equation(self) -> str:
        """In a few words."""

    @abstractmethod
    def _solving(self, outcome: EquationOutcome, arguments: list[str]) -> str:
        """The lines of the script that give ``fit``."""

    def _tapped_inside(self, place: Sequence[float]) -> State:
        return self.state

    def _domain(self) -> Domain:
        return sketched(self.library.domain(self.state), self.state.strokes, self.box())

    def _common(self) -> dict[str, Any]:
        """The arguments of every `EquationExperiment`."""
        state, domain, box = self.state, self._domain(), self.box()
        places = self._places(state.insulated) if state.dimension < 3 else []
        return {
            "domain": domain,
            "box": box,
            "wavelet": state.wavelet,
            "insulated": near_rims(domain, box, places),
        } | ({"tol": state.tol} if self.offers("tol") else {"n": state.n})

    def _boundary(self) -> str:
        try:
            return completed(self.state, self.state.boundary)
        except InputError as error:
            raise InputError(str(error), "boundary") from None

    def _places(self, fractions: Sequence[float]) -> list[list[float]]:
        """A state has taps as fractions of the box, one coordinate after another."""
        low, high = np.transpose(self.box())
        whole = np.reshape(fractions[: len(fractions) // len(low) * len(low)], (-1, len(low)))
        return (low + (high - low) * whole).tolist()

    def _fractions(self, places: Sequence[Sequence[float]]) -> tuple[float, ...]:
        low, high = np.transpose(self.box())
        shares = (np.reshape(places[-MAX_TAPS:], (-1, len(low))) - low) / (high - low)
        return tuple(shares.clip(0, 1).round(3).ravel().tolist())


def _relative_error(outcome: EquationOutcome) -> Figure:
    estimate = outcome.fit.error_estimate
    return Figure(
        "Relative error",
        "–" if estimate is None else f"≈ {number(float(f'{estimate:.0e}')).replace('.00', '')}",
        "The solver's own estimate.",
    )


class PoissonKind(_EquationKind):
    controls: ClassVar[Mapping[str, Sequence[Control]]] = {
        "problem": (PROBLEM,),
        "function": (PRESET, _SOURCE, control("boundary")),
        "brief": (*WAVELET, _TOLERANCE),
    }
    first_plot: ClassVar[Mapping[str, Display]] = {
        "values": Display(
            "Values",
            "Solution",
            f"The u with −Δu = source. {_EDGE_HINT}",
            "approximation",
        )
    }

    def applies(self) -> bool:
        return self.state.equation == "poisson"

    def experiment(self) -> PoissonExperiment:
        source = self.library.function(self.state)
        return PoissonExperiment(**self._common(), boundary=self._boundary(), source=source)

    def figures(self, outcome: EquationOutcome) -> list[Figure]:
        mean = correct_digits(complex(outcome.fit.mean()).real, outcome.error)
        return [
            Figure("Mean", mean, "Of the solution over the domain, to the digits that are right."),
            _relative_error(outcome),
            *common_figures(outcome, "Unknowns", "Solve time"),
        ]

    def _equation(self) -> str:
        return f"−Δu = {self.state.function}, u = {self.state.boundary} at the edge,"

    def _solving(self, outcome: EquationOutcome, arguments: list[str]) -> str:
        source = repr(self.library.function(self.state))
        solve = call("wx.solve", [source, "domain", *arguments])
        return f'fit = {solve}print("mean", fit.mean())\n'


class ModesKind(_EquationKind):
    controls: ClassVar[Mapping[str, Sequence[Control]]] = {
        "problem": (PROBLEM,),
        "brief": (*WAVELET, _TOLERANCE),
    }
    first_plot: ClassVar[Mapping[str, Display]] = {
        "values": Display(
            "Values",
            "Mode",
            f"Tap the drum to strike it there. {_EDGE_HINT}",
            "approximation",
        )
    }
    sequence_control = "pictures"

    def applies(self) -> bool:
        return self.state.equation == "modes"

    def experiment(self) -> ModesExperiment:
        return ModesExperiment(**self._common())

    def index(self, count: int) -> int:
        return self.state.mode - 1

    def displays(self) -> tuple[Display, Display]:
        first, second = super().displays()
        return first._replace(title=f"Mode {self.state.mode}"), second

    def figures(self, outcome: EquationOutcome) -> list[Figure]:
        error = (outcome.fit.error_estimate or math.nan) * abs(outcome.eigenvalue)
        return [
            Figure(
                "Eigenvalue λ",
                correct_digits(outcome.eigenvalue, error),
                "The λ in −Δu = λu, to the digits that are right.",
            ),
            Figure("Pitch", f"{pitch(outcome):.0f} Hz", "As it is played; proportional to √λ."),
            _relative_error(outcome),
            *common_figures(outcome, "Unknowns", "Solve time"),
        ]

    def _equation(self) -> str:
        return "Modes"

    def _solving(self, outcome: EquationOutcome, arguments: list[str]) -> str:
        solve = call("wx.modes", ["domain", str(MODES), *arguments])
        return f"eigenvalues, fits = {solve}fit = fits[{self.state.mode - 1}]\nprint(eigenvalues)\n"


class EvolutionKind(_EquationKind):
    controls: ClassVar[Mapping[str, Sequence[Control]]] = {
        "problem": (PROBLEM,),
        "brief": (*WAVELET, _SIZE),
    }
    first_plot: ClassVar[Mapping[str, Display]] = {
        "values": Display(
            "Values", "", f"Tap the domain to put in a bump. {_EDGE_HINT}", "approximation"
        )
    }
    sequence_control = "time"

    def applies(self) -> bool:
        return self.state.equation in _DURATIONS

    def experiment(self) -> EvolutionExperiment:
        common, equation = self._common(), self.state.equation
        side = float(np.diff(self.box()).max())
        places = self._places(self.state.bumps) or [self._first_bump(common["domain"])]
        bumps = [
            " + ".join(f"({x} - ({at:.6g}))^2" for x, at in zip("xyz", place, strict=False))
            for place in places
        ]
        initial = " + ".join(f"exp(-({b}) / {(_BUMP_WIDTH * side) ** 2:.4g})" for b in bumps)
        duration = _DURATIONS[equation] * side ** (2 if equation == "heat" else 1)
        return EvolutionExperiment(**common, equation=equation, initial=initial, duration=duration)

    def index(self, count: int) -> int:
        return round(self.state.time * (count - 1))

    def displays(self) -> tuple[Display, Display]:
        first, second = super().displays()
        return first._replace(title=self._equation()), second

    def figures(self, outcome: EquationOutcome) -> list[Figure]:
        return [
            Figure(
                "Paused at t", number(outcome.time), "The diffusion, or the waves' speed, is 1."
            ),
            *common_figures(outcome, "Unknowns", "Solve time"),
        ]

    def _first_bump(self, domain: Domain) -> list[float]:
        """Off the middle, yet well within the domain."""
        box = self.box()
        axes = Grid(box, (48,) * len(box), (1,) * len(box)).axes()
        mask = inside(domain, axes)
        for _ in range(8):
            inner = mask.copy()
            for axis in range(len(box)):
                inner &= np.roll(mask, 1, axis) & np.roll(mask, -1, axis)
            mask = inner if inner.any() else mask
        cell = np.unravel_index(mask.argmax(), mask.shape)
        return [float(line[k]) for line, k in zip(axes, cell, strict=True)]

    def _tapped_inside(self, place: Sequence[float]) -> State:
        bumps = self._fractions([*self._places(self.state.bumps), place])
        return replace(self.state, bumps=bumps, time=0.0)

    def _equation(self) -> str:
        return "Heat" if self.state.equation == "heat" else "Waves"

    def _solving(self, outcome: EquationOutcome, arguments: list[str]) -> str:
        experiment = outcome.experiment
        assert isinstance(experiment, EvolutionExperiment)
        first = [repr(experiment.initial), "domain", "times", f"equation={experiment.equation!r}"]
        return (
            f"times = np.linspace(0, {experiment.duration!r}, {experiment.frames})\n"
            f"fits = {call('wx.evolve', [*first, *arguments])}"
            f"fit = fits[{self.index(experiment.frames)}]\n"
        )
