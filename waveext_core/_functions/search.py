"""What the searches for extrema and for roots share."""

from __future__ import annotations

import math
from typing import Any, Protocol

import numpy as np

from .._base.types import Array, Bounds, Shape
from .._domains import Domain

# For each size of cell, the low corners (m, d) and the widths (d,).
Cells = list[tuple[Array, Array]]

_FEWEST_POINTS = {1: 2048, 2: 192, 3: 32}
_MOST_POINTS = 1 << 23


class Searched(Protocol):
    box: Bounds
    domain: Domain
    refine: str

    @property
    def n(self) -> Shape: ...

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
