"""What ``waveext extend`` does to a field between reading and writing it."""

from __future__ import annotations

import contextlib
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from .._base.conventions import field_axes
from .._base.errors import InputError
from .._base.types import Array
from .._domains import Domain
from .delimited import TextForm
from .field import Axis, Field, Picture, direction_of
from .lattice import is_even
from .series import Column


def axis_numbers(field: Field, names: Sequence[str]) -> list[int]:
    """The axes of ``field.data`` with these names. "x" and "y" also find longitude and latitude."""
    numbers = []
    for name in names:
        found = [k for k, axis in enumerate(field.axes) if axis.name.lower() == name.lower()] or [
            k for k, axis in enumerate(field.axes) if axis.direction == (direction_of(name) or "")
        ]
        if not found:
            known = ", ".join(axis.name for axis in field.axes)
            raise InputError(f"The field has no axis {name!r}. Its axes are {known}.", "axes")
        numbers.append(found[0])
    return sorted(set(numbers))


def default_axes(field: Field) -> list[int]:
    """The axes to fill across. Maps at several times or depths are filled one by one."""
    longer = sorted(field.order)
    labels = [(field.axes[k].name, dict(field.axes[k].attributes)) for k in longer]
    return [longer[k] for k in field_axes(*zip(*labels, strict=True))][-3:]


def places(field: Field) -> dict[int, Array]:
    """The coordinates that matter to the fill. A grid's may be even but for their rounding."""
    return {
        k: np.unwrap(axis.centers, period=360) if axis.is_longitude else axis.centers
        for k, axis in enumerate(field.axes)
        if axis.given
        and len(axis.centers) > 2
        and (isinstance(field.origin, Column) or axis.repeats_meridian or not is_even(axis.centers))
    }


def map_bounds(field: Field) -> tuple[tuple[float, float], ...]:
    if len(field.order) < 2:
        raise InputError("An outline applies only to a field with two or more axes.", "domain")
    return field.bounds[:2]


def covered(field: Field, domain: Domain, in_degrees: bool = False) -> Array:
    """Which cell centres lie in a 2-D domain; it broadcasts against ``field.data``."""
    centers = np.meshgrid(*(axis.centers for axis in field.axes), indexing="ij", sparse=True)
    x, y = field.positions if in_degrees else (centers[k] for k in field.order[:2])
    # Outlines count longitude from -180 and many fields from 0.
    turns = (0, -360, 360) if in_degrees or field.axes[field.order[0]].is_longitude else (0,)
    return np.logical_or.reduce([domain.contains(x + turn, y) for turn in turns])


def on_grid_of(field: Field, mask: Field) -> Array:
    """Where a mask is neither 0 nor missing; it broadcasts against ``field.data``."""
    flags, own = np.nan_to_num(mask.data[...]) != 0, sorted(mask.order)
    flags = flags.reshape([flags.shape[k] for k in own])
    if not any(axis.given for axis in mask.axes):  # a bare array, in the field's own order
        targets = sorted(field.order)[-len(own) :]
    else:
        targets = [axis_numbers(field, [mask.axes[k].name])[0] for k in own]
    lengths = tuple(field.data.shape[k] for k in targets)
    if flags.shape != lengths:
        raise InputError(f"The mask has shape {flags.shape}, but the field {lengths}.", "where")
    for number, (k, target) in enumerate(zip(own, targets, strict=True)):
        one, other = mask.axes[k], field.axes[target]
        if one.given and other.given:
            turn = -1 if one.step * other.step < 0 else 1
            if abs(one.centers[::turn] - other.centers).max() > abs(other.step) / 2:
                raise InputError(f"The mask has other coordinates along {other.name}.", "where")
            flags = np.flip(flags, number) if turn < 0 else flags
    others = [k for k in range(field.data.ndim) if k not in targets]
    return np.expand_dims(flags.transpose(np.argsort(targets)), others)


def checked_crs(crs: str | None, own: str | None) -> str | None:
    """The coordinate system with a code such as "EPSG:2056", or without a code the file's own."""
    if crs is None:
        return own
    from rasterio import CRS, Env

    with Env(), contextlib.suppress(ValueError):
        return CRS.from_epsg(int(crs.upper().removeprefix("EPSG:"))).to_wkt()
    raise InputError(f"crs must be an EPSG code such as EPSG:4326, not {crs!r}.", "crs")


def padded(field: Field, pads: Sequence[tuple[int, int]]) -> Field:
    """The field with cells added before and after along each axis, and without any values."""
    axes = tuple(_padded(axis, *ends) for axis, ends in zip(field.axes, pads, strict=True))
    blank = np.broadcast_to(np.array(np.nan, field.data.dtype), [len(a.centers) for a in axes])
    origin = field.origin
    if np.any(pads):
        if isinstance(origin, Picture):
            origin = origin._replace(margin=(pads[-1][0], pads[-2][0]))
        else:  # the file's other arrays no longer fit the grid
            origin = origin._replace(rows=None) if isinstance(origin, TextForm) else None
    return replace(field, data=blank, axes=axes, origin=origin)


def _padded(axis: Axis, before: int, after: int) -> Axis:
    if not (before or after):
        return axis
    centers = axis.centers
    first, last = (
        (axis.step,) * 2 if len(centers) < 3 or is_even(centers) else np.diff(centers)[[0, -1]]
    )
    ends = (
        centers[0] - first * np.arange(before, 0, -1),
        centers[-1] + last * np.arange(1, after + 1),
    )
    centers = np.concatenate([ends[0], centers, ends[1]])
    return replace(axis, centers=centers if axis.given else centers - centers.min())


def error_field(field: Field) -> Field:
    """The field that will hold this one's standard errors."""
    own = dict(field.attributes)
    labels = {"long_name": f"standard error of {own.get('long_name', field.name)}"}
    labels |= {"units": own["units"]} if "units" in own else {}
    if "standard_name" in own:
        labels["standard_name"] = f"{own['standard_name']} standard_error"
    return replace(
        field,
        name=f"{field.name}_std",
        attributes=tuple(labels.items()),
        packing=(1.0, 0.0),
        error_of=field.name,
    )
