"""Tables of unlike columns. Each column of numbers is a series along the time or index column."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from string import ascii_lowercase
from typing import NamedTuple

import numpy as np

from .._base.types import Array
from .dates import DAY, EPOCH, is_clock, is_date, seconds
from .dialect import Dialect, is_comment, split
from .field import Axis, Field, unused_name
from .numbers import is_text, read_number
from .source import Source
from .table import Sheet, not_a_number, resized

_CALENDAR = (
    "year|yyyy|yr",
    "month|mm|mo",
    "day|dd|dy",
    "hour|hh|hr",
    "minute|min|mn",
    "second|sec",
)
_TIME = (
    r"(decimal )?(date|time|datetime|timestamp|epoch|year|month|week|day|doy|hour|minute|second|t)"
    r"s?( .*)?"
)
_POSITION = r"(|x|index|step|depth|distance|position|chainage|wavelength|frequency)( .*)?"
_CODE = r"(.* )?(id|code|class|category|flag|type|status|qc|quality)"
_PLACEHOLDER = r"(|x|v|c|col|column|var|field|unnamed|band|px)[ _.:]*\d+"


class Column(NamedTuple):
    """The origin of a series: where its cells are in the file, and what they held."""

    source: Source
    dialect: Dialect
    header: int | None
    number: int
    lines: Array
    values: Array


def words(name: str) -> str:
    """A column's name in lower case, with spaces for its punctuation."""
    return " ".join(re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower()))


def holds_codes(name: str, values: Array) -> bool:
    """Whether a column has whole numbers under a name such as "weather_code", or only 0 and 1."""
    known = values[np.isfinite(values)]
    return bool(re.fullmatch(_CODE, words(name)) and (known % 1 == 0).all()) or (
        len(known) > 8 and set(np.unique(known)) == {0, 1}
    )


def names_time(names: Sequence[str]) -> bool:
    return any(re.fullmatch(_TIME, words(name)) for name in names)


def _sample(sheet: Sheet) -> list[list[str]]:
    rows = map(sheet.cells, range(sheet.start, min(sheet.stop, sheet.start + 200)))
    return [row for row in rows if len(row) == sheet.dialect.width and any(row)]


def has_dates(sheet: Sheet, distinct: bool) -> bool:
    rows = _sample(sheet) if sheet.dialect.text_columns else []
    texts = ([row[k] for row in rows] for k in sheet.dialect.text_columns)
    columns = [cells for cells in texts if 2 * sum(map(is_date, cells)) > len(cells)]
    stamps = list(zip(*columns, strict=True))
    return bool(stamps) and (not distinct or len(set(stamps)) == len(stamps))


def names_series(sheet: Sheet, source: Source) -> bool:
    """Whether the header names quantities. "V1, V2, V3" only counts columns."""
    if sheet.header is None:
        if sheet.dialect.delimiter != " " and sheet.dialect.width > 3:
            _check_header(sheet, source)
        return False
    names = [name.lower() for name in sheet.cells(sheet.header)]
    own = [name for k, name in enumerate(names) if name and k not in sheet.dialect.text_columns]
    if len(own) > 1 and all(re.fullmatch(_PLACEHOLDER, name) for name in own):
        return False
    if len(own) < 3 or own != list(ascii_lowercase[: len(own)]):
        return bool(own)
    # Letters head an image if the values of each column reach those of the next.
    cells = [[read_number(cell, sheet.dialect.decimal) for cell in row] for row in _sample(sheet)]
    values = np.ma.masked_invalid(
        np.array(cells, float, ndmin=2)[:, [names.index(name) for name in own]]
    )
    low, high = values.min(axis=0), values.max(axis=0)
    return bool(np.ma.filled((low[1:] > high[:-1]) | (high[1:] < low[:-1]), False).any())


def _check_header(sheet: Sheet, source: Source) -> None:
    """Refuse names that are one short of the columns: any of them may be the one without."""
    names = sheet.cells(sheet.start - 1) if sheet.start else []
    short = len(names) == sheet.dialect.width - 1 > 1 and all(map(is_text, names))
    if (
        short
        and not source.options.get("layout")
        and not re.fullmatch(_PLACEHOLDER, names[0].lower())
    ):
        raise source.ambiguity(
            f"its header in line {sheet.start} has {len(names)} names for {len(names) + 1} "
            "columns. Mend it, or read them as 'column 1', 'column 2' and so on.",
            "layout",
            ("series", "matrix"),
        )


class _Columns:
    """The cells of a table by column, and the numbers in the columns that mostly hold numbers."""

    def __init__(self, sheet: Sheet, source: Source) -> None:
        width, rows, lines = sheet.dialect.width, [], []
        for index in range(sheet.start, sheet.stop):
            line = sheet.lines[index]
            if not is_comment(line) and (line.strip() or width == 1):
                cells = split(line, sheet.dialect.delimiter)
                if len(cells) != width:
                    cells = resized(cells if "".join(cells).strip() else [], width, index, source)
                rows.append(cells)
                lines.append(index)
        self.source, self.decimal, self.lines = source, sheet.dialect.decimal, np.array(lines)
        self.cells = [
            np.array([cell.strip() for cell in column], object)
            for column in zip(*rows, strict=True)
        ]
        self.labels = [*([] if sheet.header is None else sheet.cells(sheet.header)), *[""] * width][
            :width
        ]
        self.names: list[str] = []
        for k, label in enumerate(self.labels):
            self.names.append(unused_name(label or f"column {k + 1}", self.names))
        self.numbers, self.strays = {}, {}
        for k, column in enumerate(self.cells):
            read = {cell: read_number(cell, self.decimal) for cell in set(column)}
            numbers = np.array([read[cell] for cell in column], float)
            texts = [row for row in np.flatnonzero(np.isnan(numbers)) if read[column[row]] is None]
            if np.isfinite(numbers).sum() > len(texts):
                self.numbers[k] = numbers
                self.strays[k] = texts[:1]

    def checked(self, k: int) -> Array:
        for row in self.strays[k]:
            raise self.source.error(
                not_a_number(self.cells[k][row], self.lines[row], k, self.decimal)
            )
        return self.numbers[k]

    def named(self, pattern: str) -> list[int]:
        return [k for k in self.numbers if re.fullmatch(pattern, words(self.labels[k]))]


def read_series(sheet: Sheet, source: Source) -> list[Field]:
    if sheet.header is None:
        _check_header(sheet, source)
    with source.decoding("a table"):
        table = _Columns(sheet, source)
    rows = np.flatnonzero(np.any([column != "" for column in table.cells], axis=0))
    if not table.numbers:
        raise source.error("none of its columns holds mostly numbers.")
    used, axis = _axis(table, rows)
    if not used:  # an empty row is a gap, unless the file spells its gaps out
        spelled = any(
            (np.isnan(v) & (table.cells[k] != "")).any() for k, v in table.numbers.items()
        )
        if source.options.get("blank") == "gaps" or not (spelled or source.options.get("blank")):
            rows = np.arange(rows[0], rows[-1] + 1)
        axis = Axis("row", np.arange(len(rows), dtype=float), "x", False)
    key, groups = _groups(table, rows, axis.centers, used)
    numbers = {table.names[k]: k for k in table.numbers if k not in (*used, key)}
    series = {
        f"{name} ({label})" if label else name: (name, members)
        for name in numbers
        for label, members in groups.items()
    }
    offered = list(numbers if source.several else series)
    chosen = set(source.choose(offered, offered, together=True))
    along = " and ".join(table.names[k] for k in used) or "the rows, taken as evenly spaced"
    along += " (--layout matrix reads one image instead)" * (not used and len(numbers) > 2)
    each = "" if key is None else f", for each {table.names[key]}"
    source.notes.append(f"Each column is a series along {along}{each}.")
    for k, column in enumerate(table.cells):
        if (
            k not in (*table.numbers, *used, key)
            and table.labels[k]
            and not source.options.get("variable")
        ):
            example = next((f"text such as {c[:20]!r}" for c in column if is_text(c)), "no numbers")
            source.notes.append(
                f"The column {table.names[k]!r} holds {example}, and stays as it is."
            )
    codes = {
        name: len(table.cells) > 1 and holds_codes(name, table.numbers[k])
        for name, k in numbers.items()
    }
    fields = []
    for label, (name, members) in series.items():
        if {label, name} & chosen:
            k, own = numbers[name], rows[members]
            values = table.checked(k)[own]
            origin = Column(source, sheet.dialect, sheet.header, k, table.lines[own], values.copy())
            axes = (replace(axis, centers=axis.centers[members]),)
            fields.append(Field(values, axes, label, origin=origin, classes=codes[name]))
    return fields


def _axis(table: _Columns, rows: Array) -> tuple[list[int], Axis]:
    """The columns that place the rows, and the places; no column if the rows are just counted."""
    source, along = table.source, table.source.options.get("along")
    if along not in (None, "row", *table.names):
        raise source.ambiguity(f"it has no column {along!r}.", "along", [*table.names, "row"])
    firsts = [next((cell for cell in column[rows] if cell), "") for column in table.cells]
    dated = [k for k, cell in enumerate(firsts) if is_date(cell) and k not in table.numbers]
    days, clocks = ([k for k in dated if is_clock(firsts[k]) == clock] for clock in (False, True))
    calendar = [table.named(pattern)[:1] for pattern in _CALENDAR]
    calendar = calendar[: [*calendar, []].index([])]
    first = next(k for k, cell in enumerate(firsts) if cell)
    several = len(table.numbers) > 1
    if along:
        used = [table.names.index(along)] if along in table.names else []
    elif dated:
        used = days[:1] + clocks[: not days or ":" not in firsts[days[0]]]
    elif len(calendar) > 1:
        used = [k for (k,) in calendar]
    else:
        # A column such as "depth" may also be measured: it leads if it is first, or has no gap.
        label = words(table.labels[first])
        is_named = bool(label and re.fullmatch(f"{_TIME}|{_POSITION}", label))
        complete = [k for k in table.named(_POSITION) if np.isfinite(table.numbers[k][rows]).all()]
        rises = (
            first in table.numbers
            and len(rows) > 4
            and (np.diff(table.numbers[first][rows]) > 0).all()
        )
        leading = [first] * is_named + complete + [first] * bool(rises)
        used = [k for k in table.named(_TIME) + leading if several or k not in table.numbers][:1]
    if not used:
        return [], Axis("row", rows)
    name, lines, cells = (
        table.names[used[0]],
        table.lines[rows],
        [table.cells[k][rows] for k in used],
    )
    if used[0] not in table.numbers:
        stamps = [" ".join(parts) for parts in zip(*cells, strict=True)]
    else:
        parts = np.array([table.checked(k)[rows] for k in used])
        if not (placed := np.isfinite(parts).all(axis=0)).all():
            raise source.error(
                f"line {lines[~placed][0] + 1} lacks its {name}. Add it, or pass --along row."
            )
        if len(used) > 1:
            rest = (1, 0, 0, 0)[len(used) - 2 :]
            stamps = [
                "{:04.0f}-{:02.0f}-{:02.0f} {:02.0f}:{:02.0f}:{:06.3f}".format(*row, *rest)
                for row in parts.T
            ]
        elif names_time([name]) and all(
            re.fullmatch(r"(1[89]|20)\d\d(0[1-9]|1[0-2])([0-3]\d(\d{4}|\d\d)?)?", c)
            for c in cells[0]
        ):
            stamps = [
                f"{c[:4]}-{c[4:6]}-{c[6:8] or '01'} {c[8:10] or '00'}:{c[10:] or '00'}"
                for c in cells[0]
            ]
        else:
            return used, Axis(name, parts[0], "x")
    days_since = seconds(stamps, lines.tolist(), source) / DAY
    return used, Axis(name, days_since, "t", attributes=(EPOCH,))


def _groups(
    table: _Columns, rows: Array, places: Array, used: list[int]
) -> tuple[int | None, dict[str, Array]]:
    """The rows of each series in order. Where times repeat, a column of names must part them."""
    order = np.argsort(places, kind="stable")
    repeated = np.flatnonzero(np.diff(places[order]) == 0)
    if not repeated.size:
        return None, {"": order}
    for k, column in enumerate(table.cells):
        if k not in used and (
            k not in table.numbers or k in table.named(f"{_CODE}|station|site|sensor")
        ):
            labels, index = np.unique(column[rows][order], return_inverse=True)
            if 2 * len(labels) <= len(rows) == len(set(zip(index, places[order], strict=True))):
                members = np.split(
                    order[np.argsort(index, kind="stable")], np.bincount(index).cumsum()[:-1]
                )
                return k, dict(zip(labels, members, strict=True))
    first, second = table.lines[rows[order[repeated[0] : repeated[0] + 2]]] + 1
    raise table.source.error(
        f"lines {first} and {second} have the same {table.names[used[0]]}. Keep one row for each, "
        "or name another column with --along; --along row treats the rows as evenly spaced."
    )
