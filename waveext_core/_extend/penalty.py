"""The smoothness penalty for the rough part of a field: a plate under tension."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from .._base.types import Array, Shape


@dataclass(frozen=True)
class Penalty:
    """The matrix Q = L·(L + tension)·(1 + rigidity·L), for L minus the Laplacian on a grid.

    Q acts like a membrane over long distances, a thin plate over middling ones and a stiffer
    plate over short ones. ``stiffness`` weighs L's second difference along each axis. An axis
    either wraps round or is mirrored at its ends.
    """

    shape: Shape
    periodic: tuple[bool, ...]
    stiffness: tuple[float, ...]
    tension: float
    rigidity: float

    def eigenvalue(self, laplacian: float) -> float:
        """Q's, for a wave with this eigenvalue of L."""
        return laplacian * (laplacian + self.tension) * (1 + self.rigidity * laplacian)

    @property
    def largest(self) -> float:
        """A bound on the eigenvalues."""
        axes = zip(self.stiffness, self.shape, strict=True)
        return self.eigenvalue(4 * sum(stiffness for stiffness, n in axes if n > 1))

    def resized(self, shape: Shape) -> Penalty:
        """The same energy per volume, on a coarser grid over the same box."""
        axes = zip(self.stiffness, shape, self.shape, strict=True)
        stiffness = tuple(s * (m / n) ** 2 if m > 1 else 0.0 for s, m, n in axes)
        # Coarse grids hardly feel the rigidity, and are cheaper without it.
        rigidity = self.rigidity if self.rigidity * sum(stiffness) > 0.05 else 0.0
        return replace(self, shape=shape, stiffness=stiffness, rigidity=rigidity)

    def apply(self, field: Array) -> Array:
        """Q·field. Leading axes beyond ``shape`` stack fields."""
        # Factor by factor, so that rounding errors are not magnified over wide gaps.
        result = self._shifted(self._shifted(field, 0.0), self.tension)
        if self.rigidity:
            result = self._shifted(result, 1 / self.rigidity)
            result *= self.rigidity
        return result

    def matrix(self) -> Array:
        """Dense, for the coarsest grid."""
        size = math.prod(self.shape)
        return self.apply(np.eye(size).reshape(size, *self.shape)).reshape(size, size)

    def _shifted(self, field: Array, shift: float) -> Array:
        """(L + shift)·field. Flat slices keep every pass contiguous."""
        result = field * (2 * sum(self.stiffness) + shift)
        pairs = np.empty(field.shape, field.dtype)
        flat, flat_pairs = field.reshape(-1), pairs.reshape(-1)
        for axis, (stiffness, wraps) in enumerate(zip(self.stiffness, self.periodic, strict=True)):
            if not stiffness:
                continue
            size, stride = self.shape[axis], math.prod(self.shape[axis + 1 :])
            np.add(flat[: -2 * stride], flat[2 * stride :], out=flat_pairs[stride:-stride])
            lines, ends = flat.reshape(-1, size, stride), flat_pairs.reshape(-1, size, stride)
            np.add(lines[:, 1], lines[:, -1 if wraps else 0], out=ends[:, 0])
            np.add(lines[:, -2], lines[:, 0 if wraps else -1], out=ends[:, -1])
            pairs *= stiffness
            result -= pairs
        return result
