"""Fields in NumPy's .npy and .npz files. Nothing is ever unpickled."""

from __future__ import annotations

import contextlib
import shutil
import zipfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy

from .._base.types import Array, Shape
from .._labels.axis import Axis, picture_axes
from .._labels.conventions import direction_of
from .._labels.field import Field, unused_name, with_gaps
from .source import Source

_NUMERIC = "biufc"


def read_npy(source: Source) -> list[Field]:
    with source.decoding("a NumPy array"), source.open() as stream:
        data = with_gaps(_load(stream, source))
    return [Field(data, picture_axes(data.shape))]


@contextlib.contextmanager
def _opened(source: Source) -> Iterator[zipfile.ZipFile]:
    with source.decoding("a ZIP archive"), source.open() as file, zipfile.ZipFile(file) as zipped:
        yield zipped


def read_npz(source: Source) -> list[Field]:
    with _opened(source) as zipped:
        shapes, masks = _contents(zipped, source)
        coordinates = [
            name for name, shape in shapes.items() if _is_coordinate(name, shape, shapes)
        ]
        fields = [name for name in shapes if name not in (*coordinates, *masks)]
        most_axes = max((len(shapes[name]) for name in fields), default=0)
        likely = [name for name in fields if len(shapes[name]) >= min(2, most_axes)]
        names = source.choose(likely, list(shapes))

        def load(member: str) -> Array:
            with zipped.open(f"{member}.npy") as stream:
                return _load(stream, source)

        arrays = {name: with_gaps(load(name)) for name in names}
        for mask in (mask for mask in masks if mask not in names):
            masked = [
                data for data in arrays.values() if (mask, shapes[mask]) == ("known", data.shape)
            ]
            for data in masked:
                data[~load(mask).astype(bool)] = np.nan
            if not masked:
                source.notes.append(
                    f"The array {mask!r} was not used. A mask counts if it is named 'known', "
                    "has the field's shape and is true on the cells to keep."
                )
        lines = {k: load(k) for k in coordinates if len(shapes[k]) == 1 and k not in names}
    others = tuple(name for name in shapes if name not in lines)
    return [
        Field(data, _axes(data.shape, lines), name, origin=source, companions=others)
        for name, data in arrays.items()
    ]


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
            "it is a ZIP archive with neither NumPy arrays nor an .xlsx workbook. "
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


def write_npy(fields: Sequence[Field], path: Path) -> None:
    data = np.stack([field.data for field in fields]) if len(fields) > 1 else fields[0].data
    with path.open("wb") as stream:
        np.save(stream, data, allow_pickle=False)


def write_npz(fields: Sequence[Field], path: Path) -> None:
    """Write the fields with the other arrays of their archive, or else with their coordinates."""
    source, arrays = fields[0].origin, {}
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as target:
        if isinstance(source, Source):
            _copy_others(source, [f"{f.name}.npy" for f in fields if not f.error_of], target)
        else:
            arrays = {axis.name: axis.centers for axis in fields[0].axes if axis.given}
        for name, values in (arrays | {field.name: field.data for field in fields}).items():
            name = unused_name(name, [member.removesuffix(".npy") for member in target.namelist()])
            with target.open(f"{name}.npy", "w", force_zip64=True) as stream:
                np.save(stream, values, allow_pickle=False)


def _copy_others(source: Source, replaced: list[str], target: zipfile.ZipFile) -> None:
    with _opened(source) as zipped:
        others = [member for member in zipped.infolist() if member.filename not in replaced]
        source.check_companions(sum(member.file_size for member in others))
        for member in others:
            with (
                zipped.open(member) as old,
                target.open(member.filename, "w", force_zip64=True) as new,
            ):
                shutil.copyfileobj(old, new)
