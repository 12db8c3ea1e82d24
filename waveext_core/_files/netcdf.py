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
from typing import Any, NamedTuple

import netCDF4
import numpy as np

from .._base.conventions import holds_classes, is_longitude
from .._base.types import Array
from .field import (
    Axis,
    Blocks,
    Field,
    Index,
    Stored,
    direction_of,
    matches,
    parts_of,
    unused_name,
    with_gaps,
)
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
# These still hold in a file without the variable's companions.
_OWN_ATTRIBUTES = (
    "units",
    "long_name",
    "standard_name",
    "calendar",
    "axis",
    "positive",
    "flag_values",
    "flag_masks",
    "flag_meanings",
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


def read_netcdf(source: Source) -> list[Field]:
    if _is_direct(source.content):
        return _read(source, source.several)
    fields = isolated(_read_upload if isinstance(source.content, bytes) else _read, source)
    return [replace(field, origin=field.origin._replace(source=source)) for field in fields]


def _read_upload(source: Source) -> list[Field]:
    if not source.head().startswith(b"CDF"):
        _check_self_contained(source)
    return _read(source)


def _read(source: Source, in_parts: bool = False) -> list[Field]:
    if source.head().startswith((b"CDF\x01", b"CDF\x02")):
        _check_complete(source)
    with _opened(source) as dataset:
        variables = {
            f"{group.path}/{name}".lstrip("/"): variable
            for group in _groups(dataset)
            for name, variable in group.variables.items()
            if variable.ndim and _is_numeric(variable)
        }
        fields = []
        for path in source.choose(_likely_fields(variables), list(variables)):
            variable, origin = variables[path], Variable(source, path)
            (source.check_stack if in_parts else source.check_shape)(variable.shape)
            chunks = variable.chunking()
            source.check_shape(chunks if isinstance(chunks, list) else (1,))
            axes = tuple(_axis(dimension) for dimension in variable.get_dims())
            data = Stored(variable.shape, partial(_part, origin))
            classes = holds_classes(dict(_attributes(variable)))
            crs = _crs(variable, axes, source)
            field = Field(
                data, axes, variable.name, (), _attributes(variable), origin, crs, classes
            )
            fields.append(replace(field, positions=_positions(variable)))
        if dataset.disk_format == "NETCDF3" and source.size < sum(map(_bytes, variables.values())):
            raise source.error("it is shorter than its header says. It may be incomplete.")
    return fields if in_parts else [replace(field, data=field.data[...]) for field in fields]


def _part(origin: Variable, index: Index) -> Array:
    # The library warns of a marker whose type is not the variable's, and then ignores it.
    with _opened(origin.source) as dataset, warnings.catch_warnings(action="ignore"):
        variable = dataset[origin.path]
        origin.source.check_shape(
            [len(range(n)[i]) for n, i in zip(variable.shape, index, strict=True)]
        )
        data = with_gaps(variable[index])
        if not {"scale_factor", "add_offset"} & set(variable.ncattrs()):
            for key in ("_FillValue", "missing_value"):
                with contextlib.suppress(ValueError):
                    for marker in np.ravel(getattr(variable, key, [])).astype(float):
                        data[matches(data, marker)] = np.nan
    return data


def _positions(variable: Any) -> tuple[Array, ...]:
    found = {}
    for name in str(getattr(variable, "coordinates", "")).split():
        other = variable.group().variables.get(name)
        if other is not None and other.ndim == 2 and other.dimensions == variable.dimensions[-2:]:
            is_east = is_longitude(name, dict(_attributes(other)))
            if is_east or "lat" in name.lower():
                found[is_east] = with_gaps(other[...])
    return (found[True], found[False]) if len(found) == 2 else ()


def _crs(variable: Any, axes: Sequence[Axis], source: Source) -> str | None:
    mapping = variable.group().variables.get(str(getattr(variable, "grid_mapping", "")))
    if mapping is None:
        return "EPSG:4326" if any(axis.is_longitude for axis in axes) else None
    if wkt := getattr(mapping, "crs_wkt", None) or getattr(mapping, "spatial_ref", None):
        return str(wkt)
    import rasterio  # GDAL turns the parameters of a CF grid mapping into WKT

    name = f'NETCDF:"{source.content!s}":{variable.name}'
    with (
        contextlib.suppress(rasterio.errors.RasterioError),
        warnings.catch_warnings(action="ignore"),
        rasterio.Env(GDAL_PAM_ENABLED="NO", GDAL_DISABLE_READDIR_ON_OPEN="EMPTY_DIR"),
        rasterio.open(name, driver="netCDF") as raster,
    ):
        return raster.crs.to_wkt() if raster.crs else None
    return None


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
    return tuple((k, variable.getncattr(k)) for k in _OWN_ATTRIBUTES if k in variable.ncattrs())


def write_netcdf(fields: Sequence[Field], path: Path, blocks: Blocks) -> None:
    """Write a copy of the fields' file with the fields replaced, or else a new file."""
    source = fields[0].origin.source if isinstance(fields[0].origin, Variable) else None
    if _is_direct(path) and (source is None or _is_direct(source.content)):
        _write(source, fields, path, blocks)
        return
    # The child has the content as a file.
    bare = [replace(f, origin=source and f.origin._replace(source=None)) for f in fields]
    path.write_bytes(isolated(_written, source or Source(b"", path.name), bare, list(blocks)))


def _written(source: Source, fields: Sequence[Field], blocks: Blocks) -> bytes:
    path = Path("output.nc")
    _write(source if fields[0].origin else None, fields, path, blocks)
    return path.read_bytes()


def _write(source: Source | None, fields: Sequence[Field], path: Path, blocks: Blocks) -> None:
    with _LIBRARY, contextlib.ExitStack() as stack:
        if source is None:
            new = stack.enter_context(netCDF4.Dataset(path, "w"))
            targets = [_new_variable(new, field) for field in fields]
        else:
            with _opened(source) as old:
                replaced = {old[f.origin.path]: f for f in fields if not f.error_of}
                others = [
                    v for g in _groups(old) for v in g.variables.values() if v not in replaced
                ]
                source.check_companions(sum(map(_bytes, others)))
                new = stack.enter_context(netCDF4.Dataset(path, "w", format=old.data_model))
                _copy_group(old, new, replaced)
            targets = [
                _error_variable(new, f) if f.error_of else new[f.origin.path] for f in fields
            ]
        for target in targets:
            target.set_auto_maskandscale(True)
            _forget_chunks(target)
        for k, index, values in blocks:
            if targets[k].dtype.kind != "f":  # class codes keep their type and their marker
                values = np.ma.array(np.nan_to_num(values), mask=np.isnan(values))
            targets[k][index] = values


def _forget_chunks(variable: Any) -> None:
    """Each variable's cache would come to hold many layers. It keeps the chunk in use."""
    if isinstance(chunks := variable.chunking(), list):
        variable.set_var_chunk_cache(max(1 << 20, 8 * math.prod(chunks)))


def _new_variable(new: Any, field: Field) -> Any:
    names = [_valid_name(axis.name) for axis in field.axes]
    for name, axis in zip(names, field.axes, strict=True):
        if name not in new.dimensions:
            new.createDimension(name, len(axis.centers))
            new.createVariable(name, "f8", (name,))[:] = axis.centers
            new[name].setncatts(dict(axis.attributes))
    name = _valid_name(field.name)
    name = unused_name(name + "_value" * (name in names), new.variables)
    variable = new.createVariable(name, _float_type(field), names, fill_value=np.nan)
    variable.setncatts(dict(field.attributes))
    if field.crs and all(axis.given for axis in field.axes[-2:]):
        from rasterio.crs import CRS

        variable.grid_mapping = mapping = "crs_" if name == "crs" else "crs"
        variable.coordinates = mapping  # so that xarray does not take it for a field
        if mapping not in new.variables:
            wkt = CRS.from_user_input(field.crs).to_wkt()
            new.createVariable(mapping, "i4").setncatts({"crs_wkt": wkt, "spatial_ref": wkt})
            new.Conventions = "CF-1.8"
    return variable


def _error_variable(new: Any, field: Field) -> Any:
    of = new[field.origin.path]
    name = unused_name(field.name, of.group().variables)
    variable = of.group().createVariable(name, _float_type(field), of.dimensions, fill_value=np.nan)
    shared = {k: of.getncattr(k) for k in ("coordinates", "grid_mapping") if k in of.ncattrs()}
    variable.setncatts(dict(field.attributes) | shared)
    of.ancillary_variables = f"{getattr(of, 'ancillary_variables', '')} {name}".strip()
    return variable


def _valid_name(label: str) -> str:
    return re.sub(r"\W+", "_", label).strip("_")[:100] or "value"


def _float_type(field: Field) -> str:
    return "f4" if field.data.dtype == np.float32 else "f8"


def _copy_group(old: Any, new: Any, replaced: dict[Any, Field]) -> None:
    """Copy everything but the values of the variables that are ``replaced``."""
    new.setncatts({key: old.getncattr(key) for key in old.ncattrs()})
    for name, dimension in old.dimensions.items():
        new.createDimension(name, None if dimension.isunlimited() else len(dimension))
    for name, variable in old.variables.items():
        attributes = {key: variable.getncattr(key) for key in variable.ncattrs()}
        filters, chunks, field = (
            variable.filters() or {},
            variable.chunking(),
            replaced.get(variable),
        )
        datatype, fill = _copy_type(variable, new), attributes.pop("_FillValue", None)
        if field and not field.classes:
            attributes = {k: v for k, v in attributes.items() if k not in _STALE_ATTRIBUTES}
            datatype, fill = _float_type(field), np.nan
        elif fill is not None and _is_numeric(variable) and not _holds(datatype, fill):
            fill = None  # it marks no cell, but cast to the variable's type it would
        if field and isinstance(chunks, list):  # it is written layer by layer
            chunks = [1] * (len(chunks) - 2) + chunks[-2:]
        copy = new.createVariable(
            name,
            datatype,
            variable.dimensions,
            compression="zlib"
            if any(map(filters.get, ("zlib", "zstd", "bzip2", "szip")))
            else None,
            chunksizes=chunks if isinstance(chunks, list) else None,
            fill_value=fill,
        )
        copy.setncatts(attributes)
        for item in (variable, copy):
            item.set_auto_maskandscale(False)
            item.set_auto_chartostring(False)
            _forget_chunks(item)
        for index in (
            ()
            if field
            else parts_of(variable.shape, steps=chunks if isinstance(chunks, list) else ())
        ):
            copy[index or ...] = variable[index or ...]
    for name, child in old.groups.items():
        _copy_group(child, new.createGroup(name), replaced)


def _holds(dtype: Any, value: Any) -> bool:
    with np.errstate(all="ignore"), contextlib.suppress(ValueError):
        return bool(dtype.kind == "f" or np.all(np.asarray(value).astype(dtype) == value))
    return False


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
