"""The periodic scaling basis on a sample grid."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from .._base.types import Array, Shape
from .._linalg.axis_operator import apply_all, apply_all_transposed
from .._linalg.banded import Banded
from .._wavelets import Wavelet


class ScalingBasis:
    """The tensor products of φ(n·x − k), sampled ``q`` times a cell.

    The functions are not normalised, so coefficients have the size of function values. The
    paper's scaling coefficients are these divided by √N.
    """

    def __init__(self, wavelet: Wavelet, n: Shape, q: Shape) -> None:
        self.wavelet, self.n, self.q = wavelet, n, q
        self.factors = [_factor(wavelet, *axis) for axis in zip(n, q, strict=True)]

    def synthesise(self, coefficients: Array) -> Array:
        """Coefficients to values on the whole sample grid."""
        return apply_all(self.factors, coefficients)

    def analyse(self, samples: Array) -> Array:
        """The transpose of `synthesise`."""
        return apply_all_transposed(self.factors, samples)

    def classify(self, mask: Array) -> tuple[Array, Array]:
        """The functions whose samples all lie in the mask, and those that it cuts (the set K)."""
        interior = self.over_supports(np.logical_and, mask)
        return interior, self.over_supports(np.logical_or, mask) & ~interior

    def over_supports(self, combine: np.ufunc, samples: Array) -> Array:
        """Combine the samples in each function's support, with e.g. `np.maximum`."""
        for axis, factor in enumerate(self.factors):
            head = (slice(None),) * axis
            extent = np.arange(factor.taps.start, samples.shape[axis] + factor.taps.stop)
            padded = samples.take(extent, axis, mode="wrap")
            shifted = (
                padded[*head, tap : tap + factor.step * factor.n : factor.step]
                for tap in range(len(factor.taps))
            )
            samples = next(shifted).copy()
            for other in shifted:
                combine(samples, other, out=samples)
        return samples


@lru_cache(maxsize=256)
def _factor(wavelet: Wavelet, n: int, q: int) -> Banded:
    return Banded(wavelet.sampled(q), q, n)
