"""The linear system as SciPy operators, for those who write their own solver."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from .._base.errors import InputError
from .._base.types import Array
from .._discrete.arguments import BoxLike, PerAxis, checked_positive
from .._discrete.budget import MAX_BYTES, Cost, check_budget
from .._discrete.sampling import Function, Sampler
from .._discrete.setup import Setup
from .._domains import Domain
from .._functions.approximation import Approximation, Record
from .._problem import System, system_for
from .._problem.sizes import system_cost
from .._wavelets import Wavelet
from .fitting import approximator

if TYPE_CHECKING:
    from scipy.sparse.linalg import LinearOperator

Product = Callable[[Array], Array]


class Problem:
    """The system Ax = b of a domain and a basis, with the ingredients of the AZ algorithm.

    The arguments are those of `approximate`. A vector x holds the coefficients of an
    `Approximation`, flattened in C order. There is one equation for each sample in the domain,
    in C order, or for each basis function with the continuous projection.

    Attributes
    ----------
    A, Z, plunge
        A, Z and A − AZ*A as real SciPy ``LinearOperator``s. A product costs O(N).
    K
        Flat indices of the scaling functions that the boundary cuts. ``plunge`` has rank at
        most ``len(K)``.
    L, M
        The columns and the rows outside which ``plunge`` is zero.

    Examples
    --------
    >>> from scipy.sparse.linalg import lsqr
    >>> from waveext_core import Interval
    >>> problem = Problem(Interval(0, 1), n=16)
    >>> x = lsqr(problem.A, problem.rhs("exp(x)"))[0]
    >>> round(float(problem.approximation(x)(0.5)), 2)
    1.65
    """

    def __init__(
        self,
        domain: Domain,
        *,
        n: PerAxis,
        wavelet: str | Wavelet = "cdf33",
        oversampling: PerAxis | None = None,
        box: BoxLike | None = None,
        basis: str = "wavelet",
        projection: str = "discrete",
        dual: str | int | None = None,
        max_bytes: float = MAX_BYTES,
    ) -> None:
        setup = Setup.checked(
            domain,
            wavelet=wavelet,
            n=n,
            oversampling=oversampling,
            box=box,
            basis=basis,
            projection=projection,
            dual=dual,
        )
        limit = Cost(math.inf, checked_positive(max_bytes, "max_bytes"))
        check_budget("A problem", system_cost, setup, limit)
        self._adopt(system_for(setup), _nothing)

    @classmethod
    def _of(cls, system: System, report: Callable[[], None]) -> Problem:
        """For a solver. ``report`` is called before each product, so that it can be stopped."""
        problem = cls.__new__(cls)
        problem._adopt(system, report)
        return problem

    def _adopt(self, system: System, report: Callable[[], None]) -> None:
        self._system, self._report = system, report

    def __repr__(self) -> str:
        system, setup = self._system, self._system.setup
        size = f"{system.equations} equations in {system.unknowns} unknowns"
        return f"<Problem {setup.wavelet.name}, {size} on {setup.domain!r}>"

    @cached_property
    def A(self) -> LinearOperator:
        system = self._system
        return self._operator(
            lambda x: system.evaluate(system.to_scaling(x)),
            lambda y: system.to_scaling(system.evaluate_adjoint(y), adjoint=True),
        )

    @cached_property
    def Z(self) -> LinearOperator:
        system = self._system
        return self._operator(
            lambda x: system.project_adjoint(system.from_scaling(x, adjoint=True)),
            lambda y: system.from_scaling(system.project(y)),
        )

    @cached_property
    def plunge(self) -> LinearOperator:
        return self._operator(self._system.plunge, self._system.plunge_adjoint)

    @property
    def K(self) -> Array:
        return self._system.K.copy()

    @property
    def L(self) -> Array:
        return self._system.L.copy()

    @property
    def M(self) -> Array:
        return self._system.M.copy()

    def rhs(self, f: Function) -> Array:
        """The vector b for a callable, a formula or a number."""
        return self._system.rhs(Sampler(f, len(self._system.n)))

    def approximation(self, x: ArrayLike, f: Function | None = None) -> Approximation:
        """The function with coefficients x. With ``f`` it knows its residual ‖Ax − b‖₂."""
        system, setup, given = self._system, self._system.setup, np.asarray(x)
        shapes = ((system.unknowns,), (system.unknowns, 1), system.n)
        if (
            given.shape not in shapes
            or given.dtype.kind not in "biufc"
            or not np.isfinite(given).all()
        ):
            raise InputError(
                f"x must be {system.unknowns} finite numbers, one for each column of A; got "
                f"{given.dtype} of shape {given.shape}.",
                "x",
            )
        scaling = system.to_scaling(given.astype(np.result_type(given, float)).reshape(-1, 1))
        residual = math.nan
        if f is not None:
            residual = float(np.linalg.norm(system.evaluate(scaling)[:, 0] - self.rhs(f)))
        record = Record("custom", residual, int(np.count_nonzero(setup.mask)), 0.0, setup.basis)
        values = system.unnormalised(scaling)
        return Approximation(values, setup.wavelet, setup.grid, setup.domain, record, approximator)

    def _operator(self, forward: Product, adjoint: Product) -> LinearOperator:
        from scipy.sparse.linalg import LinearOperator

        def on_arrays(product: Product) -> Product:
            def apply(given: Array) -> Array:
                self._report()
                return product(np.asarray(given).reshape(len(given), -1))

            return apply

        return LinearOperator(
            (self._system.equations, self._system.unknowns),
            matvec=on_arrays(forward),
            rmatvec=on_arrays(adjoint),
            matmat=on_arrays(forward),
            rmatmat=on_arrays(adjoint),
            dtype=float,
        )


def _nothing() -> None:
    """A problem that the user made has nobody to report to."""
