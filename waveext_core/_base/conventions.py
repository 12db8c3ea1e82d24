"""What the names and attributes of labelled data mean, after the CF conventions."""

from __future__ import annotations

import re
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

Attributes = Mapping[Any, Any]

# The usual names of axes that stack layers. Members have no order, so no fill crosses them.
_NAMES = {
    "member": "band channel rgb rgba ensemble ens member realization realisation number run "
    "model scenario variable component category class station site quantile percentile "
    "wavelength polarization",
    "time": "t time date datetime timestamp year season month week day dayofyear doy hour step "
    "lead leadtime reftime frame epoch",
    "vertical": "depth deptht depthu depthv depthw height altitude alt elevation lev level plev "
    "zlev olevel lvl layer pressure pres isobaric sigma hybrid nz",
}
_STANDARD_NAMES = {
    "member": r"realization|.*_band_.*|radiation_wavelength|region|area_type",
    "time": r"time|forecast_period|forecast_reference_time",
    "vertical": r"depth.*|height.*|altitude|air_pressure|model_level_number|.*_(sigma|s)_coord.*",
}
_PRESSURES = ("pa", "hpa", "kpa", "bar", "mbar", "millibar", "millibars", "mb", "dbar", "decibar")
_HORIZONTAL = ("x", "y", "lon", "lat", "longitude", "latitude", "row", "col", "column")


def layer_kind(name: Hashable, attributes: Attributes) -> str | None:
    """One of "member", "time" and "vertical" for an axis that stacks layers, else None.

    A bare "z" is the third axis of a volume: only its attributes make it vertical.
    """
    axis, units, standard = (_text(attributes, key) for key in ("axis", "units", "standard_name"))
    if axis in ("x", "y") or re.match(r"degrees?_?[en]", units):
        return None
    if axis == "t" or " since " in units or "calendar" in attributes:
        return "time"
    if axis == "z" or _text(attributes, "positive") in ("up", "down") or units in _PRESSURES:
        return "vertical"
    if axis == "e":
        return "member"
    for kind, pattern in _STANDARD_NAMES.items():
        if re.fullmatch(pattern, standard):
            return kind
    words = _words(name)
    if words.intersection(_HORIZONTAL):
        return None
    words |= {word.removesuffix("s") for word in words}
    return next((kind for kind, names in _NAMES.items() if words & set(names.split())), None)


def field_axes(names: Sequence[Hashable], attributes: Sequence[Attributes]) -> list[int]:
    """The axes to fill across; the others stack layers.

    Times, and then heights, are layers only while two axes remain: a section is one field.
    """
    kinds = [layer_kind(*axis) for axis in zip(names, attributes, strict=True)]
    axes = list(range(len(names)))
    for kind, fewest in (("member", 1), ("time", 2), ("vertical", 2)):
        for axis in range(len(names)):
            if kinds[axis] == kind and len(axes) > fewest:
                axes.remove(axis)
    return axes


def is_longitude(name: Hashable, attributes: Attributes) -> bool:
    return bool(
        re.fullmatch(r"degrees?_?e(ast)?", _text(attributes, "units"))
        or _text(attributes, "standard_name") == "longitude"
        or _words(name) & {"lon", "long", "lng", "longitude"}
    )


def holds_classes(attributes: Attributes) -> bool:
    """Whether a variable's values are codes, which have no mean."""
    return any(key in attributes for key in ("flag_values", "flag_masks", "flag_meanings"))


def angle_unit(attributes: Attributes) -> str | None:
    """The ``angles`` of `extend` for a variable that is a compass direction, else None."""
    if not re.search(r"(from|to)_direction|^direction_of", _text(attributes, "standard_name")):
        return None
    return {"deg": "degrees", "rad": "radians"}.get(_text(attributes, "units")[:3])


def _text(attributes: Attributes, key: str) -> str:
    return str(attributes.get(key, "")).strip().lower()


def _words(name: Hashable) -> set[str]:
    """Those of "valid_time", "isobaricInhPa" or "Depth (m)"."""
    return {word.lower() for word in re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])", str(name))}
