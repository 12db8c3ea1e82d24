"""The smoothness penalty for the rough part of a field: a plate under tension."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from .._base.types import Array
from .._linalg.multigrid import Laplacian


@dataclass(frozen=True)
class Penalty:
    """The matrix Q = L·(L + tension)·(1 + rigidity·L), for L minus the Laplacian on a grid.

    Q acts like a membrane over long distances, a thin plate over middling ones and a stiffer
    plate over short ones.
    """

    laplacian: Laplacian
    tension: float
    rigidity: float

    def eigenvalue(self, laplacian: float) -> float:
        """Q's, for a wave with this eigenvalue of L."""
        return laplacian * (laplacian + self.tension) * (1 + self.rigidity * laplacian)

    @property
    def largest(self) -> float:
        """A bound on the eigenvalues."""
        return self.eigenvalue(self.laplacian.largest)

    @property
    def coarser(self) -> Penalty:
        laplacian = self.laplacian.coarser
        # Coarse grids hardly feel the rigidity, and are cheaper without it.
        is_felt = self.rigidity * sum(laplacian.stiffness) > 0.05
        return Penalty(laplacian, self.tension, self.rigidity * is_felt)

    def apply(self, field: Array) -> Array:
        """Q·field."""
        # Factor by factor, so that rounding errors are not magnified over wide gaps.
        result = self.laplacian.apply(self.laplacian.apply(field), self.tension)
        if self.rigidity:
            result = self.laplacian.apply(result, 1 / self.rigidity)
            result *= self.rigidity
        return result

    def matrix(self) -> Array:
        """Dense, for the coarsest grid."""
        shape = self.laplacian.shape
        size = math.prod(shape)
        return self.apply(np.eye(size).reshape(size, *shape)).reshape(size, size)
