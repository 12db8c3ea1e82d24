"""The error of a fit where it was not fitted: between the samples and on the boundary."""

from __future__ import annotations

from typing import Any, NamedTuple, Protocol

import numpy as np

from .._base.types import Array
from .._domains import Domain
from .._domains.probes import probe_points
from .._wavelets import Refinable
from .grid import Grid, inside, points_where
from .sampling import Sampler

# Irrational, so that no probe is a sample of this or any finer grid.
OFF_GRID = (3 - 5**0.5) / 2
_MIN_PROBES = {1: 1024, 2: 256, 3: 48}
_CLOSE_PROBES_PER_CELL = {1: 64, 2: 16, 3: 8}
_MAX_CLOSE_LOOKS = 8


class Fit(Protocol):
    domain: Domain

    def __call__(self, *coordinates: Array) -> Any: ...

    def on_grid(self, *axes: Array) -> Array: ...


class Error(NamedTuple):
    """The largest ``|fit − f|`` and ``|f|`` found, and the point of the first, if any."""

    largest: float
    largest_value: float
    where: tuple[float, ...] = ()

    @property
    def relative(self) -> float:
        return self.largest / self.largest_value if self.largest_value else self.largest

    def joined(self, other: Error) -> Error:
        worse = self if self.largest >= other.largest and self.where else other
        return worse._replace(largest_value=max(self.largest_value, other.largest_value))


def off_grid_error(fit: Fit, f: Sampler, grid: Grid) -> Error:
    """Compare on a staggered grid, along the boundary, and closely round the worst place."""
    counts = tuple(max(count, _MIN_PROBES[grid.ndim]) for count in grid.shape)
    error = _on_grid(fit, f, Grid(grid.box, counts, (1,) * grid.ndim).axes(OFF_GRID))
    points = probe_points(fit.domain, grid.box, counts)
    error = error.joined(_at_points(fit, points, f(*points)))
    for _ in range(_MAX_CLOSE_LOOKS if error.where else 0):
        before, error = error, error.joined(_around(fit, f, grid, error.where))
        moved = np.abs(np.subtract(error.where, before.where)) * grid.n / np.diff(grid.box).ravel()
        if error.largest <= 1.1 * before.largest or moved.max() < 0.75:
            break
    return error


def typical_error(values: Array, father: Refinable, axis: int) -> float:
    """By how much this basis misses a function with these values, one a cell and NaN outside.

    A basis of order p misses by a share of the largest difference of that order.
    """
    if father.is_spline:
        order, share = father.width, 2 / (2 * np.pi) ** father.width
    else:
        order = (father.width + 1) // 2
        share = max(0.8 / 2**order, 0.02)  # measured on db1 to db10
    return share * float(np.fmax.reduce(np.abs(np.diff(values, order, axis)), None, initial=0))


def _on_grid(fit: Fit, f: Sampler, axes: list[Array]) -> Error:
    """On the part of a tensor grid that is within the domain's bounds."""
    axes = [
        line[(low <= line) & (line <= high)]
        for line, (low, high) in zip(axes, fit.domain.bounds, strict=True)
    ]
    mask = inside(fit.domain, axes)
    if not mask.any():
        return Error(0.0, 0.0)
    exact, difference = f.on_grid(axes, mask), fit.on_grid(*axes)
    difference = np.subtract(difference, exact, out=difference if exact.dtype == float else None)
    sizes = np.abs(difference)
    sizes[~mask] = -1
    index = np.unravel_index(sizes.argmax(), sizes.shape)
    where = tuple(float(line[i]) for line, i in zip(axes, index, strict=True))
    return Error(float(sizes[index]), float(np.abs(exact).max()), where)


def _around(fit: Fit, f: Sampler, grid: Grid, point: tuple[float, ...]) -> Error:
    """Within a cell of the point. The error peaks at the knots, so probes lie right beside them."""
    per_cell, axes = _CLOSE_PROBES_PER_CELL[grid.ndim], []
    for middle, (low, high), n in zip(point, grid.box, grid.n, strict=True):
        step = (high - low) / (n * per_cell)
        steps = round((middle - low) / step) + np.arange(-per_cell, per_cell + 1) - OFF_GRID / 8
        axes.append(np.clip(low + step * steps, low, high))
    points = np.array(points_where(inside(fit.domain, axes), axes))
    return _at_points(fit, points, f(*points))


def _at_points(fit: Fit, points: Array, exact: Array) -> Error:
    if not exact.size:
        return Error(0.0, 0.0)
    sizes = np.abs(fit(*points) - exact)
    worst = sizes.argmax()
    return Error(float(sizes[worst]), float(np.abs(exact).max()), tuple(points[:, worst].tolist()))
