"""Finite sequences indexed by integers: filters, sampled functions and stencils."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._base.types import Array


@dataclass(frozen=True, eq=False)
class Taps:
    """A sequence that is ``values[i]`` at index ``start + i`` and zero elsewhere."""

    values: Array
    start: int

    def __post_init__(self) -> None:
        self.values.flags.writeable = False  # taps are cached and shared between solves

    def __len__(self) -> int:
        return len(self.values)

    @property
    def stop(self) -> int:
        return self.start + len(self)

    @property
    def indices(self) -> Array:
        return np.arange(self.start, self.stop)

    def at(self, indices: ArrayLike) -> Array:
        """The sequence at any integer indices."""
        position = np.asarray(indices) - self.start
        present = (position >= 0) & (position < len(self))
        return np.where(present, self.values[np.where(present, position, 0)], 0.0)

    def scaled(self, factor: float) -> Taps:
        return Taps(self.values * factor, self.start)

    def indicator(self) -> Taps:
        """Ones on the same window, for tracking supports."""
        return Taps(np.ones(len(self)), self.start)

    def trimmed(self) -> Taps:
        """Without leading and trailing zeros."""
        nonzero = np.flatnonzero(self.values)
        return Taps(self.values[nonzero[0] : nonzero[-1] + 1], self.start + int(nonzero[0]))

    def alternating_flip(self) -> Taps:
        """The sequence (−1)^k a[1 − k], which turns a low-pass filter into a high-pass one."""
        indices = 1 - self.indices[::-1]
        return Taps(np.where(indices % 2, -1.0, 1.0) * self.values[::-1], int(indices[0]))
