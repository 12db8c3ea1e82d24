"""Intervals, boxes, disks and balls."""

from __future__ import annotations

import reprlib
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base.errors import InputError
from .._base.types import Array, Bounds
from .arcs import Arcs
from .base import Domain, blocks, within
from .checks import SMALLEST, as_bounds, as_numbers


class Box(Domain):
    """A rectangle or cuboid with its sides along the axes.

    Parameters
    ----------
    bounds : sequence of (float, float)
        One ``(low, high)`` per axis.

    Examples
    --------
    >>> bool(Box([(0, 2), (0, 1)]).contains(2, 0.5))
    True
    """

    def __init__(self, bounds: ArrayLike) -> None:
        self.bounds = as_bounds(bounds)

    def _test(self, coords: Sequence[Array], edge: bool) -> Array:
        return within(self.bounds, coords, edge)

    def _trace(self) -> Arcs:
        return self._arcs_near(self.bounds)

    def _arcs_near(self, bounds: Bounds) -> Arcs:
        """A huge box often stands for a half plane, and its far corners would cost digits."""
        window = np.add(bounds, np.diff(bounds) * [-1, 1])
        xs, ys = np.clip(self.bounds, window[:, :1], window[:, 1:])
        corners = xs[[0, 1, 1, 0]] + 1j * ys[[0, 0, 1, 1]]
        return Arcs.segments(corners, np.roll(corners, -1))

    def to_dict(self) -> dict[str, Any]:
        return {"type": "box", "bounds": [list(pair) for pair in self.bounds]}

    def __repr__(self) -> str:
        return f"Box({list(self.bounds)})"


class Interval(Box):
    """The numbers from ``a`` to ``b``, both included.

    Examples
    --------
    >>> Interval(0, 0.25) | Interval(0.5, 1)
    Interval(0.0, 0.25) | Interval(0.5, 1.0)
    """

    def __init__(self, a: float, b: float) -> None:
        ends = as_numbers([a, b], "The ends of an interval")
        if ends.shape != (2,) or ends[0] >= ends[1]:
            raise InputError(
                f"Interval({reprlib.repr(a)}, {reprlib.repr(b)}) is empty: "
                "give two numbers, the lower one first.",
                "domain",
            )
        super().__init__(ends)

    def to_dict(self) -> dict[str, Any]:
        return {"type": "interval", "a": self.bounds[0][0], "b": self.bounds[0][1]}

    def __repr__(self) -> str:
        return f"Interval{self.bounds[0]}"


class Ball(Domain):
    """The points within ``radius`` of ``center``.

    Parameters
    ----------
    center : sequence of float
        One coordinate per axis.
    radius : float

    Examples
    --------
    >>> bool(Ball((0, 0, 0), 3).contains(1, 2, 2))
    True
    """

    _kind = "ball"
    _dimensions: tuple[int, ...] = (1, 2, 3)
    _center_form = "(x, y, z)"

    def __init__(self, center: ArrayLike, radius: float) -> None:
        point = as_numbers(center, f"The centre of a {self._kind}")
        if point.ndim != 1 or len(point) not in self._dimensions:
            raise InputError(
                f"The centre of a {self._kind} is a point {self._center_form}, "
                f"not {reprlib.repr(center)}.",
                "domain",
            )
        size = as_numbers(radius, "The radius")
        if size.ndim != 0 or size < SMALLEST:
            raise InputError(
                f"The radius must be one positive number, not {reprlib.repr(radius)}.", "domain"
            )
        self.center: tuple[float, ...] = tuple(point.tolist())
        self.radius = float(size)
        self.bounds = as_bounds(np.stack([point - size, point + size], axis=1))

    def _test(self, coords: Sequence[Array], edge: bool) -> Array:
        # There is no tolerance, and r² − x² − y² − z² is tested in every order of its terms, so
        # a user's square root of it is real wherever the ball holds a point. Comparing the last
        # term with the rest also spares a full-size array of floats on a sparse grid.
        below = np.less_equal if edge else np.less
        inside = np.ones(np.broadcast(*coords).shape, dtype=bool)
        for block, axes in blocks(inside, coords):
            squares = [(axis - middle) ** 2 for axis, middle in zip(axes, self.center, strict=True)]
            for last, square in enumerate(squares):
                block &= below(square, self._room(squares[:last] + squares[last + 1 :]))
        return inside

    def _trace(self) -> Arcs:
        return Arcs.circle(complex(*self.center), self.radius)

    def _room(self, squares: list[Array]) -> Array | float:
        """What is left of r² after ``squares``, under the least favourable rounding."""
        total = self.radius * self.radius
        if len(squares) < 2:
            return total - sum(squares)
        a, b = squares
        return np.minimum(np.minimum(total - a - b, total - b - a), total - (a + b))

    def to_dict(self) -> dict[str, Any]:
        return {"type": self._kind, "center": list(self.center), "radius": self.radius}

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.center}, {self.radius})"


class Disk(Ball):
    """The points of the plane within ``radius`` of ``center``.

    Parameters
    ----------
    center : (float, float)
    radius : float

    Examples
    --------
    >>> Disk((0, 0), 5).contains([3, 4], 4).tolist()
    [True, False]
    """

    _kind = "disk"
    _dimensions = (2,)
    _center_form = "(x, y) (in 3-D use Ball)"
