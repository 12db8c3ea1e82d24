"""The coefficients whose functions miss the domain, chosen to bend the extension least."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..._base.types import Array
from ..._discrete.setup import Setup
from ..._domains.cells import entered_cells
from ..._linalg import plate

# Multiples of the largest |f|. Coefficients are flattened from the first on, to stay below the
# second. A Daubechies expansion can exceed its coefficients; a spline cannot.
_FLATTENED_FROM, _LATEST_FLATTENING = 1.0, 2.4
_BOUND = {"cdf": 2.95, "db": 2.8}


def functions_on_domain(setup: Setup) -> Array:
    """Marks the functions that are not zero on the domain, between the samples too."""
    grid, taps = setup.grid, setup.wavelet.h
    edges = [np.linspace(*bounds, n + 1) for bounds, n in zip(grid.box, grid.n, strict=True)]
    marked = entered_cells(setup.domain, edges)
    for axis, n in enumerate(grid.n):
        head = (slice(None),) * axis
        padded = marked.take(np.arange(taps.start, n + taps.stop - 2), axis, mode="wrap")
        marked = padded[*head, :n].copy()
        for cell in range(1, len(taps) - 1):
            marked |= padded[*head, cell : cell + n]
    return marked


def extended(values: Array, held: Array, setup: Setup, checkpoint: Callable[[], object]) -> Array:
    """The same function on the domain, as a thin plate beyond it."""
    return plate.continued(values, held, [high - low for low, high in setup.grid.box], checkpoint)


def flatten(values: Array, held: Array, magnitude: float, family: str) -> None:
    """Bend the free coefficients back, in place, if they rise too far above ``magnitude``.

    Their excess t becomes t − t²/w + t³/3w², and is constant from t = w on. That is how a
    beam with the least energy meets a ceiling.
    """
    heights = np.abs(values)
    ceiling = _BOUND[family] * magnitude
    if heights.max() <= ceiling or (peak := heights.max(where=~held, initial=0)) <= ceiling:
        return
    floor = magnitude * np.clip(
        heights.max(where=held, initial=0) / magnitude, _FLATTENED_FROM, _LATEST_FLATTENING
    )
    # The widest bend that brings the peak down to the ceiling.
    share = (ceiling - floor) / (peak - floor)
    width = 3 * share if share <= 1 / 3 else 2 / (3 - np.sqrt(12 * share - 3))
    bent = (heights > floor) & ~held
    excess = np.minimum((heights[bent] - floor) / (peak - floor) / width, 1)
    values[bent] *= (floor + (peak - floor) * (width / 3 * (1 - (1 - excess) ** 3))) / heights[bent]
