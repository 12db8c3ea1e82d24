"""Choose a reader from a file's content, and a writer from its name."""

from __future__ import annotations

import importlib
import os
import tempfile
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from .._base.atomic import atomic_write
from .._base.errors import InputError
from .field import Field, Picture, matches
from .lattice import is_even
from .source import MAX_CELLS, FileOrBytes, Source

OPTIONS = {
    "layout": ("matrix", "labelled", "points"),
    "decimal": ("point", "comma"),
    "blank": ("skip", "gaps"),
}

# Functions are named, not imported: each format's library is slow to load.
_READERS = {
    (b"\x93NUMPY",): "arrays.read_npy",
    (b"PK\x03\x04", b"PK\x05\x06"): "arrays.read_npz",
    (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF"): "netcdf.read_netcdf",
    (b"\x89PNG", b"\xff\xd8\xff"): "images.read_image",
    (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"): "tiff.read_tiff",
}
_WRITERS = {
    **dict.fromkeys((".csv", ".tsv", ".txt"), "delimited.write_text"),
    ".npy": "arrays.write_npy",
    ".npz": "arrays.write_npz",
    **dict.fromkeys((".nc", ".nc4"), "netcdf.write_netcdf"),
    ".png": "images.write_png",
    **dict.fromkeys((".tif", ".tiff"), "tiff.write_tiff"),
}
TEXT_READER = "delimited.read_text"
FIELD_SUFFIXES = (*_WRITERS, ".xyz", ".dat", ".jpg", ".jpeg")
_USUAL_MARKERS = (-999, -999.9, -9999, -9999.9, -99999, -32767, -32768, 9999, 99999)


def reader_name(source: Source) -> str:
    head = source.head()
    if name := next((name for marks, name in _READERS.items() if head.startswith(marks)), None):
        return name
    suffix = Path(source.name).suffix.lower()
    if (
        suffix in (".jpg", ".jpeg")
        or _WRITERS.get(suffix, "delimited").split(".")[0] != "delimited"
    ):
        raise source.error(f"its content is not that of a {suffix} file. It may be damaged.")
    return TEXT_READER


def load(name: str) -> Callable[..., Field]:
    module, function = name.split(".")
    return getattr(importlib.import_module(f"{__package__}.{module}"), function)


def read_field(
    file: FileOrBytes,
    name: str | None = None,
    *,
    variable: str | None = None,
    nodata: float | None = None,
    layout: str | None = None,
    decimal: str | None = None,
    blank: str | None = None,
    max_cells: int = MAX_CELLS,
) -> Field:
    """Read a gridded field from a path, or from the bytes of a file called ``name``.

    The options are those of ``waveext extend``. A file that needs one raises ChoiceError.
    """
    options = {"layout": layout, "decimal": decimal, "blank": blank}
    for option, value in options.items():
        if value is not None and value not in OPTIONS[option]:
            raise InputError(f"{option} must be one of {', '.join(OPTIONS[option])}.", option)
    source = Source.of(file, name, max_cells, variable=variable, **options)
    field = load(reader_name(source))(source)

    data = field.data
    if nodata is not None:
        marked = matches(data, nodata)
        data[marked] = np.nan
        if not marked.any() and not np.isnan(nodata):
            source.notes.append(f"No cell holds the no-data value {nodata:g}.")
    if (infinite := np.isinf(data)).any():
        data[infinite] = np.nan
        source.notes.append(f"Infinite values were read as gaps ({infinite.sum():,}).")
    if np.isnan(data).all():
        raise source.error("every cell is missing, so there is nothing to extend.")
    return replace(field, notes=(*source.notes, *_doubts(field)))


def _doubts(field: Field) -> list[str]:
    doubts = [
        f"The steps along {axis.name} are uneven; the cells are treated as evenly spaced."
        for axis in field.axes
        if len(axis.centers) > 2 and axis.direction != "t" and not is_even(axis.centers)
    ]
    for extreme in {float(np.nanmin(field.data.real)), float(np.nanmax(field.data.real))}:
        if abs(extreme) >= 1e20 or round(extreme, 2) in _USUAL_MARKERS:
            doubts.append(f"If {extreme:g} marks missing cells, pass --nodata={extreme:g}.")
    return doubts


def field_writer(field: Field, path: str | os.PathLike[str]) -> Callable[..., object]:
    """The writer for this suffix. Raises InputError if that format cannot hold the field."""
    suffix = Path(path).suffix.lower()
    levels = field.origin.dtype if isinstance(field.origin, Picture) else None
    if suffix not in _WRITERS:
        reason = f"end the name with one of {', '.join(_WRITERS)}."
    elif np.iscomplexobj(field.data) and suffix not in (".npy", ".npz", ".tif", ".tiff"):
        reason = "that format cannot hold complex values. Use .npy."
    elif suffix == ".png" and (levels not in (np.uint8, np.uint16) or field.data.ndim != 2):
        reason = (
            "PNG holds only whole grey levels, so it is written only for a field read from an "
            "8- or 16-bit image. Use .tif to keep the values."
        )
    else:
        return load(_WRITERS[suffix])
    raise InputError(f"Cannot write {os.fspath(path)}: {reason}", "file")


def write_field(field: Field, path: str | os.PathLike[str]) -> None:
    """Write in the format that the suffix names. A failure leaves an older file untouched."""
    write = field_writer(field, path)
    with atomic_write(path) as temporary:
        write(field, temporary)


def field_to_bytes(field: Field, name: str) -> bytes:
    """The content that `write_field` would give a file called ``name``."""
    write = field_writer(field, name)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "field" + Path(name).suffix)
        write(field, path)
        return path.read_bytes()
