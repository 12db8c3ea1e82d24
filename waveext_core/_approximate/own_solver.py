"""A user's function ``callable(problem, b)`` as one of the solvers."""

from __future__ import annotations

import math
import reprlib
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base.errors import InputError, LimitError
from .._base.types import Array
from .._problem import System, system_for
from .._problem.sizes import system_cost
from .._solvers import SOLVERS
from .._solvers.base import Job, Solution, Solver
from .problem import Problem

OwnSolver = Callable[[Problem, Array], ArrayLike]

_LONGEST_NAME = 40


def own_solver(function: OwnSolver) -> Solver:
    """The solver that calls this function. Its name is the function's, and never one of ours."""
    named = function.func if isinstance(function, partial) else function
    name = str(getattr(named, "__name__", type(named).__name__))[:_LONGEST_NAME]
    if name == "<lambda>":
        name = "custom"
    elif name.lower().replace("_", "-") in (*SOLVERS, "zero-padding"):
        name = f"custom-{name}"
    solve, options = partial(_solve, function, name), frozenset({"projection", "dual"})
    return Solver(name, "Your own solver.", solve, system_cost, _no_slope, options, is_own=True)


def _no_slope(ndim: int) -> float:
    return math.nan


def _solve(function: OwnSolver, name: str, job: Job) -> Solution:
    job.progress(0.0, "Sampling")
    system = system_for(job.setup)
    b = system.rhs(job.f)
    # A is real, so the function need not be written for complex numbers.
    x = _call(function, name, system, b.real, job)
    if np.iscomplexobj(b):
        x = x + 1j * _call(function, name, system, b.imag, job)
    scaling = system.to_scaling(x.reshape(-1, 1))
    scale = float(np.abs(b).max()) or 1.0  # squares could overflow
    residual = scale * float(np.linalg.norm((system.evaluate(scaling)[:, 0] - b) / scale))
    return Solution(system.unnormalised(scaling), residual)


def _call(function: OwnSolver, name: str, system: System, b: Array, job: Job) -> Array:
    stops: list[Exception] = []

    def report() -> None:
        try:
            job.progress(0.05, f"Running {name}")
        except Exception as stop:
            stops.append(stop)
            raise

    report()
    who = f"The solver {name} at n = {' × '.join(map(str, system.n))}"
    try:
        answer = function(Problem._of(system, report), b.copy())
    except Exception as error:
        if stops:  # the caller cancelled, and expects its own exception
            raise stops[0] from None
        if isinstance(error, MemoryError):
            raise LimitError(f"{who} ran out of memory. Give a smaller n.") from error
        raise InputError(
            f"{who} raised {type(error).__name__}: {str(error)[:200].rstrip('.')}. It is called as "
            "solver(problem, b), with a Problem and the right-hand side.",
            "solver",
        ) from error
    return _checked(answer, who, system)


def _checked(answer: Any, who: str, system: System) -> Array:
    try:
        x = np.asarray(answer)
    except (TypeError, ValueError):
        x = np.array(None)
    shapes = ((system.unknowns,), (system.unknowns, 1), system.n)
    if x.dtype.kind not in "iufc" or x.shape not in shapes:
        if isinstance(answer, tuple):
            got = "a tuple. From lsqr, lstsq and the like, return the first item"
        elif isinstance(answer, np.ndarray):
            got = f"{x.dtype} of shape {x.shape}"
        else:
            got = reprlib.repr(answer)
        raise InputError(
            f"{who} must return {system.unknowns} coefficients, one for each column of "
            f"problem.A, but returned {got}.",
            "solver",
        )
    if bad := np.count_nonzero(~np.isfinite(x)):
        raise InputError(
            f"{who} returned coefficients that are NaN or infinite ({bad} of {x.size}). A has "
            "dependent columns, and zero ones outside the domain, so the solve needs damping "
            "or truncation.",
            "solver",
        )
    return np.real_if_close(x.astype(np.result_type(x, float))).ravel()
