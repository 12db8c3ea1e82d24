"""The plane that is taken out of the values before splines are fitted to them."""

from __future__ import annotations

import numpy as np

from .._base.types import Array
from .._splines import SplineSpace
from .readings import Readings

_LEAST_SPREAD = 0.02  # across the points, as a share of that along them, to determine a slope


class Plane:
    """The least-squares plane. It is level in directions in which the points hardly spread.

    ``rest`` holds the readings less the plane, divided by ``scale`` so that they are of order 1.
    """

    def __init__(self, readings: Readings) -> None:
        places, means, counts, scatter = readings
        shares = counts / readings.total
        self._centre, self._extent = shares @ places, np.ptp(places, axis=0)
        self._height = means[0] + shares @ (means - means[0])  # so that a constant stays exact
        offsets, roots = (places - self._centre) / self._extent, np.sqrt(shares)
        self._slopes = np.linalg.lstsq(
            offsets * roots[:, None], (means - self._height) * roots, rcond=_LEAST_SPREAD
        )[0]
        rest = means - self._height - offsets @ self._slopes
        self.scale = max(float(np.abs(rest).max()), scatter / readings.total**0.5)
        unit = self.scale or 1.0
        self.rest = Readings(places, rest / unit, counts, scatter / unit)

    def added(self, coefficients: Array, space: SplineSpace) -> Array:
        """The coefficients of the whole fit, from those of a fit to ``rest``."""
        result = self.scale * coefficients + self._height
        for axis, centres in enumerate(np.ix_(*(own.centres() for own in space.axes))):
            offsets = space.low[axis] - self._centre[axis] + space.widths[axis] * centres
            result += self._slopes[axis] * (offsets / self._extent[axis])
        return result
