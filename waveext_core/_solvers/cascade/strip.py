"""The basis functions along the boundary, and their rows of the normal matrix."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from ..._base.types import Array
from ..._discrete.basis import ScalingBasis
from ..._splines.stencils import contract
from .stencil import stencil_for

_CHUNK_SAMPLES = 1 << 17


class Strip:
    """The functions marked in ``members``, in C order."""

    def __init__(self, basis: ScalingBasis, members: Array) -> None:
        self.basis, self.members = basis, members
        self.indices = np.flatnonzero(members)
        self.positions = np.array(np.unravel_index(self.indices, basis.n))
        self.stencil = stencil_for(basis.wavelet, basis.n, basis.q)
        # Each function's first sample, in an array that is unrolled where a support wraps round.
        self._corners, self._wrapped_axes = [], []
        for axis, (line, factor) in enumerate(zip(self.positions, basis.factors, strict=True)):
            corner = line * factor.step + factor.taps.start
            low, high = corner.min(initial=0), corner.max(initial=0) + len(factor.taps)
            if low < 0 or high > factor.step * factor.n:
                self._wrapped_axes.append((axis, np.arange(low, high)))
                corner -= low
            self._corners.append(corner)

    def __len__(self) -> int:
        return len(self.indices)

    def normal_rows(self, mask: Array) -> Array:
        """The strip's rows of AᵀA for the samples in ``mask``, with a column for each offset.

        A row depends only on the mask under that function, through one small matrix an axis.
        """
        entries = np.zeros((len(self), self.stencil.offsets.shape[1]))
        for part, patches in self._patches(mask):
            products = contract(patches.astype(float), self.stencil.products)
            entries[part, : products.shape[1]] = products
        return entries

    def neighbours(self) -> Array:
        """The flat index of the function at each offset from each function of the strip."""
        columns = np.zeros((len(self), self.stencil.offsets.shape[1]), np.int32)
        for line, offsets, n in zip(
            self.positions, self.stencil.offsets, self.basis.n, strict=True
        ):
            moved = line.astype(np.int32)[:, None] + offsets
            moved -= np.int32(n) * (moved >= n)
            columns *= n
            columns += moved
        return columns

    def peaks(self, samples: Array) -> Array:
        """The largest magnitude of ``samples`` under each function."""
        result = np.empty(len(self))
        for part, patches in self._patches(samples):
            result[part] = np.abs(patches.reshape(len(patches), -1).T, order="C").max(axis=0)
        return result

    def _patches(self, samples: Array) -> Iterator[tuple[slice, Array]]:
        """The samples under each function, a few functions at a time."""
        for axis, extent in self._wrapped_axes:
            samples = samples.take(extent, axis, mode="wrap")
        samples = np.ascontiguousarray(samples)
        shape = tuple(len(factor.taps) for factor in self.basis.factors)
        corners = tuple(size - own + 1 for size, own in zip(samples.shape, shape, strict=True))
        # As sliding_window_view, whose checks cost more than a small level's work.
        windows = np.ndarray(corners + shape, samples.dtype, samples, strides=samples.strides * 2)
        count = max(1, _CHUNK_SAMPLES // math.prod(shape))
        for first in range(0, len(self), count):
            part = slice(first, first + count)
            yield part, windows[tuple(corner[part] for corner in self._corners)]
