"""Telling whether residuals still hold detail: whether those close together agree in sign."""

from __future__ import annotations

import math

import numpy as np

from .._base.types import Array
from .._splines import SplineSpace

_MOST_NEIGHBOURS = 20_000
_TILES = 4096
_GOLDEN = (math.sqrt(5) - 1) / 2


def neighbour_pairs(points: Array) -> Array:
    """Each point with its two nearest, as two rows of indices. No pair is listed twice.

    Of a large cloud only some small tiles are taken, in which the points keep their neighbours.
    """
    from scipy.spatial import KDTree

    chosen = np.arange(len(points))
    if len(points) > _MOST_NEIGHBOURS:
        across, tiles = round(_TILES ** (1 / points.shape[1])), np.zeros(len(points))
        for line in points.T:
            tiles = tiles * across + np.floor((line - line.min()) * (across / np.ptp(line)))
        chosen = np.argpartition(tiles * _GOLDEN % 1, _MOST_NEIGHBOURS)[:_MOST_NEIGHBOURS]
    count = len(chosen)
    nearest = KDTree(points[chosen]).query(points[chosen], range(2, min(count, 3) + 1))[1]
    own = np.arange(count)[:, None]
    pairs = np.unique((np.minimum(own, nearest) * count + np.maximum(own, nearest))[own != nearest])
    return chosen[np.array(np.divmod(pairs, count))]


def neighbours_agree(residuals: Array, pairs: Array, noise: float) -> bool:
    """Moran's test on the `neighbour_pairs`. It sees any detail that the points resolve.

    ``noise`` is the variance of a reading. Repeated readings can show it to exceed the residuals.
    """
    products = residuals[pairs[0]] * residuals[pairs[1]]
    deviation = max(float(np.linalg.norm(products)), noise * math.sqrt(len(products)))
    # From 2.3 deviations for 30 pairs to 3.9 for the most: a false alarm costs more among many.
    return bool(products.sum() > math.sqrt(1.5 * math.log(len(products) + 2)) * deviation)


def quarter_cells_agree(residuals: Array, points: Array, space: SplineSpace) -> bool:
    """The same test on all pairs within a quarter of a cell. It sees detail under heavy noise."""
    parts = (4 * space.in_cells(points)).astype(np.intp)
    part = np.ravel_multi_index(tuple(parts), [4 * count for count in space.cells])
    sums, squares, fourths = (np.bincount(part, residuals**power) for power in (1, 2, 4))
    agreement, variance = (sums**2 - squares).sum(), 2 * (squares**2 - fourths).sum()
    return bool(variance > 0 and agreement > 4 * math.sqrt(variance))
