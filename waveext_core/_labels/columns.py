"""What the columns of a table are: the places of the rows, the names of series, or values."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from .._base.errors import InputError
from .._base.types import Array
from . import conventions
from .axis import Axis, is_sorted
from .conventions import words
from .dates import from_calendar, is_clock, is_date, read_times
from .field import Field
from .notes import ambiguity, listing

_CALENDAR = {
    "year": "year|yyyy|yy|yr",
    "month": "month|mm|mo|mon",
    "week": "week|wk",
    "day": "day|dd|dy|doy|do y|day of year|julian day|jday|yday|jd",
    "hour": "hour|hh|hr|hhmm",
    "minute": "minute|min|mn",
    "second": "second|sec",
}
_TIME = (
    r"(decimal )?(date|time|datetime|timestamp|epoch|year|month|week|day|doy|do y|hour|minute"
    r"|second|t)s?( .*)?|(valid|elapsed|local|utc|unix|lead) ?time( .*)?"
)
_SURELY_TIME = r"(date|time|datetime|timestamp|epoch|year|t)( \w{1,3})?"  # perhaps with a unit
_POSITION = r"(|x|index|step|depth|distance|position|chainage|wavelength|frequency)( .*)?"
_SERIES_KEY = r"(.* )?(station|site|sensor)( (id|name|no|number|code))?"
_MAP_NAMES = {
    "E": r"\b(easting|lon|longitude|(utm|coord) ?[xe])\b",
    "N": r"\b(northing|lat|latitude|(utm|coord) ?[yn])\b",
}
_COMPACT_DATE = re.compile(r"(1[89]|20)\d\d(0[1-9]|1[0-2])([0-3]\d(\d{4}|\d\d)?)?")
# With no more distinct times than this share of the rows, a table holds several series.
_DISTINCT = 0.75
_SMOOTHER = 2  # times, for one order of the rows to be the true one
_FEWEST_RISING = 5  # rows, for a nameless first column that rises to be the axis
_FEWEST_UNLIKE, _WIDEST_LOG = 9, 16  # rows and columns, for telling a log from an image


@dataclass(frozen=True, eq=False)
class Column:
    """A decoded column. ``values`` holds floats, dates, durations, or text as objects."""

    name: str  # unique in its table
    label: str  # as in the header, if there is one
    values: Array
    fault: str = ""  # why its numbers cannot be used

    @property
    def is_numeric(self) -> bool:
        return self.values.dtype.kind in "iufc"

    @property
    def is_text(self) -> bool:
        return self.values.dtype == object

    @property
    def missing(self) -> Array:
        return self.values == "" if self.is_text else np.isnan(self.values)

    @property
    def first_text(self) -> str:
        return next((cell for cell in self.values if cell), "") if self.is_text else ""

    def is_named(self, pattern: str) -> bool:
        return bool(re.fullmatch(pattern, words(self.label)))

    def checked(self) -> Array:
        if self.fault:
            raise InputError(self.fault, "file")
        return self.values


@dataclass(frozen=True)
class Table:
    """Columns of one length. Messages call a row by ``row_word`` and its entry of ``numbers``."""

    columns: Sequence[Column]
    numbers: Array
    row_word: str = "line"
    notes: list[str] = field(default_factory=list)

    def place(self, row: int) -> str:
        return f"{self.row_word} {self.numbers[row]}"

    def of_rows(self, rows: Array) -> Table:
        columns = [replace(column, values=column.values[rows]) for column in self.columns]
        return replace(self, columns=columns, numbers=self.numbers[rows])


class Arrangement(NamedTuple):
    """Where the rows lie, and which of them make up each series."""

    axis: Axis
    along: list[int]  # the columns that give the axis
    keys: list[int]  # the columns that name the series
    groups: dict[str, Array]  # the rows of each series, in order

    def value_columns(self, table: Table) -> list[int]:
        used = (*self.along, *self.keys)
        return [k for k, c in enumerate(table.columns) if c.is_numeric and k not in used]

    def series_name(self, column: str, group: str) -> str:
        return f"{column} ({group})" if len(self.groups) > 1 else column

    def field(self, table: Table, column: int, group: str) -> Field:
        own, rows = table.columns[column], self.groups[group]
        axis = replace(self.axis, centers=self.axis.centers[rows])
        name = self.series_name(own.name, group)
        return Field(own.checked()[rows], (axis,), name, is_column=len(table.columns) > 1)

    def note(self, table: Table) -> str:
        along, keys = (
            " and ".join(table.columns[k].name for k in used) for used in (self.along, self.keys)
        )
        along = along or "the rows, taken as evenly spaced"
        each = f", for each {keys}: {listing(list(self.groups))}" if keys else ""
        return f"Each column is a series along {along}{each}."


def names_time(names: Sequence[str]) -> bool:
    return any(re.fullmatch(_TIME, words(name)) for name in names)


def map_directions(names: Sequence[str]) -> list[str | None]:
    """The direction of each column, with those of a pair such as "E, N" or "GPS lon, GPS lat"."""
    directions = [conventions.direction_of(name) for name in names]
    if not {"x", "y"} & set(directions):
        pair = [
            [k for k, name in enumerate(names) if name == letter or re.search(pattern, words(name))]
            for letter, pattern in _MAP_NAMES.items()
        ]
        if all(len(found) == 1 for found in pair):
            directions[pair[0][0]], directions[pair[1][0]] = "x", "y"
    return directions


def coordinate_columns(names: Sequence[str], complete: Sequence[bool] = ()) -> dict[str, int]:
    """The columns named as the coordinates of points, such that one is left for the values.

    A depth or a level is a value, not a z, if its column is not ``complete``.
    """
    directions = map_directions(names)
    if any(directions.count(key) > 1 for key in "xy"):
        return {}  # "X1, X2, X3" and "col1, col2" head a matrix
    columns = {key: directions.index(key) for key in "xyz" if key in directions}
    if "y" in columns and "z" in columns and complete and not complete[columns["z"]]:
        del columns["z"]
    if len(columns) == len(names) and columns:
        columns.popitem()
    if "y" not in columns and len(names) > 2 and "z" not in columns:
        return {}
    return columns if "x" in columns else {}


def is_track(names: Sequence[str], numbers: Sequence[Array]) -> bool:
    """Whether rows with an x and a y follow each other.

    They do if a time or x itself steps on, or if there are gaps along a path of small steps.
    """
    path = [numbers[k] for key, k in coordinate_columns(names).items() if key != "z"]
    if (
        any(np.isnan(line).any() for line in numbers)
        and path
        and all(_SMOOTHER * _mean_step(line) <= np.std(line) for line in path)
    ):
        return True
    for name, line in zip(names, numbers, strict=True):
        steps = np.diff(line)
        if len(steps) > 1 and (steps > 0).all():
            if names_time([name]) and name != "T":  # a capital T is a temperature
                return True
            if words(name) == "x" and np.ptp(steps) < steps.min() / 4:
                return True
    return False


def named_column(table: Table, name: str) -> list[int]:
    """The ``along`` of `arrange` for the name that the user gave."""
    names = [column.name for column in table.columns]
    if name not in (*names, "row"):
        raise ambiguity(f"it has no column {name!r}.", "along", [*names, "row"])
    return [names.index(name)] if name in names else []


def arrange(
    table: Table,
    along: list[int],
    keys: list[int] | None = None,
    dates: str | None = None,
    guessed: bool = False,
) -> Arrangement:
    """Place the rows by the columns ``along``, and part them by ``keys``, which None finds.

    An axis that was only ``guessed`` is refused if many of its places repeat within a series.
    """
    count = len(table.numbers)
    axis = _axis(table, along, dates) if along else Axis("row", np.arange(count * 1.0), "x", False)
    if keys is None:
        keys = _key_columns(table, axis.centers, along) if along else []
    groups = _groups(table, keys, axis.centers)
    distinct = sum(len(np.unique(axis.centers[rows])) for rows in groups.values())
    if distinct < count and guessed:
        if distinct == 1 or (len(along) == 1 and _starts_again(table.columns[along[0]])):
            return arrange(table, [])
        if distinct <= _DISTINCT * count:
            raise _repeated(table, axis)
    if distinct < count:
        table.notes.append(f"{count - distinct:,} rows have the same {axis.name} as another.")
    return Arrangement(axis, along, keys, groups)


def axis_columns(table: Table) -> list[int]:
    """The columns that place the rows; none if the rows are only counted."""
    columns = table.columns
    calendar = _calendar(table)
    dated = [
        k for k, c in enumerate(columns) if c.values.dtype.kind in "mM" or is_date(c.first_text)
    ]
    clocks = [
        k for k in dated if columns[k].values.dtype.kind == "m" or is_clock(columns[k].first_text)
    ]
    hours = [calendar[part] for part in ("hour", "minute", "second") if part in calendar]
    hours = hours if "hour" in calendar else []
    if days := [k for k in dated if k not in clocks]:
        hours *= _repeats(columns[days[0]])
        return days[:1] + ([] if _has_hours(columns[days[0]]) else clocks[:1] or hours)
    parts = [calendar[part] for part in ("year", "month", "week", "day") if part in calendar]
    if "day" in calendar and ("year" in calendar or len(parts) == 1):
        parts += clocks[:1] or hours
    # In a row for each year, a day of the year is a measurement, such as that of the first frost.
    if len(parts) > 1 and (
        "year" in calendar if "month" in calendar else _repeats(columns[parts[0]])
    ):
        return parts
    if clocks:
        return clocks[:1]
    return _numeric_axis(table)


def _repeats(column: Column) -> bool:
    return len(np.unique(column.values)) < len(column.values)


def _numeric_axis(table: Table) -> list[int]:
    """A column such as "depth" or "T" may also be measured: its place and its order tell."""
    columns = table.columns
    first = next((k for k, column in enumerate(columns) if not column.missing.all()), 0)
    numeric = [k for k, column in enumerate(columns) if column.values.dtype.kind in "iuf"]
    leader = columns[first]
    is_named = bool(words(leader.label)) and leader.is_named(f"{_TIME}|{_POSITION}")
    if is_named and leader.first_text[:1].isdigit():  # such as "5 m": it is refused by name
        return [first]
    if len(numeric) < 2:
        return []
    times = [k for k in numeric if columns[k].is_named(_TIME)]
    positions = [k for k in numeric if columns[k].label and columns[k].is_named(_POSITION)]
    for k in times + [first] * (is_named and first in numeric) + positions:
        column = columns[k]
        known = column.values[~column.missing]
        if len(known) < len(column.values):  # it is refused for that, if it is surely the axis
            found = is_sorted(known) and (k == first or (k in times and column.label != "T"))
        elif is_sorted(known):
            found = k == first or np.ptp(known) > 0
        else:
            found = column.is_named(_SURELY_TIME) and column.label != "T"
            found = found or bool(_key_columns(table, known, [k])) or _orders(table, k, numeric)
        if found:
            return [k]
    rises = first in numeric and (np.diff(leader.values) > 0).all()
    return [first] if rises and len(leader.values) >= _FEWEST_RISING else []


def _orders(table: Table, k: int, numeric: list[int]) -> bool:
    """Whether most other columns are much smoother in the order of this one than in their own."""
    order = np.argsort(table.columns[k].values, kind="stable")
    others = [table.columns[j].values for j in numeric if j != k]
    steps = [(_mean_step(values[order]), _mean_step(values)) for values in others]
    votes = [_SMOOTHER * ordered < given for ordered, given in steps if given > 0]
    return 2 * sum(votes) >= len(votes) > 0


def _mean_step(values: Array) -> float:
    known = values[np.isfinite(values)]
    return float(np.abs(np.diff(known)).mean()) if len(known) > 1 else 0.0


def _calendar(table: Table) -> dict[str, int]:
    found: dict[str, int] = {}
    for k, column in enumerate(table.columns):
        for part, pattern in _CALENDAR.items():
            # "mm" and "min" also head rainfall and minima, which have fractions or gaps.
            if column.values.dtype.kind in "iuf" and column.is_named(pattern):
                short = words(column.label) in ("mm", "min", "dd", "hr")
                if not short or (column.values % 1 == 0).all():
                    found.setdefault(part, k)
    if "month" in found or "day" in found:
        found.pop("week", None)
    if "month" in found and "day" in found and table.columns[found["day"]].values.max() > 31:
        del found["month"]  # the days are those of the year
    return found


def _has_hours(column: Column) -> bool:
    if column.is_text:
        return ":" in column.first_text
    known = column.values[~column.missing]
    return bool((known != known.astype("datetime64[D]")).any())


def _axis(table: Table, along: list[int], order: str | None) -> Axis:
    columns = [table.columns[k] for k in along]
    name, count = columns[0].name, len(table.numbers)
    for column in columns:
        lacking = column.missing if column.is_text else ~np.isfinite(column.checked())
        if lacking.any():
            raise InputError(
                f"{table.place(int(lacking.argmax()))} lacks its {column.name}. Add it, or pass "
                "--along row.",
                "file",
            )
    if len(columns) == 1 and columns[0].is_numeric:
        if not (stamps := _compact_dates(columns[0])):
            return Axis(name, columns[0].values.astype(float), "x")
        times = read_times(stamps, None, table.place, table.notes)
    elif all(column.is_text for column in columns):
        stamps = [" ".join(cells) for cells in zip(*(c.values for c in columns), strict=True)]
        times = read_times(stamps, order, table.place, table.notes)
    else:
        times = _composed(table, along, order)
    if np.isnat(times).any():
        raise InputError(
            f"{table.place(int(np.isnat(times).argmax()))} has a date that does not exist. Correct "
            "it, or pass --along row to treat the rows as evenly spaced.",
            "file",
        )
    return Axis.labelled(name, count, times)


def _composed(table: Table, along: list[int], order: str | None) -> Array:
    """The sum of a date or its parts, and of a time of day or its parts."""
    parts = {part: table.columns[k].values for part, k in _calendar(table).items() if k in along}
    clock = np.timedelta64(0, "us")
    for column in (table.columns[k] for k in along if not table.columns[k].is_numeric):
        times = column.values
        if column.is_text:
            times = read_times(times.tolist(), order, table.place, table.notes)
        if times.dtype.kind == "M" and not is_clock(column.first_text):
            parts["date"] = times
        elif len(along) == 1:
            return times
        else:  # the day is in another column, so whole days that midnights added are dropped
            clock = (times - np.zeros((), times.dtype)) % np.timedelta64(1, "D")
    return parts["date"] + clock if list(parts) == ["date"] else from_calendar(parts) + clock


def _compact_dates(column: Column) -> list[str]:
    """Numbers such as 20240301 under the name of a time, spelled as dates."""
    if not column.is_named(_TIME) or (column.values % 1).any() or column.values.min() < 180001:
        return []
    cells = [f"{number:.0f}" for number in column.values]
    if not all(map(_COMPACT_DATE.fullmatch, cells)):
        return []
    return [f"{c[:4]}-{c[4:6]}-{c[6:8] or '01'} {c[8:10] or '00'}:{c[10:] or '00'}" for c in cells]


def _starts_again(column: Column) -> bool:
    """Whether it is, for one, the months of several years, which only label the rows."""
    return (
        column.is_numeric and conventions.is_cyclic(column.label) and not is_sorted(column.values)
    )


def _key_columns(table: Table, places: Array, along: list[int]) -> list[int]:
    """A column whose entries, such as the names of stations, part the rows into series."""
    _, moments = np.unique(places, return_inverse=True)
    repeats = moments.max() + 1 < len(places)
    for k, column in enumerate(table.columns):
        is_key = column.is_named(_SERIES_KEY)
        may_be = column.is_text or column.is_named(conventions.CODE_NAMES)
        if k in along or not (is_key or (repeats and may_be)):
            continue
        labels, index, sizes = np.unique(column.values, return_inverse=True, return_counts=True)
        if not 2 <= len(labels) <= len(places) / 2:
            continue
        pairs = len(np.unique(moments * len(labels) + index))
        if repeats:
            several = is_key or sizes.min() > 2 or moments.max() < _DISTINCT * len(places)
            if several and (pairs == len(places) or (is_key and pairs > _DISTINCT * len(places))):
                return [k]
        elif np.count_nonzero(np.diff(index[np.argsort(places)])) > 2 * len(labels):
            return [k]  # the stations report in turn
    return []


def _groups(table: Table, keys: list[int], places: Array) -> dict[str, Array]:
    """The rows of each series, in the order of their places."""
    members = {"": np.arange(len(places))}
    if keys:
        labels = zip(*(map(_label, table.columns[k].values.tolist()) for k in keys), strict=True)
        names, index = np.unique([", ".join(parts) for parts in labels], return_inverse=True)
        parts = np.split(np.argsort(index, kind="stable"), np.bincount(index).cumsum()[:-1])
        members = dict(zip(names.tolist(), parts, strict=True))
    return {name: rows[np.argsort(places[rows], kind="stable")] for name, rows in members.items()}


def _label(cell: object) -> str:
    return str(cell).removesuffix(".0") if isinstance(cell, float) else " ".join(str(cell).split())


def _repeated(table: Table, axis: Axis) -> InputError:
    order = np.argsort(axis.centers, kind="stable")
    start = int((np.diff(axis.centers[order]) == 0).argmax())
    first, second = table.numbers[order[start : start + 2]]
    return InputError(
        f"{table.row_word}s {first} and {second} have the same {axis.name}, and so many times "
        "repeat that the rows seem to hold several series. Add a column that tells them apart, "
        "or name another axis with --along; --along row treats the rows as evenly spaced.",
        "file",
    )


def are_unlike(numbers: Array) -> bool:
    """Whether nameless columns are separate quantities, as a logger writes them, and no image.

    The columns of an image overlap their neighbours in value, or else step on smoothly.
    """
    rows, width = numbers.shape if numbers.ndim == 2 else (0, 0)
    if rows < _FEWEST_UNLIKE or width < 2 or numbers.dtype.kind == "c":
        return False
    sample = numbers[:: max(1, rows // 500)]
    sample = np.where(np.isfinite(sample), sample, np.nan)[:, np.isfinite(sample).any(axis=0)]
    if sample.shape[1] < 2:
        return False
    low, middle, high = np.nanquantile(sample, [0.25, 0.5, 0.75], axis=0)
    jumps = np.diff(middle)
    apart = np.abs(jumps) > (high - low)[1:] + (high - low)[:-1]
    if len(jumps) > 1 and np.abs(np.diff(jumps)).mean() <= np.abs(jumps).mean():
        return False
    tall = rows >= 2 * width
    timed = tall and apart[0] and (np.diff(numbers[:, 0]) > 0).all() and width <= _WIDEST_LOG
    return bool(timed or apart.mean() >= (1 / 4 if tall else 1 / 2))
