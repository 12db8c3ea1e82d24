"""Tables of scattered points, such as stations."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._base.errors import InputError, LimitError
from .._base.types import Array
from .blanks import without_empty_lines
from .field import Axis, Field, direction_of, matches
from .formats import TEXT_READER, load, reader_name
from .series import holds_codes
from .source import MAX_CELLS, FileOrBytes, Source
from .table import read_sheet, read_table


class Points(NamedTuple):
    coordinates: Array  # of shape (m, d)
    values: Array
    axes: tuple[str, ...]
    name: str
    notes: tuple[str, ...]
    crs: str | None

    def grid(self, spacing: float) -> Field:
        """An empty field whose cells cover the points, with edges at multiples of ``spacing``."""
        if not 0 < spacing < math.inf:
            raise InputError(f"spacing must be a positive number, not {spacing:g}.", "spacing")
        starts = np.floor(self.coordinates.min(axis=0) / spacing)
        counts = np.floor(self.coordinates.max(axis=0) / spacing) + 1 - starts
        if not counts.prod() <= MAX_CELLS or counts.min() < 2:
            raise (LimitError if counts.min() > 1 else InputError)(
                f"A spacing of {spacing:g} gives {' × '.join(f'{n:,.0f}' for n in counts)} cells; "
                f"a grid has from 2 a side to {MAX_CELLS:,} in all. Give it in the points' units.",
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
                load("raster.map_axes")(lines[0], lines[1][::-1], self.crs)[::-1],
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
    axes: Sequence[str] | None = None,
    nodata: float | Sequence[float] | None = None,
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
    table = without_empty_lines(read_table(source, whole))
    width = table.numbers.shape[1]
    names = [label or f"column {k + 1}" for k, label in enumerate(table.names or [""] * width)]
    directions = [direction_of(label) for label in names]
    if not axes and whole.dialect.text_columns and sorted(map(str, directions)) == ["x", "y"]:
        raise source.error("besides its coordinates it has only text, and no column of numbers.")
    if axes and len(axes) <= 3 and set(axes) <= set(names):
        columns = [names.index(axis) for axis in axes]
    elif not axes and width > 2 and directions.count("x") == directions.count("y") == 1:
        # "z" is a coordinate only if another column is left for the values.
        columns = [directions.index("x"), directions.index("y")]
        columns += [names.index("z")] if "z" in names and width > 3 and variable != "z" else []
    elif not axes and 2 <= width <= (3 if table.names else 4):
        columns = list(range(width - 1))
    else:
        raise source.error(
            f"name the columns of its coordinates with --axes, among {', '.join(names)}."
        )
    others = {label: table.numbers[:, k] for k, label in enumerate(names) if k not in columns}
    measured = [label for label, values in others.items() if not holds_codes(label, values)]
    (chosen,) = source.choose(measured, list(others))
    if chosen not in measured and variable is None:
        raise source.ambiguity(
            f"{chosen!r} seems to hold class codes, which have no average.", "variable", [chosen]
        )
    coordinates, values = table.numbers[:, columns], others[chosen]
    kept = np.isfinite(values)
    for marker in np.ravel([] if nodata is None else nodata):
        kept &= ~matches(values, marker)
    if (lacking := kept & ~np.isfinite(coordinates).all(axis=1)).any():
        raise source.error(f"line {table.lines[lacking][0]} lacks a coordinate.")
    if not kept.any():
        raise source.error(f"no row has a value in {chosen!r}.")
    if not kept.all():
        source.notes.append(f"Rows without a value were left out ({(~kept).sum():,}).")
    labels = tuple(names[k] for k in columns) if table.names else tuple("xyz"[: len(columns)])
    crs = (
        "EPSG:4326"
        if len(columns) > 1 and Axis(labels[0], coordinates[:, 0]).is_longitude
        else None
    )
    return Points(
        coordinates[kept],
        values[kept],
        labels,
        chosen if table.names else "value",
        tuple(source.notes),
        crs,
    )
