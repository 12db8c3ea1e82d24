"""A small penalty on roughness in the strip, which decides what the samples leave open.

The differences have the wavelet's order, so they vanish on every polynomial that the basis
reproduces: the penalty continues the fit past the last sample without lowering its order.
"""

from __future__ import annotations

import math
from functools import cache

import numpy as np

from ..._base.types import Array
from ..._linalg.banded import Banded
from .strip import Strip
from .window import occupied_span


class Penalty:
    """‖Dc‖², where D holds differences along each axis.

    They are those that use a function of the strip, and otherwise only interior ones.
    """

    def __init__(
        self, strip: Strip, neighbours: Array, interior: Array, mask: Array, weight: float
    ) -> None:
        basis, order = strip.basis, strip.basis.wavelet.order
        difference, spans, earlier, products = _tables(order)
        self._difference, self._lines = math.sqrt(weight) * difference, strip.stencil.lines
        self._products = weight * products

        # Each function of the strip is in order + 1 runs of functions along each axis.
        around = neighbours.T[self._lines]
        in_strip = strip.members.take(around)
        seams = [_seam(mask, axis, factor) for axis, factor in enumerate(basis.factors)]
        n = np.array(basis.n)[:, None, None]
        past_seam = (strip.positions - np.array(seams)[:, None])[:, None] % n
        first = past_seam + np.arange(-order, 1)[:, None]
        self._used = (spans @ ~(in_strip | interior.take(around)) == 0) & (first >= 0)
        self._used &= first < n - order
        # A run is listed once, by its first function in the strip.
        axis, run, member = np.nonzero(self._used & (earlier @ in_strip == 0))
        self._runs = around[axis, run + np.arange(order + 1)[:, None], member].astype(np.intp)

    def add_to_rows(self, rows: Array) -> None:
        """Add DᵀD to the strip's rows of a matrix, which has a column for each offset."""
        for line, entries in zip(self._lines, self._products @ self._used, strict=True):
            for column, values in zip(line, entries, strict=True):
                rows[:, column] += values

    def differences(self, coefficients: Array) -> Array:
        """Dc."""
        return self._difference @ coefficients.take(self._runs)

    def add_transposed(self, differences: Array, out: Array) -> None:
        """Add Dᵀ times these. DᵀDc takes two steps, so that its rounding errors are in D's rows."""
        terms = self._difference[:, None] * differences
        np.add.at(out.ravel(), self._runs.ravel(), terms.ravel())


@cache
def _tables(order: int) -> tuple[Array, Array, Array, Array]:
    """The difference of norm 1, and three tables for the runs that hold a function.

    By run and offset: whether the run covers it, and whether it does before that function. By
    offset and run: what the run adds to that entry of DᵀD.
    """
    difference = np.array([(-1) ** j * math.comb(order, j) for j in range(order + 1)], float)
    difference /= np.linalg.norm(difference)
    runs = np.array([np.pad(difference, (run, order - run)) for run in range(order + 1)])
    spans = (runs != 0).astype(np.float32)
    earlier = spans * (np.arange(2 * order + 1) < order)
    return difference, spans, earlier, runs.T * runs[:, order]


def _seam(mask: Array, axis: int, factor: Banded) -> int:
    """The first function past the middle of the gap between the domain and its periodic copy.

    f need not be periodic, so no difference may bridge that gap.
    """
    first, last = occupied_span(mask, axis)
    middle = (last + first + mask.shape[axis]) / 2
    centre = (factor.taps.start + factor.taps.stop - 1) / 2
    return math.ceil((middle - centre) / factor.step)
