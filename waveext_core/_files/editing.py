"""What ``waveext extend`` does to a field between reading and writing it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from .._base.errors import InputError
from .._base.types import Array
from .._domains import Domain
from .delimited import TextForm
from .field import Axis, Field, Picture, direction_of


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
    axes = sorted(field.order)
    layers = [
        k for k in axes if field.axes[k].direction in ("t", "z") and field.axes[k].name != "z"
    ]
    if len(axes) - len(layers) >= 2:
        axes = [k for k in axes if k not in layers]
    return axes[-3:]


def map_bounds(field: Field) -> tuple[tuple[float, float], ...]:
    if len(field.order) < 2:
        raise InputError("An outline applies only to a field with two or more axes.", "domain")
    return field.bounds[:2]


def covered(field: Field, domain: Domain) -> Array:
    """Which cell centres lie in a 2-D domain; it broadcasts against ``field.data``."""
    centers = np.meshgrid(*(axis.centers for axis in field.axes), indexing="ij", sparse=True)
    x, y = (centers[k] for k in field.order[:2])
    # Outlines count longitude from -180 and many fields from 0.
    turns = (0, -360, 360) if "lon" in field.axes[field.order[0]].name.lower() else (0,)
    return np.logical_or.reduce([domain.contains(x + turn, y) for turn in turns])


def with_data(field: Field, data: Array) -> Field:
    """The field with new data, which may be padded equally at both ends of any axis."""
    if data.shape == field.data.shape:
        return replace(field, data=data)
    pads = [(new - old) // 2 for new, old in zip(data.shape, field.data.shape, strict=True)]
    origin: Picture | TextForm | None = None  # the file's other arrays no longer fit the grid
    if isinstance(field.origin, Picture):
        origin = field.origin._replace(margin=(pads[-1], pads[-2]))
    elif isinstance(field.origin, TextForm):
        origin = field.origin._replace(rows=None)
    axes = tuple(_padded(axis, pad) for axis, pad in zip(field.axes, pads, strict=True))
    return replace(field, data=data, axes=axes, origin=origin)


def _padded(axis: Axis, pad: int) -> Axis:
    steps = axis.step * np.arange(1, pad + 1)
    ends = (axis.centers[0] - steps[::-1], axis.centers, axis.centers[-1] + steps)
    centers = np.concatenate(ends)
    return replace(axis, centers=centers if axis.given else centers + pad)
