"""Operators and NumPy's ufuncs on fits."""

from __future__ import annotations

from abc import ABC
from collections.abc import Callable, Sequence
from typing import Any, ClassVar

import numpy as np

from .._base.errors import InputError
from .._domains import Domain

Method = Callable[..., Any]


def _operators(ufunc: np.ufunc) -> tuple[Method, Method]:
    return (
        lambda self, other: self.__array_ufunc__(ufunc, "__call__", self, other),
        lambda self, other: self.__array_ufunc__(ufunc, "__call__", other, self),
    )


class Arithmetic(ABC):
    """Linear operations on one basis are exact. Any other result is approximated anew."""

    # Approximating belongs to a higher layer, which sets this.
    _refit: ClassVar[Callable[[np.ufunc, Sequence[Any]], Any]]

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
        return Arithmetic._refit(ufunc, operands) if exact is None else exact

    def _linear(self, weight: complex, other: Any, other_weight: complex) -> Any:
        """``weight * self + other_weight * other`` if that can be had exactly, or else None."""
        return None


def common_domain(fits: Sequence[Any]) -> Domain:
    domain = fits[0].domain
    for other in (fit.domain for fit in fits[1:]):
        if not _is_same(domain, other):
            domain = domain & other
    return domain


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
        return a._linear(ufunc(1), 0, 0)
    first, second = (isinstance(operand, Arithmetic) for operand in (a, b))
    if ufunc in (np.add, np.subtract):
        sign = ufunc(0, 1)
        return a._linear(1, b, sign) if first else b._linear(sign, a, 1)
    if ufunc is np.multiply and first != second:
        return a._linear(b, 0, 0) if first else b._linear(a, 0, 0)
    if ufunc is np.divide and not second:
        if b == 0:
            raise ZeroDivisionError("A fit cannot be divided by zero.")
        return a._linear(1 / b, 0, 0)
    return None
