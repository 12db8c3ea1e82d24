"""Details that a grid does not resolve: gaps that a B-spline spans, and tiny holes and islands."""

from __future__ import annotations

import numpy as np
import shapely

from .._base.types import Array
from .._discrete.grid import place
from .forms import Forms
from .space import Space

_FACING = -0.7  # the largest cosine between the normals on the two sides of a gap
# A gap of less than so many cells gets a note if its two sides are longer than so many cells.
_NARROW, _SHORT, _LONG_PER_REACH = 0.5, 3.0, 6.0
_SPECK = 0.5  # cells
_STAYING, _CLOSED = 0.7, 0.05  # a share of the tied length, which is 0.5 in a notch; cells


def gap_widths(space: Space, reach: float) -> Array:
    """For each piece of the boundary, the cells to a side that faces it; inf past ``reach``."""
    pieces = space.pieces
    ends, widths = space.positions(pieces.owners, pieces.ends), space.widths[:, pieces.owners]
    middles, result = ends.mean(axis=2), np.full(len(pieces.owners), np.inf)
    if space.ndim == 1:
        order = np.argsort(middles[0])
        result[order[1:-1]] = np.repeat(np.diff(middles[0, order])[1::2], 2)
        return np.where(result < reach * widths[0], result / widths[0], np.inf)
    normals = pieces.normals.sum(axis=2)
    normals /= np.linalg.norm(normals, axis=0)
    steps = normals / np.linalg.norm(normals / widths, axis=0)
    rays = shapely.linestrings(np.stack([middles.T, (middles + reach * steps).T], axis=1))
    own, other = shapely.STRtree(shapely.linestrings(ends.transpose(1, 2, 0))).query(rays)
    facing = (normals[:, own] * normals[:, other]).sum(axis=0) < _FACING
    own, other = own[facing], other[facing]
    offsets, chords = middles[:, other] - middles[:, own], np.diff(ends[:, other])[..., 0]
    across = normals[:, other]
    distances = (offsets * across).sum(axis=0) / (steps[:, own] * across).sum(axis=0)
    along = ((distances * steps[:, own] - offsets) * chords).sum(axis=0) / (chords**2).sum(axis=0)
    hits = (abs(along) <= 0.501) & (distances >= 0) & (distances < reach)
    np.minimum.at(result, own[hits], distances[hits])
    return result


def ties(forms: Forms, tol: float) -> tuple[Array, Array]:
    """The pieces at gaps that halving the cells would not show, and the leaves at all gaps.

    A narrow gap is not felt at all unless u is fixed on it, so it must be resolved before an
    estimate holds. In a notch, halving the cells frees half of what is tied, and that does show.
    """
    space, pieces = forms.space, forms.space.pieces
    is_free = np.array([part.alpha is not None for part in forms.operator.parts])
    is_free = is_free[space.border.labels[pieces.sources]]
    if not is_free.any():
        return np.zeros(0, int), np.zeros(0, int)
    reach = space.order - 1
    gaps = np.where(is_free, gap_widths(space, reach), np.inf)
    tied, stays = gaps < reach, gaps < reach / 2
    lengths = np.linalg.norm(pieces.normals, axis=0).sum(axis=1)
    is_hidden = space.ndim == 1 or (
        lengths[stays].sum() > max(_STAYING * lengths[tied].sum(), tol * space.border.size)
        and (np.count_nonzero(stays) > 2 * reach or np.count_nonzero(gaps < _CLOSED) > 2)
    )
    # A long slit that halving just frees would be seen, but as an error everywhere.
    is_hidden |= not stays.any() and np.count_nonzero(tied) > 2 * _LONG_PER_REACH * reach
    return np.flatnonzero((tied & is_hidden) | (is_free & _is_speck(space))), pieces.owners[tied]


def gap_notes(space: Space) -> tuple[str, ...]:
    """A note if more than the tip of a notch is tied, or a hole or island is tiny."""
    if (specks := _is_speck(space)).any():
        return (gap_note(space, int(specks.argmax()), "Raise n, or leave it out."),)
    reach = space.order - 1
    gaps = gap_widths(space, reach)
    lengths = np.linalg.norm(np.diff(space.pieces.ends)[..., 0], axis=0)
    is_long = lengths[gaps < reach].sum() > _LONG_PER_REACH * reach
    if (
        is_long
        or lengths[gaps < _NARROW].sum() > _SHORT
        or (space.ndim == 1 and gaps.min() < reach)
    ):
        return (gap_note(space, int(gaps.argmin()), "Raise n, or leave it out."),)
    return ()


def gap_note(space: Space, piece: int, remedy: str) -> str:
    where = space.positions(space.pieces.owners[[piece]], space.pieces.ends[:, [piece]])
    if _is_speck(space)[piece]:
        return (
            f"The hole or island near {place(where.mean(axis=2)[:, 0], 4)} is much smaller than a "
            f"cell, so its effect is not resolved. {remedy}"
        )
    return (
        f"The gap in the domain near {place(where.mean(axis=2)[:, 0], 4)} is narrower than a "
        f"basis function, which ties the solution on its two sides together. {remedy}"
    )


def _is_speck(space: Space) -> Array:
    """Which pieces belong to a hole or an island that is much smaller than their cell."""
    pieces = space.pieces
    cells = space.border.extents[:, pieces.sources] / space.widths[:, pieces.owners]
    return cells.max(axis=0) < _SPECK
