"""Approximating a function with finer levels only where the error is."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property

from waveext_core import Wavelet

from ...engine import Array, LocalApproximation, Progress, compute, local_error, typical_cost
from .experiment import LIMIT, Experiment, Method, Outcome
from .function import FunctionExperiment, FunctionOutcome

TOLERANCES = tuple(float(f"1e-{digits}") for digits in range(1, 11))
_PREVIEW_SECONDS = 0.08
_PREVIEW_N = {1: 256, 2: 32, 3: 8}
_LADDER_N = {1: 16, 2: 16, 3: 8}


@dataclass(frozen=True)
class LocalExperiment(FunctionExperiment):
    """``n`` is the size of the coarsest level. No level is begun after ``max_seconds``."""

    tol: float = 1e-4
    max_seconds: float = LIMIT.seconds

    az_remark = "AZ has no local levels: this is the same function on a uniform grid."

    @property
    def method(self) -> str:
        return "local"

    def seconds(self) -> float:
        finer = typical_cost(self.ndim, Wavelet(self.wavelet).order, self.tol).seconds
        return min(super().seconds() + finer, self.max_seconds)

    def run(self, progress: Progress, *, reuse: bool = True) -> Outcome:
        fit = compute(
            self.f,
            self.domain,
            solver=self.solver,
            refine="local",
            tol=self.tol,
            max_seconds=self.max_seconds,
            max_bytes=LIMIT.bytes,
            progress=progress,
            reuse=reuse,
            **self.options(),
        )
        assert isinstance(fit, LocalApproximation)
        error = local_error(fit, self.f)
        return LocalOutcome(self, fit, error.largest, worst=error.where, scale=error.largest_value)

    def ladder(self) -> list[Experiment]:
        return [replace(self, n=min(self.n, _LADDER_N[self.ndim]), tol=tol) for tol in TOLERANCES]

    def coarser(self) -> list[Experiment]:
        """As many levels as there is time for: how many the tolerance takes cannot be known."""
        return [replace(self, n=min(self.n, _PREVIEW_N[self.ndim]), max_seconds=_PREVIEW_SECONDS)]

    def rivals(self, solvers: Sequence[Method]) -> list[Experiment]:
        """The uniform grid is always among them."""
        shared = {each.name: getattr(self, each.name) for each in fields(FunctionExperiment)}
        return [self, *FunctionExperiment(**shared).rivals(solvers)]


@dataclass(frozen=True)
class LocalOutcome(FunctionOutcome):
    fit: LocalApproximation

    def scattered(self) -> Array:
        return self.fit.sample_points()

    @cached_property
    def depth(self) -> int:
        """The number of the finest level."""
        return len(self.fit.levels) - 1

    @property
    def finest_n(self) -> int:
        return max(self.fit.n) << self.depth
