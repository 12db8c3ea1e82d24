"""The geometry of the gaps: their sizes, and how far each cell is from a known one."""

from __future__ import annotations

import numpy as np
from scipy import ndimage, sparse

from .._base.types import Array
from .differences import near_gaps
from .layout import Layout


def gap_sizes(gaps: Array, periodic: tuple[bool, ...], weights: Array | None = None) -> Array:
    """For each cell of a gap, how many cells are joined to it by their faces, or their weight."""
    labels, count = ndimage.label(gaps)
    if any(periodic):
        from scipy.sparse.csgraph import connected_components

        ends = np.hstack(
            [np.moveaxis(labels, a, 0)[[0, -1]].reshape(2, -1) for a in np.flatnonzero(periodic)]
        )
        ends = ends[:, ends.all(axis=0)]
        seams = sparse.coo_array((np.ones(ends.shape[1]), tuple(ends)), (count + 1, count + 1))
        labels = connected_components(seams, directed=False)[1][labels]
    return np.bincount(labels.ravel(), None if weights is None else weights.ravel())[labels]


def distances(known: Array, layout: Layout) -> Array:
    """From each cell to the nearest known one, in cells. An uneven axis counts usual steps."""
    if layout.is_uneven or any(layout.wraps):
        return nearest(known, layout)[0]
    return ndimage.distance_transform_edt(~known)


def nearest(known: Array, layout: Layout) -> tuple[Array, Array]:
    """The `distances`, and the flat index of the known cell that each leads to."""
    if layout.is_uneven:
        return _nearest_by_tree(known, layout)
    axes = list(zip(known.shape, layout.wraps, strict=True))
    rims = [(n // 2 * wraps,) * 2 for n, wraps in axes]
    inner = tuple(slice(rim, rim + n) for (rim, _), n in zip(rims, known.shape, strict=True))
    apart, cells = ndimage.distance_transform_edt(np.pad(~known, rims, "wrap"), return_indices=True)
    sources = [along[inner] - rim for along, (rim, _) in zip(cells, rims, strict=True)]
    return apart[inner], np.ravel_multi_index(sources, known.shape, "wrap")


def _nearest_by_tree(known: Array, layout: Layout) -> tuple[Array, Array]:
    from scipy.spatial import KDTree

    places = [layout.places(axis) for axis in range(known.ndim)]
    box = [line[-1] * (1 if wraps else 3) for line, wraps in zip(places, layout.wraps, strict=True)]

    def points(cells: Array) -> Array:
        return np.transpose([line[i] for line, i in zip(places, cells.nonzero(), strict=True)])

    apart, sources = np.zeros(known.shape), np.arange(known.size).reshape(known.shape)
    if not known.all():
        rim = near_gaps(known, layout.wraps, 1)
        apart[~known], found = KDTree(points(rim) % box, boxsize=box).query(points(~known))
        sources[~known] = np.flatnonzero(rim)[found]
    return apart, sources
