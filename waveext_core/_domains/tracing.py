"""Points on the boundary and in the slivers of a domain that has no outline to follow."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .._base.types import Array
from .base import Domain
from .bisection import bisect

_BISECTIONS = 12


def traced(piece: Domain, lines: Sequence[Array], outside: bool) -> Array:
    """Points of the piece, or ``outside`` it, where its boundary crosses a lattice."""
    mask = piece.contains(*np.meshgrid(*lines, indexing="ij", sparse=True)) ^ outside
    inner, outer = [], []
    for axis in range(mask.ndim):
        lower = np.unravel_index(np.flatnonzero(changes := np.diff(mask, axis=axis)), changes.shape)
        upper = tuple(index + (other == axis) for other, index in enumerate(lower))
        ends = [_at(lines, end) for end in (lower, upper)]
        inner.append(np.where(mask[lower], ends[0], ends[1]))
        outer.append(np.where(mask[lower], ends[1], ends[0]))
    found = bisect(piece, np.hstack(inner), np.hstack(outer), _BISECTIONS, outside)
    return np.hstack([found, piece._hidden(lines, outside)])


def _at(lines: Sequence[Array], index: Sequence[Array]) -> Array:
    return np.array([line[i] for line, i in zip(lines, index, strict=True)])
