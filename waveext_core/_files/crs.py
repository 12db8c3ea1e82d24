"""Coordinate systems: their units, and their form as a CF grid mapping. GDAL knows them."""

from __future__ import annotations

import contextlib
import re
import tempfile
import warnings
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from .._base.errors import InputError
from .._base.types import Array
from .._labels.axis import Axis
from .._labels.field import Field
from .source import library

DEGREES = "EPSG:4326"
_METRES = {
    r"m|met(er|re)s?": 1.0,
    r"km|kilomet(er|re)s?": 1e3,
    r"cm|centimet(er|re)s?": 1e-2,
    r"ft|f(oo|ee)t|international_f(oo|ee)t": 0.3048,
    r"us[ _-]?(survey[ _])?(ft|f(oo|ee)t)": 1200 / 3937,
}
_RADIANS = {r"rad(ians?)?": 1.0, r"mrad|milliradians?": 1e-3, r"[uµ]rad|microradians?": 1e-6}
# For PROJ's name of a projection: CF's, and its names for the longitude and the scale.
_CENTRAL, _ORIGIN = "longitude_of_central_meridian", "longitude_of_projection_origin"
_SCALE = "scale_factor_at_projection_origin"
_PROJECTIONS = {
    "longlat": ("latitude_longitude", "", ""),
    "tmerc": ("transverse_mercator", _CENTRAL, "scale_factor_at_central_meridian"),
    "merc": ("mercator", _ORIGIN, _SCALE),
    "omerc": ("oblique_mercator", _ORIGIN, _SCALE),
    "somerc": ("oblique_mercator", _ORIGIN, _SCALE),
    "lcc": ("lambert_conformal_conic", _CENTRAL, ""),
    "aea": ("albers_conical_equal_area", _CENTRAL, ""),
    "cea": ("lambert_cylindrical_equal_area", _CENTRAL, _SCALE),
    "laea": ("lambert_azimuthal_equal_area", _ORIGIN, ""),
    "aeqd": ("azimuthal_equidistant", _ORIGIN, ""),
    "ortho": ("orthographic", _ORIGIN, ""),
    "sinu": ("sinusoidal", _ORIGIN, ""),
    "geos": ("geostationary", _ORIGIN, ""),
    "stere": ("stereographic", _ORIGIN, _SCALE),
    "polar": ("polar_stereographic", "straight_vertical_longitude_from_pole", _SCALE),
}


def _system(crs: str) -> Any:
    return library("rasterio").CRS.from_user_input(crs)


def checked_crs(code: str | None, own: str | None) -> str | None:
    """The coordinate system with a code such as "EPSG:2056", or without a code the file's own."""
    if code is None:
        return own
    rasterio = library("rasterio")
    with rasterio.Env(), contextlib.suppress(ValueError):
        return rasterio.CRS.from_epsg(int(code.upper().removeprefix("EPSG:"))).to_wkt()
    raise InputError(f"--crs takes an EPSG code such as EPSG:4326, not {code!r}.", "crs")


def is_geographic(crs: str | None) -> bool:
    return crs is not None and (crs == DEGREES or _system(crs).is_geographic)


def same_system(one: str, other: str) -> bool:
    return bool(_system(one) == _system(other))


def map_axes(xs: Array, ys: Array, crs: str | None) -> tuple[Axis, Axis]:
    """The y and x axes of a map, with the attributes by which CF readers know them."""
    degrees = is_geographic(crs)
    units = {} if crs is None or degrees else _length_unit(crs)

    def axis(name: str, centers: Array, meaning: str, side: str) -> Axis:
        labels = {"axis": name.upper(), "standard_name": f"projection_{name}_coordinate", **units}
        if degrees:
            labels |= {"standard_name": meaning, "units": f"degrees_{side}"}
        return Axis(name, centers, name, attributes=tuple(labels.items()))

    return axis("y", ys, "latitude", "north"), axis("x", xs, "longitude", "east")


def _length_unit(crs: str) -> dict[str, str]:
    if not (system := _system(crs)).is_projected:
        return {}
    name, metres = system.linear_units_factor
    known = {"metre": "m", "kilometre": "km", "foot": "ft", "US survey foot": "US_survey_foot"}
    return {"units": known.get(name, f"{metres!r} m")}


def in_map_units(field: Field) -> Field:
    """With x and y in the unit of the coordinate system, where they were in another, such as km."""
    if field.crs in (None, DEGREES) or not (system := _system(str(field.crs))).is_projected:
        return field
    height = system.to_dict().get("h") if system.to_dict().get("proj") == "geos" else None
    axes = list(field.axes)
    for k in field.order[:2]:
        own = dict(axes[k].attributes)
        size = _size(own.get("units"), _METRES)
        if height and (angle := _size(own.get("units"), _RADIANS)):  # a satellite's scan angle
            size = angle * height
        if size and abs((scale := size / system.linear_units_factor[1]) - 1) > 1e-12:
            own |= _length_unit(str(field.crs))
            axes[k] = replace(axes[k], centers=axes[k].centers * scale, attributes=(*own.items(),))
    return replace(field, axes=tuple(axes))


def _size(units: Any, sizes: Mapping[str, float]) -> float | None:
    """Of a unit such as "km" or "100 km"."""
    found = re.fullmatch(r"(\d+\.?\d*(?:e\d+)?)?\s*(\D+)", str(units).strip().lower())
    for pattern, size in sizes.items():
        if found and re.fullmatch(pattern, found[2]):
            return size * float(found[1] or 1)
    return None


def from_grid_mapping(mapping: Mapping[str, Any], x_units: Any) -> str | None:
    """The WKT for the attributes of a CF grid mapping.

    GDAL reads them from a small file of our own making, and never sees the user's.
    """
    try:
        netcdf, rasterio = library("netCDF4"), library("rasterio")
    except InputError:
        return None
    # GDAL would take other text for the name of a file, or for an address.
    for text in (str(mapping.get(key, "")).strip() for key in ("crs_wkt", "spatial_ref")):
        with rasterio.Env(), contextlib.suppress(ValueError):
            is_code = re.fullmatch(r"EPSG:\d+", text, re.IGNORECASE)
            return checked_crs(text, None) if is_code else rasterio.CRS.from_wkt(text).to_wkt()
    attributes = {
        key: value
        for key, value in mapping.items()
        if not key.startswith("_")
        and (not isinstance(value, str) or re.fullmatch(r"[\w +,.-]*", value))
    }
    if "grid_mapping_name" not in attributes:
        return None
    for key in ("crs_wkt", "spatial_ref", "srid"):
        attributes.pop(key, None)
    for key in {"false_easting", "false_northing"} & set(attributes):  # in the unit of x
        with contextlib.suppress(TypeError, ValueError):
            attributes[key] = float(attributes[key]) * (_size(x_units, _METRES) or 1)
    kind = str(attributes.get("grid_mapping_name"))
    with (
        tempfile.TemporaryDirectory() as folder,
        contextlib.suppress(rasterio.errors.RasterioError, OSError),
        warnings.catch_warnings(action="ignore"),
    ):
        with netcdf.Dataset(path := Path(folder, "crs.nc"), "w", format="NETCDF3_CLASSIC") as file:
            for name, meaning, side in (("y", "latitude", "north"), ("x", "longitude", "east")):
                labels = {
                    "latitude_longitude": (meaning, f"degrees_{side}"),
                    "rotated_latitude_longitude": (f"grid_{meaning}", "degrees"),
                }.get(kind, (f"projection_{name}_coordinate", "m"))
                file.createDimension(name, 3)
                file.createVariable(name, "f8", (name,))[:] = [0, 1, 2]
                file[name].standard_name, file[name].units = labels
            file.createVariable("crs", "i4").setncatts(attributes)
            file.createVariable("v", "f4", ("y", "x")).grid_mapping = "crs"
        with rasterio.Env(GDAL_PAM_ENABLED="NO"), rasterio.open(path, driver="netCDF") as raster:
            return raster.crs.to_wkt() if raster.crs else None
    return None


def as_grid_mapping(crs: str) -> dict[str, Any]:
    """The attributes of a CF grid mapping: the WKT, and the parameters if CF has the projection.

    GDAL could write these too, but it aborts the process for a projection that it cannot name.
    """
    system = _system(crs)
    wkt, proj = system.to_wkt(), system.to_dict()
    attributes: dict[str, Any] = {"crs_wkt": wkt, "spatial_ref": wkt}
    if proj.get("proj") == "utm":
        south = 1e7 * bool(proj.get("south"))
        proj = {
            "proj": "tmerc",
            "lon_0": 6 * proj["zone"] - 183,
            "k": 0.9996,
            "x_0": 5e5,
            "y_0": south,
        }
    is_polar = proj.get("proj") == "stere" and abs(proj.get("lat_0", 0)) == 90
    if (kind := "polar" if is_polar else proj.get("proj")) not in _PROJECTIONS:
        return attributes
    name, longitude, scale = _PROJECTIONS[kind]
    attributes["grid_mapping_name"] = name
    # PROJ's own sphere, as for Web Mercator, comes before the datum's ellipsoid.
    if "a" in proj and proj["a"] == proj.get("b"):
        attributes["earth_radius"] = float(proj["a"])
    elif figure := re.search(r'(?:SPHEROID|ELLIPSOID)\["[^"]*",([\d.]+),([\d.]+)', wkt):
        radius, flattening = map(float, figure.groups())
        sizes = {"semi_major_axis": radius, "inverse_flattening": flattening}
        attributes |= sizes if flattening else {"earth_radius": radius}
    if kind == "longlat":
        return attributes
    parallels = [float(proj[key]) for key in ("lat_1", "lat_2", "lat_ts") if key in proj]
    factor, unit = float(proj.get("k", proj.get("k_0", 1))), system.linear_units_factor[1]
    attributes |= {
        longitude: float(proj.get("lon_0", proj.get("lonc", 0))),
        "latitude_of_projection_origin": float(proj.get("lat_0", 0)),
        "false_easting": proj.get("x_0", 0) / unit,
        "false_northing": proj.get("y_0", 0) / unit,
    }
    if parallels and (factor == 1 or not scale):
        attributes["standard_parallel"] = parallels
    elif scale:
        attributes[scale] = factor
    if name == "oblique_mercator":
        attributes["azimuth_of_central_line"] = float(proj.get("alpha", 90))
    if kind == "geos":
        attributes["perspective_point_height"] = float(proj["h"])
        attributes["sweep_angle_axis"] = "x" if "+sweep=x" in wkt else "y"
    return attributes
