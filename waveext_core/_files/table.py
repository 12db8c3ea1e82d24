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
from .._labels.columns import map_directions
from .._labels.conventions import direction_of
from .._labels.dates import is_date
from .dialect import Dialect, is_comment, join_quoted, sniff, split
from .numbers import UNCOMPUTED, is_number, is_text, read_number
from .source import Source
from .workbook import is_workbook, sheet_as_text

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


class Sheet(NamedTuple):
    """The lines of a table, and which of them hold what."""

    lines: list[str]
    dialect: Dialect
    header: int | None
    start: int
    stop: int
    corner: str | None

    def cells(self, index: int) -> list[str]:
        return _cells(self.lines[index], self.dialect)


def read_sheet(source: Source) -> Sheet:
    text = sheet_as_text(source) if is_workbook(source) else source.text()
    separators = max(text.count(mark) for mark in ",;\t|\n")
    if separators > _NUMBERS_PER_CELL * source.max_cells or text.count("\n") > _MAX_LINES:
        raise _too_long(source)
    lines = join_quoted(text.split("\n"), "\n")
    del text
    with source.decoding("a table"):
        dialect = sniff(lines, source)
        start, header, corner = _heading(lines, dialect, source)
        return Sheet(lines, dialect, header, start, _end_of_numbers(lines, dialect), corner)


def read_table(source: Source, sheet: Sheet | None = None) -> Table:
    """All rows from the first with numbers on. Lines with only separators are kept, as NaN."""
    sheet = sheet or read_sheet(source)
    if sheet.corner is not None:
        sheet.lines[sheet.start] = sheet.lines[sheet.start].replace(sheet.corner, "NaN", 1)
    with source.decoding("a table"):
        table = _body(sheet, source)._replace(corner=sheet.corner)
    if sheet.header is None:
        return table
    names = [*sheet.cells(sheet.header), ""][: sheet.dialect.width]
    return table._replace(
        names=[n for k, n in enumerate(names) if k not in sheet.dialect.text_columns]
    )


def check_coordinates(sheet: Sheet, source: Source) -> None:
    """A column of text is passed over, which must not happen to one of x and y."""
    names = [] if sheet.header is None else sheet.cells(sheet.header)
    directions = map_directions(names)
    if directions.count("x") == directions.count("y") == 1:
        for k in {directions.index("x"), directions.index("y")} & sheet.dialect.text_columns:
            cell = [*sheet.cells(sheet.start), *[""] * k, ""][k]
            raise source.error(
                f"its coordinate {names[k]!r} holds text such as {cell[:40]!r}. Write plain "
                "numbers, such as -46.5 for 46°30'S."
            )


def _cells(line: str, dialect: Dialect) -> list[str]:
    cells = split(line.lstrip("#%/") if is_comment(line) else line, dialect.delimiter)
    return [cell.strip().strip('"') for cell in cells]


def _too_long(source: Source) -> LimitError:
    return LimitError(
        f"{source.name}: the table is too long; the limit is {source.max_cells:,} cells. "
        "Crop or coarsen it.",
        "file",
    )


def _heading(
    lines: Sequence[str], dialect: Dialect, source: Source
) -> tuple[int, int | None, str | None]:
    """Where the numbers start, the line of their header, and the label at their top left."""
    start, titles, header = 0, 0, None
    names: list[str] = []
    for index, line in enumerate(lines):
        comment, cells = is_comment(line), _cells(line, dialect)
        if not any(cells):
            continue
        kept = [cell for k, cell in enumerate(cells) if k not in dialect.text_columns]
        texts, numbers = sum(map(is_text, kept)), sum(map(is_number, kept))
        fits = len(cells) == dialect.width
        after_coordinates = _names_coordinates(names)
        if not comment:
            # A row of the wrong length or with a typo starts the table too, and is reported.
            if numbers and not texts and (fits or numbers > 1 or dialect.width <= 2):
                return start, header, None
            dated = bool(names and dialect.text_columns) and is_date(
                cells[min(*dialect.text_columns, len(cells) - 1)]
            )
            if dated or (
                fits and numbers and numbers >= (texts if after_coordinates else max(2, texts + 1))
            ):
                if texts == 1 and not names and is_text(cells[0]) and _is_corner(cells[0]):
                    return index, None, cells[0]
                return start, header, None
            is_rule = bool(names) and start == index and not "".join(cells).strip("-")
            if (any(kept) or (fits and (names or any(map(is_date, cells))))) and not (
                texts or numbers or is_rule
            ):
                continue  # only gaps: part of the table, unless more title follows
        start, titles = index + 1, titles + 1
        if titles > _MAX_TITLE_LINES:
            break
        if len(cells) == dialect.width - 1 and not dialect.text_columns and texts > 1:
            fits, kept = lines[-2].rstrip().endswith(dialect.delimiter), [*kept, ""]
        is_header = fits and texts and sum(map(bool, kept)) >= max(len(kept) - 2, min(2, len(kept)))
        # Of a header and a row of units below it, keep the header.
        complete = (
            header == index - 1
            and len(kept) > 1
            and all(names)
            and not is_comment(lines[index - 1])
        )
        is_units = after_coordinates or (complete and len(set(names)) == len(names))
        if is_header and (_names_coordinates(kept) or "date" in line.lower() or not is_units):
            names, header = kept, index
    raise source.error(f"no row of numbers starts within its first {_MAX_TITLE_LINES} lines.")


def _names_coordinates(names: Sequence[str]) -> bool:
    return any(direction_of(name) in ("x", "y") for name in names)


def _body(sheet: Sheet, source: Source) -> Table:
    lines, dialect = sheet.lines, sheet.dialect
    columns = [k for k in range(dialect.width) if k not in dialect.text_columns]
    numbers, line_numbers = array.array("d"), array.array("q")
    empty = array.array("q")
    known: dict[str, float | None] = {}
    for index in range(sheet.start, sheet.stop):
        line = lines[index]
        if is_comment(line) or not (line.strip(" \u00a0") or len(columns) == 1):
            continue
        plain = dialect.decimal == "point" or ("." not in line and dialect.delimiter != ",")
        cells = split(line, dialect.delimiter)
        if len(cells) != dialect.width:
            if not "".join(cells).strip() and dialect.width > 1:
                continue
            cells = resized(cells, dialect.width, index, source)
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
            if value is None or cell == UNCOMPUTED:
                raise source.error(not_a_number(cell, index, columns[column], dialect.decimal))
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
        if not lines[index].strip(" \u00a0"):
            stop -= stop == index + 1
        elif is_comment(lines[index]) or _is_footnote(cells, dialect):
            stop = index
        elif "".join(cells).strip():
            break
    return stop


def _is_footnote(cells: Sequence[str], dialect: Dialect) -> bool:
    if not cells or not is_text(cells[0]) or not _is_label(cells[0]) or is_date(cells[0]):
        return False
    if re.match(r"\W*(grand )?(totals?|sum|mean|average)\W*$", cells[0], re.IGNORECASE):
        return True
    rest = [cell for cell in cells[1:] if cell.strip()]
    if len(cells) != dialect.width:
        return True
    if 0 in dialect.text_columns:  # a sentence, and not the name of a row of gaps
        return not rest and (":" in cells[0] or cells[0].count(" ") > 2)
    return all(map(is_text, rest))


def resized(cells: list[str], width: int, index: int, source: Source) -> list[str]:
    if len(cells) > width and not "".join(cells[width:]).strip():
        return cells[:width]
    if len(cells) < width and (source.options.get("blank") == "gaps" or not cells):
        return cells + [""] * (width - len(cells))
    remedy = "Pass --blank gaps if its last cells are gaps." * (len(cells) < width)
    raise source.error(
        f"line {index + 1} has {len(cells)} cells, but most lines have {width}. "
        + (remedy or "Look for a stray separator, or a comma inside a number.")
    )


def not_a_number(cell: str, index: int, column: int, decimal: str) -> str:
    if cell == UNCOMPUTED:
        return (
            f"line {index + 1}, column {column + 1} holds a formula without a stored value. Open "
            "and save the workbook in a spreadsheet program."
        )
    place = f"line {index + 1}, column {column + 1} holds {cell.strip()[:40]!r}"
    if is_number(cell):
        return f"{place}, but the other numbers have a decimal {decimal}. Use one mark throughout."
    return f"{place}, which is not a number. Correct it, or leave the cell empty to mark a gap."
