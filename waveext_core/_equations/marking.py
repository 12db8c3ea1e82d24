"""Which leaves to halve next."""

from __future__ import annotations

import math

import numpy as np

from .._base.types import Array
from .estimation import Estimate, corner_leaves
from .mesh import Mesh
from .space import Space

_AIM = 0.5  # of tol
# The most that one round tries to gain, in general and while a corner's error hides the others.
_MOST_GAIN, _MOST_GAIN_BESIDE_CORNER = 100.0, 8.0
_FIRST_LEVELS_AT_ONCE, _MOST_LEVELS_AT_ONCE, _STANDS_OUT = 4, 12, 10.0
_FINEST_CELL = 2e-12  # of the largest coordinate
_MOSTLY = 0.7  # the share of level 0 from which on all of it is halved


def next_mesh(
    space: Space, found: Estimate, tol: float, forced: Array, is_sum: bool
) -> Mesh | None:
    """Halve the leaves with large indicators and the ``forced`` ones; None if rounding forbids it.

    The error is the sum of the indicators if ``is_sum``, and otherwise their largest.
    """
    indicators, worst = found.indicators, found.errors.max()
    gain = max(worst / (_AIM * tol), 2.0)
    corners, leaves = _singular(space, indicators, is_sum)
    most = _MOST_GAIN_BESIDE_CORNER if indicators.argmax() in leaves else _MOST_GAIN
    target, threshold = (_threshold(indicators, g, is_sum) for g in (gain, min(gain, most)))
    marked = (indicators >= threshold) & (not len(forced))  # until then the indicators mislead
    marked[forced] = True
    finest = _FINEST_CELL * np.abs(space.mesh.box).max()
    deepest = math.floor(math.log2(space.mesh.widths().min() / finest)) - 2
    marked &= space.depths <= deepest
    if not marked.any() or not (marked[indicators.argmax()] or len(forced)):
        return None

    # Each level at a corner where u is like rᵃ gains 2ᵃ, and 4ᵃ in an eigenvalue.
    points, powers = space.border.corners
    bits = np.log2((indicators[leaves] / max(target, 1e-300)).clip(1)) / (1 + is_sum)
    limits = np.minimum(_FIRST_LEVELS_AT_ONCE + 2 * space.depths[leaves], _MOST_LEVELS_AT_ONCE)
    steps = np.minimum(np.ceil(bits / powers[corners]), limits).astype(int)
    last, wanted = np.full(len(powers), -1), marked[leaves]
    np.maximum.at(last, corners[wanted], (space.depths[leaves] + steps - 1)[wanted])
    points, last = points[:, last >= 0], last[last >= 0].clip(max=deepest)
    cells = (points - space.mesh.low[:, None]) / space.mesh.widths()[:, None] * 2.0**last

    mesh = space.mesh.refined(
        np.append(space.depths[marked], last),
        np.hstack([space.cells[:, marked], np.floor(cells).astype(np.int64)]),
        space.order,
    )
    left = np.count_nonzero(mesh.divided[0].find(space.levels[0].leaves.indices) < 0)
    covered = (0.5 ** (space.ndim * space.depths)).sum()
    return mesh.without_level_0() if left < (1 - _MOSTLY) * covered else mesh


def _threshold(indicators: Array, gain: float, is_sum: bool) -> float:
    """The indicator below which the leaves hold the share 1/gain of the error."""
    if not is_sum:
        return indicators.max() / gain
    ordered = np.sort(indicators)
    sums = np.cumsum(ordered)
    return ordered[sums.searchsorted(sums[-1] / gain)]


def _singular(space: Space, indicators: Array, is_sum: bool) -> tuple[Array, Array]:
    """The `corner_leaves` that stand out from their level, which they do not where u is smooth."""
    corners, leaves = corner_leaves(space)
    usual = np.zeros(len(space.levels))
    for depth in np.unique(space.depths):
        usual[depth] = np.median(indicators[space.depths == depth])
    wanted = indicators[leaves] > _STANDS_OUT ** (1 + is_sum) * usual[space.depths[leaves]]
    wanted &= space.border.corners[1][corners] < space.order - 1
    return corners[wanted], leaves[wanted]
