"""Choose a writer from a file's name, and write fields."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from .._base.atomic import atomic_write
from .._base.errors import InputError
from .._labels.field import Blocks, Field, parts_of
from .._labels.notes import listing
from .formats import load
from .origins import Cells, Picture, TextForm, Variable
from .sidecars import renew_sidecars
from .source import Source
from .workbook import has_formulas, is_workbook

_TABLES, _NETCDF, _TIFF = (".csv", ".tsv", ".txt", ".xlsx"), (".nc", ".nc4"), (".tif", ".tiff")
_WRITERS = {
    **dict.fromkeys(_TABLES, "write_table.write_table"),
    **dict.fromkeys(_NETCDF, "write_netcdf.write_netcdf"),
    **dict.fromkeys(_TIFF, "write_raster.write_tiff"),
    ".asc": "write_raster.write_grid",
    ".npy": "arrays.write_npy",
    ".npz": "arrays.write_npz",
    ".png": "images.write_png",
}


def write_fields(
    fields: Sequence[Field], path: str | os.PathLike[str], blocks: Blocks | None = None
) -> list[str]:
    """Write in the format that the suffix names, and return notes on what that cannot hold.

    With ``blocks``, the values come from there, and the fields give only their shape and type.
    No block is asked for until the path has passed. A failure leaves an older file untouched.
    """
    target, given = Path(path).expanduser(), fields
    suffix = target.suffix.lower()
    if reason := _obstacle(fields, suffix):
        raise InputError(f"Cannot write {os.fspath(path)}: {reason}", "file")
    fields = [_detached(field) for field in fields]
    first = fields[0]
    if blocks is None:
        blocks = (
            (k, i, f.data[i])
            for k, f in enumerate(fields)
            for i in parts_of(f.data.shape, range(f.data.ndim)[-2:])
        )
    is_band = isinstance(first.origin, Picture) and first.origin.raster and first.data.ndim == 2
    with atomic_write(path) as temporary:
        if suffix in _NETCDF or (suffix in _TIFF and is_band):
            load(_WRITERS[suffix])(fields, temporary, blocks)
        else:
            Source(b"", target.name).check_shape(
                (sum(f.data.size for f in fields if not f.error_of),)
            )
            fields = gathered(fields, blocks)
            load(_WRITERS[suffix])(fields, temporary)
    sides, is_placed = {}, False
    if suffix in (*_TIFF, ".asc"):
        sides, is_placed = load("write_raster.side_files")(first, target)
    return [
        *left_out(given, suffix),
        *_losses(fields, suffix),
        *renew_sidecars(target, sides, is_placed),
    ]


def _detached(field: Field) -> Field:
    """A padded field no longer fits among the other arrays or columns of its file."""
    if not field.margin or isinstance(field.origin, Picture):
        return field
    origin = field.origin._replace(rows=None) if isinstance(field.origin, TextForm) else None
    return replace(field, origin=origin)


def _own_suffixes(origin: object) -> tuple[str, ...]:
    """The formats in which a field is written back among all else that its file held."""
    if isinstance(origin, Picture):
        return _TIFF
    own = {Cells: _TABLES, Source: (".npz",), Variable: _NETCDF}
    return own.get(type(origin), ())


def left_out(fields: Sequence[Field], suffix: str) -> list[str]:
    """A note on the variables, bands or columns of the fields' file that the output lacks."""
    first = fields[0]
    written = {name for field in fields for name in (field.name, field.name.rpartition(" (")[0])}
    lost = listing([name for name in first.companions if name not in written], 8)
    if lost and first.margin:
        return [f"With --pad, these no longer fit the grid and are left out: {lost}."]
    if lost and suffix not in _own_suffixes(first.origin):
        return [f"In another format than the file's own, these are left out: {lost}."]
    return []


def gathered(fields: Sequence[Field], blocks: Blocks) -> list[Field]:
    """The fields with the values of the blocks, in memory."""
    arrays = [np.empty(field.data.shape, field.data.dtype) for field in fields]
    for k, index, values in blocks:
        arrays[k][index] = values
    return [replace(field, data=data) for field, data in zip(fields, arrays, strict=True)]


def fields_to_bytes(fields: Sequence[Field], name: str, blocks: Blocks | None = None) -> bytes:
    """The content that `write_fields` would give a file called ``name``."""
    if reason := _obstacle(fields, Path(name).suffix.lower()):
        raise InputError(f"Cannot write {name}: {reason}", "file")
    with tempfile.TemporaryDirectory() as folder:
        write_fields(fields, path := Path(folder, "field" + Path(name).suffix), blocks)
        return path.read_bytes()


def _obstacle(fields: Sequence[Field], suffix: str) -> str | None:
    """Why the format cannot hold the fields."""
    first, origin = fields[0], fields[0].origin
    suffixes = [key for key in _WRITERS if key != ".xlsx" or isinstance(origin, Cells | TextForm)]
    if suffix not in suffixes:
        return f"end the name with one of {', '.join(suffixes)}."
    if np.dtype(first.data.dtype).kind == "c" and suffix not in (".npy", ".npz", *_TIFF):
        return "that format cannot hold complex values. Use .npy."
    if suffix in (".png", ".asc") and (len(fields) > 1 or len(first.order) > 2):
        return "that format holds one layer only. Use .tif or .nc."
    if suffix == ".png" and not (
        isinstance(origin, Picture)
        and origin.dtype in (np.uint8, np.uint16)
        and first.packing == (1, 0)
    ):
        return (
            "PNG holds only whole grey levels, so it is written only for a field read from an "
            "8- or 16-bit image. Use .tif to keep the values."
        )
    own = () if first.margin else _own_suffixes(origin)
    grids = {tuple(axis.centers.tobytes() for axis in field.axes) for field in fields}
    if len(grids) > 1 and suffix not in own:
        return (
            "the fields lie on different grids. Write them in their own format, or one at a time."
        )
    return None


def _losses(fields: Sequence[Field], suffix: str) -> list[str]:
    first, origin, notes = fields[0], fields[0].origin, []
    plane = [first.axes[k] for k in first.order[:2]]
    placed = len(plane) == 2 and all(axis.given for axis in plane)
    is_map = isinstance(origin, Picture) and origin.raster is not None
    if suffix in (*_TIFF, ".asc") and placed and not all(axis.is_even for axis in plane):
        notes.append(
            "The cells are unevenly spaced, so the output has no place on a map; .nc keeps it."
        )
    elif (
        is_map
        and first.crs
        and suffix not in _TIFF
        and not (placed and suffix in (*_NETCDF, ".asc"))
    ):
        notes.append("The output does not hold the coordinate system; .tif keeps it.")
    if is_map and origin.raster.palette and suffix not in _TIFF:
        notes.append("The output does not hold the palette; .tif keeps it.")
    if first.positions and suffix not in _NETCDF:
        notes.append(
            "The output does not hold the cells' longitudes and latitudes; .nc keeps them."
        )
    if suffix == ".png":
        top = np.iinfo(origin.dtype).max
        if clipped := np.count_nonzero((first.data < -0.5) | (first.data > top + 0.5)):
            notes.append(
                f"{clipped:,} values were clipped to the grey levels 0 to {top}; .tif keeps them."
            )
    if suffix == ".npy" and len(fields) > 1:
        notes.append(f"The first axis of the array runs over {', '.join(f.name for f in fields)}.")
    if (
        suffix == ".xlsx"
        and isinstance(origin, Cells)
        and is_workbook(origin.source)
        and has_formulas(origin.source)
    ):
        notes.append("Formulas have no values until a spreadsheet program has saved the workbook.")
    return notes
