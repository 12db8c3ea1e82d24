"""What the searches for extrema and for roots share."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, Protocol

import numpy as np

from .._base.types import Array, Bounds, Shape
from .._domains import Domain

# For each size of cell, the low corners (m, d) and the widths (d,).
Cells = list[tuple[Array, Array]]

# A zero this near the boundary, relative to the domain's size, is on it: sin x has one at π.
ON_BOUNDARY = 1e-5
EVERYWHERE = "This function is zero on the whole domain, so it has no separate roots."
_RELATIVE_ERRORS = (4e-15, 2e-3)
_FEWEST_POINTS = {1: 2048, 2: 192, 3: 32}
_MOST_POINTS = 1 << 23


class Searched(Protocol):
    box: Bounds
    domain: Domain
    refine: str

    @property
    def n(self) -> Shape: ...

    @property
    def _error(self) -> float: ...

    @property
    def _peak(self) -> float: ...

    def __call__(self, *coordinates: Any) -> Any: ...

    def on_grid(self, *axes: Any) -> Array: ...

    def _cells(self) -> Cells: ...


def scan_axes(function: Searched, bounds: Bounds, per_cell: int) -> list[Array]:
    """A grid on ``bounds`` that is fine enough to show each bump of a uniform function."""
    cells = function.n if function.refine == "uniform" else (1,) * len(bounds)
    spans = np.clip(bounds, *np.transpose(function.box)[:, :, None])
    needed = np.diff(spans)[:, 0] / np.diff(function.box)[:, 0] * cells
    while per_cell > 1 and math.prod(per_cell * needed) > _MOST_POINTS:
        per_cell -= 1
    counts = np.maximum(per_cell * needed, _FEWEST_POINTS[len(bounds)]).astype(int)
    return [np.linspace(a, b, count + 1) for (a, b), count in zip(spans, counts, strict=True)]


def own_error(function: Searched) -> float:
    """Values below this may have either sign. A fit that resolves nothing is taken as it is."""
    return float(np.clip(function._error, *np.multiply(_RELATIVE_ERRORS, function._peak)))


def turning_points(
    function: Callable[[Array], Array], lows: Array, highs: Array, signs: Array
) -> Array:
    """Where ``signs * function`` is largest in each bracket."""
    for _ in range(60 if lows.size else 0):
        left, right = (2 * lows + highs) / 3, (lows + 2 * highs) / 3
        is_left = signs * function(left) > signs * function(right)
        lows, highs = np.where(is_left, lows, left), np.where(is_left, right, highs)
    return (lows + highs) / 2


def last_where(holds: Callable[[Array], Array], good: Array, bad: Array, steps: int) -> Array:
    """Bisects from points where a condition holds towards points where it does not."""
    for _ in range(steps if good.size else 0):
        middle = (good + bad) / 2
        is_good = holds(middle)
        good, bad = np.where(is_good, middle, good), np.where(is_good, bad, middle)
    return good
