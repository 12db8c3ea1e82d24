"""A small penalty on roughness in the strip, which decides what the samples leave open.

The differences have the wavelet's order, so they vanish on every polynomial that the basis
reproduces: the penalty continues the fit past the last sample without lowering its order.
"""

from __future__ import annotations

import math

import numpy as np
from scipy import sparse

from ..._base.types import Array
from ..._linalg.banded import Banded
from .strip import Strip
from .window import occupied_span


class Penalty:
    """‖Dc‖² on the coefficients ``indices``, which start with the strip's.

    D holds the differences along each axis that use a function of the strip, and otherwise
    only interior ones.
    """

    def __init__(self, strip: Strip, interior: Array, mask: Array, weight: float) -> None:
        order = strip.basis.wavelet.order
        active = interior.copy()
        active.put(strip.indices, True)
        windows = np.concatenate(
            [
                _windows(strip, active, axis, order, _seam(mask, axis, factor))
                for axis, factor in enumerate(strip.basis.factors)
            ]
        )
        used = np.zeros(interior.shape, bool)
        used.put(windows, True)
        self.indices = np.concatenate([strip.indices, np.flatnonzero(used & interior)])
        local = np.empty(interior.size, np.int32)
        local[self.indices] = np.arange(len(self.indices))

        stencil = np.array([(-1) ** j * math.comb(order, j) for j in range(order + 1)], float)
        stencil *= math.sqrt(weight) / np.linalg.norm(stencil)
        pointers = np.arange(len(windows) + 1, dtype=np.int32) * (order + 1)
        self._differences = sparse.csr_array(
            (np.tile(stencil, len(windows)), local[windows].ravel(), pointers),
            (len(windows), len(self.indices)),
        )
        self._transposed = self._differences.T

    def leading_block(self, size: int) -> sparse.csr_array:
        """DᵀD among the first ``size`` of ``indices``."""
        columns = self._differences[:, :size]
        return columns.T.tocsr() @ columns

    def energy(self, coefficients: Array) -> float:
        return float(np.sum((self._differences @ coefficients.take(self.indices)) ** 2))

    def apply(self, coefficients: Array) -> Array:
        """DᵀDc at ``indices``. In two steps, so that its rounding errors lie in D's row space."""
        return self._transposed @ (self._differences @ coefficients.take(self.indices))


def _windows(strip: Strip, active: Array, axis: int, order: int, seam: int) -> Array:
    """The flat indices of each run of order + 1 active functions that meets the strip."""
    n, stride = active.shape[axis], math.prod(active.shape[axis + 1 :])
    steps = np.arange(order + 1)[:, None]

    def moved(indices: Array, position: Array, by: Array) -> Array:
        return indices + ((position + by) % n - position) * stride

    starts = np.zeros(active.size, bool)
    starts[moved(strip.indices, strip.positions[axis], -steps)] = True
    first = np.flatnonzero(starts)
    position = first // stride % n
    windows = moved(first, position, steps)
    return windows.T[active.take(windows).all(axis=0) & ((position - seam) % n + order < n)]


def _seam(mask: Array, axis: int, factor: Banded) -> int:
    """The first function past the middle of the gap between the domain and its periodic copy.

    f need not be periodic, so no difference may bridge that gap.
    """
    first, last = occupied_span(mask, axis)
    middle = (last + first + mask.shape[axis]) / 2
    centre = (factor.taps.start + factor.taps.stop - 1) / 2
    return math.ceil((middle - centre) / factor.step)
