"""Operators and NumPy's functions on fits."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import partial, update_wrapper
from typing import Any

import numpy as np

from .._base.errors import InputError
from .._base.types import Array
from .._domains import Domain
from .refit import refit

Method = Callable[..., Any]

# NumPy's functions that are no ufuncs: those that act on each value, those that are a method of
# a fit, and those that only need its operators or hold it as an object.
_POINTWISE: tuple[Method, ...] = (np.angle, np.sinc, np.i0, np.clip, np.round, np.around)
_METHODS = {
    **{np.max: "max", np.amax: "max", np.min: "min", np.amin: "min", np.mean: "mean"},
    **{np.argmax: "argmax", np.argmin: "argmin", np.linalg.norm: "norm"},
}
_AS_OBJECT = (
    *(np.dot, np.inner, np.outer, np.ndim, np.shape, np.size, np.append),
    *(np.stack, np.hstack, np.vstack, np.atleast_1d, np.ravel, np.repeat, np.tile),
)


def _operators(ufunc: np.ufunc) -> tuple[Method, Method]:
    return (
        lambda self, other: self.__array_ufunc__(ufunc, "__call__", self, other),
        lambda self, other: self.__array_ufunc__(ufunc, "__call__", other, self),
    )


class Arithmetic(ABC):
    """Linear operations on one basis are exact. Any other result is approximated anew."""

    __add__, __radd__ = _operators(np.add)
    __sub__, __rsub__ = _operators(np.subtract)
    __mul__, __rmul__ = _operators(np.multiply)
    __truediv__, __rtruediv__ = _operators(np.divide)
    __pow__, __rpow__ = _operators(np.power)

    def __neg__(self) -> Any:
        return self * -1

    def __pos__(self) -> Any:
        return self

    def __abs__(self) -> Any:
        return self.__array_ufunc__(np.absolute, "__call__", self)

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        is_pointwise = method == "__call__" and ufunc.nout == 1 and ufunc.signature is None
        if options or not is_pointwise or not all(map(_is_operand, inputs)):
            return NotImplemented
        operands = [x if isinstance(x, Arithmetic) else np.asarray(x).item() for x in inputs]
        if not all(isinstance(x, Arithmetic) or np.isfinite(x) for x in operands):
            raise InputError("A fit can be combined only with finite numbers.")
        exact = _exactly(ufunc, *operands)
        return refit(ufunc, operands, *_fits_and_domain(operands)) if exact is None else exact

    def __array_function__(
        self, function: Method, types: Any, arguments: Sequence[Any], options: dict[str, Any]
    ) -> Any:
        """Left to itself, NumPy takes a fit for one number, whose real part is the whole fit."""
        fit: Any = self
        if function in _AS_OBJECT:
            return np.empty(0).__array_function__(function, (np.ndarray,), arguments, options)
        if function in _POINTWISE and all(x is None or _is_operand(x) for x in arguments):
            operation = update_wrapper(partial(function, **options), function)
            return refit(operation, arguments, *_fits_and_domain(arguments))
        if len(arguments) + len(options) == 1:
            if function in (np.real, np.imag):
                return _part(fit, function)
            if function in (np.iscomplexobj, np.isrealobj):
                return fit._is_complex == (function is np.iscomplexobj)
            if function in _METHODS:
                return getattr(fit, _METHODS[function])()
        raise TypeError(
            f"np.{function.__name__} takes arrays, and a fit is a function. Apply it to the fit's "
            "values, such as fit(x)."
        )

    @abstractmethod
    def _part(self, part: Callable[[Array], Array]) -> Any:
        """The real part, imaginary part or conjugate, which is that of the coefficients."""

    def _linear(self, weight: complex, other: Any, other_weight: complex) -> Any:
        """``weight * self + other_weight * other`` if that can be had exactly, or else None."""
        return None


def common_domain(fits: Sequence[Any]) -> Domain:
    domain = fits[0].domain
    for other in (fit.domain for fit in fits[1:]):
        if not _is_same(domain, other):
            domain = domain & other
    return domain


def _fits_and_domain(operands: Sequence[Any]) -> tuple[list[Any], Domain]:
    fits = [operand for operand in operands if isinstance(operand, Arithmetic)]
    return fits, common_domain(fits)


def _is_same(a: Domain, b: Domain) -> bool:
    try:
        return a is b or a.to_dict() == b.to_dict()
    except TypeError:  # given by a Python function
        return False


def _is_operand(thing: object) -> bool:
    if isinstance(thing, np.ndarray | np.generic):
        return thing.ndim == 0 and thing.dtype.kind in "biufc"
    return isinstance(thing, Arithmetic | int | float | complex)


def _exactly(ufunc: np.ufunc, a: Any, b: Any = None, *_: Any) -> Any:
    if ufunc in (np.negative, np.positive):
        return _linear(a, ufunc(1))
    if ufunc is np.conjugate:
        return _part(a, ufunc)
    first, second = (isinstance(operand, Arithmetic) for operand in (a, b))
    if ufunc in (np.add, np.subtract):
        sign = ufunc(0, 1)
        return _linear(a, 1, b, sign) if first else _linear(b, sign, a, 1)
    if ufunc is np.multiply and first != second:
        return _linear(a, b) if first else _linear(b, a)
    if ufunc is np.divide and not second:
        if b == 0:
            raise ZeroDivisionError("A fit cannot be divided by zero.")
        return _linear(a, 1 / b)
    return None


def _linear(fit: Any, weight: complex, other: Any = 0, other_weight: complex = 0) -> Any:
    """The result is as wrong as its terms are, however much of them cancels."""
    result = fit._linear(weight, other, other_weight)
    if result is not None:
        theirs = other._error if callable(other) else math.ulp(abs(other))
        result._error = abs(weight) * fit._error + abs(other_weight) * theirs
    return result


def _part(fit: Any, part: Callable[[Array], Array]) -> Any:
    result = fit._part(part)
    result._error = fit._error
    return result
