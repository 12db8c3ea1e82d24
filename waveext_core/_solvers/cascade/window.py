"""The part of the box that a level has to work on."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..._base.types import Array, Shape
from ..._discrete.grid import Grid
from ..._linalg.banded import TILE


class Window(NamedTuple):
    """The cells around the domain, as slices of a level's coefficients and of f's samples."""

    cells: tuple[slice, ...]
    samples: tuple[slice, ...]

    @property
    def n(self) -> Shape:
        return tuple(cells.stop - cells.start for cells in self.cells)


def window_around(
    extent: list[tuple[float, float]], grid: Grid, finest: Grid, margin: int
) -> Window:
    """The domain's extent plus ``margin`` cells, or the whole axis where that leaves the box.

    If the margin exceeds a function's support, the periodic problem on the window has the
    same solution as that on the box.
    """
    cells = []
    for (low, high), n in zip(extent, grid.n, strict=True):
        first, last = int(low * n) - margin, int(high * n) + 1 + margin
        size = -((first - last) // TILE) * TILE
        if first < 0 or last > n or size >= n:
            first, size = 0, n
        first = min(first, n - size)
        cells.append(slice(first, first + size))
    samples = [
        slice(c.start * (size // n), c.stop * (size // n), size // (n * q))
        for c, n, q, size in zip(cells, grid.n, grid.q, finest.shape, strict=True)
    ]
    return Window(tuple(cells), tuple(samples))


def extent_of(mask: Array) -> list[tuple[float, float]]:
    """The first and last marked sample along each axis, with the box scaled to [0, 1]."""
    extent = []
    for axis, size in enumerate(mask.shape):
        first, last = occupied_span(mask, axis)
        extent.append((first / size, last / size))
    return extent


def occupied_span(mask: Array, axis: int) -> tuple[int, int]:
    """The indices of the first and last marked sample along an axis."""
    occupied = np.flatnonzero(mask.any(tuple(set(range(mask.ndim)) - {axis})))
    return int(occupied[0]), int(occupied[-1])
