"""Reasons to doubt a fit that lie in how the domain sits on the grid."""

from __future__ import annotations

import numpy as np

from .._base.types import Array, Shape
from .._discrete.grid import AXIS_NAMES, place
from .._discrete.setup import Setup
from .._domains.probes import probe_points

# Every corner is thin at its tip. Only what reaches this far from a thick part is reported.
_THIN_REACH_SAMPLES = 12
_BLOCKS = {1: 4096, 2: 128, 3: 32}


def wrapping(setup: Setup) -> list[str]:
    touched = []
    for axis, (low, high) in enumerate(setup.grid.box):
        (start, end), slack = setup.domain.bounds[axis], 1e-9 * (high - low)
        reaches = start <= low + slack and end >= high - slack
        if reaches and all(setup.mask.take(end, axis).any() for end in ([0, 1], [-2, -1])):
            touched.append(AXIS_NAMES[axis])
    if not touched:
        return []
    return [
        f"The domain touches opposite sides of the box along {' and '.join(touched)}. The basis "
        "is periodic, so the fit is poor there unless f is periodic too. Use a larger box."
    ]


def thin_parts(setup: Setup) -> list[str]:
    """Look for parts of the domain far from any place that is two samples thick."""
    grid = setup.grid
    # Work on blocks of 4 or more samples, which makes the distance test nearly free.
    blocks = tuple(
        max(1, min(n, n * q // 4, _BLOCKS[grid.ndim])) for n, q in zip(grid.n, grid.q, strict=True)
    )
    blocks = tuple(1 << (count.bit_length() - 1) for count in blocks)
    thick = setup.mask
    for axis in range(grid.ndim):
        thick = thick & np.roll(thick, 1, axis)
    near = _any_in_blocks(thick, blocks)
    for axis, count in enumerate(blocks):
        reach = -(-_THIN_REACH_SAMPLES * count // grid.shape[axis])
        around = (np.arange(-reach, reach + 1)[:, None] + np.arange(count)) % count
        near = np.logical_or.reduce(near.take(around, axis), axis)
    # The samples may miss a sliver altogether, so the domain's own points are looked at.
    points = probe_points(setup.domain, grid.box, blocks)
    index = [
        np.minimum((line - low) / (high - low) * count, count - 1).astype(int)
        for line, (low, high), count in zip(points, grid.box, blocks, strict=True)
    ]
    thin = points[:, ~near[tuple(index)]]
    if not thin.size:
        return []
    where = place(thin[:, thin[0].argsort()[thin.shape[1] // 2]])
    return [
        f"Part of the domain, near {where}, is too thin for the grid: it is less than two "
        "samples across, so the fit may be poor there. Raise n or oversampling."
    ]


def _any_in_blocks(mask: Array, blocks: Shape) -> Array:
    for axis, count in enumerate(blocks):
        split = mask.reshape(*mask.shape[:axis], count, -1, *mask.shape[axis + 1 :])
        mask = np.logical_or.reduce(split, axis + 1)
    return mask
