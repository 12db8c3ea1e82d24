"""The baselines: factorise all of A, knowing nothing of its structure."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy import sparse

from .._base.errors import InputError
from .._base.types import Array
from .._discrete.budget import Cost
from .._discrete.setup import Setup
from .._problem import system_for
from .._problem.assembly import without_empty_columns
from .base import Job, Solution
from .linear import suitesparse
from .linear.child import stoppable
from .linear.damped import solve_tall
from .linear.dense import least_norm_tall
from .stages import RightHandSide, Stage

Method = Callable[[sparse.csr_array, Array], Array]


def solve(method: Method, cost: Callable[[Setup], Cost], job: Job) -> Solution:
    if method is sparse_qr:
        _check_installed()
    stage = Stage(job.progress)
    stage(0, "Sampling")
    system = system_for(job.setup)
    b = RightHandSide(system.rhs(job.f))
    stage(0.02, "Building A")
    used, matrix = without_empty_columns(system.matrix())  # those of functions outside the domain
    report = stage.part(0.05, 1).saying("Factorising A")
    x = np.zeros((system.unknowns, b.block.shape[1]))
    x[used] = stoppable(partial(method, matrix, b.block), cost(job.setup).seconds, report)
    scaling = system.to_scaling(x)
    return Solution(system.unnormalised(b.restored(scaling)), b.residual(system.evaluate(scaling)))


def pivoted_qr(matrix: sparse.csr_array, rhs: Array) -> Array:
    return least_norm_tall(matrix.toarray(order="F"), rhs, driver="gelsy")


def truncated_svd(matrix: sparse.csr_array, rhs: Array) -> Array:
    return least_norm_tall(matrix.toarray(order="F"), rhs, driver="gelsd")


def sparse_qr(matrix: sparse.csr_array, rhs: Array) -> Array:
    return solve_tall(suitesparse.least_squares_solver, matrix, rhs)


def _check_installed() -> None:
    if not suitesparse.is_installed():
        raise InputError(
            "The sparse-qr solver needs SuiteSparseQR, which is optional because it is under "
            "the GPL. Run `pip install pyspqr`, or choose sparse-az, which works without it.",
            "solver",
        )
