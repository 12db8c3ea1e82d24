"""Rows and columns with nothing in them: a spreadsheet's margins, or real gaps in a matrix?"""

from __future__ import annotations

import numpy as np

from .._base.types import Array
from .source import Source
from .table import Table


def without_empty_lines(table: Table) -> Table:
    """Drop every empty row, and every empty column that has no name."""
    rows, columns = (~empty for empty in _empty_lines(table))
    if table.names is not None:
        columns |= np.array([bool(name) for name in table.names])
    return _select(table, rows, columns)


def without_blanks(table: Table, source: Source) -> Table:
    """Drop the empty rows and columns of a matrix that are layout, and keep those that are gaps."""
    rows, columns = _empty_lines(table)
    choice = source.options.get("blank")
    if choice == "gaps" or not (rows.any() or columns.any()):
        return table
    trimmed = without_empty_lines(table)
    gaps = np.isnan(trimmed.numbers)
    if choice == "skip" or (gaps.any() and not trimmed.empty.any()):
        return trimmed  # this file spells its gaps out, as NaN or NA

    # A separator at the end of each line makes exactly one empty column, the last.
    only_last = len(columns) > 1 and columns[-1] and columns.sum() == 1 and not rows.all()
    trailing = only_last and table.empty[~rows, -2].mean() < 0.5
    if trailing and (table.names is None or not table.names[-1]):
        source.notes.append("The empty last column was left out (--blank gaps keeps it).")
        table = _select(table, np.ones_like(rows), ~columns)
        columns = columns[:-1]
    if rows.any() and gaps.any() and not columns.any() and not _border_gaps(table.empty, rows):
        if rows[0] and rows.sum() == 1 and table.lines[0] > 1 and table.names is None:
            source.notes.append(
                "The empty row below the title was left out (--blank gaps keeps it)."
            )
            return _select(table, ~rows, ~columns)
        raise source.ambiguity(
            f"line {table.lines[rows][0]} has only empty cells, "
            "so it may be a blank row to skip or a row of gaps.",
            "blank",
            ("skip", "gaps"),
        )
    if rows.any() or columns.any():
        source.notes.append("Empty rows and columns were read as gaps (--blank skip drops them).")
    return table


def _empty_lines(table: Table) -> tuple[Array, Array]:
    return np.asarray(table.empty.all(axis=1)), np.asarray(table.empty.all(axis=0))


def _border_gaps(empty: Array, rows: Array) -> bool:
    """Whether the rows next to the empty ones are mostly empty too, as at the tip of an island."""
    beside = ~rows & np.convolve(rows, [1, 0, 1])[1:-1].astype(bool)
    return bool(empty.shape[1] == 1 or empty[beside].mean() >= 0.5)


def _select(table: Table, rows: Array, columns: Array) -> Table:
    if rows.all() and columns.all():
        return table
    names = table.names and [name for name, kept in zip(table.names, columns, strict=True) if kept]
    index = np.ix_(rows, columns)
    return Table(table.numbers[index], names, table.lines[rows], table.empty[index], table.corner)
