"""Tables in .xlsx workbooks. A sheet is read as the CSV text that it would be saved as."""

from __future__ import annotations

import csv
import datetime
import io
import math
import re
import warnings
import zipfile
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from .._base.errors import InputError
from .numbers import UNCOMPUTED
from .source import Source

_MARKUP_PER_BYTE = 4  # XML is this much longer than the same table as text
_CONTROLS = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")  # XML cannot hold these


def is_workbook(source: Source) -> bool:
    if not source.head().startswith(b"PK\x03\x04"):
        return False
    with source.decoding("a ZIP archive"), source.open() as file, zipfile.ZipFile(file) as zipped:
        if found := "xl/workbook.xml" in zipped.namelist():
            source.check_text(
                sum(member.file_size for member in zipped.infolist()) // _MARKUP_PER_BYTE
            )
        return found


def _book(stream: Any, **options: bool) -> Any:
    import openpyxl

    with warnings.catch_warnings(action="ignore"):  # about styles and extensions
        return openpyxl.load_workbook(stream, **options)


def sheet_as_text(source: Source) -> str:
    """The sheet asked for, or else the only one with numbers, whose name the source then keeps."""
    with source.decoding("an .xlsx workbook"), source.open() as stream:
        sheets = {
            sheet.title: sheet for sheet in _book(stream, read_only=True, data_only=True).worksheets
        }
        wanted = source.options.get("sheet")
        if wanted is not None and wanted not in sheets:
            raise source.ambiguity(f"it has no sheet {wanted!r}.", "sheet", list(sheets))
        tables = {name: _rows(sheets[name], source) for name in ([wanted] if wanted else sheets)}
        numeric = [
            name
            for name, rows in tables.items()
            if sum(isinstance(cell, int | float) for row in rows[:1000] for cell in row) > 2
        ]
        if len(likely := numeric or list(tables)) > 1:
            raise source.ambiguity("it has several sheets.", "sheet", likely)
        source.options["sheet"] = likely[0]
        rows, text = tables[likely[0]], io.StringIO()
        if has_formulas(source):
            _mark_uncomputed(rows, sheets[likely[0]], source)
    width = max(map(len, rows), default=0)
    source.check_shape((len(rows), 1 + width // 4))
    lines = ([*map(_text, row), *[""] * (width - len(row))] for row in rows)
    csv.writer(text, lineterminator="\n").writerows(lines)
    return text.getvalue()


def _rows(sheet: Any, source: Source) -> list[Sequence[Any]]:
    sheet.reset_dimensions()  # the stated size is often wrong
    rows, widest = [], 1
    for row in sheet.iter_rows(values_only=True):
        rows.append(
            row[: max((k + 1 for k, cell in enumerate(row) if cell is not None), default=0)]
        )
        widest = max(widest, len(row))
        source.check_shape((len(rows), 1 + widest // 4))
    return rows or [()]


def _mark_uncomputed(rows: list[Sequence[Any]], stored: Any, source: Source) -> None:
    """Formulas that no spreadsheet program has computed are neither values nor gaps."""
    formulas = []
    with source.open() as stream:
        sheet = _book(stream, read_only=True)[stored.title]
        sheet.reset_dimensions()
        for written, computed in zip(sheet.iter_rows(), stored.iter_rows(), strict=False):
            pairs = zip(written, computed, strict=False)
            formulas += [value for cell, value in pairs if cell.data_type == "f"]
    # Some libraries store 0 for every formula. An empty text is a result, and marks a gap.
    all_zero = len(formulas) > 1 and all(cell.value == 0 for cell in formulas)
    unknown = [c for c in formulas if all_zero or (c.value is None and c.data_type == "n")]
    for cell in unknown:
        row = [*rows[cell.row - 1], *[None] * (cell.column - len(rows[cell.row - 1]))]
        row[cell.column - 1] = UNCOMPUTED
        rows[cell.row - 1] = row
    if unknown:
        source.notes.append(
            f"Formulas without a stored value, such as {unknown[0].coordinate}, were neither used "
            f"nor replaced ({len(unknown):,}). To use them, save the workbook in a spreadsheet "
            "program."
        )


def _text(cell: Any) -> str:
    if isinstance(cell, datetime.datetime):
        return str(cell).removesuffix(" 00:00:00")
    return "" if cell is None else " ".join(str(cell).splitlines())


def write_cells(
    source: Source | None, cells: Iterable[tuple[int, Mapping[int, Any]]], path: Path
) -> None:
    """Set cells, by row and column from 0, in a copy of the source's sheet or in a new workbook."""
    import openpyxl

    if source is None:
        sheet = openpyxl.Workbook().active
    else:
        with source.decoding("an .xlsx workbook"), source.open() as stream:
            sheet = _book(stream, rich_text=True)[source.options["sheet"]]
            _join_blank_runs(sheet.parent)
    for row, values in cells:
        for column, value in values.items():
            cell = sheet.cell(row + 1, column + 1)
            if isinstance(cell, openpyxl.cell.MergedCell):
                raise InputError(
                    f"The gap {cell.coordinate} is in merged cells. Part them.", "file"
                )
            if isinstance(value, str):
                cell.value = _CONTROLS.sub(lambda found: f"_x{ord(found[0]):04X}_", value)
                cell.data_type = "s"  # text that starts with = is no formula
            else:
                cell.value = str(value) if value in (math.inf, -math.inf) else value
    sheet.parent.save(path)


def _join_blank_runs(book: Any) -> None:
    """openpyxl does not mark a run of only spaces in styled text, and Excel would drop it."""
    from openpyxl.cell.rich_text import CellRichText, TextBlock

    def with_text(run: Any, text: str) -> Any:
        return TextBlock(run.font, text) if isinstance(run, TextBlock) else text

    for cell in (cell for sheet in book.worksheets for row in sheet.iter_rows() for cell in row):
        if isinstance(cell.value, CellRichText):
            runs: list[Any] = []
            for run in cell.value:
                if runs and not (str(run).strip() and str(runs[-1]).strip()):
                    styled = runs[-1] if str(runs[-1]).strip() else run
                    runs[-1] = with_text(styled, f"{runs[-1]}{run}")
                else:
                    runs.append(run)
            cell.value = CellRichText(runs)


def has_formulas(source: Source) -> bool:
    with source.open() as file, zipfile.ZipFile(file) as zipped:
        sheets = (
            zipped.read(name) for name in zipped.namelist() if name.startswith("xl/worksheets/")
        )
        return any(re.search(rb"<(\w+:)?f[ >/]", sheet) for sheet in sheets)
