"""The predictors of the error of a filled cell: how far the data are, and how much they vary."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from .._base.types import Array
from .._linalg.axis_operator import apply_all, apply_all_transposed
from .._linalg.multigrid import subdivision

# A local mean widens until about this share of its cells is known.
_NEAR, _WIDE = 0.1, 6.0


class Predictors(NamedTuple):
    """For some cells of a gap. The last three are in the units of the values."""

    distance: Array
    known_share: Array  # grows with the share of the adjacent cells that is known
    near_spread: Array  # the RMS difference between the filled value and the nearest data
    wide_spread: Array  # the same for the data further round
    roughness: Array  # the mean size of second differences in the nearest data


def gather(
    filled: Array, known: Array, distances: Array, wraps: tuple[bool, ...], cells: Array
) -> Predictors:
    """At these flat indices. ``filled`` is of order 1."""
    parts = [filled.real, filled.imag] if np.iscomplexobj(filled) else [filled]
    sums = np.zeros((3 + len(parts), *known.shape))
    sums[0], sums[1], sums[2:-1] = 1, np.abs(filled) ** 2, parts
    for axis in range(filled.ndim):
        sums[-1].swapaxes(0, axis)[1:-1] += np.abs(np.diff(filled, 2, axis)).swapaxes(0, axis)
    sums *= known
    near, wide = (means.reshape(len(means), -1)[:, cells] for means in _local_means(sums, wraps))
    own = np.array([part.reshape(-1)[cells] for part in parts])

    def spread(square: Array, mean: Array) -> Array:
        variance = np.maximum(square - (mean**2).sum(axis=0), 0)
        return np.sqrt(variance + ((mean - own) ** 2).sum(axis=0))

    modes = ["wrap" if each else "reflect" for each in wraps]
    known_share = ndimage.uniform_filter(sums[0], 3, mode=modes).reshape(-1)[cells] + 0.25
    distance = np.maximum(distances.reshape(-1)[cells], 0.1)
    return Predictors(
        distance, known_share, spread(near[0], near[1:-1]), spread(wide[0], wide[1:-1]), near[-1]
    )


def _local_means(sums: Array, wraps: tuple[bool, ...]) -> list[Array]:
    """Near and wide means of ``sums[1:]`` with the weights ``sums[0]``, over dyadic levels.

    A level with little weight at a cell leaves it to the next coarser one, so the means reach
    further the deeper a cell lies in a gap.
    """
    levels, transfers = [sums], []
    while max(shape := levels[-1].shape[1:]) > 1:
        halving = [
            subdivision(n, (n + 1) // 2, each, sums.dtype) if n > 1 else None
            for n, each in zip(shape, wraps, strict=True)
        ]
        transfers.append([None, *halving])
        levels.append(apply_all_transposed(transfers[-1], levels[-1]))
    results = []
    for share in (_NEAR, _WIDE):
        means = levels[-1][1:] / levels[-1][0]
        for level, transfer in zip(levels[-2::-1], transfers[::-1], strict=True):
            weight = share * sums[0].size / level[0].size
            means = apply_all(transfer, means * weight)
            means += level[1:]
            means /= level[0] + weight
        results.append(means)
    return results
