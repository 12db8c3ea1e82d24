"""A sum of shifted father functions on a box: evaluation, calculus and conversion."""

from __future__ import annotations

import math
from collections.abc import Sequence
from numbers import Integral
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .._base.errors import InputError
from .._base.types import Array, Bounds, Shape
from .._discrete.grid import AXIS_NAMES
from .._domains import Domain
from .._wavelets import Refinable
from . import evaluation
from .integration import integrate

if TYPE_CHECKING:
    from scipy.interpolate import BSpline, NdBSpline


class Expansion:
    """A function on a box, periodic there: an `Approximation` or one of its derivatives."""

    def __init__(
        self, values: Array, fathers: Sequence[Refinable], box: Bounds, domain: Domain
    ) -> None:
        # `values` weigh the unnormalised functions φ(n·x − k), with a father φ for each axis.
        self._values, self._fathers = np.ascontiguousarray(values), tuple(fathers)
        self._values.flags.writeable = False
        self.box, self.domain = box, domain

    @property
    def n(self) -> Shape:
        """Basis functions per axis."""
        return self._values.shape

    @property
    def ndim(self) -> int:
        return self._values.ndim

    def __repr__(self) -> str:
        return f"<Expansion n={'×'.join(map(str, self.n))} on {self.box}>"

    def __call__(self, *coordinates: ArrayLike) -> Any:
        """The values at points anywhere in the box. Coordinate arrays broadcast."""
        positions = self._in_cells(coordinates)
        if self.ndim > 1 and _is_open_grid(positions):
            return evaluation.on_grid(self._values, self._fathers, [p.ravel() for p in positions])
        try:
            positions = list(np.broadcast_arrays(*positions))
        except ValueError:
            raise InputError(
                f"Coordinates of shapes {[p.shape for p in positions]} do not broadcast. For "
                "every combination of them, use on_grid."
            ) from None
        flat = evaluation.at_points(self._values, self._fathers, [p.ravel() for p in positions])
        return flat.reshape(positions[0].shape)[()]

    def on_grid(self, *axes: ArrayLike) -> Array:
        """The values on a tensor grid, indexed ``[x, y, z]``. Far faster than point by point."""
        positions = self._in_cells(axes)
        if any(position.ndim > 1 for position in positions):
            raise InputError("on_grid takes one flat array of coordinates for each axis.")
        return evaluation.on_grid(self._values, self._fathers, [p.ravel() for p in positions])

    def derivative(self, axis: int | str = 0, order: int = 1) -> Expansion:
        """The exact derivative along an axis (0, 1, 2 or "x", "y", "z"), as a callable.

        ``cdfPQ`` has P − 1 derivatives, the last piecewise constant; db3 to db5 have one,
        db6 to db8 two, db9 and db10 three.
        """
        index = self._axis_index(axis)
        father, values = self._fathers[index], self._values
        if not isinstance(order, Integral) or order < 0:
            raise InputError(f"order must be a whole number from 0 up, not {order!r}.", "order")
        if order > father.smoothness:
            raise InputError(
                f"This function has {math.floor(father.smoothness)} derivative(s) along "
                f"{AXIS_NAMES[index]}, not {order}. Use a smoother wavelet: cdfPQ has P − 1.",
                "order",
            )
        low, high = self.box[index]
        for _ in range(order):
            values = (values - np.roll(values, 1, index)) * (self.n[index] / (high - low))
            father = father.differentiated
        fathers = [*self._fathers[:index], father, *self._fathers[index + 1 :]]
        return Expansion(values, fathers, self.box, self.domain)

    def integral(self) -> Any:
        """The integral over the domain."""
        return integrate(self._values, self._fathers, self.box, self.domain)

    def to_scipy(self) -> BSpline | NdBSpline:
        """The same function as a SciPy ``BSpline`` (1-D) or ``NdBSpline``; CDF wavelets only."""
        from scipy.interpolate import BSpline, NdBSpline

        if not all(father.is_spline for father in self._fathers):
            raise InputError("A Daubechies fit is no spline. Use a CDF wavelet.", "wavelet")
        knots = tuple(
            low + (high - low) * (np.arange(1 - father.width, n + father.width) / n)
            for (low, high), father, n in zip(self.box, self._fathers, self.n, strict=True)
        )
        coefficients = evaluation.unwrapped(self._values, self._fathers)
        degrees = tuple(father.width - 1 for father in self._fathers)
        if self.ndim == 1:
            return BSpline(knots[0], coefficients, degrees[0], extrapolate=False)
        return NdBSpline(knots, coefficients, degrees, extrapolate=False)

    def plot(self, resolution: int = 400) -> Any:
        """A HoloViews picture over the box with the domain marked; in 3-D, of slices along z."""
        from .plotting import picture

        return picture(self.on_grid, self.box, self.domain, resolution)

    def _axis_index(self, axis: int | str) -> int:
        names = tuple(AXIS_NAMES[: self.ndim])
        if isinstance(axis, str) and axis in names:
            return names.index(axis)
        if isinstance(axis, Integral) and -self.ndim <= int(axis) < self.ndim:
            return int(axis) % self.ndim
        raise InputError(
            f"axis must be 0 to {self.ndim - 1} or one of {', '.join(names)}, not {axis!r}.", "axis"
        )

    def _in_cells(self, coordinates: Sequence[ArrayLike]) -> list[Array]:
        if len(coordinates) != self.ndim:
            raise InputError(
                f"This function is {self.ndim}-D: give {', '.join(AXIS_NAMES[: self.ndim])} as "
                f"separate arguments, not {len(coordinates)} of them."
            )
        positions = []
        for name, line, (low, high), n in zip(
            AXIS_NAMES, coordinates, self.box, self.n, strict=False
        ):
            points = np.asarray(line, dtype=float)
            slack = 1e-9 * (high - low) + 4 * math.ulp(max(abs(low), abs(high)))
            outside = (points < low - slack) | (points > high + slack)
            if outside.any():
                raise InputError(
                    f"{name} = {points[outside][0]:.10g} is outside the box, which spans "
                    f"[{low:.10g}, {high:.10g}]. To extend further, pass a larger box."
                )
            positions.append(np.asarray((points - low) / (high - low) * n))
        return positions


def _is_open_grid(positions: Sequence[Array]) -> bool:
    """Whether the arrays are shaped like a sparse meshgrid."""
    return all(
        line.ndim == len(positions) and line.size == line.shape[axis]
        for axis, line in enumerate(positions)
    )
