"""The fit of a field as a picture shows it: x first, axes ascending, in its own coordinates."""

from __future__ import annotations

import numpy as np

from .._base.types import Array, Bounds
from .._domains import Domain
from .._extend.spline import as_approximation
from .._functions.approximation import Approximation, moved
from .arguments import Options, checked_layout
from .execution import Result


def upright_fit(
    result: Result, known: Array, box: Bounds, domain: Domain, started: float
) -> Approximation:
    """A spline through the fit of every layer, for a field whose cells cover ``box``.

    ``known`` is upright and padded, like the values of the plan's output. ``domain`` shows it.
    """
    plan, output = result.plan, result.plan.output
    assert result.fitted is not None
    fitted, data = (output.upright(array) for array in (result.fitted, result.arrays[0]))
    fitted = np.where(np.isnan(fitted), np.nanmean(fitted), fitted)  # in layers that stay empty
    wraps = dict(zip(plan.layout.axes, plan.layout.wraps, strict=True))
    layout = checked_layout(
        fitted.shape, Options(periodic=[wraps.get(k, False) for k in output.order])
    )
    residual = float(np.linalg.norm((fitted - data)[known]))
    for number, k in enumerate(output.order):
        if not output.axes[k].is_even:
            fitted = _evenly(fitted, number, output.coordinates[number], output.bounds[number])
    fit = as_approximation(fitted, fitted, known, layout, started)
    fit.residual = residual
    spans = [  # the spline's own coordinates count cells
        (low + (high - low) * (start + 0.5) / count, low + (high - low) * (end + 0.5) / count)
        for (low, high), count, (start, end) in zip(box, fitted.shape, fit.box, strict=True)
    ]
    return moved(fit, tuple(spans), domain)


def _evenly(values: Array, axis: int, centres: Array, ends: tuple[float, float]) -> Array:
    """On as many cells of one width, by straight lines."""
    count = len(centres)
    even = ends[0] + (ends[1] - ends[0]) * (np.arange(count) + 0.5) / count
    place = np.interp(even, centres, np.arange(count))
    below = place.astype(int).clip(0, count - 2)
    share = (place - below).reshape(-1, *[1] * (values.ndim - axis - 1))
    return (1 - share) * values.take(below, axis) + share * values.take(below + 1, axis)
