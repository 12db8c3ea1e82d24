"""One level's correction: local duals inside the domain, least squares along its boundary.

That is the split of the AZ algorithm. A dual reads only the samples under its own function, so
a singular point disturbs no coefficient further away.
"""

from __future__ import annotations

import functools

import numpy as np

from .._base.types import Array
from .._wavelets import Refinable
from .boundary import by_least_squares
from .hierarchy import Hierarchy, Terms
from .indices import IndexSet, chunks
from .samples import Samples, midpoints


def correction(
    fit: Hierarchy,
    samples: Samples,
    wanted: IndexSet,
    landmarks: Array,
    *,
    negligible: float,
    scale: float,
    max_bytes: float,
) -> Terms:
    """The next level's terms over the ``wanted`` cells, without those that are ``negligible``.

    B-splines are positive and sum to one, so all that is left out is negligible together too.
    """
    candidates = fit.functions_over(wanted)
    cells = fit.cells_under(candidates)
    functions = fit.functions_over(cells)
    before = fit.subdivided(samples.level, functions.indices)
    is_candidate = candidates.find(functions.indices) >= 0

    values = _by_duals(fit, samples, cells, functions) - before
    in_strip = is_candidate & np.isnan(values)
    values[~(is_candidate & (np.abs(values) > negligible))] = 0
    if in_strip.any():
        strip = IndexSet(functions.indices[:, in_strip])
        totals = Terms(functions, before + values)
        found = by_least_squares(fit, samples, strip, totals, landmarks, scale, max_bytes)
        values = values.astype(np.result_type(values, found))
        values[in_strip] = found
    kept = np.abs(values) > negligible
    return Terms(IndexSet(functions.indices[:, kept]), values[kept])


def _by_duals(fit: Hierarchy, samples: Samples, cells: IndexSet, functions: IndexSet) -> Array:
    """f's coefficients, for the functions within ``cells``; NaN where a sample is missing."""
    ndim = len(fit.widths)
    fractions, dual = midpoints(ndim), _dual(fit.fathers[0], ndim)
    result = np.zeros(len(functions), fit.dtype)
    for part in chunks(len(cells), max(dual.shape) ** ndim):
        own = cells.indices[:, part]
        shares = samples.on(samples.lattice(own, [fractions] * ndim))[1]
        for _ in range(ndim):
            shares = np.tensordot(shares, dual, (1, 1))
        result = result.astype(np.result_type(result, shares), copy=False)
        np.add.at(result, functions.below(own, fit.widths).ravel(), shares.ravel())
    return result


@functools.lru_cache(maxsize=32)
def _dual(father: Refinable, ndim: int) -> Array:
    """The least weights, a row for each cell of a support, that give a spline's coefficient.

    They also ignore the periodic Bernoulli polynomial, which is the leading term of the best
    approximation's error. So for a smooth f they come as close as least squares would.
    """
    from scipy import special

    order, t = father.width, midpoints(ndim)
    columns = np.zeros((order, len(t), 2 * order))
    for cell in range(order):
        columns[cell, :, cell : cell + order] = father.shifts(t)[::-1].T
    binomials = special.comb(order, np.arange(order + 1))
    columns[:, :, -1] = np.polyval(binomials * special.bernoulli(order), t)
    return np.linalg.pinv(columns.reshape(-1, 2 * order))[order - 1].reshape(order, len(t))
