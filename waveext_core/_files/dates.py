"""Dates and times of day as people write them."""

from __future__ import annotations

import re
import warnings
from collections.abc import Sequence
from datetime import UTC, datetime

import numpy as np

from .._base.types import Array
from .source import Source

DAY = 86400
EPOCH = ("units", "days since 1970-01-01")  # the attribute of an axis of dates
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_DATE = re.compile(
    rf"\d{{1,4}}([-/.])\d\d?\1\d|\d{{4}}[-/]\d\d?$|\d\d?/\d{{4}}$|\d\d?:\d\d|\d{{8}}T\d"
    rf"|(?:[a-z]+,? )?(?:\d\d?\.?[- ]?)?{_MONTH}\.?[- ]?\d",
    re.IGNORECASE,
)
_DAY_AND_MONTH = re.compile(r"(\d\d?)([-/.])(\d\d?)\2\d")


def is_date(cell: str) -> bool:
    return bool(_DATE.match(cell.strip()))


def is_clock(cell: str) -> bool:
    return bool(re.match(r"\s*\d\d?:\d\d", cell))


def seconds(cells: Sequence[str], lines: Sequence[int], source: Source) -> Array:
    """Seconds since 1970. Times without a zone count as UTC."""
    from dateutil import parser

    day_first, times = _is_day_first(cells, source), np.empty(len(cells))
    for k, cell in enumerate(cells):
        try:
            try:
                time = datetime.fromisoformat(cell)
            except ValueError:
                if not is_date(cell):
                    raise
                with warnings.catch_warnings(action="ignore"):  # about the name of a zone
                    swap = day_first and bool(_DAY_AND_MONTH.match(cell))
                    time = parser.parse(cell, default=datetime(2000, 1, 1), dayfirst=swap)
        except (ValueError, OverflowError):
            raise source.error(
                f"line {lines[k] + 1} has {cell[:40]!r}, which is no date or number. Correct it, "
                "or pass --along row to treat the rows as evenly spaced."
            ) from None
        times[k] = (time if time.tzinfo else time.replace(tzinfo=UTC)).timestamp()
    return (
        np.unwrap(times, period=DAY)
        if is_clock(cells[0]) and np.ptp(np.diff(times, prepend=times[0])) > DAY / 2
        else times
    )


def as_dates(days: Array) -> list[str]:
    times = np.rint(days * DAY * 1000).astype("datetime64[ms]")
    return np.datetime_as_string(times, "auto").tolist()


def _is_day_first(cells: Sequence[str], source: Source) -> bool:
    found = [match for cell in cells if (match := _DAY_AND_MONTH.match(cell))]
    if (chosen := source.options.get("dates")) or not found:
        return chosen == "day-first"
    first, second = (max(int(match[k]) for match in found) for k in (1, 3))
    if (first > 12) != (second > 12):
        return first > 12
    if first <= 12 and (found[0][2] == "." or len({match[0] for match in found}) == 1):
        return True
    raise source.ambiguity(
        f"in dates such as {found[-1].string[:40]!r}, the day or the month may come first.",
        "dates",
        ("day-first", "month-first"),
    )
