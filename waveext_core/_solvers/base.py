"""What a solver is given, and what it gives back."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from .._base.types import Array
from .._discrete.budget import Cost
from .._discrete.sampling import Sampler
from .._discrete.setup import Setup

Progress = Callable[[float, str], object]


class Solution(NamedTuple):
    """Coefficients of the unnormalised functions φ(n·x − k), and the residual ‖Ax − b‖₂.

    From the paper's wavelet coefficients x, the coefficients are √N · W⁻¹x.
    """

    coefficients: Array
    residual: float
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Job:
    """One solve. ``progress`` is called often, and stops the solve by raising.

    During automatic refinement ``coarser`` is the solution at the n before; a solver is free
    to ignore it. Without ``reuse`` nothing is taken from, or kept for, other solves.
    """

    setup: Setup
    f: Sampler
    progress: Progress
    limit: Cost
    reuse: bool = True
    coarser: Solution | None = None


@dataclass(frozen=True)
class Solver:
    """An entry of the registry.

    ``cost`` must not touch ``setup.mask``. ``exponent`` gives, for a dimension, the
    theoretical slope of time against N. ``options`` names those of weights, projection,
    dual and outside that the solver honours; the others are refused for it. If it ``is_own``, a
    user wrote it: then its ``cost`` is only that of the problem, and it may not converge.
    """

    name: str
    summary: str
    solve: Callable[[Job], Solution]
    cost: Callable[[Setup], Cost]
    exponent: Callable[[int], float]
    options: frozenset[str] = frozenset()
    is_own: bool = False
