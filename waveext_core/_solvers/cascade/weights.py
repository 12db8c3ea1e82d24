"""How firmly a level is regularised, whatever f is. Weights are relative to the Gram diagonal."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..._base.types import Array
from ..._wavelets import Wavelet

# A coarse level only prepares the next. A weaker penalty would hand on a rough start.
_COARSE_PENALTY = 1e-3
_SPLINE_PENALTY, _LEAST_PENALTY = 1e-5, 1e-9
_OVERRULED_PER_SAMPLE = 0.02
_LEAST_DAMPING = 1e-8  # relative to the penalty
_HIGHEST_COARSE_ORDER = 4


class Weights(NamedTuple):
    """The order and weight of the penalty, and the dampings for a function that is resolved.

    ``faint_damping`` is for the last passes, which remove the bias of ``least_damping``.
    """

    order: int
    penalty: float
    least_damping: float
    faint_damping: float

    @property
    def weak(self) -> float:
        """A function that weighs less than this on the samples depends on the penalty."""
        return 100 * max(self.penalty, _SPLINE_PENALTY)


def coarse_order(wavelet: Wavelet) -> int:
    """The order of the penalty on coarse levels.

    A long Daubechies function reaches up to 19 cells beyond the domain. Extrapolating that far
    at its own order is singular to rounding, and would leave errors of 1e-8 in the domain.
    """
    return wavelet.order if wavelet.family == "cdf" else min(wavelet.order, _HIGHEST_COARSE_ORDER)


def coarse_weights(wavelet: Wavelet) -> Weights:
    """The weights of a level that only gives the next one its start."""
    order = coarse_order(wavelet)
    damping = _faint_damping(wavelet, order) * _COARSE_PENALTY
    return Weights(order, _COARSE_PENALTY, damping, damping)


def finest_weights(wavelet: Wavelet, strengths: Array, samples: int) -> Weights:
    """The strongest penalty that keeps the residual near the least-squares optimum.

    ``strengths`` are the weights of the strip's functions on the samples. One that is weaker
    than the penalty is overruled by it, which adds about one sample's share to the squared
    residual. The constants are fitted to the gallery's shapes.
    """
    strengths = np.sort(strengths[strengths > 0])
    allowed = int(_OVERRULED_PER_SAMPLE * samples)
    weakest_kept = strengths[allowed] if allowed < len(strengths) else np.inf
    ceiling = _SPLINE_PENALTY
    if wavelet.family == "db":
        # Their faint tails would amplify the error between the last sample and the boundary.
        # They are held more firmly once the samples far outnumber the cut functions.
        ceiling *= np.clip(samples / (20 * len(strengths) + 1), 1, 5) ** 3
    weight = float(np.clip(0.01 * weakest_kept, _LEAST_PENALTY, ceiling))
    faint = _faint_damping(wavelet, wavelet.order)
    return Weights(wavelet.order, weight, _LEAST_DAMPING * weight, faint * weight)


def _faint_damping(wavelet: Wavelet, order: int) -> float:
    """A damping, relative to the penalty, that is too weak to compete with it.

    The penalty extrapolates across the whole width of a function. The further that is, and the
    higher its order, the less it resists a change in the outermost functions.
    """
    growth = 2**order * math.comb(wavelet._father.width + order, order)
    return min(_LEAST_DAMPING, 0.02 / growth**2)
