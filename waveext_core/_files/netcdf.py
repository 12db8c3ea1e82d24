"""Fields in NetCDF files."""

from __future__ import annotations

import contextlib
import math
import re
import sys
import threading
import warnings
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import netCDF4
import numpy as np

from .._base.types import Array
from .field import Axis, Field, direction_of, with_gaps
from .isolation import isolated
from .source import Source

# The NetCDF and HDF5 libraries must not be entered from two threads at once.
_LIBRARY = threading.RLock()
# On Windows, the NetCDF library may misread a path that is not ASCII.
_ASCII_PATHS_ONLY = sys.platform == "win32"
# These describe the stored numbers. The filled field is stored unpacked, and may leave their range.
_STALE_ATTRIBUTES = (
    *("_FillValue", "missing_value", "scale_factor", "add_offset", "_Unsigned"),
    *("valid_range", "valid_min", "valid_max", "actual_range", "least_significant_digit"),
)


class Variable(NamedTuple):
    source: Source
    path: str


@contextlib.contextmanager
def _opened(source: Source) -> Iterator[Any]:
    assert isinstance(source.content, Path)  # uploads are saved to a file by `isolated`
    with _LIBRARY, source.decoding("NetCDF"), netCDF4.Dataset(source.content) as dataset:
        yield dataset


def _is_direct(content: Path | bytes) -> bool:
    """Whether the library may open this in our own process."""
    return isinstance(content, Path) and (str(content).isascii() or not _ASCII_PATHS_ONLY)


def read_netcdf(source: Source) -> Field:
    if _is_direct(source.content):
        return _read(source)
    field = isolated(_read_upload if isinstance(source.content, bytes) else _read, source)
    return replace(field, origin=field.origin._replace(source=source))


def _read_upload(source: Source) -> Field:
    if not source.head().startswith(b"CDF"):
        _check_self_contained(source)
    return _read(source)


def _read(source: Source) -> Field:
    if source.head().startswith((b"CDF\x01", b"CDF\x02")):
        _check_complete(source)
    with _opened(source) as dataset:
        variables = {
            f"{group.path}/{name}".lstrip("/"): variable
            for group in _groups(dataset)
            for name, variable in group.variables.items()
            if variable.ndim and _is_numeric(variable)
        }
        path = source.choose_variable(_likely_fields(variables), list(variables))
        variable = variables[path]
        source.check_shape(variable.shape)
        if dataset.disk_format == "NETCDF3" and source.size < sum(map(_bytes, variables.values())):
            raise source.error("it is shorter than its header says. It may be incomplete.")
        chunks = variable.chunking()
        source.check_shape(chunks if isinstance(chunks, list) else (1,))
        with warnings.catch_warnings(action="ignore"):  # about attributes of the wrong type
            data = with_gaps(variable[...])
        axes = tuple(_axis(dimension) for dimension in variable.get_dims())
        return Field(data, axes, variable.name, (), _attributes(variable), Variable(source, path))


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


def _groups(group: Any) -> Iterator[Any]:
    yield group
    for child in group.groups.values():
        yield from _groups(child)


def _is_numeric(variable: Any) -> bool:
    return isinstance(variable.datatype, np.dtype) and variable.datatype.kind in "iuf"


def _bytes(variable: Any) -> int:
    return int(math.prod(variable.shape) * variable.datatype.itemsize)


def _likely_fields(variables: dict[str, Any]) -> list[str]:
    """The variables that are not the coordinates or cell bounds of others."""
    helpers = {
        name
        for variable in variables.values()
        for key in ("coordinates", "bounds", "climatology")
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
    name, counted = dimension.name, np.arange(len(dimension), dtype=float)
    coordinate = dimension.group().variables.get(name)
    direction = direction_of(name)
    if coordinate is None or coordinate.dimensions != (name,) or not _is_numeric(coordinate):
        return Axis(name, counted, direction, given=False)
    units, marked = (str(getattr(coordinate, key, "")).lower() for key in ("units", "axis"))
    if marked in ("x", "y", "z", "t"):
        direction = marked
    elif " since " in units:
        direction = "t"
    elif found := re.fullmatch(r"degrees?_?(e|east|n|north)", units):
        direction = "x" if found[1][0] == "e" else "y"
    centers = with_gaps(coordinate[...]).astype(float)
    if not np.isfinite(centers).all():
        return Axis(name, counted, direction, given=False)
    return Axis(name, centers, direction, attributes=_attributes(coordinate))


def _attributes(variable: Any) -> tuple[tuple[str, Any], ...]:
    """The attributes that still hold in a file without the variable's companions."""
    keys = ("units", "long_name", "standard_name", "calendar", "axis", "positive")
    return tuple((key, variable.getncattr(key)) for key in keys if key in variable.ncattrs())


def write_netcdf(field: Field, path: Path) -> None:
    """Write a copy of the field's file with the field replaced, or else a new file."""
    source = field.origin.source if isinstance(field.origin, Variable) else None
    if _is_direct(path) and (source is None or _is_direct(source.content)):
        _write(source, field, path)
    elif source is None:
        path.write_bytes(isolated(_written, Source(b"", path.name), field))
    else:  # the child has the content as a file
        bare = replace(field, origin=field.origin._replace(source=None))
        path.write_bytes(isolated(_written, source, bare))


def _written(source: Source, field: Field) -> bytes:
    path = Path("output.nc")
    _write(source if isinstance(field.origin, Variable) else None, field, path)
    return path.read_bytes()


def _write(source: Source | None, field: Field, path: Path) -> None:
    if source is not None:
        _write_copy(source, field.origin.path, field.data, path)
        return
    names = [_valid_name(axis.name) for axis in field.axes]
    with _LIBRARY, netCDF4.Dataset(path, "w") as new:
        for name, axis in zip(names, field.axes, strict=True):
            new.createDimension(name, len(axis.centers))
            new.createVariable(name, "f8", (name,))[:] = axis.centers
            new[name].setncatts(dict(axis.attributes))
        name = _valid_name(field.name)
        name += "_value" * (name in names)
        new.createVariable(name, _float_type(field.data), names)[...] = field.data
        new[name].setncatts(dict(field.attributes))


def _write_copy(source: Source, variable: str, data: Array, path: Path) -> None:
    with _opened(source) as old:
        sizes = [math.prod(v.shape) for group in _groups(old) for v in group.variables.values()]
        source.check_companions(8 * (sum(sizes) - data.size))
        with netCDF4.Dataset(path, "w", format=old.data_model) as new:
            _copy_group(old, new, old[variable], data)


def _valid_name(label: str) -> str:
    return re.sub(r"\W+", "_", label).strip("_")[:100] or "value"


def _float_type(data: Array) -> Any:
    return "f4" if data.dtype == np.float32 else "f8"


def _copy_group(old: Any, new: Any, replaced: Any, data: Array) -> None:
    new.setncatts({key: old.getncattr(key) for key in old.ncattrs()})
    for name, dimension in old.dimensions.items():
        new.createDimension(name, None if dimension.isunlimited() else len(dimension))
    for name, variable in old.variables.items():
        attributes = {key: variable.getncattr(key) for key in variable.ncattrs()}
        if variable is replaced:
            attributes = {k: v for k, v in attributes.items() if k not in _STALE_ATTRIBUTES}
            datatype, fill = _float_type(data), np.nan
        else:
            datatype, fill = _copy_type(variable, new), attributes.pop("_FillValue", None)
        compression = "zlib" if (variable.filters() or {}).get("zlib") else None
        copy = new.createVariable(
            name, datatype, variable.dimensions, compression=compression, fill_value=fill
        )
        copy.setncatts(attributes)
        for item in (variable, copy):
            item.set_auto_maskandscale(False)
            item.set_auto_chartostring(False)
        if math.prod(variable.shape):
            copy[...] = data if variable is replaced else variable[...]
    for name, child in old.groups.items():
        _copy_group(child, new.createGroup(name), replaced, data)


def _copy_type(variable: Any, group: Any) -> Any:
    datatype = variable.datatype
    if isinstance(datatype, np.dtype) or variable.dtype is str:
        return variable.dtype
    if known := (group.enumtypes | group.vltypes | group.cmptypes).get(datatype.name):
        return known
    if isinstance(datatype, netCDF4.EnumType):
        return group.createEnumType(datatype.dtype, datatype.name, datatype.enum_dict)
    if isinstance(datatype, netCDF4.VLType):
        return group.createVLType(datatype.dtype, datatype.name)
    return group.createCompoundType(datatype.dtype, datatype.name)
