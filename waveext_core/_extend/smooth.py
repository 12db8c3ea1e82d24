"""Deciding how much of a field is smooth: nothing, a plane, or a high-order trend as well.

No decision is abrupt. Just past each limit both ways are taken, and their fits are blended.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from .._base.types import Array
from .blending import smooth_step
from .differences import WHITE_ENERGIES, Differences, Energies, thinned
from .layout import Pad
from .overshoot import within
from .trend import Checkpoint, Trend, TrendFitter

_PLANE_SAMPLES = 4000
_PLANE_LEAVES = 0.01  # the largest share of the variance that a worthwhile plane leaves
_ROUNDING = 1e-13
# Energy of third over first differences, at the best lag. A random walk gives 6, terrain
# about 0.6, and a sine wave of 10 cells this much.
_GATE = 0.15
# A trend resolves the field if it leaves at most these shares of its curvature and its size.
_CURVATURE_LEFT, _SIZE_LEFT = 0.05, 0.01
_WHITENESS = 0.7


class SmoothPart(NamedTuple):
    """``values`` is None if there is none. It is ``resolved`` if next to nothing is left.

    ``error_estimate`` gives the error of ``values`` in each cell. It counts as far as the fit is
    ``close``, from 0 to 1.
    """

    values: Array | None
    resolved: bool
    rest: Array
    energies: Energies
    error_estimate: Callable[[], Array]
    close: float


class SmoothFitter:
    """Data are 0 in the gaps, with mean 0 and largest size 1.

    A trend cannot turn round within a narrow pad. So it is fitted without wrapping, on a grid
    padded twice over, and its two ends are blended across the pad.
    """

    def __init__(self, known: Array, wraps: tuple[bool, ...], pad: Pad, spacing: float) -> None:
        self._known, self._pad = known, pad
        self._periodic = tuple(w and not any(p) for w, p in zip(wraps, pad, strict=True))
        self._differences = Differences(known, wraps)
        self._wide_known = self._widened(known)
        self._trends = TrendFitter(self._wide_known, self._periodic, spacing)

    def fit(self, data: Array, checkpoint: Checkpoint) -> Iterator[tuple[float, SmoothPart]]:
        """Ways to split the data, mostly only one, with shares that add up to 1."""
        plane, flat = self._plane(self._widened(data))
        for share, base in ((flat, plane), (1 - flat, None)):
            if share:
                for own, part in self._over(base, data, checkpoint):
                    yield share * own, part

    def _over(
        self, plane: Array | None, data: Array, checkpoint: Checkpoint
    ) -> Iterator[tuple[float, SmoothPart]]:
        part, close = self._part(data, plane, resolved=False), _SIZE_LEFT**2 * self._variance(data)
        variance = self._variance(part.rest)
        part = part._replace(close=within(variance, close))
        if np.abs(part.rest).max() <= _ROUNDING:
            yield 1.0, part._replace(resolved=True)
            return
        smooth, trend = _may_be_smooth(part.energies), None
        if smooth:
            wide = self._widened(part.rest)
            third = part.energies.pooled(3)
            noise = float(np.nan_to_num(np.fmin.reduce(third) / WHITE_ENERGIES[2], nan=np.inf))
            trend = self._trends.search(wide, part.energies.wavenumbers(), noise, checkpoint)
        if trend is None:
            yield 1.0, part
            return
        left = self._differences.energies(part.rest - self._folded(trend.values))
        resolves = _resolves(trend, part.energies, left, variance)
        noisy = _leaves_noise(trend, left, variance)
        for share, resolved in ((resolves, True), ((1 - resolves) * noisy, False)):
            if share:
                # Noise is best averaged over all the cells, not only those near the gaps.
                settled = self._trends.settle(wide, trend, resolved, checkpoint)
                own = self._part(data, settled.values + (0 if plane is None else plane), resolved)
                error_estimate = partial(self._error_estimate, wide, settled, resolved, checkpoint)
                own = own._replace(
                    error_estimate=error_estimate, close=within(settled.statistics.noise, close)
                )
                yield smooth * share, own
        if rough := 1 - smooth * (1 - (1 - resolves) * (1 - noisy)):
            yield rough, part

    def _error_estimate(
        self, wide: Array, trend: Trend, focus: bool, checkpoint: Checkpoint
    ) -> Array:
        other = self._trends.more_damped(wide, trend, focus, checkpoint)
        return np.abs(self._folded(other - trend.values))

    def _variance(self, data: Array) -> float:
        return float(np.vdot(data, data) / np.count_nonzero(self._known))

    def _part(self, data: Array, wide: Array | None, resolved: bool) -> SmoothPart:
        values = None if wide is None else self._folded(wide)
        rest = data if values is None else (data - values) * self._known
        return SmoothPart(
            values, resolved, rest, self._differences.energies(rest), _no_error_estimate, 0.0
        )

    @cached_property
    def _plane_design(self) -> tuple[Array, Array, Array]:
        """A sample of the known cells, its centre, and its coordinates about that."""
        cells = thinned(np.flatnonzero(self._wide_known), _PLANE_SAMPLES)
        points = np.transpose(np.unravel_index(cells, self._wide_known.shape))
        centre = points.mean(axis=0)
        return cells, centre, (points - centre) * np.logical_not(self._periodic)

    def _plane(self, wide: Array) -> tuple[Array | None, float]:
        """The plane, and how far it is worth taking out."""
        cells, centre, design = self._plane_design
        sample = wide.reshape(-1)[cells]
        slopes, _, rank, _ = np.linalg.lstsq(design, sample - sample.mean(), rcond=1e-10)
        spare = len(cells) - 1 - rank
        left = np.var(sample - design @ slopes)
        # The fewer cells to spare, the likelier a good fit is luck.
        share = spare > 0 and within(left, _PLANE_LEAVES ** (1 + 2 / spare) * sample.var(), 4)
        if not share:
            return None, 0.0
        lines: tuple[Array, ...] = np.indices(wide.shape, sparse=True)
        axes = zip(lines, centre, slopes, strict=True)
        return sum(((x - middle) * slope for x, middle, slope in axes), start=sample.mean()), share

    def _widened(self, array: Array) -> Array:
        widths = [(after, before) for before, after in self._pad]
        return np.pad(array, widths) if np.any(widths) else array

    def _folded(self, wide: Array) -> Array:
        for axis, (before, after) in enumerate(self._pad):
            if width := before + after:
                lines = np.moveaxis(wide, axis, -1)
                onward, backward = lines[..., -width:], lines[..., :width]
                share = smooth_step(np.arange(1, width + 1) / (width + 1))
                bridge = onward + share * (backward - onward)
                pieces = [bridge[..., after:], lines[..., width:-width], bridge[..., :after]]
                wide = np.concatenate([np.moveaxis(piece, -1, axis) for piece in pieces], axis)
        return wide


def _no_error_estimate() -> Array:
    return np.zeros(())


def _may_be_smooth(energies: Energies) -> float:
    first, third = energies.pooled(1), energies.pooled(3)
    if not np.isfinite(first).any():
        return 1.0
    plainly = within(third, _GATE * first, 1.5).max()
    # White noise adds the same energy at every lag, and can hide a smooth field.
    noise = third[0] / WHITE_ENERGIES[2]
    smooth = within(10 * noise, first, 1.5) * within(third - third[0], _GATE * first, 1.5)
    return float(max(plainly, within(_WHITENESS * third[2], third[0], 1.3) * smooth[2:].max()))


def _resolves(trend: Trend, before: Energies, left: Energies, variance: float) -> float:
    statistics = trend.statistics
    # The residual bounds its own curvature; a smooth one has far less, which differences show.
    calm = max(
        within(statistics.noise * statistics.weight, _CURVATURE_LEFT**2 * statistics.curvature),
        within(left.pooled(2)[0], _CURVATURE_LEFT**2 * before.pooled(2)[0]),
    )
    return float(calm * within(statistics.noise, _SIZE_LEFT**2 * variance))


def _leaves_noise(trend: Trend, left: Energies, variance: float) -> float:
    first = left.pooled(1)
    white = within(_WHITENESS * first[3], first[0], 1.3)
    return float(white * within(trend.statistics.noise, 0.1 * variance, 1.5))
