"""What the names and attributes of labelled data mean, after the CF conventions."""

from __future__ import annotations

import re
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from .._base.types import Array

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
# The usual names of coordinates, by the direction in which they run.
_DIRECTIONS = {
    "x": "x lon long longitude lng easting east rlon xc nx col column distance position",
    "y": "y lat latitude northing north rlat yc ny row",
    "z": "z depth height lev level altitude",
    "t": "t time",
}
_CYCLIC = r"(month|week|day|doy|dayofyear|hour|minute|second|season)s?( .*)?"
CODE_NAMES = (
    r"(.* )?(id|code|class|classification|category|flag|type|status|qc|quality|land ?(cover|use))"
)
_FEWEST_FLAGS = 9  # values that are all 0 or 1, for a column to hold yes and no
# These describe the quantity, not how it is stored or what else its file holds.
_LASTING = (
    *("units", "long_name", "standard_name", "calendar", "axis", "positive"),
    *("flag_values", "flag_masks", "flag_meanings"),
)


def lasting(attributes: Attributes) -> tuple[tuple[str, Any], ...]:
    """The attributes that still hold in another file."""
    return tuple((key, attributes[key]) for key in _LASTING if key in attributes)


def words(name: Hashable) -> str:
    """A name in lower case, with spaces for its punctuation: "valid time" for "validTime"."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", str(name))
    return " ".join(re.findall(r"[^\W_]+", spaced.lower()))


def direction_of(name: str) -> str | None:
    """One of "x", "y", "z" and "t" for a label such as "Lon (°E)" or "x_m", else None."""
    parts = "".join(c if c.isalpha() else " " for c in name.lower()).split() or [""]
    return next((key for key, names in _DIRECTIONS.items() if parts[0] in names.split()), None)


def axis_direction(name: str, attributes: Attributes) -> str | None:
    """As `direction_of`, but the attributes of the coordinate come first."""
    axis, units, standard = (_text(attributes, key) for key in ("axis", "units", "standard_name"))
    if axis in _DIRECTIONS:
        return axis
    if " since " in units:
        return "t"
    if found := re.fullmatch(r"degrees?_?(e|east|n|north)", units):
        return "x" if found[1][0] == "e" else "y"
    if found := re.match(r"projection_([xy])_", standard):
        return found[1]
    return direction_of(standard.removeprefix("grid_")) or direction_of(name)


def is_cyclic(name: Hashable) -> bool:
    """Whether numbers of this name start again, as months do."""
    return bool(re.fullmatch(_CYCLIC, words(name)))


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
    own = _words(name)
    if own.intersection(_HORIZONTAL):
        return None
    own |= {word.removesuffix("s") for word in own}
    return next((kind for kind, names in _NAMES.items() if own & set(names.split())), None)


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
        or _words(name) & {"lon", "long", "lng", "longitude", "xlong"}
    )


def is_latitude(name: Hashable, attributes: Attributes) -> bool:
    return bool(
        re.fullmatch(r"degrees?_?n(orth)?", _text(attributes, "units"))
        or _text(attributes, "standard_name") == "latitude"
        or _words(name) & {"lat", "latitude", "xlat"}
    )


def names_codes(name: Hashable, attributes: Attributes) -> bool:
    """Whether a name such as "weather_code" suggests that whole numbers are codes."""
    labels = (name, attributes.get("long_name", ""))
    return any(re.fullmatch(CODE_NAMES, words(label)) for label in labels)


def are_codes(name: Hashable, attributes: Attributes, values: Array, is_column: bool) -> bool:
    """Whether values are whole numbers with the name of codes, or a column of only 0 and 1."""
    known = values[np.isfinite(values)]
    if known.size and names_codes(name, attributes) and (known % 1 == 0).all():
        return True
    if not is_column or known.size < _FEWEST_FLAGS:
        return False
    return bool(0 < known.sum() < known.size and ((known == 0) | (known == 1)).all())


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
