"""More points in the parts of a domain that are too thin for a lattice, from a few in them."""

from __future__ import annotations

import itertools

import numpy as np

from .._base.types import Array
from .base import Domain
from .bisection import bisect

_BISECTIONS = 24
_NEIGHBOURS = 2
_ONWARD = 8  # times the distance between neighbours, for which a sliver is followed to its tip


def in_slivers(domain: Domain, points: Array, reach: Array) -> Array:
    """Where the domain is thinner than ``reach``: points round, between and beyond these.

    Points have one row an axis, and ``reach`` one length an axis.
    """
    ndim, reach = len(points), reach[:, None]
    points = points[:, np.unique(np.floor(points / reach), axis=1, return_index=True)[1]]
    moves = np.transpose([m for m in itertools.product((-1, 0, 1), repeat=ndim) if any(m)]) * reach
    around = points[:, :, None] + moves[:, None]
    is_thin = domain.contains(*around).sum(axis=1) < 3 ** (ndim - 1)
    if not is_thin.any():
        return points[:, :0]
    rim = _towards(domain, points[:, is_thin], around[:, is_thin])
    middles = rim.mean(axis=2)
    middles = middles[:, domain.contains(*middles)]
    found = [rim.reshape(ndim, -1), middles]
    if (count := min(_NEIGHBOURS, middles.shape[1] - 1)) > 0:
        from scipy.spatial import KDTree

        tree = KDTree((middles / reach).T)
        steps = middles[:, tree.query(tree.data, count + 1)[1][:, 1:]] - middles[:, :, None]
        aims = middles[:, :, None] + np.dstack([steps / 2, -_ONWARD * steps])
        found.append(_towards(domain, middles, aims).reshape(ndim, -1))
    return np.hstack(found)


def _towards(domain: Domain, points: Array, aims: Array) -> Array:
    """From each point to each of its aims, as far as the domain goes."""
    starts = np.repeat(points, aims.shape[2], axis=1)
    return bisect(domain, starts, aims.reshape(starts.shape), _BISECTIONS).reshape(aims.shape)
