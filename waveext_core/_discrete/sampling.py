"""Evaluating the user's function, inside the domain only."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Sequence
from numbers import Number
from typing import Any

import numpy as np

from .._base.errors import InputError
from .._base.types import Array
from .._domains.pointwise import WRONG_KIND, mixes_points, spread
from .._formula import Formula, parse_formula
from .grid import AXIS_NAMES, place, points_where, slabs

Function = Callable[..., Any] | str | complex

# How many points of a call are evaluated again by themselves, to see that f does not mix them.
_FIRST_CHECKS, _LATER_CHECKS, _CONSTANT_CHECKS = 32, 3, 512


class Sampler:
    """A formula, constant or callable, as a checked function of coordinate arrays."""

    def __init__(self, f: Function, ndim: int) -> None:
        self._function: Callable[..., Any]
        if isinstance(f, str):
            self._function = parse_formula(f, ndim)
        elif isinstance(f, Number | np.bool_):
            self._function = lambda *_: f
        elif callable(f):
            _check_arity(f, ndim)
            self._function = f
        else:
            raise InputError(
                f"f must be a callable, a formula or a number, not {type(f).__name__}. "
                "For an array of gridded values, use extend.",
                "f",
            )
        self._scalar_only, self._checked = False, 0

    def __call__(self, *points: Array) -> Array:
        """Finite float or complex values at the points, whose coordinates are flat arrays."""
        values = self.unchecked(*points)
        finite = np.isfinite(values)
        if not finite.all():
            first = int(np.argmin(finite))
            where = place((line[first] for line in points), 10)
            raise InputError(
                f"f is {'NaN' if np.isnan(values[first]) else 'infinite'} at {where}, which is "
                "in the domain. Change the function, or cut that place out of the domain.",
                "f",
            )
        return values

    def unchecked(self, *points: Array) -> Array:
        """The values, of which some may be NaN or infinite."""
        if not points[0].size:
            return np.zeros(0)
        with np.errstate(all="ignore"):
            return _as_numbers(self._evaluate(points), len(points[0]))

    def on_grid(self, axes: Sequence[Array], mask: Array) -> Array:
        """The values on a tensor grid where ``mask`` is set, and zero elsewhere."""
        result = np.zeros(mask.shape)
        for rows in slabs(mask.shape):
            values = self(*points_where(mask[rows], [axes[0][rows], *axes[1:]]))
            if np.iscomplexobj(values):
                result = result.astype(complex, copy=False)
            result[rows][mask[rows]] = values
        return result

    def _evaluate(self, points: Sequence[Array]) -> Any:
        if isinstance(self._function, Formula):
            return self._function(*points)
        if not self._scalar_only:
            try:
                # Copies, since a function that works in place would move our points.
                values = self._function(*(line.copy() for line in points))
                if np.ndim(values) == 0:
                    if self._is_constant(values, points):
                        return values
                elif not self._mixes(values, points):
                    return values
            except InputError:
                raise
            except WRONG_KIND:
                pass  # a real error recurs below
            self._scalar_only = True
        return [self._at(point) for point in zip(*(line.tolist() for line in points), strict=True)]

    def _is_constant(self, value: Any, points: Sequence[Array]) -> bool:
        """One number for many points is a constant, or a reduction such as `np.linalg.norm`."""
        return all(other == value for other in self._at_some(points, _CONSTANT_CHECKS))

    def _mixes(self, values: Any, points: Sequence[Array]) -> bool:
        """Whether f must be given one point at a time. Raises if that cannot be meant either."""
        checks = _LATER_CHECKS if self._checked >= _FIRST_CHECKS else _FIRST_CHECKS
        self._checked += len(points[0])
        if not mixes_points(self._function, points, np.asarray(values), checks):
            return False
        try:
            singly = np.array(self._at_some(points, _CONSTANT_CHECKS), complex)
        except WRONG_KIND:
            singly = np.zeros(0)
        # One point at a time, x - mean(x) and x / max(x) lose all dependence on the point.
        if not singly.size or (singly.size > 1 and len(np.unique(singly)) == 1):
            raise InputError(
                "f mixes its points: its value at one depends on the others that it is given, as "
                "with x.mean() or np.cumsum(x). Make it work on each element by itself.",
                "f",
            )
        return True

    def _at_some(self, points: Sequence[Array], count: int) -> list[Any]:
        chosen = spread(len(points[0]), count)
        return [
            self._at(at) for at in zip(*(line[chosen].tolist() for line in points), strict=True)
        ]

    def _at(self, point: Sequence[float]) -> Any:
        try:
            return self._function(*point)
        except ArithmeticError:
            return np.inf
        except ValueError as error:
            if "domain" in str(error) or str(error).startswith("expected a"):  # the math module
                return np.nan
            raise


def _as_numbers(result: Any, count: int) -> Array:
    if np.ma.isMaskedArray(result):
        result = (result * 1.0).filled(np.nan)
    values = np.asarray(result)
    if values.dtype == object and all(isinstance(value, Number) for value in values.flat):
        values = values.astype(complex)
        values = values if values.imag.any() else values.real
    if values.dtype.kind not in "biufc":
        raise InputError(f"f must return numbers, but returned {str(result)[:40]!r}.", "f")
    if values.shape not in ((), (count,), (count, 1)):
        raise InputError(
            f"f must return one number per point, but gave shape {values.shape} for {count} "
            "points. Approximate each component by itself.",
            "f",
        )
    values = values.astype(complex if values.dtype.kind == "c" else float, copy=False)
    return np.broadcast_to(values.reshape(-1), count)


def _check_arity(f: Callable[..., Any], ndim: int) -> None:
    try:
        if not isinstance(f, np.ufunc):
            inspect.signature(f).bind(*range(ndim))
        elif f.nin != ndim:  # a ufunc would take the next coordinate as its output
            raise TypeError
    except ValueError:
        return  # some built-in functions have no signature
    except TypeError:
        raise InputError(
            f"The domain is {ndim}-D, so f must take {ndim} argument{'s' * (ndim > 1)}, "
            f"as in lambda {', '.join(AXIS_NAMES[:ndim])}: ...",
            "f",
        ) from None
