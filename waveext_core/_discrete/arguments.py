"""Checking the arguments that describe a grid, and choosing those left out."""

from __future__ import annotations

import math
from collections.abc import Sequence
from numbers import Integral, Real
from typing import Any

import numpy as np

from .._base.errors import InputError
from .._base.types import Bounds, Shape
from .._domains import Domain, DomainLike, as_domain
from .._wavelets import Wavelet
from .._wavelets.transform import is_power_of_two
from .._wavelets.wavelet import MAX_OVERSAMPLING
from .grid import AXIS_NAMES, inside

PerAxis = int | Sequence[int]
BoxLike = Sequence[Sequence[float]] | Sequence[float]

# The gap between the domain and its periodic copy is where the extension turns round.
_MARGIN = 0.25
_PROBES = {1: 1025, 2: 129, 3: 33}


def checked_domain(value: DomainLike) -> Domain:
    domain = as_domain(value)
    if not all(low < high for low, high in domain.bounds):
        raise InputError("The domain is empty. Give one with some extent.", "domain")
    return domain


def checked_n(n: PerAxis, ndim: int) -> Shape:
    sizes = _per_axis(n, ndim, "n")
    for size in sizes:
        if size < 2 or not is_power_of_two(size):
            below = 2 ** (max(size, 2).bit_length() - 1)
            raise InputError(
                f"n must be a power of two, at least 2, not {size}. Use {below} or {2 * below}.",
                "n",
            )
    return sizes


def checked_oversampling(oversampling: PerAxis | None, ndim: int, wavelet: Wavelet) -> Shape:
    if oversampling is None:
        oversampling = 2 if ndim == 3 else 4
    factors = _per_axis(oversampling, ndim, "oversampling")
    for q in factors:
        if not 2 <= q <= MAX_OVERSAMPLING:
            raise InputError(
                f"oversampling must be from 2 to {MAX_OVERSAMPLING}, not {q}: the fit needs "
                "more samples than unknowns.",
                "oversampling",
            )
        wavelet.sampled(q)
    return factors


def checked_positive(value: Any, argument: str) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not float(value) > 0:
        raise InputError(f"{argument} must be a positive number, not {value!r}.", argument)
    return float(value)


def checked_choice(value: Any, choices: Sequence[str], argument: str) -> str:
    spelled = value.strip().lower().replace("_", "-") if isinstance(value, str) else None
    if spelled is None or spelled not in choices:
        raise InputError(
            f"Unknown {argument} {str(value)[:40]!r}. Choose one of {', '.join(choices)}.", argument
        )
    return spelled


def checked_box(box: BoxLike | Domain | None, domain: DomainLike) -> Bounds:
    domain = as_domain(domain)
    if hasattr(box, "__geo_interface__"):
        box = as_domain(box)
    if box is None:
        return tuple(
            (low - _MARGIN * (high - low), high + _MARGIN * (high - low))
            for low, high in domain.bounds
        )
    try:
        limits = np.atleast_2d(np.array(box.bounds if isinstance(box, Domain) else box, float))
    except (TypeError, ValueError):
        limits = np.zeros(0)
    if not (
        limits.shape == (domain.ndim, 2)
        and np.isfinite(limits).all()
        and (limits[:, 0] < limits[:, 1]).all()
    ):
        raise InputError(
            f"box must be one finite (low, high) with low < high for each of the domain's "
            f"{domain.ndim} axes, such as {[(0, 1)] * domain.ndim}; got {str(box)[:80]}.",
            "box",
        )
    bounds = tuple((low, high) for low, high in limits.tolist())
    _check_encloses(bounds, domain)
    return bounds


def _check_encloses(box: Bounds, domain: Domain) -> None:
    # A Region's or a difference's bounds may be loose, so look for points past the box.
    for axis, ((low, high), (start, end)) in enumerate(zip(box, domain.bounds, strict=True)):
        slack = 1e-9 * (high - low)
        if start >= low - slack and end <= high + slack:
            continue
        axes = [np.linspace(*bounds, _PROBES[domain.ndim]) for bounds in domain.bounds]
        beyond = axes[axis][(axes[axis] < low - slack) | (axes[axis] > high + slack)]
        axes[axis] = np.sort(np.append(beyond, [low - slack, high + slack]))
        if inside(domain, axes).any():
            raise InputError(
                f"The domain reaches outside the box: along {AXIS_NAMES[axis]} it spans "
                f"[{start:.10g}, {end:.10g}] and the box [{low:.10g}, {high:.10g}]. Enlarge the "
                "box, or leave it out to get one that fits.",
                "domain",
            )


def _per_axis(value: Any, ndim: int, argument: str) -> Shape:
    listed = isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim == 1)
    numbers = list(value) if listed else [value] * ndim
    if len(numbers) != ndim or not all(_is_whole(number) for number in numbers):
        raise InputError(
            f"{argument} must be a whole number, or one for each of the {ndim} axes, "
            f"not {str(value)[:40]!r}.",
            argument,
        )
    return tuple(int(number) for number in numbers)


def _is_whole(number: Any) -> bool:
    if isinstance(number, Integral):
        return not isinstance(number, bool) and abs(int(number)) < 2**63
    return isinstance(number, float) and math.isfinite(number) and number % 1 == 0 and number < 1e18
