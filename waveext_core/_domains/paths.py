"""From a user's function of t to polynomial panels that follow it to rounding."""

from __future__ import annotations

import reprlib
from collections.abc import Callable
from typing import Any

import numpy as np

from .._base.errors import InputError
from .._base.types import Array
from .arcs import interpolated, stretched, units_of
from .checks import LARGEST, SMALLEST
from .panels import NODES, Panels, merged
from .pointwise import WRONG_KIND

MAX_PANELS = 400_000
_FIRST_PANELS = 64
_NARROWEST = 64  # roundings of t
# Relative to the curve's size: the accuracy sought, the most noise that a path may have, and the
# widest gap that is closed without a word.
_ACCURACY = 4e-15
_MOST_NOISE = 1e-7
_GAP = 1e-9


def followed(path: Callable[..., Any], start: float, stop: float) -> Array:
    """The Chebyshev series of consecutive panels along a closed path."""
    follower = _Follower(path, start, stop)
    follower.check_closed()
    panels = merged(follower.panels(), follower.fit)
    panels.ends[-1, 1] = panels.ends[0, 0]
    return stretched(panels.trimmed(), follower.units)


class _Follower:
    """Samples a path in units in which it is about 1 wide and 1 high."""

    def __init__(self, path: Callable[..., Any], start: float, stop: float) -> None:
        self._path, self._start, self._stop = path, start, stop
        self._step = float(np.spacing(max(abs(start), abs(stop))))
        breaks = np.linspace(start, stop, _FIRST_PANELS + 1)
        self._first = np.stack([breaks[:-1], breaks[1:]], axis=1)
        points = _sampled(path, _nodes(self._first).ravel())
        bounds = np.array([(part.min(), part.max()) for part in (points.real, points.imag)])
        if (
            np.diff(bounds)[:, 0] <= np.maximum(8 * np.spacing(abs(bounds).max(1)), SMALLEST)
        ).any():
            raise InputError("The curve encloses nothing: its x or its y is constant.", "path")
        self.units = units_of(bounds)
        self._noise = _ACCURACY + 2 * np.spacing(abs(bounds.T / self.units).max())

    def at(self, t: Array) -> Array:
        t = np.clip(t, self._start, self._stop)
        return stretched(_sampled(self._path, t.ravel()), 1 / self.units).reshape(t.shape)

    def fit(self, marks: Array) -> Panels:
        points = self.at(_nodes(marks))
        # Rounding t moves a point along the curve, which does no harm.
        speeds = np.median(abs(np.diff(points)) / np.diff(NODES), axis=1) / np.diff(marks)[:, 0]
        noise = self._noise + 2 * speeds * self._step
        return Panels(marks, points[:, [0, -1]], interpolated(points), noise)

    def check_closed(self) -> None:
        """A path such as |sin t|^0.2 moves visibly within a rounding of t, and may miss by that."""
        nudge = _NARROWEST * self._step
        first, second, before, last = self.at(
            np.array([self._start, self._start + nudge, self._stop - nudge, self._stop])
        )
        if abs(last - first) > _GAP + 8 * self._noise + 2 * min(
            abs(second - first), abs(last - before)
        ):
            a, b = stretched(np.array([first, last]), self.units)
            raise InputError(
                f"The curve does not close: it starts at ({a.real:.10g}, {a.imag:.10g}) and ends "
                f"at ({b.real:.10g}, {b.imag:.10g}), {abs(b - a):.2g} away. Let t run over one "
                "whole period, such as (0, 2 * np.pi).",
                "path",
            )

    def panels(self) -> Panels:
        """Each is halved until it is resolved, or is as narrow as rounding allows."""
        done: list[Panels] = []
        marks, before, count = self._first, np.full(_FIRST_PANELS, np.inf), 0
        while len(marks):
            if (count := count + len(marks)) > MAX_PANELS:
                raise InputError(
                    "The curve is too rough to follow: it is noisy, or has thousands of corners. "
                    "Pass points along it to Polygon instead.",
                    "path",
                )
            panels = self.fit(marks)
            tails = panels.tails
            # Halving helps at least one half, unless what is left is the path's own noise.
            is_noise = ((tails > 0.6 * before) & (tails < _MOST_NOISE)).reshape(-1, 2).all(axis=1)
            noise = np.where(np.repeat(is_noise, 2), 3 * tails, 0)
            panels = panels._replace(noise=np.maximum(panels.noise, noise))
            is_resolved = tails <= panels.noise
            is_narrow = np.diff(marks)[:, 0] <= _NARROWEST * self._step
            self._check_continuous(panels.take(is_narrow & ~is_resolved))
            done.append(panels.straightened(is_narrow).take(is_resolved | is_narrow))
            rest = ~(is_resolved | is_narrow)
            (low, high), before = marks[rest].T, np.repeat(tails[rest], 2)
            marks = np.stack([low, (low + high) / 2, (low + high) / 2, high], 1).reshape(-1, 2)
        panels = Panels.joined(done)
        return panels.take(np.argsort(panels.marks[:, 0]))

    def _check_continuous(self, panels: Panels) -> None:
        """At a jump, the path moves no further in a far wider window."""
        if not len(panels.marks):
            return
        gaps = abs(np.diff(panels.ends))[:, 0]
        wider = abs(np.diff(self.at(panels.marks + 1e4 * _NARROWEST * self._step * np.r_[-1, 1])))
        for k in np.flatnonzero((gaps > 10 * _MOST_NOISE) & (gaps > 0.9 * wider[:, 0]))[:1]:
            a, b = stretched(panels.ends[k], self.units)
            raise InputError(
                f"The curve does not close: at t = {panels.marks[k, 0]:.10g} it jumps from "
                f"({a.real:.6g}, {a.imag:.6g}) to ({b.real:.6g}, {b.imag:.6g}). Give each loop "
                "as a Curve of its own, and combine them with | or -.",
                "path",
            )


def _nodes(marks: Array) -> Array:
    nodes = marks[:, :1] + np.diff(marks) * (NODES + 1) / 2
    nodes[:, -1] = marks[:, 1]
    return nodes


def _sampled(path: Callable[..., Any], t: Array) -> Array:
    """The points x + iy. A path that is written for one t at a time is called so."""
    if len(t) == 2:  # two points (x, y) could not be told from x and y
        return _sampled(path, t[[0, 1, 1]])[:2]
    try:
        with np.errstate(all="ignore"):
            try:
                answer = path(t.copy())
            except WRONG_KIND:
                answer = np.array([path(each) for each in t.tolist()])
    except WRONG_KIND as error:
        raise InputError(
            f"The curve's path failed when called with t: {error}. It must return x and y, as "
            "in `lambda t: (np.cos(t), np.sin(t))`.",
            "path",
        ) from error
    points = _as_points(answer, len(t))
    for k in np.flatnonzero(~(abs(points) <= LARGEST))[:1]:
        raise InputError(
            f"The curve's path is not finite at t = {t[k]:.10g}. Change the path, or the range "
            "of t.",
            "path",
        )
    return points


def _as_points(answer: Any, count: int) -> Array:
    try:
        if isinstance(answer, tuple | list) and len(answer) == 2:
            answer = [np.broadcast_to(part, count) for part in answer]
        array = np.asarray(answer)
    except ValueError:
        array = np.zeros(0)
    if array.shape == (count,) and array.dtype.kind == "c":
        return array.astype(complex)
    if array.shape in ((2, count), (count, 2)) and array.dtype.kind in "iuf":
        points = np.empty(count, complex)
        points.real, points.imag = array if len(array) == 2 else array.T
        return points
    raise InputError(
        "The curve's path must return a real x and y for each t, as in "
        f"`lambda t: (np.cos(t), np.sin(t))`; it returned {reprlib.repr(answer)}.",
        "path",
    )
