"""The memory that fitting one field takes."""

from __future__ import annotations

import math

from .lattice import lattice_shape
from .layout import Layout
from .uneven import is_strongly_uneven

# Peak memory of the costliest fields, smooth ones with fine detail. Rough ones take 120 a cell.
_BYTES_PER_CELL = 290
_BYTES_PER_CELL_OF_AXIS = 600
_BYTES_PER_ERROR_BAR = 100
_BYTES_PER_INTERPOLANT = 450


def working_bytes(layout: Layout, std: bool, limit: float) -> int:
    """The peak, without the result. A field with more cells than ``limit`` is not examined."""
    widened = [n + 2 * sum(pad) for n, pad in zip(layout.shape, layout.pad, strict=True)]
    fits, need = 1, 0
    if layout.is_uneven and math.prod(widened) < limit:
        axes = zip(widened, lattice_shape(layout), layout.padded_shape, strict=True)
        widened = [n * max(fine, own) // own for n, fine, own in axes]
        if is_strongly_uneven(layout):  # a trial fit is held beside the real one
            uneven_axes = sum(line is not None for line in layout.positions)
            fits, need = 2, math.prod(layout.padded_shape) * uneven_axes * _BYTES_PER_INTERPOLANT
    need += math.prod(widened) * (fits * _BYTES_PER_CELL + std * _BYTES_PER_ERROR_BAR)
    return need + fits * max(widened) * _BYTES_PER_CELL_OF_AXIS
