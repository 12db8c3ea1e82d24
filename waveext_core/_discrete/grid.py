"""The regular grid of sample points on the bounding box."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from .._base.types import Array, Bounds, Shape
from .._domains import Domain

AXIS_NAMES = "xyz"
_SLAB_POINTS = 1 << 17


@dataclass(frozen=True)
class Grid:
    """``n`` cells per axis on ``box``, each with ``q`` samples. The upper faces are left out."""

    box: Bounds
    n: Shape
    q: Shape

    @property
    def ndim(self) -> int:
        return len(self.n)

    @property
    def shape(self) -> Shape:
        return tuple(n * q for n, q in zip(self.n, self.q, strict=True))

    @property
    def unknowns(self) -> int:
        return math.prod(self.n)

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    def axes(self, offset: float = 0.0) -> list[Array]:
        """The sample coordinates along each axis, moved up by ``offset`` samples."""
        return [
            low + (high - low) * ((np.arange(count) + offset) / count)
            for (low, high), count in zip(self.box, self.shape, strict=True)
        ]


def place(point: Iterable[float], digits: int = 7) -> str:
    """A point as text, such as "x = 1, y = 2"."""
    return ", ".join(
        f"{name} = {at:.{digits}g}" for name, at in zip(AXIS_NAMES, point, strict=False)
    )


def slabs(shape: Shape) -> Iterator[slice]:
    """Slices of the first axis that cut an array into pieces that stay in the cache."""
    rows = max(1, _SLAB_POINTS // math.prod(shape[1:]))
    return (slice(first, first + rows) for first in range(0, shape[0], rows))


def inside(domain: Domain, axes: Sequence[Array]) -> Array:
    """Which points of the tensor grid on ``axes`` lie in the domain."""
    return np.ascontiguousarray(domain.contains(*np.meshgrid(*axes, indexing="ij", sparse=True)))


def points_where(mask: Array, axes: Sequence[Array]) -> list[Array]:
    """The coordinates of the marked points of a tensor grid, in C order."""
    lines = np.meshgrid(*axes, indexing="ij", sparse=True, copy=False)
    return [np.broadcast_to(line, mask.shape)[mask] for line in lines]
