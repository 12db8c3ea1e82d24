"""Sparse Cholesky factorisation for unknowns that sit on a periodic integer grid.

A strip along a curve has a small bandwidth and goes to LAPACK's banded routine. A surface,
or a strip around many holes, goes to nested dissection.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Protocol

from scipy import sparse

from ..._base.types import Array, Shape
from .banded import BandedPlan
from .dissection import DissectionPlan

Solve = Callable[[Array], Array]

_WIDEST_BAND = 400
_SMALL = 1000


class Plan(Protocol):
    """An ordered matrix, ready to be factorised with any diagonal added to it."""

    factor_bytes: int

    def factorise(self, added_diagonal: Array, checkpoint: Callable[[], object]) -> Solve: ...


def plan(matrix: sparse.csr_array, positions: Array, reach: Sequence[int], n: Shape) -> Plan:
    """Order a symmetric matrix without duplicate entries.

    Unknown i sits at ``positions[:, i]`` on a grid of shape ``n``, and is coupled only to
    those at most ``reach`` away along each axis.
    """
    if not matrix.shape[0]:
        return DissectionPlan(matrix, positions, reach, n)  # LAPACK refuses an empty band
    if len(n) < 3 or matrix.shape[0] <= _SMALL:
        banded = BandedPlan(matrix)
        if banded.bandwidth <= _WIDEST_BAND or matrix.shape[0] <= _SMALL:
            return banded
    return DissectionPlan(matrix, positions, reach, n)
