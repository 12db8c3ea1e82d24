"""Choose a reader from a file's content, and read its fields."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from .._base.errors import InputError
from .._base.types import Array
from .._labels.dates import ORDERS
from .._labels.field import Field, Index, Stored, parts_of
from .._labels.markers import matches
from .crs import checked_crs
from .origins import Picture
from .source import MAX_CELLS, FileOrBytes, Source, library
from .svg import is_svg
from .unread import refuse_unread
from .workbook import is_workbook

OPTIONS = {
    "layout": ("matrix", "labelled", "points", "series"),
    "decimal": ("point", "comma"),
    "blank": ("skip", "gaps"),
    "dates": ORDERS,
}

# Functions are named, not imported: each format's library is slow to load.
_READERS = {
    (b"\x93NUMPY",): "arrays.read_npy",
    (b"PK\x03\x04", b"PK\x05\x06"): "arrays.read_npz",
    (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF"): "netcdf.read_netcdf",
    (b"\x89PNG", b"\xff\xd8\xff"): "images.read_image",
    (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"): "raster.read_raster",
}
TEXT_READER = "delimited.read_text"
_BINARY_SUFFIXES = (
    ".xlsx",
    ".npy",
    ".npz",
    ".nc",
    ".nc4",
    ".png",
    ".jpg",
    ".jpeg",
    ".tif",
    ".tiff",
)
FIELD_SUFFIXES = (".csv", ".tsv", ".txt", ".xyz", ".dat", ".asc", *_BINARY_SUFFIXES)
MOST_FIELDS = 16  # times the largest field, for several that are all kept in memory


def reader_name(source: Source) -> str:
    head, suffix = source.head(256), Path(source.name).suffix.lower()
    refuse_unread(source)
    if is_svg(source):
        raise source.error("it is an SVG drawing, which is read as an outline, not as values.")
    if is_workbook(source):
        return TEXT_READER
    if name := next((name for marks, name in _READERS.items() if head.startswith(marks)), None):
        return name
    if suffix in _BINARY_SUFFIXES:
        raise source.error(f"its content is not that of a {suffix} file. It may be damaged.")
    is_grid = re.match(rb"\W*n(cols|rows)\s+\d", head.replace(b"\0", b""), re.IGNORECASE)
    return "raster.read_raster" if is_grid or suffix in (".flt", ".bil") else TEXT_READER


def load(name: str) -> Callable[..., Any]:
    module, function = name.split(".")
    return getattr(library(f"{__package__}.{module}"), function)


def read_fields(
    file: FileOrBytes,
    name: str | None = None,
    *,
    nodata: float | Sequence[float] | None = None,
    crs: str | None = None,
    max_cells: int = MAX_CELLS,
    several: bool = True,
    streamed: bool = True,
    **options: str | None,
) -> list[Field]:
    """Read gridded fields from a path, or from the bytes of a file called ``name``.

    The options are those of ``waveext extend``: ``variable``, ``along``, ``sheet`` and the ones in
    ``OPTIONS``. A file that needs one raises ChoiceError. If it is ``streamed``, the data of a
    stack stay in the file.
    """
    for option, choices in OPTIONS.items():
        if options.get(option) not in (None, *choices):
            raise InputError(f"{option} must be one of {', '.join(choices)}.", option)
    source = Source.of(file, name, max_cells, **options)
    source.several, source.streamed = several, streamed
    fields = load(reader_name(source))(source)
    if not streamed and sum(field.data.size for field in fields) > MOST_FIELDS * max_cells:
        names = [field.name for field in fields]
        raise source.ambiguity("its fields are too many to take at once.", "variable", names)
    markers = nodata_markers(nodata)
    counts = np.zeros((len(fields), 2 + len(markers)), int)
    for k, field in enumerate(fields):
        is_small = len(fields) == 1 and (isinstance(field.origin, Picture) or field.data.ndim <= 2)
        if is_small or not streamed:
            field = replace(field, data=field.data[...])
        fields[k] = _surveyed(field, markers, counts[k])
    known, infinite, *marked = counts.sum(axis=0)
    source.notes += nodata_notes(markers, marked, "cell")
    if infinite:
        source.notes.append(f"Infinite values were read as gaps ({infinite:,}).")
    if not known:
        raise source.error("every cell is missing, so there is nothing to extend.")
    notes, crs = tuple(dict.fromkeys(source.notes)), checked_crs(crs, None)
    return [replace(field, notes=notes, crs=crs or field.crs) for field in fields]


def nodata_markers(nodata: float | Sequence[float] | None) -> list[float]:
    markers = np.ravel([] if nodata is None else nodata).tolist()
    return list(dict.fromkeys(marker for marker in markers if not np.isnan(marker)))


def nodata_notes(markers: Sequence[float], counts: Sequence[int], unit: str) -> list[str]:
    return [
        f"The no-data value {marker:.7g} removed {count:,} {unit}{'s' * (count > 1)}."
        if count
        else f"No {unit} holds the no-data value {marker:.7g}."
        for marker, count in zip(markers, map(int, counts), strict=True)
    ]


def _surveyed(field: Field, markers: list[float], counts: Array) -> Field:
    """Make gaps of marked and infinite cells. Counts the known, the infinite and the marked."""
    scale, offset = field.packing
    unpacked = [marker * scale + offset for marker in markers]
    shape = field.data.shape
    for index in parts_of(shape, range(len(shape))[-2:]):
        part = field.data[index]
        counts[1:] += _make_gaps(part, unpacked)
        counts[0] += np.count_nonzero(field.markers.unmarked(part))
    if isinstance(field.data, Stored):
        return replace(field, data=Stored(shape, partial(_part, field.data, unpacked), part.dtype))
    return field


def _make_gaps(data: Array, markers: list[float]) -> list[int]:
    found = [np.isinf(data), *(matches(data, marker) for marker in markers)]
    for cells in found:
        data[cells] = np.nan
    return [int(np.count_nonzero(cells)) for cells in found]


def _part(stored: Stored, markers: list[float], index: Index) -> Array:
    _make_gaps(part := stored[index], markers)
    return part
