"""The Gram matrix of the sampled basis over the whole box, and its inverse."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from ..._base.types import Array
from ..._discrete.basis import ScalingBasis
from ..._linalg.axis_operator import apply_all
from ..._linalg.banded import Banded
from ..._linalg.taps import Taps

# The inverse decays exponentially and only preconditions, so its tail can go.
_INVERSE_TAIL = 3e-3


class Gram:
    """A Kronecker product of circulant matrices. It equals AᵀA in every interior row."""

    def __init__(self, basis: ScalingBasis) -> None:
        pairs = [_circulants(factor) for factor in basis.factors]
        self._forward, self._inverse = zip(*pairs, strict=True)
        self.diagonal = float(np.prod([factor.taps.at(0) for factor in self._forward]))

    def apply(self, coefficients: Array) -> Array:
        return apply_all(self._forward, coefficients)

    def apply_inverse(self, coefficients: Array) -> Array:
        return apply_all(self._inverse, coefficients)


@lru_cache(maxsize=256)
def _circulants(factor: Banded) -> tuple[Banded, Banded]:
    samples, q = factor.taps.values, factor.step
    reach = (len(samples) - 1) // q
    correlation = np.correlate(samples, samples, "full")
    stencil = Taps(correlation[(len(samples) - 1) % q :: q], -reach)
    period = 512
    symbol = np.fft.rfft(np.bincount(stencil.indices % period, stencil.values, period)).real
    inverse = np.fft.irfft(1 / symbol)[: period // 2]
    # Measured against the smallest eigenvalue, so that what is left stays positive definite.
    kept = np.flatnonzero(np.abs(inverse) * symbol.max() > _INVERSE_TAIL)[-1]
    truncated = Taps(np.concatenate([inverse[kept:0:-1], inverse[: kept + 1]]), -int(kept))
    return Banded(stencil, 1, factor.n), Banded(truncated, 1, factor.n)
