"""Tables of scattered points, such as stations."""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._base.errors import InputError, LimitError
from .._base.types import Array
from .._labels.axis import Axis
from .._labels.columns import map_directions
from .._labels.conventions import are_codes, is_longitude
from .._labels.field import Field
from .._labels.markers import matches, stray_markers, usual_markers
from .._labels.notes import ChoiceError
from .blanks import without_empty_lines
from .crs import DEGREES, checked_crs, is_geographic, map_axes
from .formats import TEXT_READER, nodata_markers, nodata_notes, reader_name
from .source import MAX_CELLS, FileOrBytes, Source
from .table import check_coordinates, read_sheet, read_table

_MOST_CHOICES = 60
_OCEAN = 90  # degrees of longitude without a point, where a map may be cut


class Points(NamedTuple):
    coordinates: Array  # of shape (m, d)
    values: Array
    axes: tuple[str, ...]
    name: str
    notes: tuple[str, ...]
    crs: str | None
    choices: Mapping[str, Sequence[str]]  # what else ``axes`` and ``variable`` could be

    def grid(self, spacing: float, max_cells: int = MAX_CELLS) -> Field:
        """An empty field whose cells cover the points, with edges at multiples of ``spacing``."""
        if not 0 < spacing < math.inf:
            raise InputError(f"spacing must be a positive number, not {spacing:g}.", "spacing")
        starts = np.floor(self.coordinates.min(axis=0) / spacing)
        counts = np.floor(self.coordinates.max(axis=0) / spacing) + 1 - starts
        if not counts.prod() <= max_cells or counts.min() < 2:
            raise (LimitError if counts.min() > 1 else InputError)(
                f"A spacing of {spacing:g} gives {' × '.join(f'{n:,.0f}' for n in counts)} cells; "
                f"a grid has from 2 a side to {max_cells:,} in all. Give it in the points' units.",
                "spacing",
            )
        lines = [
            spacing * (start + 0.5 + np.arange(n)) for start, n in zip(starts, counts, strict=True)
        ]
        axes = [
            Axis(name, line, key) for name, line, key in zip(self.axes, lines, "xyz", strict=False)
        ]
        if len(axes) > 1:
            named = zip(
                axes,
                map_axes(lines[0], lines[1][::-1], self.crs)[::-1],
                strict=False,
            )
            axes[:2] = [replace(new, name=old.name) for old, new in named]
        blank = np.broadcast_to(np.nan, [len(line) for line in lines[::-1]])
        return Field(blank, tuple(axes[::-1]), self.name, self.notes, crs=self.crs)


def read_points(
    file: FileOrBytes,
    name: str | None = None,
    *,
    variable: str | None = None,
    axes: Sequence[str] | str | None = None,
    nodata: float | Sequence[float] | None = None,
    crs: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    max_cells: int = MAX_CELLS,
) -> Points:
    """Read rows of coordinates and a value. Rows without a value are left out.

    The coordinates are the columns named in ``axes``, or named as x and y, or else the first.
    """
    source = Source.of(file, name, max_cells, variable=variable, decimal=decimal, sheet=sheet)
    if reader_name(source) != TEXT_READER:
        raise source.error("scattered points must be in a table: CSV, TSV or .xlsx.")
    whole = read_sheet(source)
    if not axes:
        check_coordinates(whole, source)
    table = without_empty_lines(read_table(source, whole))
    width = table.numbers.shape[1]
    names = [label or f"column {k + 1}" for k, label in enumerate(table.names or [""] * width)]
    directions = map_directions(names)
    if not axes and whole.dialect.text_columns and sorted(map(str, directions)) == ["x", "y"]:
        raise source.error("besides its coordinates it has only text, and no column of numbers.")
    offers = _coordinate_choices(names)
    wanted = offers.get(axes, axes.split(",")) if isinstance(axes, str) else axes
    if wanted and len(set(wanted)) == len(wanted) <= 3 and set(wanted) <= set(names):
        columns = [names.index(axis) for axis in wanted]
    elif not axes and width > 2 and directions.count("x") == directions.count("y") == 1:
        # "z" is a coordinate only if another column is left for the values.
        columns = [directions.index("x"), directions.index("y")]
        columns += [names.index("z")] if "z" in names and width > 3 and variable != "z" else []
    elif not axes and 2 <= width <= (3 if table.names else 4):
        columns = list(range(width - 1))
    else:
        raise ChoiceError(
            f"{source.name}: which of its columns {', '.join(names[:20])} are the coordinates? "
            "Choose with --axes.",
            "axes",
            list(offers),
        )
    own = [names[k] for k in columns]
    if not axes and table.names:
        source.notes.append(f"The coordinates are {' and '.join(own)} (see --axes).")

    others = {label: table.numbers[:, k] for k, label in enumerate(names) if k not in columns}
    measured = [
        label
        for label, values in others.items()
        if np.isfinite(values).any() and not are_codes(label, {}, values, True)
    ]
    (chosen,) = source.choose(measured, list(others))
    if chosen not in measured and variable is None and np.isfinite(others[chosen]).any():
        raise source.ambiguity(
            f"{chosen!r} seems to hold class codes, which have no average.", "variable", [chosen]
        )
    coordinates, values = table.numbers[:, columns], others[chosen]
    kept = _measured_rows(values, nodata, source)
    if (lacking := kept & ~np.isfinite(coordinates).all(axis=1)).any():
        raise source.error(f"line {table.lines[lacking][0]} lacks a coordinate.")
    if not kept.any():
        raise source.error(f"no row has a value in {chosen!r}.")
    coordinates, labels = coordinates[kept], tuple(own if table.names else "xyz"[: len(columns)])
    in_degrees = len(columns) > 1 and is_longitude(labels[0], {})
    crs = checked_crs(crs, DEGREES if in_degrees else None)
    if len(columns) > 1 and is_geographic(crs):
        coordinates[:, 0] = _side_by_side(coordinates[:, 0], source)
    choices = {"axes": list(dict.fromkeys([", ".join(own), *offers])), "variable": list(others)}
    name = chosen if table.names else "value"
    return Points(coordinates, values[kept], labels, name, tuple(source.notes), crs, choices)


def _coordinate_choices(names: Sequence[str]) -> dict[str, Sequence[str]]:
    """Sets of columns that leave one for the values, under their label. Neighbours come first."""
    runs = (names[k : k + n] for n in (2, 3, 1) for k in range(len(names) - n + 1))
    every = itertools.chain(runs, itertools.permutations(names[:8], 2))
    possible = (own for own in every if len(own) < len(names))
    return {", ".join(own): own for own in itertools.islice(possible, _MOST_CHOICES)}


def _measured_rows(values: Array, nodata: float | Sequence[float] | None, source: Source) -> Array:
    kept, markers = np.isfinite(values), nodata_markers(nodata)
    if not kept.all():
        source.notes.append(f"Rows without a value were left out ({(~kept).sum():,}).")
    marked = [matches(values, marker) for marker in markers]
    source.notes += nodata_notes(markers, [rows.sum() for rows in marked], "row")
    kept &= ~np.any(marked, axis=0)
    for marker in sorted({*stray_markers(values[kept]), *usual_markers(values[kept], (1, 0))}):
        source.notes.append(f"If {marker:.7g} marks missing values, pass --nodata={marker:.7g}.")
    return kept


def _side_by_side(longitudes: Array, source: Source) -> Array:
    """Longitudes on both sides of the place where their numbers start again, made to run on."""
    ordered = np.sort(longitudes)
    gaps = np.diff(ordered, append=ordered[0] + 360)
    widest = int(gaps.argmax())
    if gaps[-1] < 0 or gaps[widest] < max(_OCEAN, 2 * gaps[-1]):
        return longitudes
    joined = np.where(longitudes <= ordered[widest], longitudes + 360, longitudes)
    joined -= 360 * (joined.min() > 180)
    source.notes.append(
        f"The points lie across the end of their longitudes, which now run from {joined.min():g} "
        f"to {joined.max():g}."
    )
    return joined
