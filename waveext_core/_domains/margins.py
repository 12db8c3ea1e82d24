"""Parts of an inequality's domain that lie between the points of a lattice."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Sequence

import numpy as np

from .._base.types import Array
from .pointwise import spread

_HALVINGS = 16
_MOST_CLIMBS = 4096
_MOST_MARGINS = {1: 16384, 2: 512, 3: 48}


def hidden(margin: Callable[..., Array], lines: Sequence[Array]) -> Array:
    """Climb the margin of an inequality wherever it may turn positive between lattice points."""
    ndim = len(lines)
    lines = [np.linspace(line[0], line[-1], min(len(line), _MOST_MARGINS[ndim])) for line in lines]
    heights = margin(*np.meshgrid(*lines, indexing="ij", sparse=True))
    peaks = np.zeros(heights.shape, bool)
    with np.errstate(all="ignore"):
        for axis in range(ndim):
            along, marked = np.moveaxis(heights, axis, 0), np.moveaxis(peaks, axis, 0)
            rise, fall = along[1:-1] - along[:-2], along[1:-1] - along[2:]
            marked[1:-1] |= (rise >= 0) & (fall >= 0) & (along[1:-1] + 2 * (rise + fall) > 0)
    index = np.flatnonzero(peaks & (heights < 0))
    chosen = np.unravel_index(index[spread(len(index), _MOST_CLIMBS)], heights.shape)
    points = np.array([line[i] for line, i in zip(lines, chosen, strict=True)])

    moves = np.transpose(list(itertools.product((0, -1, -0.5, 0.5, 1), repeat=ndim)))
    moves = moves * [[line[1] - line[0]] for line in lines]
    found = [points[:, :0]]
    for halving in range(_HALVINGS):
        if not points.size:
            break
        tried = points[:, :, None] + moves[:, None] / 2**halving
        heights = np.nan_to_num(margin(*tried), nan=-np.inf)
        points = tried[:, np.arange(len(heights)), heights.argmax(axis=1)]
        best = heights.max(axis=1)
        found.append(points[:, best > 0])
        with np.errstate(all="ignore"):
            points = points[:, (best <= 0) & (best + 2 * (best - heights.min(axis=1)) > 0)]
    return np.hstack(found)
