"""From delimited text to a rectangle of numbers and the names of its columns."""

from __future__ import annotations

import array
import math
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._base.errors import LimitError
from .._base.types import Array
from .dialect import Dialect, is_comment, sniff, split
from .field import direction_of
from .numbers import is_number, is_text, read_number
from .source import Source

# Rows of x, y, z and a value take four numbers for one cell.
_NUMBERS_PER_CELL = 4
_MAX_LINES = 1 << 25
_MAX_TITLE_LINES = 1000


class Table(NamedTuple):
    numbers: Array
    names: list[str] | None
    lines: Array  # the line number of each row
    empty: Array  # the cells with nothing in them, as opposed to "NaN" or "NA"
    corner: str | None  # the text at the top left, if numbers follow it in the first row


def read_table(source: Source) -> Table:
    """All rows from the first with numbers on. Lines with only separators are kept, as NaN."""
    text = source.text()
    separators = max(text.count(mark) for mark in ",;\t|\n")
    if separators > _NUMBERS_PER_CELL * source.max_cells or text.count("\n") > _MAX_LINES:
        raise _too_long(source)
    lines = text.split("\n")
    del text
    with source.decoding("a table"):
        dialect = sniff(lines, source)
        start, names, corner = _heading(lines, dialect, source)
        if corner is not None:
            lines[start] = lines[start].replace(corner, "NaN", 1)
        return _body(lines, start, dialect, source)._replace(names=names, corner=corner)


def _too_long(source: Source) -> LimitError:
    return LimitError(
        f"{source.name}: the table is too long; the limit is {source.max_cells:,} cells. "
        "Crop or coarsen it.",
        "file",
    )


def _heading(
    lines: Sequence[str], dialect: Dialect, source: Source
) -> tuple[int, list[str] | None, str | None]:
    """Where the numbers start, the header above them, and the label at their top left."""
    start, titles = 0, 0
    names: list[str] | None = None
    for index, line in enumerate(lines):
        comment = is_comment(line)
        cells = split(line.lstrip("#%/") if comment else line, dialect.delimiter)
        cells = [cell.strip().strip('"') for cell in cells]
        if not any(cells):
            continue
        kept = [cell for k, cell in enumerate(cells) if k not in dialect.text_columns]
        texts, numbers = sum(map(is_text, kept)), sum(map(is_number, kept))
        fits = len(cells) == dialect.width
        after_coordinates = _names_coordinates(names or [])
        if not comment:
            # A row of the wrong length or with a typo starts the table too, and is reported.
            if numbers and not texts and (fits or numbers > 1 or dialect.width <= 2):
                return start, names, None
            if fits and numbers >= (texts if after_coordinates else max(2, texts + 1)) and numbers:
                if texts == 1 and names is None and is_text(cells[0]) and _is_corner(cells[0]):
                    return index, None, cells[0]
                return start, names, None
            is_rule = names is not None and start == index and not "".join(kept).strip("-")
            if any(kept) and not (texts or numbers or is_rule):
                continue  # only gaps: part of the table, unless more title follows
        start, titles = index + 1, titles + 1
        if titles > _MAX_TITLE_LINES:
            break
        if len(cells) == dialect.width - 1 and not dialect.text_columns and texts > 1:
            fits, kept = lines[-2].rstrip().endswith(dialect.delimiter), [*kept, ""]
        is_header = fits and texts and sum(map(bool, kept)) >= max(len(kept) - 2, min(2, len(kept)))
        # Of a header and a row of units below it, keep the header.
        if is_header and (_names_coordinates(kept) or not after_coordinates):
            names = kept
    raise source.error(f"no row of numbers starts within its first {_MAX_TITLE_LINES} lines.")


def _names_coordinates(names: Sequence[str]) -> bool:
    return any(direction_of(name) in ("x", "y") for name in names)


def _body(lines: Sequence[str], start: int, dialect: Dialect, source: Source) -> Table:
    columns = [k for k in range(dialect.width) if k not in dialect.text_columns]
    numbers, line_numbers = array.array("d"), array.array("q")
    empty = array.array("q")
    known: dict[str, float | None] = {}
    stop = _end_of_numbers(lines, dialect)
    for index in range(start, stop):
        line = lines[index]
        if is_comment(line) or not (line.strip(" \u00a0") or len(columns) == 1):
            continue
        plain = dialect.decimal == "point" or ("." not in line and dialect.delimiter != ",")
        cells = split(line, dialect.delimiter)
        if len(cells) != dialect.width:
            if not "".join(cells).strip() and dialect.width > 1:
                continue
            cells = _resized(cells, dialect.width, index, source)
        if dialect.text_columns:
            cells = [cells[k] for k in columns]
        for column, cell in enumerate(cells):
            try:
                if not plain or "_" in cell:
                    raise ValueError
                numbers.append(
                    float(cell if dialect.decimal == "point" else cell.replace(",", "."))
                )
                continue
            except ValueError:
                value = known[cell] if cell in known else read_number(cell, dialect.decimal)
            if value is None:
                raise source.error(_not_a_number(cell, index, columns[column], dialect.decimal))
            if math.isnan(value):
                known[cell] = value
                if not cell.strip():
                    empty.append(len(numbers))
            numbers.append(value)
        line_numbers.append(index + 1)
        if len(numbers) > _NUMBERS_PER_CELL * source.max_cells:
            raise _too_long(source)
    values = np.frombuffer(numbers).reshape(-1, len(columns))
    is_empty = np.zeros(values.shape, dtype=bool)
    is_empty.flat[np.frombuffer(empty, dtype=np.int64)] = True
    return Table(values, None, np.frombuffer(line_numbers, dtype=np.int64), is_empty, None)


def _is_corner(cell: str) -> bool:
    return not any(map(str.isdigit, cell))


def _is_label(cell: str) -> bool:
    return not re.match(r"\s*[-+.]?\d", cell)


def _end_of_numbers(lines: Sequence[str], dialect: Dialect) -> int:
    """The index after the last line of the table; a note such as "Source: …" may follow it."""
    stop = len(lines)
    for index in range(len(lines) - 1, max(-1, len(lines) - 100), -1):
        cells = split(lines[index], dialect.delimiter)
        cells = [cell for k, cell in enumerate(cells) if k not in dialect.text_columns or not k]
        if not lines[index].strip(" \u00a0"):
            stop -= stop == index + 1
        elif is_comment(lines[index]) or _is_footnote(cells, dialect):
            stop = index
        elif "".join(cells).strip():
            break
    return stop


def _is_footnote(cells: Sequence[str], dialect: Dialect) -> bool:
    if not cells or not is_text(cells[0]) or not _is_label(cells[0]):
        return False
    rest = [cell for cell in cells[1:] if cell.strip()]
    return len(cells) != dialect.width or (
        0 not in dialect.text_columns and all(map(is_text, rest))
    )


def _resized(cells: list[str], width: int, index: int, source: Source) -> list[str]:
    if len(cells) > width and not "".join(cells[width:]).strip():
        return cells[:width]
    if len(cells) < width and (source.options.get("blank") == "gaps" or not cells):
        return cells + [""] * (width - len(cells))
    remedy = "Pass --blank gaps if its last cells are gaps." * (len(cells) < width)
    raise source.error(
        f"line {index + 1} has {len(cells)} cells, but most lines have {width}. "
        + (remedy or "Look for a stray separator, or a comma inside a number.")
    )


def _not_a_number(cell: str, index: int, column: int, decimal: str) -> str:
    place = f"line {index + 1}, column {column + 1} holds {cell.strip()[:40]!r}"
    if is_number(cell):
        return f"{place}, but the other numbers have a decimal {decimal}. Use one mark throughout."
    return f"{place}, which is not a number. Correct it, or leave the cell empty to mark a gap."
