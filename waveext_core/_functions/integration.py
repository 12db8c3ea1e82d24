"""Integrals over a domain that is known only through its ``contains``.

Along the last axis the integral is exact: the boundary is found by bisection and the
antiderivative is another expansion. The other axes use adaptive Gauss–Lobatto panels.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.polynomial import Legendre

from .._base.types import Array, Bounds
from .._domains import Domain, Raster
from .._domains.bisection import bisect
from .._wavelets import Refinable
from . import evaluation

# By dimension. A piece of the domain shorter than the probes' spacing can go unseen.
_PROBES = {1: 2**18, 2: 2**13, 3: 2**8}
_BISECTIONS = {1: 40, 2: 32, 3: 14}
_TOLERANCE = {2: 1e-10, 3: 1e-5}
_FIRST_PANELS = {2: 64, 3: 4}
_MOST_PANELS = {2: 256, 3: 12}
_DEPTH = {2: 30, 3: 14}
_CHUNK_POINTS = 1 << 22

_NODES = np.concatenate([[-1], Legendre.basis(6).deriv().roots().real, [1]])
_WEIGHTS = 2 / (42 * Legendre.basis(6)(_NODES) ** 2)


def integrate(values: Array, fathers: Sequence[Refinable], box: Bounds, domain: Domain) -> Any:
    if isinstance(domain, Raster):
        return _over_cells(values, fathers, box, domain)
    return _Integral(values, fathers, box, domain).over_rest(np.zeros((0, 1)))[0]


class _Integral:
    def __init__(
        self, values: Array, fathers: Sequence[Refinable], box: Bounds, domain: Domain
    ) -> None:
        self._domain, self._box, self._n = domain, box, values.shape
        self._limits = [
            (max(low, start), min(high, end))
            for (low, high), (start, end) in zip(box, domain.bounds, strict=True)
        ]
        self._sums, self._shift = _antiderivative(values, fathers[-1], values.ndim - 1)
        self._fathers = [*fathers[:-1], fathers[-1].integrated]
        self._cell = (box[-1][1] - box[-1][0]) / values.shape[-1]

    def over_rest(self, fixed: Array) -> Array:
        """For each column of leading coordinates, the integral over the remaining axes."""
        ndim = len(self._box)
        if len(fixed) == ndim - 1:
            lines = max(1, _CHUNK_POINTS // _PROBES[ndim])
            parts = np.array_split(fixed, -(-fixed.shape[1] // lines), axis=1)
            return np.concatenate([self._along_lines(part) for part in parts])

        def integrand(owners: Array, t: Array) -> Array:
            return self.over_rest(np.vstack([fixed[:, owners], t]))

        return _adaptive(integrand, fixed.shape[1], self._limits[len(fixed)], ndim)

    def _along_lines(self, fixed: Array) -> Array:
        ndim = len(self._box)
        probes = np.linspace(*self._limits[-1], _PROBES[ndim] + 1)
        contained = self._domain.contains(*fixed[:, :, None], probes[None])
        padded = np.pad(contained, ((0, 0), (1, 1)))
        line, gap = np.divmod(np.flatnonzero(np.diff(padded)), len(probes) + 1)
        entering = padded[line, gap + 1]
        ends = np.pad(probes, 1, mode="edge")
        inner, outer = (
            np.vstack([fixed[:, line], ends[gap + side]]) for side in (entering, ~entering)
        )
        crossings = bisect(self._domain, inner, outer, _BISECTIONS[ndim])
        cells = [
            (points - low) / (high - low) * n
            for points, (low, high), n in zip(crossings, self._box, self._n, strict=True)
        ]
        cells[-1] += self._shift
        primitive = self._cell * evaluation.at_points(self._sums, self._fathers, cells)
        totals = np.zeros(fixed.shape[1], primitive.dtype)
        np.add.at(totals, line, np.where(entering, -primitive, primitive))
        return totals


def _adaptive(
    integrand: Callable[[Array, Array], Array], count: int, limits: tuple[float, float], ndim: int
) -> Array:
    """``count`` integrals at once, so that each refinement is one call of the integrand."""

    def rule(owners: Array, starts: Array, width: float) -> Array:
        points = np.minimum(starts[:, None] + width * (_NODES + 1) / 2, limits[1])
        samples = integrand(np.repeat(owners, len(_NODES)), points.ravel())
        return samples.reshape(points.shape) @ _WEIGHTS * (width / 2)

    starts, step = np.linspace(*limits, _FIRST_PANELS[ndim], endpoint=False, retstep=True)
    owners, starts = np.repeat(np.arange(count), len(starts)), np.tile(starts, count)
    width = float(step)
    estimates = rule(owners, starts, width)
    tolerance = _TOLERANCE[ndim] * np.abs(estimates).sum() / count
    totals = np.zeros(count, estimates.dtype)
    for _ in range(_DEPTH[ndim]):
        width /= 2
        owners, starts = np.repeat(owners, 2), (starts[:, None] + [0, width]).ravel()
        halves = rule(owners, starts, width)
        errors = np.abs(halves[::2] + halves[1::2] - estimates)
        worst = np.argsort(errors)[::-1][: count * _MOST_PANELS[ndim]]
        unsettled = np.zeros(len(errors), bool)
        unsettled[worst] = errors[worst] > tolerance
        unsettled = np.repeat(unsettled, 2)
        np.add.at(totals, owners[~unsettled], halves[~unsettled])
        owners, starts, estimates = owners[unsettled], starts[unsettled], halves[unsettled]
        if not len(owners):
            break
    np.add.at(totals, owners, estimates)
    return totals


def _over_cells(values: Array, fathers: Sequence[Refinable], box: Bounds, domain: Raster) -> Any:
    """Exact, axis by axis. Panels would have to chase a jump at every cell."""
    for axis, (father, (low, high)) in enumerate(zip(fathers, box, strict=True)):
        cell = (high - low) / values.shape[axis]
        walls = np.clip(np.linspace(*domain.bounds[axis], domain.mask.shape[axis] + 1), low, high)
        sums, shift = _antiderivative(values, father, axis)
        primitive = evaluation.along_axis(
            sums, father.integrated, axis, (walls - low) / cell + shift
        )
        values = cell * np.diff(primitive, axis=axis)
    return values.sum(where=domain.mask)


def _antiderivative(values: Array, father: Refinable, axis: int) -> tuple[Array, int]:
    """Coefficients for ``father.integrated``, and the cells to add to a position.

    An antiderivative is not periodic, so it is laid out on a longer period.
    """
    size = 1 << (values.shape[axis] + father.width + 1).bit_length()
    shift = father.start + father.width
    return np.cumsum(values.take(np.arange(size) - shift, axis, mode="wrap"), axis), shift
