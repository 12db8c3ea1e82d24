"""Screen-sized pictures of a result: images of planes, and curves along lines."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import contourpy
import numpy as np
from scipy.ndimage import maximum_filter, minimum_filter

from waveext_core import Domain, InputError, Region

from ...engine import DEVIATIONS, Array, Bounds, BoxFunction, Grid, inside, outline
from .axes import AxisLabel
from .experiment import Outcome
from .scales import Limits, decades_of, limits_of, peak, robust_limits

# Prime counts keep the pixels off the dyadic sample grids, where the error would look smaller
# than it is.
PIXELS = {1: 1531, 2: 251}
_FINE_PIXELS = {1: 3067, 2: 509}
_MAX_DOTS = {1: 128, 2: 64}  # along an axis
_MAX_SCATTERED = 4000
_SLAB = 0.03  # of the box: points this near to a cut are shown in it
_SHARED_SPREAD = 3.0
_NODAL_FLOOR = 0.005
STANDARD_ERROR = "standard error"


@dataclass(frozen=True)
class Window:
    """The part of the box to show.

    ``cut`` fixes one axis at a fraction of the box, which leaves a plane of a solid or a line
    of a plane. ``zoom`` bounds the axes that are left, in fractions too, which may lie beyond
    the box. A ``fine`` image is for a plot that fills the screen.
    """

    cut: tuple[int, float] | None = None
    zoom: Bounds | None = None
    fine: bool = False


class Dots(NamedTuple):
    """One sample in every ``one_in``. ``points`` has a row for each axis of a plot."""

    points: Array
    one_in: int


class Features(NamedTuple):
    """Curves of roots, or single ones, and the lowest and the highest point. Each is (m, 2)."""

    roots: list[Array]
    extremes: Array


class Worst(NamedTuple):
    """The largest error, and where it is in a picture: nowhere, if the picture misses it."""

    error: float
    position: tuple[float, ...]


@dataclass(frozen=True)
class Picture:
    """Values over ``extent``, a part of ``box``, indexed ``[x]`` or ``[x, y]``.

    ``outline`` holds closed curves, or intervals for a curve. With ``logarithmic`` the values
    are powers of ten. Beside a curve go the ``exact`` function and an ``other`` fit, by name.
    The curve's 95 % interval reaches ``band`` to either side. ``nodal`` and ``insulated`` are
    curves to mark.
    """

    values: Array
    limits: Limits
    extent: Bounds
    box: Bounds
    names: tuple[str, ...]
    outline: list[Array]
    quantity: str = "value"
    logarithmic: bool = False
    exact: Array | None = None
    other: tuple[str, Array] | None = None
    band: Array | None = None
    dots: Dots | None = None
    worst: Worst | None = None
    features: Features | None = None
    remark: str = ""
    is_signed: bool = False
    nodal: Sequence[Array] = ()
    insulated: Sequence[Array] = ()
    clocks: tuple[tuple[float, float] | None, ...] = ()  # of the axes that hold dates
    labels: tuple[AxisLabel, ...] = ()  # of all axes, those that a cut fixes too

    @property
    def axes(self) -> list[Array]:
        return list(map(_pixels, self.extent, self.values.shape))


class Scene:
    """A result over one window. Each picture is computed when it is first asked for."""

    def __init__(
        self, outcome: Outcome, window: Window, samples: bool = False, band: bool = False
    ) -> None:
        self._outcome, self._window = outcome, window
        self._with_samples, self._with_band = samples, band
        self._axes, self._blank = _frame(outcome, window)
        self._values, self._mask = outcome.values(self._axes)
        self._is_curve = len(self._blank.box) == 1

    @cached_property
    def approximation(self) -> Picture:
        """The fit on the domain."""
        shown = self._of_values(np.where(self._mask, self._values, np.nan))
        if not self._is_curve and _spread(self.extension) <= _SHARED_SPREAD * _spread(shown):
            # One scale for both, unless it would clip what this picture's own does not.
            low, high = self.extension.limits
            if low <= shown.limits[0] and shown.limits[1] <= high:
                return replace(shown, limits=(low, high))
        return shown

    @cached_property
    def extension(self) -> Picture:
        """The fit on the whole box."""
        return self._of_values(self._values)

    @cached_property
    def error(self) -> Picture:
        """The error where the fit is meant to hold, with the largest marked."""
        error = self._outcome.sample(self._axes).error.squeeze()
        shown = self._of_errors(error)
        worst = self._worst(error, shown)
        if worst is None or not worst.error > 0:
            return shown
        top = max(shown.limits[1], math.ceil(math.log10(worst.error))) if worst.position else None
        return replace(shown, worst=worst, limits=(shown.limits[0], top or shown.limits[1]))

    @cached_property
    def error_on_box(self) -> Picture:
        """The error wherever the truth is known, beyond the domain too."""
        return self._of_errors(np.abs(self._values - self._exact).squeeze())

    @cached_property
    def uncertainty(self) -> Picture:
        """The standard error. A result without one shows its extension."""
        if (std := self._outcome.std(self._axes)) is None:
            return self.extension
        shown = _filled(self._blank, std.squeeze())
        dots = self._dots(error=False)
        if dots is not None and self._is_curve:
            dots = dots._replace(points=dots.points * [[1], [0]])
        shown = replace(shown, limits=(0.0, peak(std) or 1.0))
        if self._outcome.measured() is not None and not self._is_curve:
            shown = _errors(self._blank, std.squeeze(), self._scale)  # it spans decades
        error = self._outcome.sample(self._axes).error
        remark = "" if peak(std) else "no gap here: cut a hole"
        if (checked := np.isfinite(error + std)).any():
            share = np.mean(error[checked] <= DEVIATIONS * std[checked])
            remark = f"95 % intervals hold {100 * share:.0f} % of the truth"
        remark = self._outcome.doubt_about_std() or remark
        return replace(shown, quantity=STANDARD_ERROR, dots=dots, remark=remark)

    @cached_property
    def truth(self) -> Picture:
        """A field as it was before holes were drawn in it."""
        shown = _filled(self._blank, self._exact.squeeze())
        return replace(shown, limits=self.approximation.limits)

    @cached_property
    def _exact(self) -> Array:
        return self._outcome.exact(self._axes)

    def _of_values(self, values: Array) -> Picture:
        shown = replace(_filled(self._blank, values.squeeze()), dots=self._dots(error=False))
        if not np.iscomplexobj(values):
            shown = replace(shown, quantity=self._outcome.experiment.value_label.title)
        is_signed, limits = self._outcome.colour_scale()
        shown = replace(shown, is_signed=is_signed, limits=limits or shown.limits)
        if self._window.cut is None:
            shown = replace(shown, insulated=self._outcome.insulated())
        if not self._is_curve:
            if is_signed and limits is None:
                shown = replace(shown, limits=(-(self._scale or 1.0), self._scale or 1.0))
            return replace(shown, nodal=self._nodal_lines)
        if limits is not None:
            return shown
        # The axis makes room for the function, but beyond the domain not for all of a pole.
        exact, (low, high) = self._exact.real.squeeze(), shown.limits
        near = self._mask.squeeze() | (np.abs(exact - (low + high) / 2) < 2 * (high - low))
        limits = limits_of(np.concatenate([shown.values, exact[near]]))
        shown = replace(shown, exact=exact if np.isfinite(exact).any() else None, limits=limits)
        if self._with_band and (std := self._outcome.std(self._axes)) is not None:
            band = DEVIATIONS * std.squeeze()
            edges = [shown.values - band, shown.values + band, np.array(limits)]
            edges += [shown.dots.points[1]] if shown.dots else []
            shown = replace(shown, band=band, limits=limits_of(np.concatenate(edges)))
        return shown

    @cached_property
    def _nodal_lines(self) -> list[Array]:
        if not self._outcome.has_nodal_lines():
            return []
        # Where a mode is as small as its error, as beside the boundary, its sign means nothing.
        sizes = maximum_filter(np.abs(self._values) * self._mask, 5)
        is_clear = minimum_filter(self._mask, 3) & (sizes > _NODAL_FLOOR * self._scale)
        field = np.ma.array(self._values.real, mask=~is_clear).T
        x, y = self._axes
        lines: Any = contourpy.contour_generator(x, y, field, line_type="Separate").lines(0)
        return lines

    def _of_errors(self, error: Array) -> Picture:
        return replace(_errors(self._blank, error, self._scale), dots=self._dots(error=True))

    @cached_property
    def _scale(self) -> float:
        return peak(self._values[self._mask])

    def _worst(self, error: Array, shown: Picture) -> Worst | None:
        outcome, cut, seen = self._outcome, self._window.cut, peak(error)
        if seen > 1.05 * outcome.error:  # these pixels found more than the engine's search
            index = np.unravel_index(np.nanargmax(error), error.shape)
            return Worst(seen, tuple(float(a[i]) for a, i in zip(shown.axes, index, strict=True)))
        if not outcome.worst:
            return None
        position = list(outcome.worst)
        if cut and abs(outcome.worst_in_box[cut[0]] - cut[1]) > 1e-3:
            position = []
        elif cut:
            del position[cut[0]]
        return Worst(outcome.error, tuple(position))

    def _dots(self, *, error: bool) -> Dots | None:
        """In a cut, the nearest layer of samples."""
        outcome, cut, extent = self._outcome, self._window.cut, self._blank.extent
        if not self._with_samples:
            return None
        if (scattered := outcome.scattered()) is not None:
            return self._scattered_dots(scattered, error=error)
        lines = Grid(outcome.fit.box, outcome.fit.n, outcome.fit.oversampling).axes()
        layer = lines.pop(cut[0]) if cut else None
        seen = [
            np.flatnonzero((low <= line) & (line <= high))
            for line, (low, high) in zip(lines, extent, strict=True)
        ]
        stride = math.ceil(max(map(len, seen)) / _MAX_DOTS[len(extent)]) or 1
        lines = [line[k[k % stride == 0]] for line, k in zip(lines, seen, strict=True)]
        if not all(map(len, lines)):
            return Dots(np.empty((2, 0)), 1)
        axes = list(lines)
        if cut and layer is not None:
            axes.insert(cut[0], layer[[np.abs(layer - self._axes[cut[0]]).argmin()]])
        shape = [len(line) for line in lines]
        mask = inside(outcome.experiment.domain, axes).reshape(shape)
        points = [line[index] for line, index in zip(lines, mask.nonzero(), strict=True)]
        if self._is_curve:
            heights = outcome.sample(axes).error if error else outcome.exact(axes).real
            heights = heights.reshape(shape)[mask]
            points.append(_powers(heights, self._scale) if error else heights)
        return Dots(np.array(points), stride ** len(extent))

    def _scattered_dots(self, points: Array, *, error: bool) -> Dots:
        outcome, cut = self._outcome, self._window.cut
        low, high = np.transpose(self._blank.extent)
        flat = np.delete(points, cut[0], axis=1) if cut else points
        seen = ((low <= flat) & (flat <= high)).all(axis=1)
        if cut:
            start, end = outcome.experiment.box[cut[0]]
            seen &= np.abs((points[:, cut[0]] - start) / (end - start) - cut[1]) <= _SLAB
        one_in = math.ceil(seen.sum() / _MAX_SCATTERED) or 1
        chosen = np.flatnonzero(seen)[::one_in]
        if not self._is_curve:
            return Dots(flat[chosen].T, one_in)
        heights = fitted = outcome.fit(*points[chosen].T).real
        if (measured := outcome.measured()) is not None:
            heights = measured[chosen]
        heights = _powers(np.abs(heights - fitted), self._scale) if error else heights
        return Dots(np.array([flat[chosen, 0], heights]), one_in)


def picture(outcome: Outcome, fit: BoxFunction, window: Window) -> Picture:
    """Any function in the outcome's basis, over the box, with the outcome's domain drawn in."""
    axes, blank = _frame(outcome, window)
    return _filled(blank, values_on(fit, axes).squeeze())


def on_domain(outcome: Outcome, window: Window, values: Callable[[list[Array]], Array]) -> Picture:
    """Any values on a tensor grid, where they lie in the outcome's domain."""
    axes, blank = _frame(outcome, window)
    mask = inside(outcome.experiment.domain, axes)
    return _filled(blank, np.where(mask, values(axes), np.nan).squeeze())


def deviation(outcome: Outcome, fit: BoxFunction, window: Window) -> Picture:
    """How far another function is from the outcome's fit, in the domain."""
    axes, blank = _frame(outcome, window)
    values, mask = values_on(outcome.fit, axes), inside(outcome.experiment.domain, axes)
    difference = np.where(mask, np.abs(values_on(fit, axes) - values), np.nan)
    return replace(_errors(blank, difference.squeeze(), peak(values)), quantity="change")


def values_on(fit: BoxFunction, axes: Sequence[Array]) -> Array:
    # The outer half cells of a field may lie past the box of its fit.
    return fit.on_grid(*(line.clip(*bounds) for line, bounds in zip(axes, fit.box, strict=True)))


def on_one_scale(pictures: Sequence[Picture]) -> list[Picture]:
    """A picture with no values, such as a slice that misses the domain, has no say."""
    spans = [p.limits for p in pictures if not np.isnan(p.values).all()] or [pictures[0].limits]
    limits = min(low for low, _ in spans), max(high for _, high in spans)
    return [replace(p, limits=limits) for p in pictures]


def side_by_side(pictures: Sequence[Picture], names: Sequence[str]) -> list[Picture]:
    """Two pictures on one scale. Of two curves along one line, each shows the other too."""
    first, second = on_one_scale(pictures)
    alike = first.extent == second.extent and first.values.shape == second.values.shape
    if first.values.ndim > 1 or not alike:
        return [first, second]
    return [
        replace(first, other=(names[1], second.values)),
        replace(second, other=(names[0], first.values)),
    ]


def about_zero(signed: Picture) -> Picture:
    size = peak(signed.values) or 1.0
    return replace(signed, limits=(-size, size))


def cut_position(box: Bounds, cut: tuple[int, float]) -> float:
    low, high = box[cut[0]]
    return low + (high - low) * cut[1]


def _frame(outcome: Outcome, window: Window) -> tuple[list[Array], Picture]:
    """The points to evaluate at, and a picture that lacks only its values."""
    experiment = outcome.experiment
    kept = [axis for axis in range(experiment.ndim) if not window.cut or axis != window.cut[0]]
    box = tuple(experiment.box[axis] for axis in kept)
    extent = _part_in_view(box, window.zoom) if window.zoom else box
    counts = [(_FINE_PIXELS if window.fine else PIXELS)[len(box)]] * len(box)
    if experiment.cells and extent == box:
        counts = [_whole_cells(experiment.cells[axis], counts[0]) for axis in kept]
    axes = list(map(_pixels, extent, counts))
    domain = experiment.domain
    if window.cut:
        position = cut_position(experiment.box, window.cut)
        axes.insert(window.cut[0], np.array([position]))
        domain = _section(domain, window.cut[0], position, box)
    labels = experiment.axis_labels
    names, clocks = zip(*((labels[k].title, labels[k].clock) for k in kept), strict=True)
    boundary = outline(domain, box) if experiment.outlined else []
    blank = Picture(np.empty(0), (0, 1), extent, box, names, boundary, clocks=clocks, labels=labels)
    return axes, blank


def zoomed(box: Bounds, zoom: Bounds) -> Bounds:
    """The bounds that lie at these fractions of a box."""
    return tuple(
        (low + (high - low) * start, low + (high - low) * end)
        for (low, high), (start, end) in zip(box, zoom, strict=True)
    )


def _part_in_view(box: Bounds, zoom: Bounds) -> Bounds:
    """All of the box if none of it is in view."""
    within = tuple((max(start, 0.0), min(end, 1.0)) for start, end in zoom)
    return zoomed(box, within) if all(start < end for start, end in within) else box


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
    values = values.real
    if peak(values) > float(np.finfo(np.float32).max):
        raise InputError("The values are too large to plot. Scale the function down.", "f")
    limits = limits_of(values) if values.ndim == 1 else robust_limits(values)
    return replace(blank, values=values, limits=limits, quantity=quantity)


def _errors(blank: Picture, error: Array, scale: float) -> Picture:
    powers = _powers(error, scale)
    return replace(
        blank, values=powers, limits=decades_of(powers), quantity="error", logarithmic=True
    )


def _powers(error: Array, scale: float) -> Array:
    return np.log10(np.maximum(error, 1e-17 * scale or 1e-17))


def _spread(shown: Picture) -> float:
    return shown.limits[1] - shown.limits[0]
