"""Damped least squares for the functions that the boundary cuts."""

from __future__ import annotations

from functools import partial

import numpy as np

from .._base.types import Array
from .._splines import SparseForm
from .._splines.stencils import Stencils, cell_rows
from .hierarchy import Hierarchy, Terms
from .indices import IndexSet, chunks, spread
from .limits import require_bytes
from .samples import Points, Samples, coordinates_of, joined, midpoints

_RIM_INTERVALS = {1: 4, 2: 3, 3: 2}
# Relative to the diagonal of the Gram matrix.
_LEAST_DAMPING, _MOST_DAMPING = 1e-14, 1e-2
_BYTES_PER_ENTRY = 48


def by_least_squares(
    fit: Hierarchy,
    samples: Samples,
    strip: IndexSet,
    totals: Terms,
    landmarks: Array,
    scale: float,
    max_bytes: float,
) -> Array:
    """The strip's correction, damped by how much of f is still unexplained under each function.

    A function barely inside the domain would amplify what this level cannot fit, so the damping
    is firm at a singular point and vanishes where f is resolved.
    """
    ndim, father = len(fit.widths), fit.fathers[0]
    cells = fit.cells_under(strip)
    points = joined([*_strip_points(samples, cells.indices), samples.among(cells, landmarks)])
    fractions = samples.fractions(cells.indices, points)
    owners = cells.indices[:, points.owners]
    residual = (points.values - fit.in_cells(totals, owners, fractions)) / scale

    require_bytes(_BYTES_PER_ENTRY * len(strip) * (2 * father.width - 1) ** ndim, max_bytes)
    unknowns = strip.find(totals.functions.indices).astype(np.int32)
    columns = unknowns[totals.functions.below(cells.indices, fit.widths)].reshape(len(cells), -1)
    stencils, right = _normal_equations(fit, samples, columns, points.owners, fractions, residual)
    result = np.zeros(len(strip), residual.dtype)
    used = np.flatnonzero(stencils.diagonal > 0)
    if not len(used):
        return result
    strip = IndexSet(strip.indices[:, used])
    normal = stencils.matrix(used, partial(_neighbours, strip, father.width))
    del stencils

    in_cell, unexplained = np.zeros(len(cells)), np.zeros(len(result) + 1)
    np.maximum.at(in_cell, points.owners, np.abs(residual))
    np.maximum.at(unexplained, columns.ravel(), np.repeat(in_cell, columns.shape[1]))
    damping = np.clip(unexplained[used], _LEAST_DAMPING, _MOST_DAMPING)
    gram_diagonal = np.sum(father.shifts(midpoints(ndim)) ** 2) ** ndim

    # The longer period keeps the two ends of an axis apart.
    period = tuple(n + father.width for n in strip.shape)
    form = SparseForm(normal, strip.ranks, [father.width - 1] * ndim, period)
    require_bytes(2 * form.factor_bytes, max_bytes)
    result[used] = form.factorise(damping * gram_diagonal, samples.checkpoint)(right[used])
    return result * scale


def _strip_points(samples: Samples, cells: Array) -> list[Points]:
    """The samples of these cells, and points on the boundary so that nothing is extrapolated."""
    ndim, parts = len(cells), []
    edges = np.linspace(0, 1, _RIM_INTERVALS[ndim] + 1)
    for part in chunks(cells.shape[1], len(edges) ** ndim):
        lattice = samples.lattice(cells[:, part], [midpoints(ndim)] * ndim)
        values = samples.on(lattice)[1]
        index = np.nonzero(~np.isnan(values))
        parts.append(Points(index[0] + part.start, coordinates_of(lattice, index), values[index]))
        lattice = samples.lattice(cells[:, part], [edges] * ndim)
        rim = samples.rim(lattice, samples.domain.contains(*lattice))
        parts.append(rim._replace(owners=rim.owners + part.start))
    return parts


def _normal_equations(
    fit: Hierarchy,
    samples: Samples,
    columns: Array,
    owners: Array,
    fractions: Array,
    residual: Array,
) -> tuple[Stencils, Array]:
    """AᵀA and Aᵀ·residual.

    ``columns`` lists the unknowns over each cell, with −1 for a function that is fixed.
    """
    count = int(columns.max()) + 1
    stencils = Stencils(count, tuple(fit.widths))
    right = np.zeros(count + 1, residual.dtype)  # the last entry takes the fixed functions
    for cells, points, rows in cell_rows(fit.fathers, owners, fractions):
        samples.checkpoint()
        stencils.add(columns[cells], rows.swapaxes(1, 2) @ rows)
        np.add.at(right, columns[cells].ravel(), (residual[points][:, None] @ rows).ravel())
    return stencils, right[:-1]


def _neighbours(functions: IndexSet, width: int, part: slice) -> Array:
    """For some of the functions, the places in the set of those that overlap them, or −1."""
    around = [line[:, None] + np.arange(1 - width, width) for line in functions.indices[:, part]]
    return functions.find(spread(around))
