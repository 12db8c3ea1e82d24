"""Fields in tables: a matrix, a matrix with coordinates, rows of x, y, value, or series."""

from __future__ import annotations

import contextlib
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._base.errors import InputError
from .._base.types import Array
from .blanks import without_blanks, without_empty_lines
from .field import Axis, Field, direction_of, picture_axes
from .lattice import Lattice, find_lattice, is_even
from .series import has_dates, names_series, names_time, read_series
from .source import Source
from .table import Sheet, Table, read_sheet, read_table

# Up to this many rows, three unnamed columns that form no grid are taken for a small matrix.
_SMALL_MATRIX = 8


class TextForm(NamedTuple):
    layout: str
    has_header: bool = True
    columns: tuple[int, ...] = ()  # the axes of the field, in the order of the file's columns
    rows: Array | None = None  # the flat cell of each of the file's rows


def read_text(source: Source) -> list[Field]:
    sheet, layout = read_sheet(source), source.options.get("layout")
    if (
        layout == "series"
        or source.options.get("along")
        or (not layout and _is_series(sheet, source))
    ):
        return read_series(sheet, source)
    table = read_table(source, sheet)
    if layout in (None, "points") and (fields := _points(without_empty_lines(table), source)):
        return fields
    if source.options.get("variable") not in (None, "all"):
        raise source.ambiguity(
            "read as a matrix, it has no column to choose.", "layout", ["series"]
        )
    if table.names and not layout and len(table.names) > 1:
        source.notes.append(
            "The table was read as one image; --layout series fills each column alone."
        )
    return [_matrix(table, source)]


def _is_series(sheet: Sheet, source: Source) -> bool:
    """Whether the columns are unlike quantities, rather than a picture or the points of a grid."""
    names = [] if sheet.header is None else sheet.cells(sheet.header)
    on_map = "y" in _coordinate_columns(names)
    if has_dates(sheet, distinct=on_map):
        return True
    if on_map or not (names_series(sheet, source) or _coordinate_columns(names)):
        return False
    if len(names) > 4 or (names_time(names) and len(names) > 2):
        return True
    with contextlib.suppress(InputError):
        table = without_empty_lines(read_table(source, sheet))
        if fields := _points(
            table, replace(source, notes=[], options={"variable": "all"}, several=True)
        ):
            # Rows of time and value are points only if all their gaps are absent rows.
            absent = fields[0].data.size > len(table.numbers)
            as_x = bool(_coordinate_columns(names)) or not np.isnan(table.numbers).any()
            return fields[0].data.ndim == 1 and not (absent and as_x)
    return True


def _matrix(table: Table, source: Source) -> Field:
    layout = source.options.get("layout")
    table = without_blanks(table, source)
    source.check_shape(table.numbers.shape)
    if table.corner is not None and layout == "matrix":
        raise source.error(f"line {table.lines[0]} starts with {table.corner!r}, not a number.")
    if layout == "labelled" or table.corner is not None or (not layout and _has_labels(table)):
        return _labelled(table, source)
    data = table.numbers
    unnamed = not layout and table.names is None
    dropped = "The first {} only numbers the {}s, and was left out (--layout matrix keeps it)."
    if (not layout and _has_row_numbers(table)) or (unnamed and _has_column_numbers(data.T)):
        source.notes.append(dropped.format("column", "row"))
        data = data[:, 1:]
    elif unnamed and _has_column_numbers(data):
        source.notes.append(dropped.format("row", "column"))
        data = data[1:]
    if data.shape[1] == 1:
        data = data[:, 0]  # a series, which runs forward and not down the page
    return Field(data, picture_axes(data.shape), origin=TextForm("matrix"))


def _stands_apart(lines: Array) -> bool:
    """Whether the first of ``lines`` differs from the next far more than the others do."""
    jumps = np.abs(np.diff(lines[:12], axis=0))
    first, later = (part[np.isfinite(part)] for part in (jumps[:1], jumps[1:]))
    return bool(not first.size or not later.size or first.mean() > 3 * later.mean() + 1e-12)


def _counts(values: Array) -> bool:
    return len(values) > 1 and any(
        np.array_equal(values, k + np.arange(len(values))) for k in (0, 1)
    )


def _has_row_numbers(table: Table) -> bool:
    names = table.names or []
    return len(names) > 1 and not names[0] and _counts(table.numbers[:, 0])


def _has_column_numbers(data: Array) -> bool:
    if min(data.shape) < 3 or data[0, 0] != 0 or not _counts(data[0]):
        return False
    return bool((data[1:] % 1 > 0).any() or data.shape[1] > 8) and _stands_apart(data)


def _has_labels(table: Table) -> bool:
    """An empty corner, with evenly spaced numbers that are no data along the top and left."""
    numbers = table.numbers
    if table.names is not None or min(numbers.shape) < 3 or not table.empty[0, 0]:
        return False
    if not (is_even(numbers[0, 1:]) and is_even(numbers[1:, 0])):
        return False
    numbered = _counts(numbers[0, 1:]) and numbers[0, 1] == numbers[1, 0] == 0
    return bool(numbered) or _stands_apart(numbers[:, 1:]) or _stands_apart(numbers.T[:, 1:])


def _labelled(table: Table, source: Source) -> Field:
    xs, ys, data = table.numbers[0, 1:], table.numbers[1:, 0], table.numbers[1:, 1:]
    if not data.size or not all(_is_monotonic(centers) for centers in (xs, ys)):
        raise source.error(
            f"line {table.lines[0]} starts with {(table.corner or '')[:40]!r}, which is not a "
            "number. As a label, it needs coordinates in order along that row and the first column."
        )
    source.notes.append("The first row and column were read as coordinates.")
    axes: tuple[Axis, ...] = (Axis("y", ys, "y"), Axis("x", xs, "x"))
    if ys[0] == xs[0] == 0 and _counts(ys) and _counts(xs):  # a data frame's default labels
        axes = picture_axes(data.shape)
    return Field(data, axes, origin=TextForm("labelled"))


def _is_monotonic(values: Array) -> bool:
    steps = np.diff(values)
    return bool(np.isfinite(values).all() and ((steps > 0).all() or (steps < 0).all()))


def _points(table: Table, source: Source) -> list[Field] | None:
    """The fields in rows of coordinates and values, or None if the table is a matrix."""
    if _has_row_numbers(table) and table.names is not None:
        table = table._replace(numbers=table.numbers[:, 1:], names=table.names[1:])
    count, width = table.numbers.shape
    columns = _coordinate_columns(table.names or [])
    certain = bool(columns) or source.options.get("layout") == "points"
    if not columns:
        if not 2 <= width <= 4 or table.corner is not None:
            if certain:
                raise source.error("rows of points need 2 to 4 columns, or columns named x and y.")
            return None
        columns = dict(zip("xyz", range(width - 1), strict=False))

    points = table.numbers[:, list(columns.values())]
    incomplete = ~np.isfinite(points).all(axis=1)
    if incomplete.any():
        if certain:
            raise source.error(f"line {table.lines[incomplete][0]} lacks a coordinate.")
        return None
    lattice = find_lattice(points)
    if lattice is not None and (certain or _is_convincing(lattice, count)):
        return _gridded(table, columns, lattice, source)
    scattered = (
        "its points are scattered: they do not lie on a regular grid. "
        "To put them on one, give the size of its cells with --spacing."
    )
    if certain:
        raise source.error(scattered)
    if width == 3 and count > _SMALL_MATRIX:
        raise source.ambiguity(
            f"read as rows of x, y, value, {scattered} Or is it a matrix of three columns?",
            "layout",
            ["matrix"],
        )
    return None


def _coordinate_columns(names: Sequence[str]) -> dict[str, int]:
    """The columns named as coordinates, such that at least one is left for the values."""
    directions = [direction_of(name) for name in names]
    if any(directions.count(key) > 1 for key in "xy"):
        return {}  # "X1, X2, X3" and "col1, col2" head a matrix
    columns = {key: directions.index(key) for key in "xyz" if key in directions}
    if len(columns) == len(names) and columns:
        columns.popitem()
    if "y" not in columns and len(names) > 2 and "z" not in columns:
        return {}
    return columns if "x" in columns else {}


def _is_convincing(lattice: Lattice, count: int) -> bool:
    """Whether unnamed columns are coordinates, and not a narrow matrix of round numbers."""
    cells = np.prod(lattice.shape)
    if min(lattice.shape) < 2 or len(np.unique(lattice.cells)) < 0.8 * count:
        return False
    if len(lattice.shape) == 1:
        return count > _SMALL_MATRIX and _is_monotonic(lattice.cells)
    return count > _SMALL_MATRIX or count == cells == len(np.unique(lattice.cells))


def _gridded(
    table: Table, columns: dict[str, int], lattice: Lattice, source: Source
) -> list[Field]:
    source.check_shape(lattice.shape)
    names = table.names or [*columns, "value"]
    others = [k for k in range(len(names)) if k not in columns.values()]
    labels = [names[k] or f"column {k + 1}" for k in others]
    chosen = source.choose(labels, labels)
    if len(others) > len(chosen):
        source.notes.append(f"Of the values, only {', '.join(map(repr, chosen))} was read.")

    # Lay the grid out as a picture: z, then y from the top down, then x.
    flips = [-1 if key == "y" else 1 for key in columns]
    cells = np.arange(np.prod(lattice.shape)).reshape(lattice.shape[::-1])
    rows = cells.T[tuple(slice(None, None, flip) for flip in flips)].ravel()[lattice.cells]
    axes = [
        Axis(names[k], centers[::flip], key)
        for (key, k), centers, flip in zip(columns.items(), lattice.centers, flips, strict=True)
    ]
    in_file = tuple(len(axes) - 1 - int(k) for k in np.argsort(list(columns.values())))
    form = TextForm("points", table.names is not None, in_file, rows)
    fields = []
    for name in chosen:
        data, values = np.full(cells.shape, np.nan), table.numbers[:, others[labels.index(name)]]
        data.flat[rows] = values
        clash = np.flatnonzero(~np.isclose(data.flat[rows], values, rtol=0, atol=0, equal_nan=True))
        if clash.size:
            first, *_, last = table.lines[rows == rows[clash[0]]]
            raise source.error(
                f"lines {first} and {last} give different values for the same point. "
                "Keep one row per point, or grid scattered points with --spacing."
            )
        crs = "EPSG:4326" if len(axes) > 1 and axes[0].is_longitude else None
        fields.append(Field(data, tuple(axes[::-1]), name, origin=form, crs=crs))
    return fields
