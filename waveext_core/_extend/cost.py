"""The memory that fitting one field takes."""

from __future__ import annotations

import math

from .layout import Layout
from .uneven import lattice_shape

# Peak memory of the costliest fields, smooth ones with fine detail. Rough ones take 120 a cell.
_BYTES_PER_CELL = 290
_BYTES_PER_CELL_OF_AXIS = 600
_BYTES_PER_ERROR_BAR = 100


def working_bytes(layout: Layout, std: bool, limit: float) -> int:
    """The peak, without the result. A field with more cells than ``limit`` is not examined."""
    widened = [n + 2 * sum(pad) for n, pad in zip(layout.shape, layout.pad, strict=True)]
    if layout.is_uneven and math.prod(widened) < limit:
        axes = zip(widened, lattice_shape(layout), layout.padded_shape, strict=True)
        widened = [n * max(fine, own) // own for n, fine, own in axes]
    need = math.prod(widened) * (_BYTES_PER_CELL + std * _BYTES_PER_ERROR_BAR)
    return need + max(widened) * _BYTES_PER_CELL_OF_AXIS
