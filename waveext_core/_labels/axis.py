"""An axis of labelled data."""

from __future__ import annotations

import contextlib
import datetime
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._base.types import Array
from . import conventions
from .lattice import is_even

_SECOND, _DAY = np.timedelta64(1, "s"), np.timedelta64(1, "D")
_CIVIL_CALENDARS = ("standard", "gregorian", "proleptic_gregorian")


@dataclass(frozen=True)
class Axis:
    name: str
    centers: Array  # of the cells, in the order in which they are stored
    direction: str | None = None
    given: bool = True  # False if the data have no coordinates and these only count cells
    attributes: tuple[tuple[str, Any], ...] = ()
    printed: bool = False  # the coordinates are those of a grid, rounded for print

    @classmethod
    def labelled(
        cls,
        name: str,
        count: int,
        labels: Any = None,
        attributes: conventions.Attributes | None = None,
    ) -> Axis:
        """From numbers, durations or dates of any calendar. With other labels it counts cells."""
        own = dict(conventions.lasting(attributes or {}))
        line = None if labels is None else np.asarray(labels)
        centers = None if line is None else as_numbers(line)
        if line is not None and line.dtype.kind in "mM":
            own["axis"] = "T"
        if line is not None and centers is not None and line.dtype.kind in "mMO":
            centers, units = _in_time_units(line, centers)
            own = units | {key: text for key, text in own.items() if key not in units}
        direction = conventions.axis_direction(name, own)
        if centers is None:
            return cls(name, np.arange(count, dtype=float), direction, False, tuple(own.items()))
        return cls(name, centers, direction, attributes=tuple(own.items()))

    @property
    def places(self) -> Array:
        """The centres, with longitudes that run on where their numbers start again."""
        if self.is_longitude and not is_sorted(self.centers):
            return np.unwrap(self.centers, period=360)
        return self.centers

    @property
    def step(self) -> float:
        places = self.places
        return float(places[-1] - places[0]) / (len(places) - 1) if len(places) > 1 else 1.0

    @property
    def is_even(self) -> bool:
        """Whether the steps are equal, near enough for a picture."""
        return len(self.centers) < 3 or is_even(self.places)

    @property
    def is_longitude(self) -> bool:
        return self.given and conventions.is_longitude(self.name, dict(self.attributes))

    @property
    def goes_round(self) -> bool:
        """Whether it is a longitude whose last cell borders on its first."""
        span = abs(self.step) * len(self.centers)
        return self.is_longitude and len(self.centers) > 2 and abs(span - 360) < abs(self.step) / 4

    @property
    def clock(self) -> tuple[float, float] | None:
        """For dates of the civil calendar: the coordinate of 1970-01-01, and that of a day more."""
        own = dict(self.attributes)
        calendar = str(own.get("calendar", "standard")).lower()
        if self.given and " since " in str(own.get("units")) and calendar in _CIVIL_CALENDARS:
            import cftime

            days = [datetime.datetime(1970, 1, day) for day in (1, 2)]
            with contextlib.suppress(ValueError, TypeError, OverflowError):
                start, later = cftime.date2num(days, own["units"], calendar)
                return float(start), float(later)
        return None

    def dates(self) -> Array | None:
        """The centres as dates, if they have a `clock`."""
        if (clock := self.clock) is None:
            return None
        days = (self.centers - clock[0]) / (clock[1] - clock[0])
        return np.rint(days * 86_400_000).astype("datetime64[ms]")

    def padded(self, before: int, after: int) -> Axis:
        if not (before or after):
            return self
        places = self.places
        first, last = (self.step,) * 2 if self.is_even else np.diff(places)[[0, -1]]
        ends = (
            places[0] - first * np.arange(before, 0, -1),
            places[-1] + last * np.arange(after + 1),
        )
        centers = np.concatenate([ends[0], places, ends[1][1:]])
        return replace(self, centers=centers if self.given else centers - centers.min())


def picture_axes(shape: tuple[int, ...]) -> tuple[Axis, ...]:
    """Axes for a bare array: the last runs to the right, and the one before it downward."""
    names = [*(f"axis{k}" for k in range(len(shape) - 3)), *"zyx"[-len(shape) :]]
    return tuple(
        Axis(
            name,
            np.arange(count, dtype=float)[:: -1 if name == "y" else 1],
            conventions.direction_of(name),
            False,
        )
        for name, count in zip(names, shape, strict=True)
    )


def as_numbers(coordinate: Any) -> Array | None:
    """Numbers as floats, and dates of any calendar as seconds from the first.

    The result is None for other labels, or if any is missing.
    """
    line = np.asarray(coordinate)
    if line.ndim != 1 or not line.size:
        return None
    if line.dtype == object:
        try:
            line = np.array([(moment - line[0]).total_seconds() for moment in line])
        except (TypeError, AttributeError):
            return None
    if line.dtype.kind not in "iufmM" or not np.isfinite(line).all():
        return None
    if line.dtype.kind in "mM" and np.datetime_data(line.dtype)[0] in ("Y", "M", "generic"):
        return (line - line[0]).astype(float)
    return (line - line[0]) / _SECOND if line.dtype.kind in "mM" else line.astype(float)


def is_sorted(line: Array) -> bool:
    steps = np.diff(line)
    return bool((steps >= 0).all() or (steps <= 0).all())


def spans_a_turn(line: Array | None) -> bool:
    """Whether the last longitude is the first one again."""
    return line is not None and len(line) > 2 and abs(np.ptp(line) - 360) < 0.36 / len(line)


def _in_time_units(line: Array, seconds: Array) -> tuple[Array, dict[str, str]]:
    """The times as numbers, and the CF attributes that say what these count."""
    if line.dtype.kind == "m":
        return seconds + line[0] / _SECOND, {"units": "seconds"}
    if line.dtype.kind == "M" and np.ptp(line).astype("timedelta64[s]") >= _DAY:
        days = (line - np.datetime64("1970-01-01")) / _DAY
        return days, {"units": "days since 1970-01-01"}
    if line.dtype.kind == "M":  # days since 1970 would round a fast logger's steps
        start = line.min().astype("datetime64[s]")
        return (line - start) / _SECOND, {"units": f"seconds since {start}"}
    calendar = {"calendar": line[0].calendar} if hasattr(line[0], "calendar") else {}
    return seconds / 86400, {"units": f"days since {line[0]}", **calendar}
