"""The curves on which a function changes sign, by marching squares.

Unlike a contour plotter it can evaluate the function. So the vertices are exact, and an edge of
the grid is crossed twice where the function dips through zero between two points.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from .._base.types import Array
from .._domains.bisection import find_zeros
from .search import turning_points

Plane = Callable[[Array, Array], Array]

_LADDER = 1.5 ** np.arange(-24, 1)  # of a step of the grid


class Crossings(NamedTuple):
    """Zeros on the grid's lines along one axis, ordered by line and then along it.

    ``edge`` counts the steps along the line. ``dip`` is the sign between a pair on one edge, and
    0 for a single crossing.
    """

    line: Array
    edge: Array
    place: Array
    is_rising: Array
    dip: Array


class Traced(NamedTuple):
    """``curves`` (2, m), of which a closed one repeats its first point.

    At the points ``crowded`` (2, k), more curves run side by side than were told apart.
    """

    curves: list[Array]
    crowded: Array


def traced(function: Plane, axes: Sequence[Array], values: Array, error: float) -> Traced:
    """From the ``values`` on a grid. A dip that is no deeper than the error is passed over."""
    xs, ys = axes
    views = [(function, xs, ys, values), (lambda y, x: function(x, y), ys, xs, values.T)]
    along_x, along_y = (_crossings(*view, error) for view in views)
    points = np.hstack([[along_x.place, ys[along_x.line]], [xs[along_y.line], along_y.place]])
    crowded = [
        _is_crowded(*v[:3], c, error) for v, c in zip(views, (along_x, along_y), strict=True)
    ]
    chains = _chains(_successors(function, xs, ys, along_x, along_y))
    return Traced([points[:, chain] for chain in chains], points[:, np.concatenate(crowded)])


def possible_dips(along: Array, values: Array, error: float) -> tuple[Array, Array]:
    """At the inner points of axis 0: whether ``|values|`` has a trough, and how deep it may go."""
    sizes, steps = np.abs(values), np.diff(along)[:, None]
    is_positive, slopes = values > 0, np.diff(sizes, axis=0) / steps
    is_trough = (slopes[:-1] <= 0) & (slopes[1:] > 0)
    is_trough &= (is_positive[:-2] == is_positive[1:-1]) & (is_positive[2:] == is_positive[1:-1])
    return is_trough, np.diff(slopes, axis=0) * np.maximum(steps[1:], steps[:-1]) - error


def _crossings(
    function: Plane, along: Array, lines: Array, values: Array, error: float
) -> Crossings:
    is_trough, depth = possible_dips(along, values, error)
    before, line = np.nonzero(is_trough & (depth > abs(values[1:-1])))
    signs = np.where(values[before, line] > 0, -1, 1)
    turns = turning_points(
        lambda t: function(t, lines[line]), along[before], along[before + 2], signs
    )
    extremes, edge = function(turns, lines[line]), before + (turns > along[before + 1])
    dips = np.flatnonzero(signs * extremes > error)
    line, edge, turns, extremes, signs = (a[dips] for a in (line, edge, turns, extremes, signs))

    single, own = np.nonzero(np.diff(values > 0, axis=0))
    edges, line = np.concatenate([single, edge, edge]), np.concatenate([own, line, line])
    ends = np.array([edges, edges + 1])
    places, heights = along[ends], values[ends, line]
    first, second = len(single) + np.arange(2 * len(edge)).reshape(2, -1)
    places[1, first] = places[0, second] = turns
    heights[1, first] = heights[0, second] = extremes

    def at(which: Array, t: Array) -> Array:
        return (places[0, which] * (1 - t) + places[1, which] * (1 + t)) / 2

    brackets = np.repeat([[-1.0], [1.0]], len(line), axis=1)
    noise = 1e-15 * abs(heights).max(axis=0, initial=0)
    t = find_zeros(lambda k, t: function(at(k, t), lines[line[k]]), brackets, heights, noise)
    dip = np.concatenate([np.zeros(len(single), int), signs, signs])
    found = (line, edges, at(np.arange(len(line)), t), heights[1] > 0, dip)
    order = np.lexsort((edges, line))
    return Crossings(*(array[order] for array in found))


def _is_crowded(
    function: Plane, along: Array, lines: Array, found: Crossings, error: float
) -> Array:
    """Whether the sign changes more often within a step of each crossing than was found."""
    steps = np.diff(along)[found.edge, None]
    places = (found.place[:, None] + steps * np.r_[-_LADDER[::-1], _LADDER]).clip(*along[[0, -1]])
    values = function(places, lines[found.line, None])
    row, column = np.nonzero(abs(values) > error)
    is_change = (np.diff(row) == 0) & np.diff(values[row, column] > 0)
    # Complex numbers sort by their real part first.
    spans = (found.line + 1j * found.place).searchsorted(found.line + 1j * places[:, [0, -1]].T)
    return np.bincount(row[1:], is_change, len(places)) > spans[1] - spans[0]


def _successors(function: Plane, xs: Array, ys: Array, x: Crossings, y: Crossings) -> Array:
    """For each crossing the next along its curve, or −1 where that leaves the grid."""
    on_x, on_y = np.arange(len(x.line)), len(x.line) + np.arange(len(y.line))
    # The sides of each cell anticlockwise, with whether the function turns positive that way.
    crossing, i, j, rank, is_entry, dip = np.hstack(
        [
            [on_x, x.edge, x.line, on_x, x.is_rising, x.dip],
            [on_y, y.line - 1, y.edge, on_y, y.is_rising, y.dip],
            [on_x, x.edge, x.line - 1, 4 * (len(on_x) + len(on_y)) - on_x, ~x.is_rising, x.dip],
            [on_y, y.line, y.edge, 6 * (len(on_x) + len(on_y)) - on_y, ~y.is_rising, y.dip],
        ]
    )
    order = np.lexsort((rank, j, i))
    order = order[((i >= 0) & (i < len(xs) - 1) & (j >= 0) & (j < len(ys) - 1))[order]]
    crossing, i, j, is_entry, dip = (array[order] for array in (crossing, i, j, is_entry, dip))
    _, first, cell, counts = np.unique(i * len(ys) + j, True, True, True)
    # With four crossings or more, one sign runs through the cell: a dip's, or else the middle's.
    through = np.bincount(cell, dip, len(first))
    saddles = np.flatnonzero((counts > 2) & (through == 0))
    a, b = i[first[saddles]], j[first[saddles]]
    through[saddles] = function((xs[a] + xs[a + 1]) / 2, (ys[b] + ys[b + 1]) / 2)
    entries = np.flatnonzero(is_entry)
    cell = cell[entries]
    onward = entries - first[cell] + np.where(through[cell] > 0, -1, 1)
    successors = np.full(len(on_x) + len(on_y), -1)
    successors[crossing[entries]] = crossing[first[cell] + onward % counts[cell]]
    return successors


def _chains(successors: Array) -> list[list[int]]:
    """The open chains from their starts, and then the closed ones."""
    following, chains = successors.tolist(), []
    starts = np.setdiff1d(np.arange(len(following)), successors).tolist()
    for index in [*starts, *range(len(following))]:
        chain = [index]
        while following[index] >= 0:
            following[index], index = -1, following[index]
            chain.append(index)
        if len(chain) > 1:
            chains.append(chain)
    return chains
