"""Fields in tables: a matrix, a matrix with coordinates, rows of x, y, value, or series."""

from __future__ import annotations

import contextlib
from dataclasses import replace

import numpy as np

from .._base.errors import InputError
from .._base.types import Array
from .._labels.axis import Axis, picture_axes
from .._labels.columns import are_unlike, coordinate_columns, is_track, names_time
from .._labels.field import Field
from .._labels.lattice import Lattice, find_lattice, is_even, laid_out, on_cells
from .._labels.notes import listing
from .blanks import without_blanks, without_empty_lines
from .crs import DEGREES
from .origins import TextForm
from .series import has_dates, names_series, read_series
from .source import ScatteredError, Source
from .table import Sheet, Table, check_coordinates, read_sheet, read_table

# Up to this many rows, three unnamed columns that form no grid are taken for a small matrix.
_SMALL_MATRIX = 8


def read_text(source: Source) -> list[Field]:
    sheet, layout = read_sheet(source), source.options.get("layout")
    if (
        layout == "series"
        or source.options.get("along")
        or (not layout and _is_series(sheet, source))
    ):
        return read_series(sheet, source)
    check_coordinates(sheet, source)
    table = read_table(source, sheet._replace(lines=list(sheet.lines)))
    try:
        fields = _points(without_empty_lines(table), source) if layout in (None, "points") else None
    except ScatteredError:
        if layout is None and table.names and is_track(table.names, list(table.numbers.T)):
            return read_series(sheet, source)
        raise
    if not (fields or layout) and _is_log(sheet, table):
        source.notes.append("The columns have no names, but differ too much to be one image.")
        return read_series(sheet, source)
    if texts := sorted(sheet.dialect.text_columns):
        numbers = listing([str(k + 1) for k in texts])
        source.notes.append(
            f"The text in column {numbers} is no part of the grid, and is left out."
        )
    if fields:
        return fields
    if source.options.get("variable") not in (None, "all"):
        raise source.ambiguity(
            "read as a matrix, it has no column to choose.", "layout", ["series"]
        )
    rows, width = table.numbers.shape
    if not layout and width > 1 and (table.names or rows >= 2 * width):
        source.notes.append(
            "The table was read as one image; --layout series fills each column alone."
        )
    return [_matrix(table, source)]


def _is_log(sheet: Sheet, table: Table) -> bool:
    """Whether columns without telling names are unlike quantities, and no image."""
    if table.corner is not None or _has_labels(table):
        return False
    if sheet.header is None and any(
        0 < k < sheet.dialect.width - 1 for k in sheet.dialect.text_columns
    ):
        return True  # text amid the numbers
    numbers = table.numbers
    is_numbered = _has_row_numbers(table) or (
        _has_column_numbers(numbers.T) and numbers.shape[1] > _SMALL_MATRIX
    )
    return are_unlike(numbers[:, 1:] if is_numbered else numbers)


def _is_series(sheet: Sheet, source: Source) -> bool:
    """Whether the columns are unlike quantities, rather than a picture or the points of a grid."""
    names = [] if sheet.header is None else sheet.cells(sheet.header)
    on_map = "y" in coordinate_columns(names)
    if has_dates(sheet, distinct=on_map):
        return True
    if on_map or not (names_series(sheet, source) or coordinate_columns(names)):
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
            as_x = bool(coordinate_columns(names)) or not np.isnan(table.numbers).any()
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
    """An empty corner, with numbers in order that are no data along the top and left."""
    numbers = table.numbers
    if table.names is not None or min(numbers.shape) < 3 or not table.empty[0, 0]:
        return False
    if not (is_even(numbers[0, 1:]) and is_even(numbers[1:, 0])):
        # Uneven ones need more evidence. One may be missing, which is then reported.
        lines = numbers[0, 1:], numbers[1:, 0]
        known = [line[np.isfinite(line)] for line in lines]
        pairs = zip(known, lines, strict=True)
        in_order = all(
            len(own) >= max(3, len(line) - 1) and _is_monotonic(own) for own, line in pairs
        )
        return in_order and _stands_apart(numbers[:, 1:]) and _stands_apart(numbers.T[:, 1:])
    numbered = _counts(numbers[0, 1:]) and numbers[0, 1] == numbers[1, 0] == 0
    return bool(numbered) or _stands_apart(numbers[:, 1:]) or _stands_apart(numbers.T[:, 1:])


def _labelled(table: Table, source: Source) -> Field:
    xs, ys, data = table.numbers[0, 1:], table.numbers[1:, 0], table.numbers[1:, 1:]
    if not data.size or not all(_is_monotonic(centers) for centers in (xs, ys)):
        start = f"{table.corner[:40]!r}, which is not a number" if table.corner else "an empty cell"
        raise source.error(
            f"line {table.lines[0]} starts with {start}. As a label, it needs coordinates in "
            "order along that row and the first column."
        )
    source.notes.append("The first row and column were read as coordinates.")
    axes: tuple[Axis, ...] = tuple(
        Axis(key, line, key, printed=True) for key, line in (("y", ys), ("x", xs))
    )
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
    columns = coordinate_columns(
        table.names or [], [bool(np.isfinite(column).all()) for column in table.numbers.T]
    )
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
        raise ScatteredError(f"{source.name}: {scattered}", "file")
    if width == 3 and count > _SMALL_MATRIX:
        raise source.ambiguity(
            "its three columns may be a matrix, three series, or scattered points of x, y and a "
            "value (--spacing puts these on a grid).",
            "layout",
            ["matrix", "series", "points"],
        )
    return None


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

    lines, cells = laid_out(lattice, list(columns))
    axes = tuple(
        Axis(names[k], line, key, printed=True)
        for (key, k), line in zip(reversed(columns.items()), lines, strict=True)
    )
    in_file = tuple(len(axes) - 1 - int(k) for k in np.argsort(list(columns.values())))
    form = TextForm("points", table.names is not None, in_file, cells)
    crs = DEGREES if len(axes) > 1 and axes[-1].is_longitude else None
    fields = []
    for name in chosen:
        values = table.numbers[:, others[labels.index(name)]]
        data, clashes = on_cells(lattice.shape[::-1], cells, values)
        if clashes.size:
            first, *_, last = table.lines[cells == cells[clashes[0]]]
            raise ScatteredError(
                f"{source.name}: lines {first} and {last} give different values for the same "
                "point. Keep one row per point, or grid scattered points with --spacing.",
                "file",
            )
        fields.append(Field(data, axes, name, origin=form, crs=crs))
    return fields
