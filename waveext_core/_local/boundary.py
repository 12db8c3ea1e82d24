"""Damped least squares for the functions that the boundary cuts."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from .._base.types import Array
from .._linalg import cholesky
from .._wavelets import Refinable
from .hierarchy import Hierarchy, Terms
from .indices import IndexSet, chunks, spread
from .limits import require_bytes
from .samples import Points, Samples, coordinates_of, joined, midpoints

_RIM_INTERVALS = {1: 4, 2: 3, 3: 2}
# Relative to the diagonal of the Gram matrix.
_LEAST_DAMPING, _MOST_DAMPING = 1e-14, 1e-2
_PIVOT_SHIFT = 1e-13  # relative to the matrix's own diagonal; keeps it positive definite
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
    stencils, right = _normal_equations(
        father, samples, columns, points.owners, fractions, residual
    )
    result = np.zeros(len(strip), residual.dtype)
    used = np.flatnonzero(stencils[:, stencils.shape[1] // 2] > 0)
    if not len(used):
        return result
    strip = IndexSet(strip.indices[:, used])
    normal = _as_matrix(stencils, used, strip, father.width)
    del stencils

    in_cell, unexplained = np.zeros(len(cells)), np.zeros(len(result) + 1)
    np.maximum.at(in_cell, points.owners, np.abs(residual))
    np.maximum.at(unexplained, columns.ravel(), np.repeat(in_cell, columns.shape[1]))
    damping = np.clip(unexplained[used], _LEAST_DAMPING, _MOST_DAMPING)
    gram_diagonal = np.sum(father.shifts(midpoints(ndim)) ** 2) ** ndim

    # The longer period keeps the two ends of an axis apart.
    period = tuple(n + father.width for n in strip.shape)
    plan = cholesky.plan(normal, strip.ranks, [father.width - 1] * ndim, period)
    require_bytes(2 * plan.factor_bytes, max_bytes)
    added = damping * gram_diagonal + _PIVOT_SHIFT * normal.diagonal()
    solve, right = plan.factorise(added, samples.checkpoint), right[used]
    result[used] = (
        solve(right.real) + 1j * solve(right.imag) if np.iscomplexobj(right) else solve(right)
    )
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
    father: Refinable,
    samples: Samples,
    columns: Array,
    owners: Array,
    fractions: Array,
    residual: Array,
) -> tuple[Array, Array]:
    """AᵀA, as each unknown's products with its neighbours, and Aᵀ·residual.

    ``columns`` lists the unknowns over each cell, with −1 for a function that is fixed.
    """
    ndim, count = len(fractions), int(columns.max()) + 1
    stencils = np.zeros((count, (2 * father.width - 1) ** ndim))
    right, offsets = np.zeros(count, residual.dtype), _offsets(father.width, ndim)
    for own, rows, present in _by_cell(owners, offsets.shape[0]):
        samples.checkpoint()
        blocks = present[:, :, None].astype(float)
        for t in fractions[:, rows]:
            weights = father.shifts(t.ravel()).T.reshape(*rows.shape, 1, -1)
            blocks = (blocks[..., None] * weights).reshape(*rows.shape, -1)
        cell, function = np.nonzero(columns[own] >= 0)
        unknown = columns[own][cell, function].astype(np.intp)
        products = (blocks.swapaxes(1, 2) @ blocks)[cell, function]
        slots = unknown[:, None] * stencils.shape[1] + offsets[function]
        np.add.at(stencils.reshape(-1), slots.ravel(), products.ravel())
        np.add.at(right, unknown, (residual[rows][:, None] @ blocks)[cell, 0, function])
    return stencils, right


def _by_cell(owners: Array, functions: int) -> Iterator[tuple[Array, Array, Array]]:
    """Cells with about as many points each, their points in padded rows, and which are real."""
    counts, order = np.bincount(owners), np.argsort(owners, kind="stable")
    starts, cells = np.cumsum(counts) - counts, np.argsort(counts)[np.count_nonzero(counts == 0) :]
    for part in chunks(len(cells), functions * max(functions // 4, 16)):
        own = cells[part]
        steps = np.arange(counts[own[-1]])
        yield own, order.take(starts[own, None] + steps, mode="clip"), steps < counts[own, None]


def _offsets(width: int, ndim: int) -> Array:
    """Where a cell's function j lies in the stencil of its function i."""
    shifts = np.indices((width,) * ndim).reshape(ndim, -1)
    apart = shifts[:, :, None] - shifts[:, None] + width - 1
    return np.ravel_multi_index(tuple(apart), (2 * width - 1,) * ndim)


def _as_matrix(stencils: Array, rows: Array, unknowns: IndexSet, width: int) -> sparse.csr_array:
    blocks = []
    for part in chunks(len(rows), stencils.shape[1]):
        around = [line[:, None] + np.arange(1 - width, width) for line in unknowns.indices[:, part]]
        entries = stencils[rows[part]]
        columns = unknowns.find(spread(around)).reshape(entries.shape).astype(np.int32)
        present = (columns >= 0) & (entries != 0)
        pointers = np.append(0, np.cumsum(present.sum(axis=1))).astype(np.int32)
        shape = (len(entries), len(rows))
        blocks.append(sparse.csr_array((entries[present], columns[present], pointers), shape))
    return sparse.vstack(blocks, format="csr")
