"""The error of a fit where it was not fitted: between the samples and on the boundary."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np

from .._base.types import Array
from .._domains import Domain
from .._domains.bisection import bisect
from .grid import Grid, inside
from .sampling import Sampler

# Irrational, so that no probe is a sample of this or any finer grid.
OFF_GRID = (3 - 5**0.5) / 2
_MIN_PROBES = {1: 1024, 2: 256, 3: 48}
_BISECTIONS = 14


class Fit(Protocol):
    domain: Domain

    def __call__(self, *coordinates: Array) -> Any: ...

    def on_grid(self, *axes: Array) -> Array: ...


class Error(NamedTuple):
    largest: float
    largest_value: float

    @property
    def relative(self) -> float:
        return self.largest / self.largest_value if self.largest_value else self.largest


def off_grid_error(fit: Fit, f: Sampler, grid: Grid) -> Error:
    """Compare on a staggered grid, and where its lines cross the boundary of the domain."""
    axes = [
        _probe_line(bounds, max(count, _MIN_PROBES[grid.ndim]))
        for bounds, count in zip(grid.box, grid.shape, strict=True)
    ]
    mask = inside(fit.domain, axes)
    exact, rim = f.on_grid(axes, mask), boundary_points(fit.domain, axes, mask)
    exact_rim = f(*rim)
    difference = fit.on_grid(*axes)
    difference = np.subtract(difference, exact, out=difference if exact.dtype == float else None)
    errors = [np.abs(difference).max(where=mask, initial=0), _peak(fit(*rim) - exact_rim)]
    return Error(float(max(errors)), max(_peak(exact), _peak(exact_rim)))


def boundary_points(domain: Domain, axes: Sequence[Array], mask: Array) -> list[Array]:
    """Points of the domain next to its boundary, one for each grid edge that crosses it."""
    inner, outer = [], []
    for axis in range(mask.ndim):
        lower = np.unravel_index(np.flatnonzero(changes := np.diff(mask, axis=axis)), changes.shape)
        upper = tuple(index + (other == axis) for other, index in enumerate(lower))
        ends = [
            np.array([line[i] for line, i in zip(axes, end, strict=True)]) for end in (lower, upper)
        ]
        inner.append(np.where(mask[lower], ends[0], ends[1]))
        outer.append(np.where(mask[lower], ends[1], ends[0]))
    return list(bisect(domain, np.hstack(inner), np.hstack(outer), _BISECTIONS))


def _probe_line(bounds: tuple[float, float], count: int) -> Array:
    low, high = bounds
    between = low + (high - low) * ((np.arange(count) + OFF_GRID) / count)
    return np.concatenate([[low], between, [high]])


def _peak(values: Array) -> float:
    return float(np.abs(values).max(initial=0))
