"""Where the strip is penalised for roughness, which decides what the samples leave open.

The differences have the wavelet's order, so they vanish on every polynomial that the basis
reproduces: the penalty continues the fit past the last sample without lowering its order.
"""

from __future__ import annotations

import math
from functools import cache

import numpy as np

from ..._base.types import Array
from ..._linalg.banded import Banded
from ..._splines.penalty import unit_difference
from .strip import Strip
from .window import occupied_span


class Runs:
    """The runs of order + 1 neighbours along an axis whose differences are penalised.

    They hold one of the ``penalised`` functions of the strip, and none that lies beyond it.
    Each column of ``indices`` has the flat indices of one run.
    """

    def __init__(
        self,
        strip: Strip,
        neighbours: Array,
        interior: Array,
        penalised: Array,
        mask: Array,
        order: int,
    ) -> None:
        basis, middle = strip.basis, strip.basis.wavelet.order
        spans, earlier, self._products = _tables(order)
        self._lines = strip.stencil.lines[:, middle - order : middle + order + 1]

        # Each function of the strip is in order + 1 runs of functions along each axis.
        around = neighbours.T[self._lines]
        in_strip = strip.members.take(around)
        seams = [_seam(mask, axis, factor) for axis, factor in enumerate(basis.factors)]
        n = np.array(basis.n)[:, None, None]
        past_seam = (strip.positions - np.array(seams)[:, None])[:, None] % n
        first = past_seam + np.arange(-order, 1)[:, None]
        self._used = (spans @ ~(in_strip | interior.take(around)) == 0) & (first >= 0)
        self._used &= first < n - order
        self._used &= spans @ penalised.take(around) > 0
        # A run is listed once, by its first function in the strip.
        axis, run, member = np.nonzero(self._used & (earlier @ in_strip == 0))
        self.indices = around[axis, run + np.arange(order + 1)[:, None], member].astype(np.intp)

    def add_to_rows(self, rows: Array, weight: float) -> None:
        """Add the penalty's matrix to the strip's rows, which have a column for each offset."""
        for line, entries in zip(self._lines, weight * self._products @ self._used, strict=True):
            for column, values in zip(line, entries, strict=True):
                rows[:, column] += values


@cache
def _tables(order: int) -> tuple[Array, Array, Array]:
    """Three tables for the runs that hold a function.

    By run and offset: whether the run covers it, and whether it does before that function. By
    offset and run: what the run adds to that entry of the penalty's matrix.
    """
    difference = unit_difference(order)
    runs = np.array([np.pad(difference, (run, order - run)) for run in range(order + 1)])
    spans = (runs != 0).astype(np.float32)
    earlier = spans * (np.arange(2 * order + 1) < order)
    return spans, earlier, runs.T * runs[:, order]


def _seam(mask: Array, axis: int, factor: Banded) -> int:
    """The first function past the middle of the gap between the domain and its periodic copy.

    f need not be periodic, so no difference may bridge that gap.
    """
    first, last = occupied_span(mask, axis)
    middle = (last + first + mask.shape[axis]) / 2
    centre = (factor.taps.start + factor.taps.stop - 1) / 2
    return math.ceil((middle - centre) / factor.step)
