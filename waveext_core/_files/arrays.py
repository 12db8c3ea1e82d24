"""Fields in NumPy's .npy and .npz files. Nothing is ever unpickled."""

from __future__ import annotations

import shutil
import zipfile
from pathlib import Path
from typing import IO, Any, NamedTuple

import numpy as np
from numpy.lib import format as npy

from .._base.types import Array, Shape
from .field import Axis, Field, direction_of, picture_axes, with_gaps
from .source import Source

_NUMERIC = "biufc"


class Archive(NamedTuple):
    source: Source
    member: str


def read_npy(source: Source) -> Field:
    with source.decoding("a NumPy array"), source.open() as stream:
        data = with_gaps(_load(stream, source))
    return Field(data, picture_axes(data.shape))


def read_npz(source: Source) -> Field:
    with (
        source.decoding("a NumPy archive"),
        source.open() as stream,
        zipfile.ZipFile(stream) as zipped,
    ):
        shapes, masks = _contents(zipped, source)
        coordinates = [
            name for name, shape in shapes.items() if _is_coordinate(name, shape, shapes)
        ]
        fields = [name for name in shapes if name not in (*coordinates, *masks)]
        most_axes = max((len(shapes[name]) for name in fields), default=0)
        likely = [name for name in fields if len(shapes[name]) >= min(2, most_axes)]
        name = source.choose_variable(likely, list(shapes))

        def load(member: str) -> Array:
            with zipped.open(f"{member}.npy") as stream:
                return _load(stream, source)

        data = with_gaps(load(name))
        for mask in masks:
            if mask == "known" != name and shapes[mask] == data.shape:
                data[~load(mask).astype(bool)] = np.nan
            elif mask != name:
                source.notes.append(
                    f"The array {mask!r} was not used. A mask counts if it is named 'known', "
                    "has the field's shape and is true on the cells to keep."
                )
        lines = {key: load(key) for key in coordinates if len(shapes[key]) == 1 and key != name}
    return Field(data, _axes(data.shape, lines), name, origin=Archive(source, name))


def _header(stream: IO[bytes]) -> tuple[Shape, np.dtype[Any]]:
    version = npy.read_magic(stream)
    read = npy.read_array_header_1_0 if version == (1, 0) else npy.read_array_header_2_0
    shape, _, dtype = read(stream)
    return shape, dtype


def _load(stream: IO[bytes], source: Source) -> Array:
    shape, dtype = _header(stream)
    if dtype.hasobject:
        raise source.error(
            "it holds pickled Python objects, which are unsafe to load. "
            "Save a plain array of numbers, with NaN in the gaps."
        )
    if dtype.kind not in _NUMERIC:
        raise source.error(f"it holds values of type {dtype}, not plain numbers.")
    source.check_shape(shape)
    stream.seek(0)
    return npy.read_array(stream, allow_pickle=False)


def _contents(zipped: zipfile.ZipFile, source: Source) -> tuple[dict[str, Shape], list[str]]:
    """The shape of each array that could be a field, and the names of those that are masks."""
    members = [member for member in zipped.namelist() if member.endswith(".npy")]
    if not members:
        raise source.error(
            "it is a ZIP archive or a spreadsheet without NumPy arrays. "
            "Unpack it, or save the sheet as CSV."
        )
    shapes, masks = {}, []
    for member in members[:1000]:
        with zipped.open(member) as stream:
            shape, dtype = _header(stream)
        name = member.removesuffix(".npy")
        if (dtype.kind in _NUMERIC and shape) or len(members) == 1:
            shapes[name] = shape
            if dtype.kind == "b" or name in ("known", "mask"):
                masks.append(name)
    return shapes, masks


def _is_coordinate(name: str, shape: Shape, shapes: dict[str, Shape]) -> bool:
    direction = direction_of(name)
    if direction == "y" and len(shapes) == 2 and len(set(shapes.values())) == 1:
        return False  # a curve y(x)
    return direction in ("x", "y") or (direction is not None and len(shape) == 1)


def _axes(shape: Shape, lines: dict[str, Array]) -> tuple[Axis, ...]:
    """The archive's coordinates, if they fit the field as (z, y, x) or else as (x, y, z)."""
    found = {
        direction_of(name): Axis(name, centers.astype(float), direction_of(name))
        for name, centers in lines.items()
        if centers.dtype.kind in "iuf" and np.isfinite(centers).all()
    }
    axes = [found[key] for key in "tzyx" if key in found]
    for ordered in (axes, axes[::-1]):
        if tuple(len(axis.centers) for axis in ordered) == shape:
            return tuple(ordered)
    return picture_axes(shape)


def write_npy(field: Field, path: Path) -> None:
    with path.open("wb") as stream:
        np.save(stream, field.data, allow_pickle=False)


def write_npz(field: Field, path: Path) -> None:
    """Write the field with the other arrays of its archive, or else with its coordinates."""
    arrays = {field.name: field.data}
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as target:
        if isinstance(field.origin, Archive):
            _copy_others(field.origin, target)
        else:
            arrays = {axis.name: axis.centers for axis in field.axes if axis.given} | arrays
        for name, values in arrays.items():
            with target.open(f"{name}.npy", "w", force_zip64=True) as stream:
                np.save(stream, values, allow_pickle=False)


def _copy_others(archive: Archive, target: zipfile.ZipFile) -> None:
    source = archive.source
    with (
        source.decoding("a NumPy archive"),
        source.open() as stream,
        zipfile.ZipFile(stream) as zipped,
    ):
        others = [m for m in zipped.infolist() if m.filename != f"{archive.member}.npy"]
        source.check_companions(sum(member.file_size for member in others))
        for member in others:
            with (
                zipped.open(member) as old,
                target.open(member.filename, "w", force_zip64=True) as new,
            ):
                shutil.copyfileobj(old, new)
