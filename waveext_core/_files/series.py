"""Tables of unlike columns. Each column of numbers is a series along the time or index column."""

from __future__ import annotations

import re
from dataclasses import replace
from string import ascii_lowercase

import numpy as np

from .._base.types import Array
from .._labels.columns import Column, Table, arrange, axis_columns, named_column, names_time
from .._labels.dates import is_date
from .._labels.field import Field, unused_name
from .dialect import is_comment, split
from .numbers import UNCOMPUTED, is_long_code, is_text, read_number
from .origins import Cells
from .source import Source
from .table import Sheet, not_a_number, resized

_PLACEHOLDER = r"(|x|v|c|col|column|var|field|unnamed|band|px)[ _.:]*\d+"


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


def read_series(sheet: Sheet, source: Source) -> list[Field]:
    if sheet.header is None:
        _check_header(sheet, source)
    with source.decoding("a table"):
        whole, texts = _decoded(sheet, source)
    if not any(column.is_numeric for column in whole.columns):
        raise source.error("none of its columns holds mostly numbers.")
    rows = np.flatnonzero(np.any([cells != "" for cells in texts], axis=0))
    table, given = whole.of_rows(rows), source.options.get("along")
    with source.named_in_errors():
        along = named_column(table, given) if given else axis_columns(table)
        if not along and _has_rows_of_gaps(whole, texts, source):
            table = whole.of_rows(rows := np.arange(rows[0], rows[-1] + 1))
        found = arrange(table, along, dates=source.options.get("dates"), guessed=not given)

    numbers = {table.columns[k].name: k for k in found.value_columns(table)}
    series = {
        found.series_name(name, group): (name, group) for name in numbers for group in found.groups
    }
    offered = list(numbers if source.several else series)
    chosen = set(source.choose(offered, offered, together=True))
    source.notes.append(found.note(table))
    if not found.along and len(numbers) > 2:
        source.notes.append("If the columns make up one image, pass --layout matrix.")
    unused = [k for k in range(len(texts)) if k not in (*found.along, *found.keys)]
    if not source.options.get("variable"):
        source.notes += [
            _left_alone(table.columns[k]) for k in unused if _is_worth_a_note(table.columns[k])
        ]
    others = [
        c.name
        for k, c in enumerate(table.columns)
        if c.label or not c.missing.all()
        if k not in found.along[:1]
    ]
    fields = []
    for label, (name, group) in series.items():
        if {label, name} & chosen:
            k, own = numbers[name], found.groups[group]
            with source.named_in_errors():
                field = found.field(table, k, group)
            lines, locked = table.numbers[own] - 1, texts[k][rows[own]] == UNCOMPUTED
            origin = Cells(source, sheet.dialect, sheet.header, k, lines, field.data.copy())
            field = replace(field, origin=origin, companions=tuple(others))
            fields.append(replace(field, locked=locked) if locked.any() else field)
    return fields


def _decoded(sheet: Sheet, source: Source) -> tuple[Table, list[Array]]:
    """The table, with numbers in the columns that mostly hold numbers; and each column's text."""
    width, decimal, rows, lines = sheet.dialect.width, sheet.dialect.decimal, [], []
    for index in range(sheet.start, sheet.stop):
        line = sheet.lines[index]
        if not is_comment(line) and (line.strip() or width == 1):
            row = split(line, sheet.dialect.delimiter)
            if len(row) != width:
                row = resized(row if "".join(row).strip() else [], width, index, source)
            rows.append(row)
            lines.append(index)
    texts = [np.array([c.strip() for c in cells], object) for cells in zip(*rows, strict=True)]
    labels = [*([] if sheet.header is None else sheet.cells(sheet.header)), *[""] * width]
    columns, names = [], set[str]()
    for k, cells in enumerate(texts):
        names.add(name := unused_name(labels[k] or f"column {k + 1}", names))
        read = {cell: read_number(cell, decimal) for cell in set(cells)}
        numbers = np.array([read[cell] for cell in cells], float)
        strays = [i for i in np.flatnonzero(np.isnan(numbers)) if read[cells[i]] is None]
        is_serial = not names_time([labels[k]]) and all(map(is_long_code, filter(None, read)))
        if np.isfinite(numbers).sum() <= len(strays) or is_serial:
            columns.append(Column(name, labels[k], cells))
        else:
            faults = [not_a_number(cells[i], lines[i], k, decimal) for i in strays[:1]]
            columns.append(Column(name, labels[k], numbers, "".join(faults)))
    return Table(columns, np.array(lines) + 1, notes=source.notes), texts


def _has_rows_of_gaps(table: Table, texts: list[Array], source: Source) -> bool:
    """Where rows are only counted, an empty one is a gap, unless the file spells its gaps out."""
    if choice := source.options.get("blank"):
        return choice == "gaps"
    pairs = zip(table.columns, texts, strict=True)
    return not any(c.is_numeric and (c.missing & (cells != "")).any() for c, cells in pairs)


def _is_worth_a_note(column: Column) -> bool:
    return column.is_text and bool(column.label or column.first_text)


def _left_alone(column: Column) -> str:
    texts = (cell for cell in column.values if is_text(cell) or is_long_code(cell))
    example = next((f"text such as {cell[:20]!r}" for cell in texts), "no numbers")
    return f"The column {column.name!r} holds {example}, and stays as it is."
