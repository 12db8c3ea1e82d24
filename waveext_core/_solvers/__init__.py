"""The registry of solvers."""

from __future__ import annotations

from .._base.errors import InputError
from .._discrete.arguments import checked_choice
from .._discrete.setup import Setup
from .base import Solver
from .cascade import CASCADE
from .paper import PAPER_SOLVERS

SOLVERS = {solver.name: solver for solver in (CASCADE, *PAPER_SOLVERS)}


def solvers() -> list[str]:
    """The names that ``approximate(..., solver=)`` accepts, the default first.

    >>> solvers()[0]
    'cascade'
    """
    return list(SOLVERS)


def solver_for(solver: str | Solver, setup: Setup) -> Solver:
    """This solver, or the one of this name, provided it honours every option of the setup."""
    if not isinstance(solver, Solver):
        solver = SOLVERS[checked_choice(solver, solvers(), "solver")]
    used = {
        "weights": setup.weights is not None,
        "projection": setup.projection != "discrete",
        "dual": setup.dual is not None,
        "outside": setup.outside != "smooth",
    }
    for option, is_used in used.items():
        if is_used and option not in solver.options:
            able = [other.name for other in SOLVERS.values() if option in other.options]
            raise InputError(
                f"The {solver.name} solver has no choice of {option}. Leave {option} at its "
                f"default, or choose one of these solvers: {', '.join(able)}.",
                option,
            )
    return solver
