"""A fit to scattered points, with its standard error."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._base.types import Array
from .._discrete.grid import Grid
from .._domains import Domain
from .._wavelets import Wavelet
from .approximation import Approximation, Record
from .refit import Approximator
from .storage import Scattered, Stored


class Spread(NamedTuple):
    """Standard errors on an even grid whose first and last points are ``bounds``, (d, 2)."""

    values: Array
    bounds: Array


class PointFit(Approximation):
    """Made by `fit_points`. ``noise`` is the estimated standard deviation of a value's error."""

    def __init__(
        self,
        values: Array,
        wavelet: Wavelet,
        grid: Grid,
        domain: Domain,
        record: Record,
        approximator: Approximator,
        points: Array,
        noise: float,
        spread: Spread | Callable[[], Spread],
    ) -> None:
        super().__init__(values, wavelet, grid, domain, record, approximator)
        self._points, self.noise, self._pending = points, noise, spread

    @cached_property
    def _spread(self) -> Spread:
        """The table of standard errors. It costs a few solves, so it is made when asked for."""
        self._pending = self._pending() if callable(self._pending) else self._pending
        return self._pending

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_pending": self._spread}

    def _stored(self) -> Stored:
        scattered = Scattered(self._points, self.noise, *self._spread)
        return super()._stored()._replace(scattered=scattered)

    def sample_points(self) -> Array:
        """The points that were fitted, as an (m, d) array."""
        return self._points.copy()

    def std(self, *coordinates: ArrayLike) -> Any:
        """The standard error of the fit at points in the box. Coordinate arrays broadcast.

        A new measurement there differs from the fit by about ``hypot(std, noise)``.
        """
        from scipy import ndimage

        shape = np.shape(self(*coordinates))  # also checks them
        table, bounds = self._spread
        shares = np.array(
            [
                ((np.broadcast_to(np.asarray(axis, float), shape) - low) / (high - low)).ravel()
                for axis, (low, high) in zip(coordinates, bounds, strict=True)
            ]
        )
        nearest = np.nan_to_num(shares).clip(0, 1)
        errors = ndimage.map_coordinates(
            table, nearest * np.c_[np.subtract(table.shape, 1)], order=1
        )
        # Beyond the table the fit merely closes round the box, and soon says nothing.
        beyond = np.minimum(10 * np.linalg.norm(shares - nearest, axis=0), 1)
        return np.hypot(errors, beyond * np.ptp(self._values)).reshape(shape)[()]
