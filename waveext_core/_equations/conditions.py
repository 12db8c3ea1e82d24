"""Boundary conditions, and the checked data of an equation."""

from __future__ import annotations

import reprlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from .._base.errors import InputError
from .._base.types import Array
from .._discrete.grid import place
from .._discrete.sampling import Function, Sampler
from .._domains import Domain, Region

Where = str | Callable[..., Any] | None


@dataclass(frozen=True)
class Dirichlet:
    """The boundary condition u = g.

    Parameters
    ----------
    g
        A callable, a formula, a number or a fit.
    where
        The part of the boundary, as a condition like that of a `Region`. By default all of it.

    Examples
    --------
    >>> warm_on_the_left = [Dirichlet(1, where="x <= 0"), Dirichlet(0)]
    """

    g: Function
    where: Where = None


@dataclass(frozen=True)
class Neumann:
    """The boundary condition a ∂u/∂n = h, for the diffusion a and the outward normal n.

    Parameters
    ----------
    h
        A callable, a formula, a number or a fit.
    where
        The part of the boundary, as a condition like that of a `Region`. By default all of it.

    Examples
    --------
    >>> insulated_on_top = [Neumann(0, where="y >= 1"), Dirichlet(0)]
    """

    h: Function
    where: Where = None


@dataclass(frozen=True)
class Robin:
    """The boundary condition a ∂u/∂n + αu = h, for the diffusion a and the outward normal n.

    Parameters
    ----------
    alpha, h
        Each a callable, a formula, a number or a fit. ``alpha`` must not be negative.
    where
        The part of the boundary, as a condition like that of a `Region`. By default all of it.

    Examples
    --------
    >>> cooled_by_air_at_20 = Robin(5, 5 * 20)
    """

    alpha: Function
    h: Function
    where: Where = None


Condition = Dirichlet | Neumann | Robin
BoundaryLike = Function | Condition | Sequence[Function | Condition]


@contextmanager
def _blaming(argument: str) -> Iterator[None]:
    """Turns an error about "f" or a Region into one about this argument."""
    try:
        yield
    except InputError as error:
        if argument == "f":
            raise
        text = str(error)
        text = argument + text[1:] if text.startswith("f ") else f"In {argument}: {text}"
        raise InputError(text, argument) from error


class Datum:
    """A real function that an argument gave. ``constant`` is its value if it is a number."""

    def __init__(self, value: Function, ndim: int, argument: str) -> None:
        self.argument = argument
        if isinstance(value, str):
            try:
                value = float(value)
            except ValueError:
                value = str(value)
        with _blaming(argument):
            self._sampler = Sampler(value, ndim)
        self.constant = float(value) if isinstance(value, Real) else None
        if self.constant is not None and not np.isfinite(self.constant):
            raise InputError(f"{argument} must be finite, not {value}.", argument)

    @property
    def is_zero(self) -> bool:
        return self.constant == 0

    def __call__(self, points: Array, checked: bool = True) -> Array:
        """The values at points whose first axis holds the coordinates."""
        if self.constant is not None:
            return np.full(points.shape[1:], self.constant)
        with _blaming(self.argument):
            sample = self._sampler if checked else self._sampler.unchecked
            values = sample(*points.reshape(len(points), -1))
        if np.iscomplexobj(values):
            raise InputError(
                f"{self.argument} is complex, and equations take real data. With real "
                "coefficients, solve for the real and the imaginary part in turn.",
                self.argument,
            )
        if self.argument == "diffusion" and checked and (values <= 0).any():
            where = place(points.reshape(len(points), -1)[:, values.argmin()])
            raise _not_positive(f"{values.min():.3g} at {where}")
        return values.reshape(points.shape[1:])


class Part(NamedTuple):
    """A checked condition. ``alpha`` is None for Dirichlet's, and ``region`` for everywhere."""

    value: Datum
    alpha: Datum | None
    region: Region | None

    def holds(self, points: Array) -> Array:
        if self.region is None:
            return np.ones(points.shape[1:], bool)
        with _blaming("boundary"):
            return self.region.contains(*points)


class Operator(NamedTuple):
    """−∇·(a∇u) + b·∇u + cu, with the conditions on the parts of the boundary."""

    diffusion: Datum
    advection: tuple[Datum, ...]
    reaction: Datum
    parts: tuple[Part, ...]

    @classmethod
    def checked(
        cls,
        domain: Domain,
        boundary: BoundaryLike,
        diffusion: Function,
        advection: Any = None,
        reaction: Function = 0,
    ) -> Operator:
        ndim = domain.ndim
        a = Datum(diffusion, ndim, "diffusion")
        if a.constant is not None and a.constant <= 0:
            raise _not_positive(f"{a.constant:g}")
        listed = boundary if isinstance(boundary, list | tuple) else [boundary]
        parts = tuple(_part(condition, domain) for condition in listed)
        return cls(a, _advection(advection, ndim), Datum(reaction, ndim, "reaction"), parts)

    @property
    def is_constant(self) -> bool:
        return all(d.constant is not None for d in (self.diffusion, self.reaction, *self.advection))


def _not_positive(found: str) -> InputError:
    return InputError(
        f"diffusion must be positive throughout the domain, but is {found}. The equation has no "
        "stable solution otherwise.",
        "diffusion",
    )


def _advection(value: Any, ndim: int) -> tuple[Datum, ...]:
    if value is None:
        return ()
    is_listed = isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim)
    components = list(value) if is_listed else [value]
    if len(components) != ndim:
        raise InputError(
            f"advection must have one component for each of the {ndim} axes, such as "
            f"{(1, 0)[:ndim]}; got {reprlib.repr(value)}.",
            "advection",
        )
    data = tuple(Datum(component, ndim, "advection") for component in components)
    return () if all(datum.is_zero for datum in data) else data


def _part(condition: Any, domain: Domain) -> Part:
    if not isinstance(condition, Condition):
        condition = Dirichlet(condition)
    region, ndim = None, domain.ndim
    if condition.where is not None:
        bounds = [(2 * low - high, 2 * high - low) for low, high in domain.bounds]
        with _blaming("boundary"):
            region = Region(condition.where, bounds)
    if isinstance(condition, Dirichlet):
        return Part(Datum(condition.g, ndim, "boundary"), None, region)
    alpha = condition.alpha if isinstance(condition, Robin) else 0
    return Part(Datum(condition.h, ndim, "boundary"), Datum(alpha, ndim, "boundary"), region)
