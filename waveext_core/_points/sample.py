"""The data as the search for a fit sees them."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._base.types import Array
from .._splines import SplineSpace
from .readings import Readings
from .residuals import neighbour_pairs, neighbours_agree, quarter_cells_agree


@dataclass(frozen=True, eq=False)
class Sample:
    """Readings of order 1, and the region from ``low`` to ``high`` that is to be fitted.

    ``units`` is the length that counts as 1 along each axis, and ``spacing`` the mean distance
    between places in those units.
    """

    readings: Readings
    low: Array
    high: Array
    units: Array
    spacing: float

    @property
    def ndim(self) -> int:
        """The number of coordinates."""
        return len(self.units)

    @property
    def diameter(self) -> float:
        """The longest side of the region, in ``units``."""
        return float(np.max((self.high - self.low) / self.units))

    def density(self, cell: float) -> float:
        """The mean number of readings in a cell of this width."""
        return (cell / self.spacing) ** self.ndim * self.readings.total / len(self.readings.places)

    def residuals(self, space: SplineSpace, coefficients: Array) -> Array:
        """What a spline leaves of the mean at each place."""
        return self.readings.means - space.evaluate(coefficients, self.readings.places)

    def misfit(self, residuals: Array) -> float:
        """The sum of the squared residuals of all readings, from those of their means."""
        return float(self.readings.counts @ residuals**2) + self.readings.scatter**2

    def has_detail(self, space: SplineSpace, coefficients: Array, noise: float) -> bool:
        """Whether what a spline leaves is more than white noise of this variance."""
        residuals = self.residuals(space, coefficients) * np.sqrt(self.readings.counts)
        if neighbours_agree(residuals, self._neighbours, noise):
            return True
        return quarter_cells_agree(residuals, self.readings.places, space)

    @cached_property
    def neighbour_distance(self) -> float:
        """The median distance from a place to its nearest ones. In clusters it is small."""
        one, other = self.readings.places[self._neighbours]
        return float(np.median(np.linalg.norm((one - other) / self.units, axis=1)))

    @cached_property
    def _neighbours(self) -> Array:
        return neighbour_pairs(self.readings.places / self.units)
