"""Screen-sized pictures of a result: images of planes, and curves along lines."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from waveext_core import Approximation, Domain, InputError, Region

from ...engine import AXIS_NAMES, Array, Bounds, inside, outline
from .experiment import Outcome
from .field import FieldExperiment, FieldOutcome

# Prime counts keep the pixels off the dyadic sample grids, where the error would look smaller
# than it is.
PIXELS = {1: 1531, 2: 251}
_ERROR_DECADES = 6
_SHARED_SPREAD = 3.0

Limits = tuple[float, float]


@dataclass(frozen=True)
class Window:
    """The part of the box to show.

    ``cut`` fixes one axis at a fraction of the box, which leaves a plane of a solid or a line
    of a plane. ``zoom`` bounds the axes that are left, in fractions too.
    """

    cut: tuple[int, float] | None = None
    zoom: Bounds | None = None


@dataclass(frozen=True)
class Picture:
    """Values over ``extent``, a part of ``box``, indexed ``[x]`` or ``[x, y]``.

    ``outline`` holds closed curves, or intervals for a curve. With ``logarithmic`` the values
    are powers of ten.
    """

    values: Array
    limits: Limits
    extent: Bounds
    box: Bounds
    names: tuple[str, ...]
    outline: list[Array]
    quantity: str = "value"
    logarithmic: bool = False

    @property
    def axes(self) -> list[Array]:
        return list(map(_pixels, self.extent, self.values.shape))


@dataclass(frozen=True)
class Scene:
    """A result over one window: on the domain, its error, and over the whole box."""

    approximation: Picture
    error: Picture
    extension: Picture


def scene(outcome: Outcome, window: Window) -> Scene:
    axes, blank = _frame(outcome, window)
    values, mask, error = (array.squeeze() for array in outcome.sample(axes))
    extension = _filled(blank, values)
    approximation = _filled(blank, np.where(mask, values, np.nan))
    if len(blank.extent) == 2 and _spread(extension) <= _SHARED_SPREAD * _spread(approximation):
        approximation = replace(approximation, limits=extension.limits)
    return Scene(approximation, _errors(blank, error, _peak(approximation.values)), extension)


def picture(outcome: Outcome, fit: Approximation, window: Window) -> Picture:
    """Any function in the outcome's basis, over the box, with the outcome's domain drawn in."""
    axes, blank = _frame(outcome, window)
    return _filled(blank, values_on(fit, axes).squeeze())


def deviation(outcome: Outcome, fit: Approximation, window: Window) -> Picture:
    """How far another function is from the outcome's fit, in the domain."""
    axes, blank = _frame(outcome, window)
    values, mask = values_on(outcome.fit, axes), inside(outcome.experiment.domain, axes)
    difference = np.where(mask, np.abs(values_on(fit, axes) - values), np.nan)
    return replace(_errors(blank, difference.squeeze(), _peak(values)), quantity="change")


def truth(outcome: FieldOutcome, window: Window) -> Picture:
    """A field as it was before holes were drawn in it."""
    axes, blank = _frame(outcome, window)
    return _filled(blank, outcome.experiment.at(outcome.experiment.values, axes).squeeze())


def values_on(fit: Approximation, axes: Sequence[Array]) -> Array:
    # The outer half cells of a field may lie past the box of its fit.
    return fit.on_grid(*(line.clip(*bounds) for line, bounds in zip(axes, fit.box, strict=True)))


def on_one_scale(pictures: Sequence[Picture]) -> list[Picture]:
    limits = min(p.limits[0] for p in pictures), max(p.limits[1] for p in pictures)
    return [replace(p, limits=limits) for p in pictures]


def about_zero(signed: Picture) -> Picture:
    peak = _peak(signed.values) or 1.0
    return replace(signed, limits=(-peak, peak))


def cut_position(box: Bounds, cut: tuple[int, float]) -> float:
    low, high = box[cut[0]]
    return low + (high - low) * cut[1]


def limits_of(values: Array) -> Limits:
    """The range of the finite values, widened if it is too narrow to colour."""
    finite = values[np.isfinite(values)]
    low, high = (float(finite.min()), float(finite.max())) if finite.size else (0.0, 1.0)
    if high - low <= 1e-5 * max(abs(low), abs(high)):
        margin = 0.01 * abs(low) or 1.0
        return low - margin, high + margin
    return low, high


def _frame(outcome: Outcome, window: Window) -> tuple[list[Array], Picture]:
    """The points to evaluate at, and a picture that lacks only its values."""
    experiment = outcome.experiment
    kept = [axis for axis in range(experiment.ndim) if not window.cut or axis != window.cut[0]]
    box = tuple(experiment.box[axis] for axis in kept)
    extent = tuple(
        (low + (high - low) * start, low + (high - low) * end)
        for (low, high), (start, end) in zip(box, window.zoom or [(0, 1)] * len(box), strict=True)
    )
    counts = [PIXELS[len(box)]] * len(box)
    if isinstance(experiment, FieldExperiment) and window.zoom is None:
        counts = [_whole_cells(experiment.values.shape[axis], counts[0]) for axis in kept]
    axes = list(map(_pixels, extent, counts))
    domain = experiment.domain
    if window.cut:
        position = cut_position(experiment.box, window.cut)
        axes.insert(window.cut[0], np.array([position]))
        domain = _section(domain, window.cut[0], position, box)
    names = tuple(AXIS_NAMES[axis] for axis in kept)
    boundary = outline(domain, box) if experiment.outlined else []
    return axes, Picture(np.empty(0), (0, 1), extent, box, names, boundary)


def _pixels(bounds: Limits, count: int) -> Array:
    low, high = bounds
    return low + (high - low) * (np.arange(count) + 0.5) / count


def _whole_cells(cells: int, pixels: int) -> int:
    """About as many pixels, the same number for each cell, so that no small gap drops out."""
    return cells * math.ceil(pixels / cells) if cells <= 2.1 * pixels else 2 * pixels


def _section(domain: Domain, axis: int, position: float, box: Bounds) -> Domain:
    return Region(lambda *rest: domain.contains(*rest[:axis], position, *rest[axis:]), box)


def _filled(blank: Picture, values: Array) -> Picture:
    quantity = "real part" if np.iscomplexobj(values) else "value"
    if _peak(values.real) > float(np.finfo(np.float32).max):
        raise InputError("The values are too large to plot. Scale the function down.", "f")
    return replace(blank, values=values.real, limits=limits_of(values.real), quantity=quantity)


def _errors(blank: Picture, error: Array, scale: float) -> Picture:
    powers = np.log10(np.maximum(error, 1e-17 * scale or 1e-17))
    low, high = limits_of(powers)
    limits = np.floor(max(low, high - _ERROR_DECADES)), np.ceil(high)
    return replace(blank, values=powers, limits=limits, quantity="error", logarithmic=True)


def _spread(shown: Picture) -> float:
    return shown.limits[1] - shown.limits[0]


def _peak(values: Array) -> float:
    return float(np.fmax.reduce(np.abs(values), axis=None, initial=0))
