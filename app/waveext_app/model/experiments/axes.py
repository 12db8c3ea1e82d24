"""What the axes of a plot are called, and which of them hold dates."""

from __future__ import annotations

import datetime
import re
from collections.abc import Sequence
from typing import NamedTuple

from waveext_core import InputError

_EPOCH = datetime.datetime(1970, 1, 1)
_DATE = re.compile(
    r"(?<![\w.])(\d{4})([-/])(\d\d?)(?:\2(\d\d?)(?:[ T](\d\d?):(\d\d)(?::(\d\d))?)?)?(?![\w.])"
)
_UNCLEAR_DATE = re.compile(r"(?<![\w.])\d\d?([-/.])\d\d?\1\d{4}(?![\w.])")


class AxisLabel(NamedTuple):
    """For dates, ``clock`` holds the coordinates of 1 and 2 January 1970."""

    name: str
    units: str = ""
    clock: tuple[float, float] | None = None

    @property
    def title(self) -> str:
        """Bokeh would take the text between dollar signs for mathematics."""
        units = f" ({self.units})" * bool(self.units and not self.clock)
        return re.sub(r"\$|\\(?=[(\[])", "", f"{self.name[:40]}{units[:40]}")

    def text(self, coordinate: float) -> str:
        if self.clock is None:
            return f"{coordinate:.4g}"
        days = (coordinate - self.clock[0]) / (self.clock[1] - self.clock[0])
        try:
            return f"{_EPOCH + datetime.timedelta(days):%Y-%m-%d %H:%M}".removesuffix(" 00:00")
        except OverflowError:
            return f"{coordinate:.4g}"


def in_coordinates(condition: str, axes: Sequence[AxisLabel]) -> str:
    """A condition with numbers for its dates, and with x, y and z for the names of the axes."""
    clock = next((axis.clock for axis in axes if axis.clock), None)

    def number(found: re.Match[str]) -> str:
        if clock is None and not (found[4] and len(found[3]) == 2):
            return found[0]  # a difference, or a quotient
        if clock is None:
            raise InputError(f"{found[0]} is a date, but no axis of these data has dates.", "where")
        year, month, day, *time = (int(part or 0) for part in found.group(1, 3, 4, 5, 6, 7))
        try:
            moment = datetime.datetime(year, month, day or 1) + datetime.timedelta(
                hours=time[0], minutes=time[1], seconds=time[2]
            )
        except ValueError:
            raise InputError(f"There is no date {found[0]}.", "where") from None
        days = (moment - _EPOCH) / datetime.timedelta(1)
        return f"({clock[0] + days * (clock[1] - clock[0])!r})"

    if clock and (unclear := _UNCLEAR_DATE.search(condition)):
        raise InputError(f"Write {unclear[0]} with its year first, as in 2024-03-31.", "where")
    letters = {
        axis.name: letter
        for axis, letter in zip(axes, "xyz", strict=False)
        if axis.name.isidentifier() and axis.name not in ("x", "y", "z", "and", "or", "not")
    }
    named = re.sub(r"\b[^\W\d]\w*", lambda found: letters.get(found[0], found[0]), condition)
    return _DATE.sub(number, named)
