"""The grid of a field."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from .._base.types import Array, Shape

Pad = tuple[tuple[int, int], ...]

_FIT_MARGIN = 2


@dataclass(frozen=True)
class Layout:
    """Which axes of an array make up a field, and what happens along each of them."""

    axes: Shape
    shape: Shape
    periodic: tuple[bool, ...]
    pad: Pad
    smoothing: float | None
    positions: tuple[Array | None, ...]  # rising, in usual steps; None where they are even
    repeated: tuple[bool, ...]  # the last cell of a periodic axis is its first one again

    @property
    def padded_shape(self) -> Shape:
        return tuple(n + sum(pad) for n, pad in zip(self.shape, self.pad, strict=True))

    @property
    def wraps(self) -> tuple[bool, ...]:
        """The axes along which the result is periodic, with its length as the period."""
        axes = zip(self.periodic, self.pad, self.repeated, strict=True)
        return tuple((periodic or any(pad)) and not repeated for periodic, pad, repeated in axes)

    @property
    def basis_shape(self) -> Shape:
        """The size of the periodic wavelet basis that holds the result, a function a cell."""
        return tuple(
            n if wraps and n > 1 and n.bit_count() == 1 else 1 << (n + _FIT_MARGIN - 1).bit_length()
            for n, wraps in zip(self.padded_shape, self.wraps, strict=True)
        )

    @property
    def is_uneven(self) -> bool:
        return any(line is not None for line in self.positions)

    def without_repeats(self) -> Layout:
        """Uneven positions keep their last entry, which gives the period."""
        shape = tuple(n - repeated for n, repeated in zip(self.shape, self.repeated, strict=True))
        return replace(self, shape=shape, repeated=(False,) * len(shape))

    def places(self, axis: int) -> Array:
        """The positions of the padded cells, from 0, and last that of the first one come round."""
        line, (before, after) = self.positions[axis], self.pad[axis]
        if line is None:
            return np.arange(self.padded_shape[axis] + 1.0)
        first, last = line[1] - line[0] or 1.0, line[-1] - line[-2] or 1.0
        line = np.r_[first * np.arange(-before, 0), line, line[-1] + last * np.arange(1, after + 1)]
        return np.r_[line, line[-1] + (first + last) / 2][: self.padded_shape[axis] + 1] - line[0]
