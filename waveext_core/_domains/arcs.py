"""The boundary of a plane domain as polynomial arcs. A point is the complex number x + iy."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from numpy.polynomial import chebyshev, legendre
from numpy.typing import ArrayLike

from .._base.types import Array, Bounds
from .bisection import find_zeros
from .scanline import ranges

_EPSILON = float(np.finfo(float).eps)
_CIRCLE_DEGREE = 14  # a quarter of a circle is then exact to rounding
_POINTS_AT_ONCE = 1 << 15


@dataclass(frozen=True, eq=False)
class Arcs:
    """Oriented arcs z(t), −1 ≤ t ≤ 1, that form closed loops with the inside on their left.

    Each arc is smooth, so corners lie at the ends. Each is also monotone in x and in y: its ends
    span its bounding box, and a line along an axis meets it at most once.

    ``series`` (m, k) holds the Chebyshev coefficients. ``ends`` (m, 2) holds z(−1) and z(1),
    and arcs that meet agree on that point to the last bit.
    """

    series: Array
    ends: Array

    @classmethod
    def segments(cls, starts: Array, stops: Array) -> Arcs:
        return cls(np.stack([stops + starts, stops - starts], 1) / 2, np.stack([starts, stops], 1))

    @classmethod
    def through(cls, series: Array, ends: Array) -> Arcs:
        """These series, tilted so that they reach the ends, which they miss by a little."""
        series = series.copy()
        series[:, 0] = (ends[:, 1] + ends[:, 0]) / 2 - series[:, 2::2].sum(axis=1)
        series[:, 1] = (ends[:, 1] - ends[:, 0]) / 2 - series[:, 3::2].sum(axis=1)
        return cls(series, ends)

    @classmethod
    def circle(cls, center: complex, radius: float) -> Arcs:
        quarter = interpolated(np.exp(0.25j * np.pi * (lobatto(_CIRCLE_DEGREE) + 1)))
        turns = radius * np.array([1, 1j, -1, -1j])
        series = np.outer(turns, quarter)
        series[:, 0] += center
        return cls(series, center + np.outer(turns, [1, 1j]))

    @classmethod
    def joined(cls, parts: Sequence[Arcs]) -> Arcs:
        degree = max(part.degree for part in parts)
        series = [np.pad(part.series, ((0, 0), (0, degree - part.degree))) for part in parts]
        return cls(np.concatenate(series), np.concatenate([part.ends for part in parts]))

    def __len__(self) -> int:
        return len(self.ends)

    def __getitem__(self, index: Any) -> Arcs:
        return Arcs(self.series[index], self.ends[index])

    @property
    def degree(self) -> int:
        return self.series.shape[1] - 1

    @functools.cached_property
    def chords(self) -> Array:
        return self.ends[:, 1] - self.ends[:, 0]

    @functools.cached_property
    def spans(self) -> Array:
        """The bounding boxes, indexed [axis, low or high, arc]."""
        return np.sort([self.ends.real.T, self.ends.imag.T], axis=1)

    def boxes(self, margin: float = 0.0) -> Array:
        """The bounding boxes, as Shapely geometries."""
        return shapely.box(*(self.spans[:, 0] - margin), *(self.spans[:, 1] + margin))

    def reversed(self, which: Array) -> Arcs:
        """With the arcs that this mask marks run backwards."""
        signs = np.where(which[:, None], (-1) ** np.arange(self.degree + 1), 1)
        return Arcs(self.series * signs, np.where(which[:, None], self.ends[:, ::-1], self.ends))

    def scaled(self, factors: Array) -> Arcs:
        """Stretched by a positive factor along each axis."""
        return Arcs(stretched(self.series, factors), stretched(self.ends, factors))

    def points(self, arc: Array, t: ArrayLike) -> Array:
        """z(t) on the arcs with these indices. The arguments broadcast."""
        return evaluated(self.series, arc, t)

    def velocities(self, arc: Array, t: ArrayLike) -> Array:
        """z′(t). The outward normal is −i times its direction."""
        return evaluated(self._derivative, arc, t)

    @functools.cached_property
    def _derivative(self) -> Array:
        return self.series @ _differentiation(self.degree)

    def parameters(self, arc: Array, direction: ArrayLike, level: Array) -> Array:
        """The t at which Re(direction · z) is at this level, or else the end that is nearest.

        That coordinate must be monotone: the directions 1 and −i give x and y.
        """
        direction = np.reshape(direction, (-1, 1))
        first, last = (direction * self.ends[arc]).real.T - level
        t = np.where(np.where(first < last, last <= 0, last >= 0), 1.0, -1.0)
        between = np.flatnonzero(np.sign(first) * np.sign(last) < 0)
        first, last = first[between], last[between]
        if self.degree == 1:
            t[between] = (first + last) / (first - last)
        elif len(between):
            series = (direction * self.series[arc]).real[between]
            series[:, 0] -= level[between]
            t[between] = find_zeros(
                functools.partial(evaluated, series),
                np.repeat([[-1.0], [1.0]], len(between), axis=1),
                np.array([first, last]),
                2 * _EPSILON * abs(last - first),
            )
        return t

    def heights(self, arc: Array, x: Array) -> Array:
        """The y at which each of these arcs reaches this x, or comes nearest to it."""
        return self.points(arc, self.parameters(arc, 1, x)).imag

    def crossings(self, xs: Array) -> tuple[Array, Array]:
        """Which arcs cross which of the vertical lines. Each owns its left end only."""
        order = np.argsort(xs)
        arc, rank = ranges(*xs[order].searchsorted(self.spans[0]))
        return arc, order[rank]

    def split(self, arc: Array, t: Array) -> tuple[Arcs, Array]:
        """The arcs after cuts at these parameters, in order, and the arc that each is part of."""
        own, inner = np.arange(len(self)), abs(t) < 1
        arc = np.concatenate([own, arc[inner], own])
        t = np.concatenate([-np.ones(len(self)), t[inner], np.ones(len(self))])
        order = np.lexsort((t, arc))
        arc, t = arc[order], t[order]
        joints = np.where(abs(t) < 1, self.points(arc, t), self.ends[arc, (t > 0).astype(int)])
        part = np.flatnonzero(t[1:] > t[:-1])
        arc, low, high = arc[part], t[part, None], t[part + 1, None]
        if self.degree == 1:
            return Arcs.segments(joints[part], joints[part + 1]), arc
        # Without its constant term, an arc far from the origin keeps its digits.
        shapes = self.series * (np.arange(self.degree + 1) > 0)
        nodes = (high + low) / 2 + (high - low) / 2 * lobatto(self.degree)
        series = interpolated(evaluated(shapes, arc[:, None], nodes))
        series[:, 2:] *= abs(series[:, 2:]) > 2 * _EPSILON * abs(self.chords[arc, None])
        series[:, 0] += self.series[arc, 0]
        series = series[:, : np.flatnonzero(series.any(axis=0)).max(initial=1) + 1]
        return Arcs(series, np.stack([joints[part], joints[part + 1]], 1)), arc

    def split_at_lines(self, xs: Array, ys: Array) -> Arcs:
        """Cut at the ascending lines of a grid, so that each arc lies in one closed cell."""
        return self.split(*self.line_crossings(xs, ys))[0]

    def line_crossings(self, xs: Array, ys: Array) -> tuple[Array, Array]:
        """The arcs that cross the ascending lines of a grid, and the parameters where they do."""
        arcs, parameters = [], []
        for (lows, highs), lines, direction in zip(self.spans, (xs, ys), (1, -1j), strict=True):
            first = lines.searchsorted(lows, "right")
            arc, line = ranges(first, np.maximum(lines.searchsorted(highs), first))
            arcs.append(arc)
            parameters.append(self.parameters(arc, direction, lines[line]))
        return np.concatenate(arcs), np.concatenate(parameters)

    def divided(self, counts: Array) -> tuple[Array, Array]:
        """The arc and the first parameter of each part, if each arc has so many equal parts."""
        arc, rank = ranges(np.zeros_like(counts), counts)
        return arc, 2 * rank / counts[arc] - 1

    def top_speeds(self) -> Array:
        """About the largest |z′(t)| on each arc."""
        nodes = lobatto(self.degree)
        return abs(self.velocities(np.arange(len(self))[:, None], nodes)).max(axis=1)

    def quadrature(self, count: int) -> tuple[Array, Array]:
        """Gauss points z and weights dz on each arc, both (m, count), for integrals along it."""
        nodes, weights = gauss(count)
        arc = np.arange(len(self))[:, None]
        return self.points(arc, nodes), self.velocities(arc, nodes) * weights


def monotone(series: Array, ends: Array, noise: float) -> Arcs:
    """Any smooth arcs, cut where x or y turns back by more than the noise."""
    whole, cuts = Arcs(series, ends), []
    for part in (series.real, series.imag):
        slopes = part @ _differentiation(whole.degree)
        may_turn = abs(slopes[:, 1:]).sum(axis=1) > abs(slopes[:, 0]) + noise
        for arc in np.flatnonzero(may_turn):
            slope = chebyshev.chebtrim(slopes[arc], 1e-13 * abs(slopes[arc]).max())
            roots = chebyshev.chebroots(slope)
            t = np.r_[-1, np.sort(roots.real[(roots.imag == 0) & (abs(roots) < 1)]), 1]
            values = chebyshev.chebval(t, part[arc])
            # A turn right at an end is none.
            has_left = np.maximum.accumulate(abs(values - values[0])) > noise
            will_leave = np.maximum.accumulate(abs(values - values[-1])[::-1])[::-1] > noise
            cuts += [(arc, turn) for turn in t[has_left & will_leave]]
    arcs, turns = np.reshape(cuts, (-1, 2)).T
    return whole.split(arcs.astype(int), turns)[0]


def evaluated(series: Array, row: Array, t: ArrayLike) -> Array:
    """The Chebyshev series in these rows at t. The last two arguments broadcast."""
    t = np.asarray(t, float)
    if series.shape[1] <= 2:
        return series[row, 0] + (series[row, 1] if series.shape[1] == 2 else 0) * t
    row, t = np.broadcast_arrays(row, t)
    rows, angles = row.ravel(), np.arccos(np.minimum(np.maximum(t.ravel(), -1), 1))
    values, orders = series[rows, 0], np.arange(1, series.shape[1])
    for start in range(0, len(rows), _POINTS_AT_ONCE):
        part = slice(start, start + _POINTS_AT_ONCE)
        values[part] += (series[rows[part], 1:] * np.cos(angles[part, None] * orders)).sum(axis=1)
    return values.reshape(t.shape)


def interpolated(values: Array) -> Array:
    """The Chebyshev series through values at the `lobatto` points, along the last axis."""
    first = values[..., :1]
    series = (values - first) @ _interpolation(values.shape[-1] - 1)
    series[..., :1] += first
    return series


def lobatto(degree: int) -> Array:
    """The extrema of the Chebyshev polynomial of this degree, ascending from −1 to 1."""
    return np.sin(np.pi * np.arange(-degree, degree + 1, 2) / (2 * degree))


def stretched(points: Array, factors: Array) -> Array:
    return points.real * factors[0] + 1j * (points.imag * factors[1])


def units_of(bounds: Bounds | Array) -> Array:
    """For each axis, a power of two near its length. Dividing by that rounds nothing."""
    return 2.0 ** np.frexp(np.diff(bounds)[:, 0])[1]


@functools.cache
def gauss(count: int) -> tuple[Array, Array]:
    """The nodes and weights of Gauss's rule on [−1, 1]."""
    return legendre.leggauss(count)


@functools.cache
def _interpolation(degree: int) -> Array:
    return np.linalg.inv(chebyshev.chebvander(lobatto(degree), degree)).T


@functools.cache
def _differentiation(degree: int) -> Array:
    return chebyshev.chebder(np.eye(degree + 1), axis=1)
