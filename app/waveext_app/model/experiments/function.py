"""Approximating a function on a domain, by extension or by plain zero-padding."""

from __future__ import annotations

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from waveext_core import Approximation, Domain, LimitError, Region, Wavelet

from ...engine import (
    SOLVERS,
    Array,
    Bounds,
    Combination,
    Cost,
    Function,
    Grid,
    Progress,
    Record,
    Sampler,
    Setup,
    Solver,
    approximator,
    check_budget,
    compute,
    inside,
    off_grid_error,
    parse_formula,
    solver_for,
    system_for,
)
from .experiment import LIMIT, Experiment, Method, Outcome, Samples, is_storable

ZERO_PADDING = "zero-padding"
SOLVER_OPTIONS = frozenset({"weights", "projection", "dual", "outside"})  # only some have these
SIZES = {
    ndim: tuple(2**power for power in range(2, top + 1))
    for ndim, top in {1: 16, 2: 10, 3: 7}.items()
}
_HALVINGS = 11  # down to single points of a curve
_FIRST_RUNG = {1: 16, 2: 8, 3: 4}
_TRIAL_POINTS = 1024
_FEWEST_POINTS = {1: 2**10, 2: 2**16, 3: 2**17}  # what measuring the error takes, whatever n is


@dataclass(frozen=True)
class FunctionExperiment(Experiment):
    f: Function
    domain: Domain
    box: Bounds
    wavelet: str = "cdf33"
    solver: Method = "cascade"
    n: int = 64
    oversampling: int = 4
    weights: str | tuple[float, ...] | None = None
    basis: str = "wavelet"
    projection: str = "discrete"
    dual: str | int | None = None
    outside: str = "smooth"
    params: tuple[tuple[str, float], ...] = ()  # the values that ``f`` gives its letters

    az_remark = ""  # how the uniform fit that Inside AZ takes apart differs from this one

    @property
    def portable(self) -> bool:
        is_text = isinstance(self.f, str) and isinstance(self.solver, str)
        return is_text and is_storable(self.domain)

    @property
    def method(self) -> str:
        return self.solver if isinstance(self.solver, str) else self.solver.name

    @property
    def time_slope(self) -> float | None:
        return None if self._solver.is_own else self._solver.exponent(self.ndim)

    @property
    def error_slope(self) -> float:
        if self.solver == ZERO_PADDING:  # the jump at the boundary never shrinks
            return 0.0
        return -Wavelet(self.wavelet).order / self.ndim

    @property
    def _solver(self) -> Solver:
        if isinstance(self.solver, Solver):
            return self.solver
        return SOLVERS["cascade" if self.solver == ZERO_PADDING else self.solver]

    def options(self) -> dict[str, Any]:
        """The keyword arguments of `approximate`, apart from the solver."""
        names = ("wavelet", "n", "oversampling", "box", "weights", "basis", "projection", "dual")
        options = {name: getattr(self, name) for name in (*names, "outside")}
        if isinstance(self.weights, tuple):
            options["weights"] = list(fitted_weights(self.weights, self.n))
        return options

    def coarser(self) -> list[Experiment]:
        sizes = [n for n in SIZES[self.ndim][::-1] if _FIRST_RUNG[self.ndim] <= n < self.n]
        return [replace(self, n=n) for n in sizes]

    def rivals(self, solvers: Sequence[Method]) -> list[Experiment]:
        def with_solver(solver: Method) -> Experiment:
            lacking = SOLVER_OPTIONS - solver_options(solver)
            defaults = {name: getattr(FunctionExperiment, name) for name in lacking}
            return replace(self, solver=solver, **defaults)

        return list(map(with_solver, dict.fromkeys([self.solver, *solvers])))

    def seconds(self) -> float:
        Sampler(self.f, self.ndim)
        setup = Setup.checked(self.domain, **self.options())
        solver = solver_for(self._solver, setup)

        def cost(candidate: Setup) -> Cost:
            too_large = max(candidate.grid.n) > SIZES[self.ndim][-1]
            return Cost(math.inf, math.inf) if too_large else solver.cost(candidate)

        try:
            check_budget(self.method, cost, setup, LIMIT)
        except LimitError as refusal:
            largest = refusal.largest_n
            remedy = f"The largest n that will do is {largest}." if largest else "Try cascade."
            raise LimitError(
                f"{self.method} at n = {self.n} would take more than the {LIMIT.seconds:.0f} s or "
                f"{LIMIT.bytes / 1e9:g} GB allowed here. {remedy}",
                largest_n=largest,
            ) from None
        return cost(setup).seconds

    def sampling_seconds(self) -> float:
        if not self.portable:  # a function from Python is called only when it must be
            return 0.0
        formula = parse_formula(str(self.f), self.ndim)
        low, high = np.transpose(self.box)
        points = np.random.default_rng(0).uniform(low, high, (_TRIAL_POINTS, self.ndim)).T
        # Other shapes are cheap on a grid, however slow they are on scattered points.
        pieces = self.domain.steps() if isinstance(self.domain, Combination) else [self.domain]
        is_typed = any(isinstance(piece, Region) for piece in pieces)

        def trial() -> float:
            started = time.thread_time()
            formula(*points)
            if is_typed:
                self.domain.contains(*points)
            return time.thread_time() - started

        count = max((self.n * self.oversampling) ** self.ndim, _FEWEST_POINTS[self.ndim])
        return 2 * count * min(trial(), trial()) / _TRIAL_POINTS  # the first may import SciPy

    def run(self, progress: Progress, *, reuse: bool = True) -> Outcome:
        if self.solver == ZERO_PADDING:
            fit = self._zero_padded()
        else:
            options = {"solver": self.solver, "progress": progress, **self.options()}
            fit = compute(self.f, self.domain, reuse=reuse, **options)
        grid = Grid(fit.box, fit.n, fit.oversampling)
        error = off_grid_error(fit, Sampler(self.f, self.ndim), grid)
        return FunctionOutcome(
            self, fit, error.largest, worst=error.where, scale=error.largest_value
        )

    def ladder(self) -> list[Experiment]:
        return [replace(self, n=n) for n in SIZES[self.ndim] if n >= _FIRST_RUNG[self.ndim]]

    def _zero_padded(self) -> Approximation:
        """x = Z*b: the usual projection on the box, of samples that are zero outside."""
        started = time.perf_counter()
        system = system_for(
            Setup.checked(self.domain, **replace(self, dual="long", outside="smooth").options())
        )
        b = system.rhs(Sampler(self.f, self.ndim))[:, None]
        scaling = system.project(b)
        residual = float(np.linalg.norm(system.evaluate(scaling) - b))
        record = Record(ZERO_PADDING, residual, len(b), time.perf_counter() - started, self.basis)
        values, setup = system.unnormalised(scaling), system.setup
        return Approximation(values, setup.wavelet, setup.grid, self.domain, record, approximator)


@dataclass(frozen=True)
class FunctionOutcome(Outcome):
    experiment: FunctionExperiment

    def values(self, axes: Sequence[Array]) -> tuple[Array, Array]:
        return self.fit.on_grid(*axes), inside(self.experiment.domain, axes)

    def exact(self, axes: Sequence[Array]) -> Array:
        return true_values(self.experiment.f, axes, self.fit)

    def sample(self, axes: Sequence[Array]) -> Samples:
        values, mask = self.values(axes)
        exact = Sampler(self.experiment.f, self.fit.ndim).on_grid(axes, mask)
        return Samples(values, mask, np.where(mask, np.abs(values - exact), np.nan))


def true_values(f: Function, axes: Sequence[Array], fit: Approximation) -> Array:
    """On a tensor grid, with NaN where there is no value of the fit's type."""
    points = np.meshgrid(*axes, indexing="ij")
    flat = [line.ravel() for line in points]
    with np.errstate(all="ignore"):
        if isinstance(f, str):
            values = parse_formula(f, len(axes))(*flat) + np.zeros(len(flat[0]))
        else:
            values = _where_defined(Sampler(f, len(axes)), flat, _HALVINGS)
    defined = np.isfinite(values)
    if not np.iscomplexobj(fit(*np.mean(fit.box, axis=1))):  # such as a root of a negative number
        values, defined = values.real, defined & (values.imag == 0)
    return np.where(defined, values, np.nan).reshape(points[0].shape)


def _where_defined(f: Sampler, points: Sequence[Array], halvings: int) -> Array:
    """A Python function may refuse points beyond the domain in any way. Those get NaN."""
    try:
        return f(*points)
    except Exception:
        count = len(points[0])
        if count == 1 or not halvings:
            return np.full(count, np.nan)
    halves = slice(count // 2), slice(count // 2, None)
    return np.concatenate(
        [_where_defined(f, [line[half] for line in points], halvings - 1) for half in halves]
    )


def solver_options(solver: Method) -> frozenset[str]:
    """Which of the `SOLVER_OPTIONS` a solver honours."""
    if isinstance(solver, Solver):
        return solver.options
    return SOLVERS[solver].options if solver in SOLVERS else frozenset()


def fitted_weights(weights: Sequence[float], n: int) -> tuple[float, ...]:
    """One weight for each level of size ``n``: drop the finest, or repeat the last."""
    return tuple(weights[min(level, len(weights) - 1)] for level in range(n.bit_length()))
