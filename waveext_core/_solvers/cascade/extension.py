"""The coefficients whose functions miss the domain, chosen level by level.

On the base level they make the whole box as smooth as they can. Each finer level refines that
extension, and continues only what its own fit changes. For a resolved f that is of size hᵖ, so
no derivative of a lower order grows with n. docs/extension.md has the figures.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..._base.types import Array, Shape
from ..._discrete.room import margins
from ..._discrete.setup import Setup
from ..._linalg.banded import Banded
from ..._linalg.taps import Taps
from ..._splines.continuation import continued, faded
from ..._wavelets import Wavelet
from ..._wavelets.filters import cdf_dual, cdf_primal

# The base level is the first from this n on with so many free cells across the gap. On a coarser
# one the extension would have to turn too sharply.
_BASE_N, _FREE_CELLS = 32, 6
_LARGEST_BASE_N = {1: 4096, 2: 128, 3: 32}
# A level chooses anew if it changes a coefficient by this much, which shows that the one before
# had not resolved f; or if that one left a peak this high. Each up to so many unknowns.
_UNRESOLVED, _MOST_IF_UNRESOLVED = 0.05, 64**2
_TOO_HIGH, _MOST_IF_TOO_HIGH = 2.95, 512**2
# In multiples of the largest |f|. A Daubechies expansion can exceed its coefficients.
_CEILING = {"cdf": 2.9, "db": 2.2}


class LevelFit(NamedTuple):
    """A level's coefficients on its window of ``cells``, and those that meet the domain."""

    n: Shape
    cells: tuple[slice, ...]
    values: Array
    held: Array


def base_n(setup: Setup) -> Shape:
    """The coarsest level on which the extension has room to turn round, or to fall to 0."""
    width, sizes = setup.wavelet._father.width, []
    for pair, n in zip(margins(setup.domain.bounds, setup.grid.box), setup.grid.n, strict=True):
        gap, size = min(pair) if setup.outside == "compact" else sum(pair), _BASE_N
        while 0 < gap * size < width + _FREE_CELLS and size < _LARGEST_BASE_N[setup.grid.ndim]:
            size *= 2
        sizes.append(min(size, n))
    return tuple(sizes)


def extended(
    fits: Sequence[LevelFit],
    coarser: Array | None,
    setup: Setup,
    mean: complex,
    checkpoint: Callable[[], object],
) -> Array:
    """The last fit on the whole box, for an f whose largest magnitude is 1.

    The fits begin on the base level, or else on the level after the extension ``coarser``.
    """
    wavelet, base, is_compact = setup.wavelet, base_n(setup), setup.outside == "compact"
    order, far = max(math.ceil(wavelet._father.smoothness) + 1, 2), 0 if is_compact else mean
    result = np.full(base, far, fits[-1].values.dtype) if coarser is None else coarser
    for fit in fits:
        result = _refined(result, wavelet, fit.n)
        # What this level's fit changes, and the zeros of a compact extension.
        held = _at_edge(fit.n, wavelet) if is_compact else np.zeros(fit.n, bool)
        change = np.zeros(fit.n, result.dtype)
        if is_compact:
            change[held], result[held] = -result[held], 0
        held[fit.cells] |= fit.held
        np.subtract(fit.values, result[fit.cells], out=change[fit.cells], where=fit.held)
        np.copyto(result[fit.cells], fit.values, where=fit.held)
        if result.size <= math.prod(base) or _is_unsettled(result, change, held):
            ceiling = _CEILING[wavelet.family]
            result = continued(result, held, order, checkpoint, far=far, ceiling=ceiling)
        else:
            cells, values = faded(change, held, checkpoint)
            result.ravel()[cells] += values
    return result


def _is_unsettled(values: Array, change: Array, held: Array) -> bool:
    """Whether the coarser level's extension is not worth keeping."""
    if values.size <= _MOST_IF_UNRESOLVED and np.abs(change).max() > _UNRESOLVED:
        return True
    return values.size <= _MOST_IF_TOO_HIGH and bool((~held & (np.abs(values) > _TOO_HIGH)).any())


def _at_edge(n: Shape, wavelet: Wavelet) -> Array:
    """Marks the functions that reach a cell at the box's edge."""
    marked, father = np.zeros(n, bool), wavelet._father
    for axis, size in enumerate(n):
        reaching = (np.arange(-father.width, 1) - father.start) % size
        np.moveaxis(marked, axis, 0)[reaching] = True
    return marked


def _refined(values: Array, wavelet: Wavelet, n: Shape) -> Array:
    for axis in reversed(range(values.ndim)):
        while values.shape[axis] < n[axis]:
            values = _subdivision(wavelet, values.shape[axis]).apply(values, axis)
    return values


@lru_cache(maxsize=256)
def _subdivision(wavelet: Wavelet, n: int) -> Banded:
    """The two-scale relation, followed by a low-pass filter if φ itself is rough.

    The filter keeps the polynomials that the basis reproduces. Without it the extension would
    keep the steps and kinks of the base level's functions at every n.
    """
    mask = wavelet._father.mask
    if wavelet.family == "db" or wavelet.order < 3:
        half = max(2, (wavelet.order + 1) // 2)
        low_pass = np.convolve(cdf_primal(half).values, cdf_dual(half, half).values) / 2
        mask = Taps(np.convolve(mask.values, low_pass), mask.start - len(low_pass) // 2)
    return Banded(mask, 2, n)
