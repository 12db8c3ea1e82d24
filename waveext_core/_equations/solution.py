"""What solving on one mesh gives."""

from __future__ import annotations

from typing import NamedTuple

from .._base.errors import InputError
from .._base.types import Array
from .forms import Forms


class Solution(NamedTuple):
    """The unknowns of some functions, one row each, and their eigenvalues if they are modes."""

    forms: Forms
    unknowns: Array
    residual: float  # of the discrete equations, relative to their diagonal
    eigenvalues: Array | None = None
    notes: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()  # notes that an estimate of the error makes needless
    fault: InputError | None = None  # to raise, unless a finer mesh is rid of it

    def totals(self) -> Array:
        """The coefficients on each level, one row a function."""
        return (self.forms.space.to_totals @ self.unknowns.T).T
