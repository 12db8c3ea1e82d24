"""Approximating the result of an operation on fits, about as accurately as they are known."""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable, Sequence
from typing import Any, Protocol

import numpy as np

from .._base.errors import ApproximationWarning, InputError
from .._base.types import Array, Bounds, Shape
from .._domains import Domain


class Approximator(Protocol):
    """What approximates a function anew. The solvers stand on fits, so a fit is handed one."""

    def __call__(
        self,
        f: Callable[..., Array],
        domain: Domain,
        *,
        wavelet: str,
        box: Bounds | None,
        tol: float,
        n: Shape | None = None,
        refine: str = "uniform",
        outside: str = "smooth",
    ) -> Any: ...


# By dimension. A result that misses its tolerance, which lies in this range, gives a warning.
_TOL_RANGE = {1: (1e-12, 1e-6), 2: (1e-9, 1e-3), 3: (1e-5, 1e-2)}
_SLACK = 8  # an operand's error is rough, and is costly to follow
_LOOSEST = 0.1
_ROUNDING = 1e-13
# So many coefficients are always spent on digits beyond the tolerance, if the operands have them.
_CHEAP = {1: 2**14, 2: 2**16, 3: 2**15}
# Where these functions end. A fit that only touches an end overshoots it by its own error.
_RANGES: dict[Any, tuple[float, float]] = {
    np.sqrt: (0, math.inf),
    np.arcsin: (-1, 1),
    np.arccos: (-1, 1),
    np.arccosh: (1, math.inf),
}


def refit(
    operation: Callable[..., Any], operands: Sequence[Any], fits: Sequence[Any], domain: Domain
) -> Any:
    """The fit of ``operation(*operands)`` on the domain. ``fits`` are those that are fits."""
    first, name = fits[0], operation.__name__
    approximator = next((fit._approximator for fit in fits if fit._approximator), None)
    if approximator is None:
        raise TypeError(f"To take the {name} of this function, pass that to approximate.")
    errors = [_SLACK * x._error if callable(x) else 0.0 for x in operands]

    def result(*coordinates: Array) -> Array:
        values = [x(*coordinates) if callable(x) else x for x in operands]
        with np.errstate(all="ignore"):  # sampling reports where it is not finite
            return operation(*_admissible(operation, values, errors))

    samples = [np.complex128(1) if callable(x) and x._is_complex else 1.0 for x in operands]
    with np.errstate(all="ignore"):
        if isinstance(operation(*samples), np.bool_):
            raise TypeError(f"{name} gives truth values. Apply it to the fit's values.")
    accuracy = max(fit._error / (fit._peak or 1.0) for fit in fits)
    is_local = any(fit.refine == "local" for fit in fits)
    # The result is smooth wherever the operands are, so a high order is cheapest, except where
    # long supports cost most.
    order = 4 if (is_local or first.ndim == 3) and max(f._degree for f in fits) < 4 else 6
    options: dict[str, Any] = {
        "wavelet": f"cdf{order}{order}",
        "box": first.box if all(other.box == first.box for other in fits) else None,
        "refine": "local" if is_local else "uniform",
        "outside": "compact" if any(fit._is_compact for fit in fits) else "smooth",
    }
    tol, aim = max(map(_tolerance, fits)), max(_SLACK * accuracy, _ROUNDING)
    try:
        fit = approximator(result, domain, tol=tol, **options)
        if aim < fit.error_estimate <= tol and (finer := _finer(fit, fits, order, aim, tol)):
            better = approximator(result, domain, **options, **finer)
            if not better.notes and better.error_estimate < fit.error_estimate:
                fit = better
    except InputError as error:
        raise type(error)(f"The {name} of this fit failed. {error}") from None
    fit.axis_names, fit._error = first.axis_names, max(fit._error, accuracy * fit._peak)
    for note in fit.notes:
        warnings.warn(note, ApproximationWarning, stacklevel=4)
    return fit


def _admissible(operation: Any, values: list[Any], errors: list[float]) -> list[Any]:
    """Moves values by at most their errors, where the operation would else be undefined."""
    if any(map(np.iscomplexobj, values)):
        return values
    if operation in (np.power, np.float_power):
        base, exponent = values
        whole = np.rint(exponent)
        is_whole = abs(exponent - whole) <= errors[1]
        base = np.where(~is_whole & (-errors[0] <= base) & (base < 0), 0.0, base)
        return [base, np.where(is_whole & (base < 0), whole, exponent)]
    if operation in _RANGES:
        nearest = np.clip(values[0], *_RANGES[operation])
        return [np.where(abs(nearest - values[0]) <= errors[0], nearest, values[0])]
    return values


def _tolerance(fit: Any) -> float:
    accuracy, (least, most) = fit._error / (fit._peak or 1.0), _TOL_RANGE[fit.ndim]
    if fit._is_rough:  # no smooth fit could come closer
        most = max(most, min(_SLACK / 2 * accuracy, _LOOSEST))
    return float(np.clip(_SLACK * accuracy, least, most))


def _finer(fit: Any, operands: Sequence[Any], order: int, aim: float, tol: float) -> dict[str, Any]:
    """The options that take a fit towards ``aim``, at a cost in keeping with its operands'.

    A product has twice the bandwidth of its factors, so it may need twice their n.
    """
    ndim, error = fit.ndim, fit.error_estimate
    if fit.refine == "local":
        sizes = [getattr(operand, "kept", math.prod(operand.n)) for operand in operands]
        room = max(_CHEAP[ndim], 2**ndim * max(sizes)) / fit.kept
        return {"tol": max(aim, error / room ** (order / ndim))} if room > 1 else {}
    # Daubechies wavelets of a higher order than the splines' reach their digits at a smaller n.
    sizes = [math.prod(f.n) * (8 if f._degree > 2 * order else 2) ** ndim for f in operands]
    room = max(_CHEAP[ndim], *sizes) / math.prod(fit.n)
    doublings = min(math.ceil(math.log2(error / aim) / order), math.floor(math.log2(room) / ndim))
    return {"tol": tol, "n": tuple(n << doublings for n in fit.n)} if doublings > 0 else {}
