"""The points at which a function of one variable vanishes in its domain."""

from __future__ import annotations

import warnings

import numpy as np

from .._base.errors import ApproximationWarning, InputError
from .._base.types import Array
from .breaks import stretches
from .search import (
    EVERYWHERE,
    ON_BOUNDARY,
    Searched,
    last_where,
    own_error,
    scan_axes,
    turning_points,
)

_TOUCHING = 0.05  # a double root is this small beside the values nearby
_REACHES = 2.0 ** np.arange(-4, 2)  # in cells, at which those are looked for
_FAR_REACHES = 2.0 ** np.arange(2, 6)
_LADDER = 1.3 ** np.arange(-60, 4)  # in steps of the scan, at which a root's neighbours are sought
# In cells from a root, beyond the cluster that it may be.
_SWINGS = np.arange(1.5, 8, 0.25)
_DECAYED = 1e-6  # of the error: a function that is still smaller at the last of those has died away


def points(function: Searched) -> Array:
    """The simple and the multiple roots, each once."""
    ((low, high),) = function.domain.bounds
    _, starts, ends = stretches(function.domain, np.zeros((0, 1)), np.r_[low], np.r_[high])
    apart = starts[1:] > ends[:-1]
    starts, ends = starts[np.r_[True, apart]], ends[np.r_[apart, True]]
    marks = scan_axes(function, function.domain.bounds, 8)
    marks += [(lows + widths * np.arange(8) / 8).ravel() for lows, widths in function._cells()]
    line = np.unique(np.concatenate(marks))
    # Between marks that differ by rounding, the function would seem to turn.
    line = line[np.diff(line, prepend=-np.inf) > 16 * np.spacing(np.abs(function.box).max())]
    lines = [
        np.r_[a, line[line.searchsorted(a, "right") : line.searchsorted(b)], b]
        for a, b in zip(starts, ends, strict=True)
    ]
    if not any(function(x).any() for x in lines):
        raise InputError(EVERYWHERE)
    error = 4 * own_error(function)
    roots = np.concatenate([_with_neighbours(function, x, error) for x in lines])
    doubtful = roots[_is_in_noise(function, roots, error)]
    if len(doubtful):
        warnings.warn(
            f"{len(doubtful)} root(s) between {doubtful[0]:.6g} and {doubtful[-1]:.6g} lie where "
            "the fit is smaller than its own error, so f may not have them. Lower tol, or "
            "leave that part out of the domain.",
            ApproximationWarning,
            stacklevel=3,
        )
    return roots


def _with_neighbours(function: Searched, x: Array, error: float) -> Array:
    """Several roots within a step of the scan show as one, so each is looked at ever closer."""
    roots = _on_interval(function, x, error)
    steps = np.diff(x).max() * np.r_[-_LADDER[::-1], _LADDER]
    around = (roots[:, None] + steps).clip(x[0], x[-1])
    values = function(around)
    row, column = np.nonzero(abs(values) > error)
    is_change = (np.diff(row) == 0) & np.diff(values[row, column] > 0)
    known = roots.searchsorted(around[:, -1], "right") - roots.searchsorted(around[:, 0])
    is_crowded = np.bincount(row[1:], is_change, len(roots)) > known
    if not is_crowded.any():
        return roots
    closer = around[is_crowded[:, None] & (abs(values) > error)]
    return _on_interval(function, np.union1d(x, closer), error)


def _is_in_noise(function: Searched, roots: Array, error: float) -> Array:
    """Beside a true root, of any order, the fit grows steadily. Its error rises and falls."""
    steps = _cell(function) * np.outer([-1, 1], _SWINGS)
    x = (roots[:, None, None] + steps).clip(*function.box[0])
    values = function(x)
    is_low = np.logical_and.accumulate((abs(values) < error) & function.domain.contains(x), axis=2)
    falls = np.diff(values) * np.sign(values[..., :-1]) < 0
    falls[..., -1] |= abs(values[..., -1]) < _DECAYED * error
    return (falls & is_low[..., 1:]).any(axis=(1, 2))


def _cell(function: Searched) -> Array:
    return max(widths[0] for _, widths in function._cells())


def _on_interval(function: Searched, x: Array, error: float) -> Array:
    """Between its turning points a function has at most one root."""
    rises = np.diff(function(x)) > 0
    turn = np.flatnonzero(rises[1:] != rises[:-1])
    turns = turning_points(function, x[turn], x[turn + 2], np.where(rises[turn], 1, -1))
    nodes = np.r_[x[0], np.sort(turns), x[-1]]
    reach = _reach(function, nodes, error)
    values, beside = function(nodes), _beside(function, nodes, reach)
    is_root = (abs(values) <= error) & (abs(values) <= _TOUCHING * abs(beside).min(axis=0))
    is_root[1:-1] &= np.sign(beside[0, 1:-1]) == np.sign(beside[1, 1:-1])
    is_root[[0, -1]] &= _is_flat(function, nodes[[0, -1]], reach[[0, -1]])
    beyond = np.clip(nodes[[0, -1]] + ON_BOUNDARY * (x[-1] - x[0]) * np.r_[-1, 1], *function.box[0])
    is_root[[0, -1]] |= np.sign(function(beyond)) != np.sign(values[[0, -1]])
    signs = np.where(is_root, 0, np.sign(values))
    crossed = np.flatnonzero(signs[1:] * signs[:-1] < 0)
    positive, negative = (nodes[crossed + (sign * signs[crossed] < 0)] for sign in (1, -1))
    simple = last_where(lambda t: function(t) >= 0, positive, negative, 64)
    multiple = nodes[(signs == 0) & ~np.r_[False, signs[:-1] == 0]]
    return _merged(function, np.sort(np.r_[simple, multiple]), error)


def _merged(function: Searched, roots: Array, error: float) -> Array:
    """A fit's error splits a multiple root into a cluster."""
    middles = (roots[1:] + roots[:-1]) / 2
    beside = _beside(function, middles, _reach(function, middles, error))
    # A root of high order is flat for many cells, but the error changes sign in each of them.
    cell = _cell(function)
    sizes = [abs(_beside(function, middles, d)).min(axis=0) for d in cell * _FAR_REACHES]
    further = np.where(np.diff(roots) <= 2 * cell, np.max(sizes, axis=0), 0)
    small = np.minimum(error, _TOUCHING * np.maximum(abs(beside).min(axis=0), further))
    cluster = np.cumsum(np.r_[False, abs(function(middles)) > small])[: len(roots)]
    return np.bincount(cluster, roots) / np.bincount(cluster)


def _is_flat(function: Searched, ends: Array, reach: Array) -> Array:
    """Whether the function leaves the ends as x² leaves 0, rather than as x does."""
    near, far = (abs(_beside(function, ends, d) - function(ends)) for d in (reach / 2, reach))
    return (near < 0.4 * far).all(axis=0)


def _reach(function: Searched, x: Array, error: float) -> Array:
    """How far from each x the function is first clear of its error, or else largest.

    At any fixed distance there could be another root.
    """
    reaches = _REACHES * _cell(function)
    sizes = [abs(_beside(function, x, reach)).min(axis=0) for reach in reaches]
    return reaches[np.minimum(sizes, error / _TOUCHING).argmax(axis=0)]


def _beside(function: Searched, x: Array, reach: Array) -> Array:
    """The values to the left and right. The extension says nothing of f, so it is avoided."""
    sides = np.clip(x + reach * np.c_[[-1, 1]], *function.box[0])
    inside = function.domain.contains(sides)
    return function(np.where(~inside & inside[::-1], sides[::-1], sides))
