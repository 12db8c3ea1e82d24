"""Writing fields as CSV, TSV or .xlsx."""

from __future__ import annotations

import csv
import datetime
import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from .._base.types import Array
from .._labels.axis import Axis
from .._labels.field import Field, unused_name
from .dialect import is_comment, join_quoted, spans, split
from .numbers import UNCOMPUTED, is_long_code, is_number, is_text, read_number
from .origins import Cells, TextForm
from .table import read_sheet
from .workbook import is_workbook, write_cells

Changes = dict[int, dict[int, Any]]  # the new content of cells, by line and column


def write_table(fields: Sequence[Field], path: Path) -> None:
    """Series go back into their own table. Other fields keep the layout that was read."""
    origin, suffix = fields[0].origin, path.suffix.lower()
    if not isinstance(origin, Cells):
        rows = _grid_rows(fields)
    elif is_workbook(origin.source) and suffix == ".xlsx":
        return write_cells(origin.source, _changes(fields).items(), path)
    elif is_workbook(origin.source) or suffix not in (
        ".txt",
        Path(origin.source.name).suffix.lower(),
    ):
        rows = _series_rows(origin, _changes(fields), as_numbers=suffix == ".xlsx")
    else:
        return _patch(origin, _changes(fields), path)
    rows = (
        ([None if cell != cell else cell for cell in row] for row in rows)
        if suffix == ".xlsx"
        else rows
    )
    if suffix == ".xlsx":
        return write_cells(None, enumerate(dict(enumerate(row)) for row in rows), path)
    with path.open("w", encoding="utf-8", newline="") as stream:
        csv.writer(
            stream, delimiter="\t" if suffix == ".tsv" else ",", lineterminator="\n"
        ).writerows(rows)


def _changes(fields: Sequence[Field]) -> Changes:
    """The cells that were filled, and further columns for their standard errors."""
    changes: Changes = defaultdict(dict)
    first = fields[0].origin
    errors = list(dict.fromkeys(field.origin.number for field in fields if field.error_of))
    for field in fields:
        column, new = field.origin.number, np.isfinite(field.data)
        if field.error_of:
            column = first.dialect.width + errors.index(column)
        else:
            new &= field.data != field.origin.values
        digits = _digits(field.data[np.isfinite(field.data)])
        for line, value in zip(
            field.origin.lines[new].tolist(), field.data[new].tolist(), strict=True
        ):
            changes[line][column] = float(f"{value:.{digits}g}")
    if errors:
        last = first.dialect.width + len(errors) - 1
        for line in np.concatenate([field.origin.lines for field in fields]).tolist():
            changes[line].setdefault(last, math.nan)
    if errors and first.header is not None:
        names = [*read_sheet(first.source).cells(first.header), ""]
        for k, column in enumerate(errors, first.dialect.width):
            changes[first.header][k] = unused_name(f"{names[column]}_std", names)
    return changes


def _digits(values: Array) -> int:
    """Enough for twelve digits of what varies; more would only show rounding errors."""
    spread = np.ptp(values) if values.size else 0
    return 12 + max(0, int(np.log10(np.abs(values).max() / spread))) if spread else 15


def _patch(origin: Cells, changes: Changes, path: Path) -> None:
    """Copy the file byte for byte, but for the cells that change."""
    text, encoding = origin.source.decoded()
    lines = join_quoted(re.findall(r"[^\r\n]*(?:\r+\n|\r|\n|$)", text), "")
    delimiter = origin.dialect.delimiter
    for index, cells in changes.items():
        line = lines[index].rstrip("\r\n\x1a\x00")
        end, places = lines[index][len(line) :], spans(line, delimiter)
        line += (delimiter + "NaN" * (delimiter == " ")) * (max(cells) + 1 - len(places))
        places = spans(line, delimiter)
        for column in sorted(cells, reverse=True):
            start, stop = places[column]
            if (value := cells[column]) == value:
                new = value if isinstance(value, str) else repr(value).removesuffix(".0")
                if origin.dialect.decimal == "comma" and new is not value:
                    new = new.replace(".", ",")
                if delimiter in new or '"' in new:
                    new = '"' + new.replace('"', '""') + '"'
                line = line[:start] + new + line[stop:]
        lines[index] = line + end
    path.write_bytes("".join(lines).encode(encoding))


def _series_rows(origin: Cells, changes: Changes, as_numbers: bool) -> Iterator[list[Any]]:
    """All rows of the table, for a file of another kind: numbers get decimal points."""
    sheet, decimal = read_sheet(origin.source), origin.dialect.decimal
    from_workbook = is_workbook(origin.source)
    for index, line in enumerate(sheet.lines[: -1 if not sheet.lines[-1] else None]):
        row: list[Any] = [line] if is_comment(line) else split(line, origin.dialect.delimiter)
        if sheet.start <= index < sheet.stop and (as_numbers or decimal == "comma"):
            for k, cell in enumerate(row):
                if (
                    k not in origin.dialect.text_columns
                    and is_number(cell)
                    and not re.match(r"0\d", cell)
                    and not is_long_code(cell)
                    and (value := read_number(cell, decimal)) is not None
                ):
                    row[k] = int(cell) if cell.isdecimal() else value
        for column, value in changes.get(index, {}).items():
            row += [""] * (column + 1 - len(row))
            row[column] = value
        if from_workbook:
            row = [_inert(cell) if isinstance(cell, str) else cell for cell in row]
        if line or origin.dialect.width == 1:
            yield row


def _inert(cell: str) -> str:
    """A spreadsheet would run text that starts like a formula. An apostrophe keeps it text."""
    if cell == UNCOMPUTED:
        return ""
    starts_like_formula = cell.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{cell}" if starts_like_formula and (is_text(cell) or "=" in cell) else cell


def _grid_rows(fields: Sequence[Field]) -> Iterable[Sequence[Any]]:
    field, form = fields[0], fields[0].origin
    if not isinstance(form, TextForm) or (len(fields) > 1 and form.layout != "points"):
        bare = (
            field.data.ndim <= 2 and len(fields) == 1 and not any(axis.given for axis in field.axes)
        )
        form = TextForm("matrix" if bare else "points")
    if form.layout == "points":
        yield from _point_rows(fields, form)
    elif form.layout == "labelled":
        ys, xs = (a.centers if a.given else np.sort(a.centers).astype(int) for a in field.axes)
        yield ["", *xs.tolist()]
        yield from ([y, *row.tolist()] for y, row in zip(ys.tolist(), field.data, strict=True))
    else:
        yield from (row.tolist() for row in field.data.reshape(len(field.data), -1))


def _labels(axis: Axis, from_table: bool) -> Array:
    """A table's dates and durations are written as such again. Other axes keep their numbers."""
    own = dict(axis.attributes)
    dates = axis.dates() if from_table or own.get("units") == "days since 1970-01-01" else None
    if dates is not None:
        return np.datetime_as_string(dates, "auto")
    if from_table and own.get("axis") == "T" and axis.centers.min() >= 0:
        return np.array([str(datetime.timedelta(seconds=each)) for each in axis.centers.tolist()])
    return axis.centers


def _point_rows(fields: Sequence[Field], form: TextForm) -> Iterable[Sequence[str | float]]:
    axes, shape = fields[0].axes, fields[0].data.shape
    columns = form.columns or tuple(reversed(range(len(shape))))
    if form.has_header:
        names = [axes[k].name for k in columns] + [field.name for field in fields]
        yield [name.lstrip("=+-@ \t\r\n") for name in names]  # or a spreadsheet would run it
    labels = [_labels(axis, fields[0].is_column) for axis in axes]
    cells = np.arange(math.prod(shape))
    if form.rows is not None:
        cells = np.concatenate([form.rows, np.setdiff1d(cells, form.rows)])
    for block in np.array_split(cells, 1 + len(cells) // 65536):
        index = np.unravel_index(block, shape)
        cells_by_column = [labels[k][index[k]].tolist() for k in columns]
        yield from zip(*cells_by_column, *(f.data[index].tolist() for f in fields), strict=True)
