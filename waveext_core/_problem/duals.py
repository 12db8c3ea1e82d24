"""Which discrete dual the matrix Z is made of."""

from __future__ import annotations

import math

import numpy as np

from .._discrete.setup import Setup
from .._linalg.taps import Taps
from .._wavelets import Wavelet

PAPER_WAVELETS = ("db2", "db3", "db4", "cdf31", "cdf33", "cdf35", "cdf42", "cdf44", "cdf46")

_LONGER: tuple[str | int, ...] = ("shortest", "long", 1, 2, 4, 8, 16)
_HARMLESS_GAIN = 10.0
# Just above the worst that the paper itself uses: db4 at oversampling 4, in 2-D.
_SPOILING_GAIN = 1500.0


def discrete_duals(setup: Setup) -> list[Taps]:
    """One dual per axis: the one asked for, else the paper's, else the shortest harmless one."""
    wavelet, grid = setup.wavelet, setup.grid
    if setup.dual is not None:
        return [wavelet.discrete_dual(q, setup.dual) for q in grid.q]
    if wavelet.name in PAPER_WAVELETS and max(grid.q) <= 4 and grid.ndim <= 2:
        return [wavelet.discrete_dual(q, "shortest") for q in grid.q]
    return [_harmless_dual(wavelet, q) for q in grid.q]


def _harmless_dual(wavelet: Wavelet, q: int) -> Taps:
    for support in _LONGER:
        dual = wavelet.discrete_dual(q, support)
        if _gain(wavelet, q, dual) <= _HARMLESS_GAIN:
            break
    return dual


def dual_notes(setup: Setup) -> tuple[str, ...]:
    """A warning if the dual is so large that AZ falls far short of the least-squares fit."""
    if setup.projection != "discrete":
        return ()
    pairs = zip(setup.grid.q, discrete_duals(setup), strict=True)
    gains = [_gain(setup.wavelet, q, dual) for q, dual in pairs]
    if max(gains) <= _SPOILING_GAIN and math.prod(gains) <= _SPOILING_GAIN**2:
        return ()
    return (
        f"This discrete dual of {setup.wavelet.name} has a large norm: it can magnify the "
        f"residual, and rounding errors, {math.prod(gains):.0e} times. Leave dual at its default, "
        "or give it a longer support, such as dual=8.",
    )


def _gain(wavelet: Wavelet, q: int, dual: Taps) -> float:
    """‖primal‖·‖dual‖, which is 1 for an orthogonal projection."""
    return float(np.linalg.norm(wavelet.sampled(q).values) * np.linalg.norm(dual.values))
