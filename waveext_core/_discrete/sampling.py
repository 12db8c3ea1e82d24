"""Evaluating the user's function, inside the domain only."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Sequence
from numbers import Number
from typing import Any

import numpy as np

from .._base.errors import InputError
from .._base.types import Array
from .._formula import parse_formula
from .grid import AXIS_NAMES, points_where, slabs

Function = Callable[..., Any] | str | complex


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
        self._scalar_only = False

    def __call__(self, *points: Array) -> Array:
        """Finite float or complex values at the points, whose coordinates are flat arrays."""
        if not points[0].size:
            return np.zeros(0)
        with np.errstate(all="ignore"):
            values = _as_numbers(self._evaluate(points), len(points[0]))
        finite = np.isfinite(values)
        if not finite.all():
            first = int(np.argmin(finite))
            where = ", ".join(
                f"{name} = {line[first]:.10g}"
                for name, line in zip(AXIS_NAMES, points, strict=False)
            )
            raise InputError(
                f"f is {'NaN' if np.isnan(values[first]) else 'infinite'} at {where}, which is "
                "in the domain. Change the function, or cut that place out of the domain.",
                "f",
            )
        return values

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
        if not self._scalar_only:
            try:
                # Copies, since a function that works in place would move our points.
                values = self._function(*(line.copy() for line in points))
                if np.ndim(values) or self._is_constant(values, points):
                    return values
            except InputError:
                raise
            except (TypeError, ValueError, IndexError, AttributeError):
                pass  # what `math.exp(x)` or `if x > 0` raise on arrays; a real error recurs below
            self._scalar_only = True
        return [self._at(point) for point in zip(*(line.tolist() for line in points), strict=True)]

    def _is_constant(self, value: Any, points: Sequence[Array]) -> bool:
        """One number for many points is a constant, or a reduction such as `np.linalg.norm`."""
        probes = np.linspace(0, len(points[0]) - 1, 7).astype(int)
        return all(self._at([float(line[i]) for line in points]) == value for i in probes)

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
