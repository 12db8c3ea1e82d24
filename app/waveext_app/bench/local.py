"""Local refinement: against a uniform grid at equal error, and its cost for each coefficient."""

from __future__ import annotations

import tracemalloc
import warnings
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from waveext_core import (
    Approximation,
    ApproximationWarning,
    Ball,
    Disk,
    Domain,
    Interval,
    Polygon,
    approximate,
)

from ..engine import Array
from .table import Table


class _Case(NamedTuple):
    """``shared`` is a tolerance that a uniform grid can reach too, and ``tight`` one it cannot."""

    f: Callable[..., Array]
    domain: Domain
    singular_point: tuple[float, ...]
    shared: float
    tight: float


def _corner(x: Array, y: Array) -> Array:
    angle = np.mod(np.arctan2(y, x) + np.pi / 4, 2 * np.pi) - np.pi / 4
    return np.hypot(x, y) ** (2 / 3) * np.sin(2 * angle / 3)


def _cone(*coordinates: Array) -> Array:
    return np.sqrt(sum((x - tip) ** 2 for x, tip in zip(coordinates, _TIP, strict=False)))


_TIP = (0.313, -0.171, 0.127)
_DISK = Disk((0, 0), 1)
_ELL = Polygon([(-1, -1), (0, -1), (0, 0), (1, 0), (1, 1), (-1, 1)])
_CASES = {
    "√x": _Case(np.sqrt, Interval(0, 1), (0,), 1e-3, 1e-6),
    "L-shape": _Case(_corner, _ELL, (0, 0), 5e-3, 1e-6),
    "cone": _Case(_cone, _DISK, _TIP[:2], 1e-3, 1e-6),
    "peak": _Case(lambda x, y: 1 / (1 + 1e4 * _cone(x, y) ** 2), _DISK, _TIP[:2], 2e-3, 1e-6),
    "cone in 3-D": _Case(_cone, Ball((0, 0, 0), 1), _TIP, 3e-2, 1e-4),
}


def run(quick: bool) -> Iterator[Table]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ApproximationWarning)  # the tables show a miss
        tables = [_against_uniform(quick), _growth(quick)]
    yield from tables


def _against_uniform(quick: bool) -> Table:
    rows = []
    for name in ["cone"] if quick else _CASES:
        case = _CASES[name]
        shared = 2e-2 if quick else case.shared
        uniform = _fit(case, shared, "uniform")
        # The local fit is asked for the error that the uniform one has.
        reached = _error(uniform, case)
        local = _fit(case, reached, "local")
        rows.append([name, "uniform", reached, uniform.kept, uniform.seconds, None])
        speed = uniform.seconds / local.seconds
        rows.append([name, "local", _error(local, case), local.kept, local.seconds, speed])
        if not quick:
            tight = _fit(case, case.tight, "local")
            rows.append([name, "local", _error(tight, case), tight.kept, tight.seconds, None])
    columns = ["function", "refine", "error", "coefficients", "seconds", "times as fast"]
    return Table("Local and uniform refinement, cdf44", columns, rows)


def _growth(quick: bool) -> Table:
    """A crease along a circle, where the coefficients double as the tolerance halves."""
    case = _Case(lambda x, y: np.abs(_cone(x, y) - 0.4), _DISK, _TIP[:2], 0, 0)
    rows = []
    for tol in [2e-2] if quick else [1e-3, 2.5e-4, 6e-5, 1.5e-5]:
        fit = _fit(case, tol, "local")
        tracemalloc.start()
        try:
            _fit(case, tol, "local")
            peak = tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()
        each = [1e6 * fit.seconds / fit.kept, peak / fit.kept]
        rows.append([fit.kept, _error(fit, case), fit.seconds, *each])
    columns = ["coefficients", "error", "seconds", "µs each", "peak bytes each"]
    return Table("The cost of local refinement along a crease, cdf44", columns, rows)


def _fit(case: _Case, tol: float, refine: str) -> Approximation:
    return approximate(case.f, case.domain, wavelet="cdf44", tol=tol, refine=refine)


def _error(fit: Approximation, case: _Case) -> float:
    """Relative, at random points: half of them anywhere, half at every distance from the point."""
    rng, count = np.random.default_rng(0), 50_000
    rays = rng.normal(size=(fit.ndim, count)) * 10 ** rng.uniform(-14, 0, count)
    anywhere = [rng.uniform(*span, count) for span in case.domain.bounds]
    points = np.hstack([np.array(case.singular_point)[:, None] + rays, anywhere])
    points = points[:, case.domain.contains(*points)]
    exact = case.f(*points)
    return float(np.abs(fit(*points) - exact).max() / np.abs(exact).max())
