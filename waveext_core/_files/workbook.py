"""Tables in .xlsx workbooks. A sheet is read as the CSV text that it would be saved as."""

from __future__ import annotations

import csv
import datetime
import io
import warnings
import zipfile
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from .._base.errors import InputError
from .source import Source

_MARKUP_PER_BYTE = 4  # XML is this much longer than the same table as text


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
    for row, values in cells:
        for column, value in values.items():
            cell = sheet.cell(row + 1, column + 1)
            if isinstance(cell, openpyxl.cell.MergedCell):
                raise InputError(
                    f"The gap {cell.coordinate} is in merged cells. Part them.", "file"
                )
            cell.value = value
            if isinstance(value, str):
                cell.data_type = "s"  # text that starts with = is no formula
    sheet.parent.save(path)


def has_formulas(source: Source) -> bool:
    with source.open() as file, zipfile.ZipFile(file) as zipped:
        sheets = (
            zipped.read(name) for name in zipped.namelist() if name.startswith("xl/worksheets/")
        )
        return any(b"<f>" in sheet or b"<f " in sheet for sheet in sheets)
