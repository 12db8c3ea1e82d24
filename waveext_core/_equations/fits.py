"""From the unknowns on a mesh to ordinary fits, with a smooth extension."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from .._approximate.fitting import approximator
from .._base.types import Array
from .._discrete.grid import Grid
from .._functions.approximation import Approximation, Record
from .._local import LocalApproximation
from .._local.hierarchy import Hierarchy, Terms
from .._local.indices import IndexSet
from .._splines.continuation import continued_all
from .._wavelets import Wavelet
from .solution import Solution
from .space import Space

_OVERSAMPLING = 4
_OVERSHOOT = 1.8  # of the extension, in multiples of the largest coefficient on the domain
_DAMPING = 1e-2


def fits_of(
    solution: Solution, wavelet: Wavelet, records: Sequence[Record], skip: int = 0
) -> list[Approximation]:
    """One fit for each record, from the solution's functions after the first ``skip``."""
    space = solution.forms.space
    mesh, father, domain = space.mesh, space.father, space.border.domain
    totals = solution.totals()[skip : skip + len(records)].T.copy()
    _fill_replaced(space, totals)
    base = space.levels[0]
    places = tuple((base.functions.indices - father.start) % np.array(mesh.n)[:, None])
    held, values = np.zeros(mesh.n, bool), np.zeros((len(records), *mesh.n))
    held[places], values[:, *places] = True, totals[base.rows].T
    extended = continued_all(values, held, space.order, solution.forms.checkpoint, _OVERSHOOT)
    grid = Grid(mesh.box, mesh.n, (_OVERSAMPLING,) * space.ndim)
    if len(space.levels) == 1:
        pairs = zip(extended, records, strict=True)
        return [Approximation(v, wavelet, grid, domain, r, approximator) for v, r in pairs]
    changes = [
        (
            IndexSet(level.functions.indices[:, level.is_own]),
            (totals[level.rows] - level.two_scale @ totals[coarser.rows])[level.is_own],
        )
        for coarser, level in zip(space.levels, space.levels[1:], strict=False)
    ]
    fits: list[Approximation] = []
    for number, record in enumerate(records):
        terms = [Terms(functions, change[:, number].copy()) for functions, change in changes]
        hierarchy = Hierarchy(extended[number], [father] * space.ndim, terms)
        fits.append(LocalApproximation(hierarchy, wavelet, grid, domain, record, approximator))
    return fits


def _fill_replaced(space: Space, totals: Array) -> None:
    """Give the B-splines that finer ones replace the totals that leave those least to correct.

    They do not change the function on the domain, but they do shape its extension. Each starts
    as the mean of its children. The least-squares step from there is kept within their spread,
    since at a corner it extrapolates, which would otherwise grow from level to level.
    """
    from scipy.sparse.linalg import splu

    for level, finer in reversed(list(zip(space.levels, space.levels[1:], strict=False))):
        replaced = np.flatnonzero(level.is_own & ~level.is_unknown)
        if not len(replaced):
            continue
        columns, own = finer.two_scale[:, replaced], totals[level.rows]
        shares = columns.sum(axis=0).clip(1e-300)[:, None]
        own[replaced] = columns.T @ totals[finer.rows] / shares
        normal = sparse.csc_array(columns.T @ columns + _DAMPING * sparse.eye_array(len(replaced)))
        factor = splu(normal, "MMD_AT_PLUS_A", 0.0, options={"SymmetricMode": True})
        step = factor.solve(columns.T @ (totals[finer.rows] - finer.two_scale @ own))
        squares = columns.T @ totals[finer.rows] ** 2 / shares
        spread = np.sqrt((squares - own[replaced] ** 2).clip(0))
        own[replaced] += step.clip(-spread, spread)
