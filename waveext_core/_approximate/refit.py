"""Approximating the result of an operation on fits."""

from __future__ import annotations

import math
import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._base.errors import ApproximationWarning, InputError
from .._base.types import Array
from .._discrete.grid import Grid, inside
from .._functions.approximation import Approximation
from .._functions.arithmetic import Arithmetic, common_domain
from .._functions.expansion import Expansion
from .._functions.function import BoxFunction, Sum
from .._wavelets import Refinable
from .api import DEFAULT_TOL, compute

# By dimension. The result is smooth wherever the operands are, so a high order is cheapest.
_WAVELET = {1: "cdf66", 2: "cdf66", 3: "cdf44"}
_TOL_RANGE = {1: (1e-12, 1e-6), 2: (1e-9, 1e-3), 3: (1e-5, 1e-2)}
_SLACK = 8  # an operand's error is rough, and is costly to follow
_LOOSEST = 0.1


def refit(ufunc: np.ufunc, operands: Sequence[Any]) -> Approximation:
    """``ufunc(*operands)`` on their common domain, about as accurate as they are."""
    fits = [operand for operand in operands if isinstance(operand, BoxFunction)]
    domain, first = common_domain(fits), fits[0]

    def result(*coordinates: Array) -> Array:
        with np.errstate(all="ignore"):  # compute reports where it is not finite
            return ufunc(*(x(*coordinates) if isinstance(x, BoxFunction) else x for x in operands))

    samples = [np.complex128(1) if _is_complex(x) else 1.0 for x in operands]
    with np.errstate(all="ignore"):
        if isinstance(ufunc(*samples), np.bool_):
            raise TypeError(f"{ufunc.__name__} gives truth values. Apply it to the fit's values.")
    local = any(fit.refine == "local" for fit in fits)
    options: dict[str, Any] = {"refine": "local"} if local else {}
    tol = max(map(_tolerance, fits))
    try:
        fit = compute(
            result,
            domain,
            wavelet="cdf44" if local else _WAVELET[first.ndim],
            tol=tol,
            box=first.box if all(other.box == first.box for other in fits) else None,
            **options,
        )
    except InputError as error:
        raise type(error)(f"The {ufunc.__name__} of this fit failed. {error}") from None
    fit.axis_names = first.axis_names
    for note in fit.notes:
        warnings.warn(note, ApproximationWarning, stacklevel=4)
    return fit


def _is_complex(operand: Any) -> bool:
    is_fit = isinstance(operand, BoxFunction)
    return bool(np.iscomplexobj(operand(*np.mean(operand.box, axis=1)) if is_fit else operand))


def _tolerance(fit: BoxFunction) -> float:
    accuracy, (least, most) = _accuracy(fit), _TOL_RANGE[fit.ndim]
    if isinstance(fit, Expansion) and min(father.smoothness for father in fit._fathers) < 1:
        most = max(most, min(_SLACK / 2 * accuracy, _LOOSEST))  # no smooth fit could come closer
    return float(np.clip(_SLACK * accuracy, least, most))


def _accuracy(fit: BoxFunction) -> float:
    """The relative size of a fit's own error."""
    if fit.refine == "local":
        return fit.error_estimate or DEFAULT_TOL
    if isinstance(fit, Sum):
        return max(map(_accuracy, fit.terms))
    assert isinstance(fit, Expansion)
    axes = Grid(fit.box, fit.n, (1,) * fit.ndim).axes(0.5)
    values = np.where(inside(fit.domain, axes), fit.on_grid(*axes), np.nan)
    errors = [_errors_along(values, father, axis) for axis, father in enumerate(fit._fathers)]
    if isinstance(fit, Approximation):
        errors.append(np.array(fit.residual / math.sqrt(max(fit.samples, 1))))
    largest = [np.abs(part[~np.isnan(part)]).max(initial=0) for part in (values, *errors)]
    return max(fit.error_estimate or 0, max(largest[1:]) / largest[0] if largest[0] else 0)


def _errors_along(values: Array, father: Refinable, axis: int) -> Array:
    """A basis of order p misses by a share of the differences of that order."""
    if father.is_spline:
        return np.diff(values, father.width, axis) * 2 / (2 * np.pi) ** father.width
    order = (father.width + 1) // 2
    return np.diff(values, order, axis) * max(0.8 / 2**order, 0.02)  # measured on db1 to db10


Arithmetic._refit = refit
