"""Writing fields as NetCDF: in a copy of their own file, or in a new one."""

from __future__ import annotations

import contextlib
import math
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np

from .._labels.field import Blocks, Field, parts_of, unused_name
from .crs import as_grid_mapping, in_map_units
from .isolation import isolated
from .netcdf import LIBRARY, all_groups, is_direct, is_numeric, opened, stored_bytes
from .origins import Variable
from .source import Source

# These describe the stored numbers. The filled field is stored unpacked, and may leave their range.
_STALE_ATTRIBUTES = (
    *("_FillValue", "missing_value", "scale_factor", "add_offset", "_Unsigned"),
    *("valid_range", "valid_min", "valid_max", "actual_range", "least_significant_digit"),
)


def write_netcdf(fields: Sequence[Field], path: Path, blocks: Blocks) -> None:
    """Write a copy of the fields' file with the fields replaced, or else a new file."""
    source = fields[0].origin.source if isinstance(fields[0].origin, Variable) else None
    if is_direct(path) and (source is None or is_direct(source.content)):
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
    with LIBRARY, contextlib.ExitStack() as stack:
        if source is None:
            new = stack.enter_context(netCDF4.Dataset(path, "w"))
            targets = [_new_variable(new, in_map_units(field)) for field in fields]
        else:
            with opened(source) as old:
                replaced = {old[f.origin.path]: f for f in fields if not f.error_of}
                others = [
                    v for g in all_groups(old) for v in g.variables.values() if v not in replaced
                ]
                source.check_companions(sum(map(stored_bytes, others)))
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
        variable.grid_mapping = mapping = "crs_" if name == "crs" else "crs"
        variable.coordinates = mapping  # so that xarray does not take it for a field
        if mapping not in new.variables:
            new.createVariable(mapping, "i4").setncatts(as_grid_mapping(field.crs))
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
        if field and not (field.classes and field.integers):
            attributes = {k: v for k, v in attributes.items() if k not in _STALE_ATTRIBUTES}
            datatype, fill = _float_type(field), np.nan
        elif fill is not None and is_numeric(variable) and not _holds(datatype, fill):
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
