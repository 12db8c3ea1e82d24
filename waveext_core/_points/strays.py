"""Places so far from all others that no lattice could both reach them and resolve the rest."""

from __future__ import annotations

import numpy as np

from .._base.types import Array
from .units import units_of

# The gap, as a multiple of the others' extent. In 2-D and 3-D the finest lattice would then
# leave them 20 and 4 cells across; in 1-D it would take a hundred times as long.
_FAR = {1: 100.0, 2: 8.0, 3: 3.0}
_FEWEST_PLACES = 10
_MOST_SHARE = 0.05  # of the places, at each end of an axis


def strays(places: Array) -> Array:
    """Marks the few of these distinct places that a wide gap parts from the rest."""
    count, ndim = places.shape
    kept = np.zeros(count, bool)
    if count < _FEWEST_PLACES:
        return kept
    trimmed = max(1, int(_MOST_SHARE * count))
    low, high = np.partition(places, [trimmed, -1 - trimmed], axis=0)[[trimmed, -1 - trimmed]]
    has_like_units = (units_of(places) == 1).all()
    while True:
        extent = np.max(high - low) if has_like_units else high - low
        reach = np.where(extent > 0, _FAR[ndim] * extent, np.inf)
        reached = ((places >= low - reach) & (places <= high + reach)).all(axis=1)
        if reached.all() or np.array_equal(reached, kept):
            return ~reached
        kept = reached
        low, high = places[kept].min(axis=0), places[kept].max(axis=0)
