"""What a reader leaves on a field, so that the writer can keep the form of its file."""

from __future__ import annotations

from typing import Any, NamedTuple

from .._base.types import Array
from .dialect import Dialect
from .source import Source


class Picture(NamedTuple):
    """An image, or one band of a raster."""

    dtype: Any
    raster: Any = None  # what GDAL knew about the file
    band: int = 1


class Variable(NamedTuple):
    """A variable of a NetCDF file."""

    source: Source
    path: str


class Cells(NamedTuple):
    """A series in a table: where its cells are, and what they held."""

    source: Source
    dialect: Dialect
    header: int | None
    number: int
    lines: Array
    values: Array


class TextForm(NamedTuple):
    """A grid in a table."""

    layout: str
    has_header: bool = True
    columns: tuple[int, ...] = ()  # the axes of the field, in the order of the file's columns
    rows: Array | None = None  # the flat cell of each of the file's rows
