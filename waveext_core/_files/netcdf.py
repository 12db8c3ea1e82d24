"""Fields in NetCDF files."""

from __future__ import annotations

import contextlib
import math
import re
import sys
import threading
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np

from .._base.types import Array
from .._labels.axis import Axis
from .._labels.conventions import is_latitude, is_longitude, lasting
from .._labels.field import Field, Index, Stored, with_gaps
from .._labels.markers import (
    Markers,
    declared_markers,
    packing_of,
    stored_type,
    unwritten_marker,
)
from .crs import DEGREES, from_grid_mapping
from .isolation import isolated
from .origins import Variable
from .source import Source

# The NetCDF and HDF5 libraries must not be entered from two threads at once.
LIBRARY = threading.RLock()
# On Windows, the NetCDF library may misread a path that is not ASCII.
_ASCII_PATHS_ONLY = sys.platform == "win32"


@contextlib.contextmanager
def opened(source: Source) -> Iterator[Any]:
    assert isinstance(source.content, Path)  # uploads are saved to a file by `isolated`
    with LIBRARY, source.decoding("NetCDF"), netCDF4.Dataset(source.content) as dataset:
        yield dataset


def is_direct(content: Path | bytes) -> bool:
    """Whether the library may open this in our own process."""
    return isinstance(content, Path) and (str(content).isascii() or not _ASCII_PATHS_ONLY)


def read_netcdf(source: Source) -> list[Field]:
    if is_direct(source.content):
        return _read(source, source.streamed)
    fields = isolated(_read_upload if isinstance(source.content, bytes) else _read, source)
    return [replace(field, origin=field.origin._replace(source=source)) for field in fields]


def _read_upload(source: Source) -> list[Field]:
    if not source.head().startswith(b"CDF"):
        _check_self_contained(source)
    return _read(source)


def _read(source: Source, in_parts: bool = False) -> list[Field]:
    if source.head().startswith((b"CDF\x01", b"CDF\x02")):
        _check_complete(source)
    with opened(source) as dataset:
        variables = {
            f"{group.path}/{name}".lstrip("/"): variable
            for group in all_groups(dataset)
            for name, variable in group.variables.items()
            if variable.ndim and is_numeric(variable)
        }
        likely, fields = _likely_fields(variables), []
        for path in source.choose(likely, list(variables)):
            variable = variables[path]
            (source.check_stack if in_parts else source.check_shape)(variable.shape)
            chunks = variable.chunking()
            source.check_shape(chunks if isinstance(chunks, list) else (1,))
            others = _companions(dataset, variable)
            fields.append(replace(_field(variable, Variable(source, path)), companions=others))
        if dataset.disk_format == "NETCDF3" and source.size < sum(
            map(stored_bytes, variables.values())
        ):
            raise source.error("it is shorter than its header says. It may be incomplete.")
    return fields if in_parts else [replace(field, data=field.data[...]) for field in fields]


def _field(variable: Any, origin: Variable) -> Field:
    attributes = _attributes(variable)
    axes = tuple(_axis(dimension) for dimension in variable.get_dims())
    # The markers become NaN. What the valid range means is left to the plan, as for xarray.
    limits = {k: v for k, v in attributes.items() if k not in ("_FillValue", "missing_value")}
    return Field(
        Stored(variable.shape, partial(_part, origin)),
        axes,
        variable.name,
        attributes=lasting(attributes),
        origin=origin,
        crs=_crs(variable, axes),
        integers=variable.dtype.kind in "iu" and packing_of(attributes) == (1, 0),
        markers=declared_markers(limits, variable.dtype, unpacked=True),
        positions=_positions(variable, origin.source),
    )


def _companions(dataset: Any, variable: Any) -> tuple[str, ...]:
    """The arrays of the file, less the variable's own axes."""
    every = (other for group in all_groups(dataset) for other in group.variables.values())
    return tuple(v.name for v in every if v.ndim and v.name not in variable.dimensions)


def _part(origin: Variable, index: Index) -> Array:
    with opened(origin.source) as dataset:
        variable = dataset[origin.path]
        origin.source.check_shape(
            [len(range(n)[i]) for n, i in zip(variable.shape, index, strict=True)]
        )
        return _unpacked(variable, index)


def _unpacked(variable: Any, index: Any = ...) -> Array:
    """Floats, with NaN for the markers."""
    variable.set_auto_maskandscale(False)
    attributes = _attributes(variable)
    stored = np.asarray(variable[index])
    stored = stored.view(stored_type(stored.dtype, attributes))
    values = declared_markers(attributes, variable.dtype, unpacked=False).values
    missing = ~Markers(values + unwritten_marker(attributes, variable.dtype)).present(stored)
    scale, offset = packing_of(attributes)
    if (scale, offset) == (1, 0):
        return with_gaps(stored, missing)
    # The type of the scale is that of the result, if that can hold each stored number.
    types = [
        np.asarray(attributes[k]).dtype for k in ("scale_factor", "add_offset") if k in attributes
    ]
    dtype = np.result_type(np.float32, stored.dtype, *(t for t in types if t.kind == "f"))
    with np.errstate(over="ignore"):  # of a marker
        return with_gaps(stored.astype(dtype) * scale + offset, missing)


def _find(group: Any, name: str) -> Any:
    """The variable that an attribute names: by its path, or in the nearest group above."""
    while group.parent is not None and name.startswith(("../", "/")):
        group, name = group.parent, name.removeprefix("../")
    while name and group is not None:
        with contextlib.suppress(IndexError, KeyError):
            if isinstance(found := group[name], netCDF4.Variable):
                return found
        group = group.parent
    return None


def _positions(variable: Any, source: Source) -> tuple[Array, ...]:
    """The longitudes and latitudes of a curved grid, which broadcast against the values."""
    found, dimensions = {}, variable.dimensions
    for name in str(getattr(variable, "coordinates", "")).split():
        other = _find(variable.group(), name)
        if other is None or not (
            other.ndim > 1 and is_numeric(other) and len(set(other.dimensions)) == other.ndim
        ):
            continue
        is_east, is_north = (
            test(other.name, _attributes(other)) for test in (is_longitude, is_latitude)
        )
        if (is_east or is_north) and set(other.dimensions) <= set(dimensions):
            # A long stack may repeat them for each time. The first will do.
            repeats = other.ndim - 2 if other.size > source.max_cells // 16 else 0
            degrees = _unpacked(other, (*[slice(1)] * repeats, ...))
            own = [dimensions.index(dimension) for dimension in other.dimensions]
            others = [k for k in range(variable.ndim) if k not in own]
            found[is_east] = np.expand_dims(degrees.transpose(np.argsort(own)), others)
    return (found[True], found[False]) if len(found) == 2 else ()


def _crs(variable: Any, axes: Sequence[Axis]) -> str | None:
    text = str(getattr(variable, "grid_mapping", "")).strip()
    # The extended form has a mapping for each set of coordinates: "osgb: x y wgs84: lat lon".
    listed = re.findall(r"(\S+)\s*:((?:\s*[^\s:]+(?![^\s:]*\s*:))*)", text)
    own = (name for name, lines in listed if set(lines.split()) & set(variable.dimensions))
    mapping = _find(variable.group(), next(own, "") if listed else text)
    if mapping is None:
        return DEGREES if any(axis.is_longitude for axis in axes) else None
    units = next((dict(a.attributes).get("units") for a in axes if a.direction == "x"), None)
    return from_grid_mapping(_attributes(mapping), units)


def _check_complete(source: Source) -> None:
    """The C library reads zeros where a classic file is cut short. SciPy's reader notices."""
    from scipy.io import netcdf_file

    with (
        source.decoding("NetCDF"),
        source.open() as stream,
        warnings.catch_warnings(action="ignore"),
    ):
        netcdf_file(stream, mmap=True).close()


def _check_self_contained(source: Source) -> None:
    """HDF5 can point at other files, which would let an upload read the server's disk."""
    try:
        import h5py
    except ImportError:
        raise source.error(
            "an uploaded NetCDF-4 file is checked with h5py, which is not installed. Run "
            "`pip install h5py`, save the file as NetCDF-3, or use `waveext extend` on it."
        ) from None

    def points_elsewhere(name: str, link: Any) -> bool | None:
        if not isinstance(link, h5py.HardLink):
            return True
        item = root[name]
        return (isinstance(item, h5py.Dataset) and bool(item.external or item.is_virtual)) or None

    with source.decoding("NetCDF"), source.open() as stream, h5py.File(stream, "r") as root:
        if root.visititems_links(points_elsewhere):
            raise source.error(
                "it refers to data in other files. Save it as one plain NetCDF file."
            )


def all_groups(group: Any) -> Iterator[Any]:
    yield group
    for child in group.groups.values():
        yield from all_groups(child)


def is_numeric(variable: Any) -> bool:
    return isinstance(variable.datatype, np.dtype) and variable.datatype.kind in "iuf"


def stored_bytes(variable: Any) -> int:
    return int(math.prod(variable.shape) * getattr(variable.datatype, "itemsize", 8))


def _likely_fields(variables: dict[str, Any]) -> list[str]:
    """The variables that are not the coordinates or cell bounds of others."""
    helpers = {
        name
        for variable in variables.values()
        for key in ("coordinates", "bounds", "climatology", "edges")
        for name in str(getattr(variable, key, "")).split()
    }
    fields = [
        path
        for path, variable in variables.items()
        if variable.name not in (*helpers, *variable.dimensions)
        and not variable.name.endswith(("_bnds", "_bounds"))
    ]
    return [path for path in fields if variables[path].ndim > 1] or fields


def _axis(dimension: Any) -> Axis:
    name = dimension.name
    coordinate = dimension.group().variables.get(name)
    if coordinate is None or coordinate.dimensions != (name,):
        return Axis.labelled(name, len(dimension))
    labels = _unpacked(coordinate) if is_numeric(coordinate) else None
    return Axis.labelled(name, len(dimension), labels, _attributes(coordinate))


def _attributes(variable: Any) -> dict[str, Any]:
    return {key: variable.getncattr(key) for key in variable.ncattrs()}
