"""A sum of shifted father functions on a box: evaluation, calculus and conversion."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from numbers import Integral
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .._base.errors import InputError
from .._base.types import Array, Bounds, Shape
from .._discrete.accuracy import typical_error
from .._discrete.grid import AXIS_NAMES, Grid, inside
from .._domains import Domain
from .._splines import evaluation
from .._wavelets import Refinable
from .arithmetic import common_domain
from .function import BoxFunction
from .integration import integrate
from .search import Cells

if TYPE_CHECKING:
    from scipy.interpolate import BSpline, NdBSpline

_ROUNDINGS = 4
_USUAL_LOCAL_ERROR = 1e-6  # the default tolerance, for a local function that records none


class Expansion(BoxFunction):
    """A function on a box, periodic there: an `Approximation` or one of its derivatives."""

    _noise = 0.0  # of a derivative: the rounding errors of its fit, which differences magnify

    def __init__(
        self, values: Array, fathers: Sequence[Refinable], box: Bounds, domain: Domain
    ) -> None:
        # `values` weigh the unnormalised functions φ(n·x − k), with a father φ for each axis.
        self._values, self._fathers = np.ascontiguousarray(values), tuple(fathers)
        self._values.flags.writeable = False
        super().__init__(box, domain)

    @property
    def n(self) -> Shape:
        """Basis functions per axis."""
        return self._values.shape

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
        result = self._derived(Expansion(values, fathers, self.box, self.domain))
        noise = self._noise or _ROUNDINGS * np.spacing(np.abs(self._values).max())
        result._noise = noise * (2 * self.n[index] / (high - low)) ** order
        return result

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

    def _cells(self) -> Cells:
        corner, far = np.transpose(self.box)
        widths = (far - corner) / self.n
        first, last = (np.transpose(self.domain.bounds) - corner) / widths
        spans = zip(np.floor(first).clip(0), np.minimum(np.ceil(last), self.n), strict=True)
        indices = np.meshgrid(*(np.arange(*span) for span in spans), indexing="ij")
        return [(corner + widths * np.reshape(indices, (self.ndim, -1)).T, widths)]

    @property
    def _degree(self) -> int:
        return max(father.width for father in self._fathers) - 1

    def _linear(self, weight: complex, other: Any, other_weight: complex) -> Expansion | None:
        if self.refine != "uniform":
            return None
        if not isinstance(other, BoxFunction):  # the shifts of a father sum to one
            return self._with_values(weight * self._values + other_weight * other, [self])
        if not (isinstance(other, Expansion) and self._nests_with(other)):
            return None
        n = tuple(map(max, self.n, other.n))
        mine, theirs = (evaluation.refined(f._values, f._fathers, n) for f in (self, other))
        return self._with_values(weight * mine + other_weight * theirs, [self, other])

    def _nests_with(self, other: Expansion) -> bool:
        """Whether a basis that is not much larger than either holds both."""
        if other.refine != "uniform" or other.box != self.box:
            return False
        size = math.prod(map(max, self.n, other.n))
        return size <= 16 * max(self._values.size, other._values.size) and all(
            a.start == b.start and np.array_equal(a.mask.values, b.mask.values)
            for a, b in zip(self._fathers, other._fathers, strict=True)
        )

    def _with_values(self, values: Array, sources: Sequence[Expansion]) -> Expansion:
        return self._derived(Expansion(values, self._fathers, self.box, common_domain(sources)))

    def _part(self, part: Callable[[Array], Array]) -> Expansion:
        return self._with_values(part(self._values), [self])

    @property
    def _is_rough(self) -> bool:
        return min(father.smoothness for father in self._fathers) < 1

    def _estimated_error(self) -> float:
        if self.refine == "local":
            return (self.error_estimate or _USUAL_LOCAL_ERROR) * self._peak
        axes = Grid(self.box, self.n, (1,) * self.ndim).axes(0.5)
        values = np.where(inside(self.domain, axes), self.on_grid(*axes), np.nan)
        errors = [typical_error(values, f, axis) for axis, f in enumerate(self._fathers)]
        return max((self.error_estimate or 0) * self._peak, self._noise, *errors)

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
