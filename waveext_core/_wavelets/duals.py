"""Compactly supported discrete duals of a sampled father function."""

from __future__ import annotations

import numpy as np
from scipy import linalg

from .._base.errors import InputError
from .._linalg.taps import Taps

_BIORTHOGONALITY_TOLERANCE = 1e-9


def least_norm_dual(primal: Taps, q: int, start: int, stop: int) -> Taps | None:
    """The sequence d of least norm on a window with Σ primal[m − qk] d[m] = δ(k), if any."""
    shifts = np.arange(-((primal.stop - 1 - start) // q), (stop - 1 - primal.start) // q + 1)
    system = primal.at(np.arange(start, stop) - q * shifts[:, None])
    # Shifts that barely reach the window give tiny rows, which are conditions all the same.
    norms = np.linalg.norm(system, axis=1)
    system, shifts, norms = system[norms > 0], shifts[norms > 0], norms[norms > 0]
    if 0 not in shifts:
        return None
    target = (shifts == 0) / norms
    dual = linalg.lstsq(system / norms[:, None], target, cond=1e-15)[0]
    if np.abs(system @ dual - (shifts == 0)).max() > _BIORTHOGONALITY_TOLERANCE:
        return None
    return Taps(dual, start)


def dual_near(primal: Taps, q: int, margin: int) -> Taps:
    """The least-norm dual on the primal's window widened by ``margin`` samples on each side.

    A negative margin narrows the window. Where no dual fits, the window grows until one does.
    """
    narrowest = max(margin, -((len(primal) - 1) // 2))
    for extra in range(narrowest, max(narrowest, len(primal)) + 1):
        dual = least_norm_dual(primal, q, primal.start - extra, primal.stop + extra)
        if dual is not None:
            return dual
    raise InputError(
        f"This wavelet has no compact discrete dual at oversampling {q}. Use 2 or more.",
        "oversampling",
    )
