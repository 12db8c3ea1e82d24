"""Differential equations on the domain: Poisson's, the modes of a drum, heat and waves."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from waveext_core import Approximation, Dirichlet, Domain, InputError, Neumann, Wavelet

from ...engine import (
    Array,
    Bounds,
    Function,
    Grid,
    Progress,
    equations,
    inside,
)
from ..rims import NearRims
from .experiment import LIMIT, Experiment, Outcome, Samples, is_storable
from .scales import Limits, peak

MODES = 12
FRAMES = 61
SIZES = {1: (16, 32, 64, 128, 256, 512), 2: (16, 32, 64, 128), 3: (16,)}
_PREVIEW_N = {1: 128, 2: 32}
_PREVIEW_FRAMES = 7
_PROBES = {1: 211, 2: 41}  # along an axis
_SECONDS_PER_UNKNOWN = 3e-5
_REFINING_SECONDS = 1.0  # how long it takes to meet a tolerance cannot be known
_EQUAL = 1e-4  # eigenvalues this close, relatively, count as a multiple one


@dataclass(frozen=True, eq=False)
class EquationExperiment(Experiment):
    """Without ``n`` it refines until ``tol`` is met.

    The ``insulated`` parts of the boundary let nothing through, and on the rest the solution has
    the value ``boundary``. A rung of the ladder has its error measured from a ``reference``.
    """

    domain: Domain
    box: Bounds
    wavelet: str
    boundary: str = "0"
    insulated: NearRims | None = None
    n: int | None = None
    tol: float | None = None
    reference: Array | None = None

    method = "Galerkin"
    time_slope = 1.0

    @property
    def portable(self) -> bool:
        return is_storable(self.domain)

    @property
    def error_slope(self) -> float:
        return -Wavelet(self.wavelet).order / self.ndim

    def seconds(self) -> float:
        if self.ndim == 3:
            raise InputError(
                "Equations are solved in 1-D and 2-D only. Choose another Space, or Fit.",
                "equation",
            )
        if self.n is None:
            return _REFINING_SECONDS
        return _SECONDS_PER_UNKNOWN * self.n**self.ndim

    def coarser(self) -> list[Experiment]:
        n = _PREVIEW_N[self.ndim]
        return [self._at(min(n, self.n or n), _PREVIEW_FRAMES)]

    def ladder(self) -> list[Experiment]:
        return [self._at(n, 2) for n in SIZES[self.ndim] if n < (self.n or math.inf)]

    def _at(self, n: int, frames: int) -> Experiment:
        """On a uniform grid, with so many frames if it has any."""
        return replace(self, n=n, tol=None)

    def options(self) -> dict[str, Any]:
        """The keyword arguments that all equations take, apart from the conditions."""
        sizes = {"n": self.n, "tol": self.tol}
        return {"wavelet": self.wavelet, "box": self.box} | {k: v for k, v in sizes.items() if v}

    def run(self, progress: Progress, *, reuse: bool = True) -> Outcome:
        conditions: list[Any] = [Neumann(0, self.insulated)] if self.insulated else []
        options = self.options() | {"boundary": [*conditions, Dirichlet(self.boundary)]}
        options |= {"progress": progress, "max_seconds": LIMIT.seconds, "max_bytes": LIMIT.bytes}
        first, *further = self._outcomes(options)
        measured = self._measure([first, *further])
        if self.reference is not None:
            return replace(first, error=peak(measured - self.reference), scale=peak(measured))
        own = replace(self, reference=measured)
        further = [replace(each, experiment=own) for each in further]
        return replace(first, experiment=own, further=tuple(further))

    @abstractmethod
    def _outcomes(self, options: dict[str, Any]) -> list[EquationOutcome]:
        """One for each fit."""

    def _measure(self, outcomes: Sequence[EquationOutcome]) -> Array:
        """What the rungs of the ladder are compared by."""
        return self._on_probes(outcomes[-1].fit)

    def _probes(self) -> tuple[list[Array], Array]:
        counts = (_PROBES[self.ndim],) * self.ndim
        bounds = np.clip(self.domain.bounds, *np.transpose(self.box)[:, :, None])
        axes = Grid(tuple(map(tuple, bounds.tolist())), counts, (1,) * self.ndim).axes()
        return axes, inside(self.domain, axes)

    def _on_probes(self, fit: Approximation) -> Array:
        axes, mask = self._probes()
        return fit.on_grid(*axes)[mask]


@dataclass(frozen=True, eq=False)
class PoissonExperiment(EquationExperiment):
    source: Function = field(kw_only=True)

    @property
    def portable(self) -> bool:
        return super().portable and isinstance(self.source, str)

    def _outcomes(self, options: dict[str, Any]) -> list[EquationOutcome]:
        fit = equations.solve(self.source, self.domain, **options)
        scale = peak(self._on_probes(fit))
        return [EquationOutcome(self, fit, (fit.error_estimate or math.nan) * scale, scale=scale)]


@dataclass(frozen=True, eq=False)
class ModesExperiment(EquationExperiment):
    @property
    def error_slope(self) -> float:
        return -2 * (Wavelet(self.wavelet).order - 1) / self.ndim

    def _outcomes(self, options: dict[str, Any]) -> list[EquationOutcome]:
        values, fits = equations.modes(self.domain, MODES, **options)
        outcomes = []
        for value, fit, turned in zip(
            values.tolist(), fits, self._turned(values, fits), strict=True
        ):
            turned.seconds, turned.error_estimate = fit.seconds, fit.error_estimate
            outcomes.append(EquationOutcome(self, turned, math.nan, True, eigenvalue=value))
        return outcomes

    def _measure(self, outcomes: Sequence[EquationOutcome]) -> Array:
        return np.array([each.eigenvalue for each in outcomes[:1]])

    def _turned(self, values: Array, fits: Sequence[Approximation]) -> list[Approximation]:
        """Signs, and the basis for a multiple eigenvalue, that vary smoothly with the domain.

        The first of a group leans as far as it can towards one corner of the domain's bounds,
        the second towards another, and so on.
        """
        axes, mask = self._probes()
        shares = np.array(np.nonzero(mask)) / _PROBES[self.ndim]
        samples = np.array([fit.on_grid(*axes)[mask] for fit in fits])
        starts = np.flatnonzero(np.diff(values) > _EQUAL * np.abs(values[1:]) + 1e-9) + 1
        turned = []
        for group in np.split(np.arange(len(fits)), starts):
            angles = 2.0 + 1.3 * np.arange(len(group))
            slopes = 6 * np.array([np.cos(angles), np.sin(angles)])[: self.ndim]
            basis, triangle = np.linalg.qr(samples[group] @ np.exp(shares.T @ slopes))
            for column in (basis * np.where(np.diag(triangle) < 0, -1, 1)).T:
                first, *others = (c * fits[k] for c, k in zip(column.tolist(), group, strict=True))
                turned.append(sum(others, first))
        return turned


@dataclass(frozen=True, eq=False)
class EvolutionExperiment(EquationExperiment):
    """``equation`` is "heat" or "wave", and ``initial`` a formula."""

    equation: str = field(kw_only=True)
    initial: str = field(kw_only=True)
    duration: float = field(kw_only=True)
    frames: int = FRAMES

    def seconds(self) -> float:
        return super().seconds() * (1 + self.frames / 4)

    def _at(self, n: int, frames: int) -> Experiment:
        return replace(self, n=n, frames=frames)

    def _outcomes(self, options: dict[str, Any]) -> list[EquationOutcome]:
        times = np.linspace(0, self.duration, self.frames)
        fits = equations.evolve(self.initial, self.domain, times, equation=self.equation, **options)
        axes, mask = self._probes()
        samples = np.array([fit.on_grid(*axes)[mask] for fit in fits])
        is_wave = self.equation == "wave"
        # A bump spreads and soon is much lower, so the scale is set by what comes after that.
        later = samples[len(fits) // 6 :] if self.ndim == 2 else samples
        size = peak(later) or 1.0
        limits = -size if is_wave else 0.0, size
        return [
            EquationOutcome(self, fit, math.nan, is_wave, limits, time=time)
            for fit, time in zip(fits, times.tolist(), strict=True)
        ]


@dataclass(frozen=True)
class EquationOutcome(Outcome):
    """The true solution is not known. ``error`` is the solver's estimate, if it has one."""

    experiment: EquationExperiment
    is_signed: bool = False
    limits: Limits | None = None
    eigenvalue: float = math.nan
    time: float = math.nan

    def values(self, axes: Sequence[Array]) -> tuple[Array, Array]:
        return self.fit.on_grid(*axes), inside(self.experiment.domain, axes)

    def exact(self, axes: Sequence[Array]) -> Array:
        return np.full([len(line) for line in axes], np.nan)

    def sample(self, axes: Sequence[Array]) -> Samples:
        return Samples(*self.values(axes), self.exact(axes))

    def colour_scale(self) -> tuple[bool, Limits | None]:
        return self.is_signed, self.limits

    def has_nodal_lines(self) -> bool:
        return not math.isnan(self.eigenvalue)

    def insulated(self) -> Sequence[Array]:
        return self.experiment.insulated.rims if self.experiment.insulated else ()
