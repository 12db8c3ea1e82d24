"""Dates, times of day and durations as people write them."""

from __future__ import annotations

import re
import warnings
from collections.abc import Callable, Sequence
from datetime import UTC, datetime

import numpy as np

from .._base.errors import InputError
from .._base.types import Array
from .notes import ambiguity

ORDERS = ("day-first", "month-first", "year-first")
_DAY = 86400
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_DURATION = re.compile(r"(?:(\d+) days?,? )?(\d+):(\d\d)(?::(\d\d(?:[.,]\d+)?))?")
_DATE = re.compile(
    rf"\d{{1,4}}([-/.])\d\d?\1\d|\d{{4}}[-/]\d\d?$|\d\d?/\d{{4}}$|{_DURATION.pattern}|\d{{8}}[T ]\d"
    rf"|(?:[a-z]+,? )?(?:\d\d?\.?[- ]?)?{_MONTH}\.?[- ]?\d|\d{{4}}[- ]{_MONTH}",
    re.IGNORECASE,
)
_THREE_NUMBERS = re.compile(r"(\d\d?)([-/.])(\d\d?)\2(\d+)")
# A reading whose rows jump about this many times less than another's is the likelier one.
_CALMER = 4


def is_date(cell: str) -> bool:
    return bool(_DATE.match(cell.strip()))


def is_clock(cell: str) -> bool:
    return bool(_DURATION.match(cell.strip()))


def read_times(
    cells: Sequence[str], order: str | None, place: Callable[[int], str], notes: list[str]
) -> Array:
    """Dates, or durations if no cell has a date. Times without a zone count as UTC.

    ``order`` is one of `ORDERS` or None, and ``place`` names a row for a message.
    """
    if all(map(_DURATION.fullmatch, cells)):
        return np.rint(1e6 * _durations(cells)).astype("timedelta64[us]")
    order, seconds = order or _likely_order(cells, notes), np.empty(len(cells))
    for k, cell in enumerate(cells):
        try:
            time = _parsed(cell, order)
        except (ValueError, OverflowError):
            raise InputError(
                f"{place(k)} has {cell[:40]!r}, which is no date or number. Correct it, "
                "or pass --along row to treat the rows as evenly spaced.",
                "file",
            ) from None
        seconds[k] = (time if time.tzinfo else time.replace(tzinfo=UTC)).timestamp()
    if is_clock(cells[0]):  # such as "11:30 PM"
        seconds = _past_midnight(seconds)
    return np.rint(1e6 * seconds).astype("datetime64[us]")


def _parsed(cell: str, order: str | None) -> datetime:
    from dateutil import parser

    try:
        return datetime.fromisoformat(cell)
    except ValueError:
        if not is_date(cell):
            raise
    if late := re.fullmatch(r"(.*[ T])24(:00(?::00)?)", cell):  # loggers end a day with 24:00
        return _parsed(f"{late[1]}00{late[2]}", order) + (datetime(1, 1, 2) - datetime(1, 1, 1))
    numeric = bool(_THREE_NUMBERS.match(cell))
    with warnings.catch_warnings(action="ignore"):  # about the name of a zone
        return parser.parse(
            cell,
            default=datetime(2000, 1, 1),
            dayfirst=numeric and order == "day-first",
            yearfirst=order == "year-first",
        )


def _durations(cells: Sequence[str]) -> Array:
    found = (_DURATION.fullmatch(cell.replace(",", ".", ", " not in cell)) for cell in cells)
    seconds = np.array([m.groups("0") for m in found if m], float) @ [_DAY, 3600, 60, 1]
    return _past_midnight(seconds) if seconds.max() <= _DAY else seconds


def _past_midnight(seconds: Array) -> Array:
    """Times of day that jump back by more than half a day are on the next day."""
    steps = np.diff(seconds, prepend=seconds[0])
    way = -1 if np.median(steps) < 0 else 1
    return seconds + way * _DAY * np.cumsum(way * steps < -_DAY / 2)


def _likely_order(cells: Sequence[str], notes: list[str]) -> str | None:
    """How to read dates of three numbers that do not start with a year of four digits."""
    found = [match for cell in cells if (match := _THREE_NUMBERS.match(cell))]
    if not found:
        return None
    first, second, third = np.array([match.group(1, 3, 4) for match in found], float).T
    days = {
        "day-first": _day_numbers(third, second, first),
        "month-first": _day_numbers(third, first, second),
        "year-first": _day_numbers(first, second, third) if len(found[0][4]) <= 2 else None,
    }
    possible = {order: numbers for order, numbers in days.items() if numbers is not None}
    usual = [order for order in possible if order != "year-first"]
    if len(usual) == 2 and (found[0][2] == "." or len({match[0] for match in found}) == 1):
        usual = ["day-first"]
    example = f"dates such as {found[-1].string[:40]!r}"
    if "year-first" in possible:
        own, other = possible["year-first"], possible[usual[0]] if usual else None
        if other is None or (_runs_on(own) and not any(_runs_on(possible[k]) for k in usual)):
            notes.append(f"The {example} were read with the year first (see --dates).")
            return "year-first"
        if _CALMER * _travel(own) < min(_travel(possible[order]) for order in usual):
            if len(usual) > 1 or not _in_proportion(own, other) or ":" in found[0].string:
                raise ambiguity(f"in {example}, the year may come first or last.", "dates", ORDERS)
            notes.append(f"The {example} were read with the year last (see --dates).")
    if len(usual) == 1:
        return usual[0]
    raise ambiguity(
        f"in {example}, the day or the month may come first.", "dates", list(possible) or ORDERS[:2]
    )


def _day_numbers(years: Array, months: Array, days: Array) -> Array | None:
    """Roughly the days since some start; None if the numbers cannot be such dates."""
    if not (1 <= months.min() <= months.max() <= 12 and 1 <= days.min() <= days.max() <= 31):
        return None
    return 372 * np.where(years < 100, (years + 30) % 100, years) + 31 * months + days


def _runs_on(days: Array) -> bool:
    steps = np.diff(days)
    return bool((steps >= 0).all() or (steps <= 0).all())


def _travel(days: Array) -> float:
    return float(np.abs(np.diff(days)).sum())


def _in_proportion(one: Array, other: Array) -> bool:
    """Whether two readings space the rows alike, so that they give the same fill."""
    return bool(np.allclose(np.diff(one) * _travel(other), np.diff(other) * _travel(one)))


def from_calendar(parts: dict[str, Array]) -> Array:
    """Dates from columns of year, month, week, day, hour, minute and second; NaT where impossible.

    Without months, the days are those of the year. Without years or a date, these are durations.
    """
    count = len(next(iter(parts.values())))
    seconds = np.zeros(count)
    hours = parts.get("hour", seconds)
    if hours.max() > 24 and (hours % 100 < 60).all() and hours.max() <= 2400:  # 1330 is 13:30
        hours = hours // 100 + hours % 100 / 60
    seconds = 3600 * hours + 60 * parts.get("minute", seconds) + parts.get("second", seconds)
    days = parts.get("day", 1) - 1 + 7 * (parts.get("week", 1) - 1)
    later = np.rint(1e6 * (seconds + _DAY * days)).astype("timedelta64[us]")
    if "year" not in parts:
        return parts["date"] + later if "date" in parts else later
    months = parts.get("month", np.ones(count))
    start = (12 * (parts["year"] - 1970) + months - 1).clip(-1e5, 1e5).astype("datetime64[M]")
    end = start + np.timedelta64(1 if "month" in parts else 12, "M")
    length = end.astype("datetime64[D]") - start
    possible = (months >= 1) & (months <= 12) & (days >= -1) & (days < length.astype(float))
    return np.where(possible, start + later, np.datetime64("NaT", "us"))
