"""Domains in files: GeoJSON, SVG, a table of corners, or a black-and-white image."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike

from .._base.errors import InputError
from .._base.types import Array, Bounds
from .._domains import Domain, Polygon, Raster, as_bounds
from .._domains.repair import MAX_VERTICES, build_geometry, rings_of
from .._labels.columns import map_directions
from .blanks import without_empty_lines
from .crs import same_system
from .formats import TEXT_READER, load, reader_name
from .source import MAX_CELLS, FileOrBytes, Source
from .svg import is_svg, read_svg
from .table import read_table
from .vectors import is_vector, read_kml, read_vector, reprojected

DOMAIN_SUFFIXES = (
    *(".geojson", ".json", ".kml", ".svg", ".gpkg", ".zip", ".csv", ".tsv", ".txt", ".xlsx"),
    *(".png", ".jpg", ".jpeg", ".tif", ".tiff"),
)
# The share of a box that a fitted domain spans.
_FIT = 0.8


def read_domain(
    file: FileOrBytes,
    name: str | None = None,
    *,
    fit: ArrayLike | None = None,
    image_bounds: ArrayLike | None = None,
    crs: str | None = None,
    invert: bool = False,
    decimal: str | None = None,
    max_cells: int = MAX_CELLS,
) -> Domain:
    """Read a 2-D domain from a path, or from the bytes of a file called ``name``.

    It keeps the file's coordinates; an image without any counts pixels, or covers
    ``image_bounds``, as does the page of an SVG drawing.
    With ``fit``, it is instead scaled into the middle of that box.
    With ``crs``, an outline in another coordinate system is moved to that one.
    ``invert`` swaps the inside and the outside of an image.
    """
    source = Source.of(file, name, min(max_cells, MAX_CELLS), decimal=decimal)
    box = None if fit is None else as_bounds(fit, "The box", "box")
    reader = TEXT_READER if is_vector(source) or is_svg(source) else reader_name(source)
    try:
        if reader == TEXT_READER:
            return _read_polygon(source, box, crs, image_bounds)
        if reader.split(".")[0] in ("images", "raster"):
            return _read_raster(source, reader, box, image_bounds, invert, crs)
    except InputError as error:
        raise (error if error.argument == "file" else source.error(str(error))) from None
    raise source.error(
        "an outline must be GeoJSON, KML, SVG, a Shapefile, a GeoPackage, a table of corners or "
        "a black-and-white image."
    )


def _drawn(source: Source, bounds: ArrayLike | None) -> list[list[Any]]:
    """The rings of an SVG drawing. Like an image, its page is stretched over the bounds."""
    area, page = read_svg(source)
    if page is not None and bounds is not None:
        (low, high), (start, stop) = page.T, np.transpose(bounds)
        area = shapely.transform(
            area, lambda xy: start + (xy - low) / (high - low) * (stop - start)
        )
    return [rings_of(part) for part in area.geoms]


def _parts(source: Source, bounds: ArrayLike | None) -> tuple[list[list[Any]], str | None, bool]:
    """The rings of each area, the coordinate system stated, and whether degrees are likely."""
    if is_svg(source):
        return _drawn(source, bounds), None, False
    if is_vector(source):
        shapes, stated = read_vector(source)
        return [rings for shape in shapes for rings in _polygons(shape)], stated, False
    text = "" if source.head().startswith(b"PK") else source.text().lstrip()
    if text.startswith("<"):
        return read_kml(text, source), "EPSG:4326", True
    if not (text.startswith("{") or source.name.lower().endswith("json")):
        parts, is_map = _corners(source)
        return parts, None, is_map
    with source.decoding("GeoJSON"):
        document = json.loads(text)
        parts, system = list(_polygons(document)), str(document.get("crs") or "")
    # Only a code is taken from the name: GDAL would fetch an address.
    code = re.search(r"EPSG\D+(?:[\d.]+[:/])?(\d{4,6})\b", system, re.IGNORECASE)
    return parts, code and f"EPSG:{code[1]}", not system or "CRS84" in system


def _read_polygon(
    source: Source, box: Bounds | None, crs: str | None, near: ArrayLike | None
) -> Domain:
    source.max_cells = min(source.max_cells, 2 * MAX_VERTICES)
    parts, stated, is_map = _parts(source, near)
    if not parts:
        raise source.error("it holds no Polygon or MultiPolygon, and no closed line.")
    geometry = Polygon._from_geometry(build_geometry(parts))._geometry
    low, high = np.reshape(geometry.bounds, (2, 2))
    in_degrees = max(-low[1], high[1]) <= 90 and max(-low[0], high[0]) <= 360
    # GeoJSON should be in degrees, but is often in the coordinates of the map that it goes with.
    apart = near is None or not geometry.intersects(shapely.box(*np.transpose(near).ravel()))
    if crs and (stated or (is_map and in_degrees and apart)):
        geometry = reprojected(geometry, stated or "EPSG:4326", crs, source)
    if box is not None:
        # Away from the equator, a degree of longitude is shorter than one of latitude.
        in_degrees &= is_map or bool(stated and re.match("EPSG:4[23]..$|GEOG", stated))
        squeeze = np.cos(np.radians(low[1] + high[1]) / 2) if in_degrees else 1
        start, stop = _fitted((high - low) * (squeeze, 1), box).T
        moved = shapely.transform(
            geometry, lambda xy: start + (xy - low) / (high - low) * (stop - start)
        )
        # Round far below a screen pixel, which keeps links to the domain short.
        grain = 10.0 ** np.floor(np.log10(2e-4 * (stop - start).max()))
        geometry = shapely.set_precision(shapely.simplify(moved, grain).buffer(0), grain)
    return Polygon._from_geometry(geometry)


def _fitted(size: Array, box: Bounds) -> Array:
    """The bounds of a rectangle with the proportions of ``size``, in the middle of ``box``."""
    low, high = np.transpose(box)
    half = _FIT * ((high - low) / size).min() * size / 2
    return np.stack([(low + high) / 2 - half, (low + high) / 2 + half], axis=1)


def _polygons(item: Any) -> Iterator[list[Any]]:
    """The rings of every area in a GeoJSON object."""
    if item is None:  # a feature without a geometry
        return
    kind = str(item.get("type")).strip().lower() if isinstance(item, dict) else "list"
    if kind in ("featurecollection", "geometrycollection"):
        for member in item["features" if kind == "featurecollection" else "geometries"]:
            yield from _polygons(member)
    elif kind == "feature":
        yield from _polygons(item.get("geometry"))
    elif kind in ("polygon", "multipolygon"):
        for rings in [item["coordinates"]] if kind == "polygon" else item["coordinates"]:
            if rings:
                yield [_positions(ring) for ring in rings]
    elif kind in ("linestring", "multilinestring"):
        for line in [item["coordinates"]] if kind == "linestring" else item["coordinates"]:
            if len(line) > 3 and line[0] == line[-1]:
                yield [_positions(line)]
    elif kind not in ("point", "multipoint"):
        raise InputError(f"it is JSON, but not GeoJSON (type {kind[:40]!r}). Convert it.")


def _positions(ring: Any) -> list[tuple[float, float]]:
    return [(float(x), float(y)) for x, y, *_ in ring]


def _corners(source: Source) -> tuple[list[list[Any]], bool]:
    """The pieces in a table of corners, split at rows of NaN, and whether they are in degrees."""
    table = without_empty_lines(read_table(source))
    names = table.names or []
    directions = map_directions(names)
    if "x" in directions and "y" in directions:
        columns = [directions.index("x"), directions.index("y")]
    elif table.numbers.shape[1] == 2:
        columns = [0, 1]
    else:
        raise source.error(
            f"a table of corners needs two columns, or columns named x and y; "
            f"it has {table.numbers.shape[1]}."
        )
    points = table.numbers[:, columns]
    missing = ~np.isfinite(points)
    if (half := missing[:, 0] != missing[:, 1]).any():
        raise source.error(f"line {table.lines[half][0]} lacks a coordinate.")
    pieces = [
        piece[~np.isnan(piece[:, 0])] for piece in np.split(points, np.flatnonzero(missing[:, 0]))
    ]
    is_map = bool(names) and names[columns[1]].lower().startswith("lat")
    return [[piece] for piece in pieces if len(piece)], is_map


def _read_raster(
    source: Source,
    reader: str,
    box: Bounds | None,
    bounds: ArrayLike | None,
    invert: bool,
    crs: str | None,
) -> Domain:
    field = load(reader)(source, any_colour=True)[0]
    field = replace(field, data=field.data[...])
    if crs and field.crs and not same_system(crs, field.crs):
        raise source.error("its coordinate system is not the field's. Warp it to that one.")
    if field.values.ndim != 2:
        raise source.error("an outline must be one image of at least 2 × 2 pixels.")
    mask = _foreground(field.values, source) != invert
    if box is not None and mask.any():
        xs, ys = (np.flatnonzero(mask.any(axis=axis)) for axis in (1, 0))
        mask = mask[xs[0] : xs[-1] + 1, ys[0] : ys[-1] + 1]
        return Raster(mask, _fitted(np.array(mask.shape), box))
    return Raster(mask, field.bounds if bounds is None or field.axes[-1].given else bounds)


def _foreground(shades: Array, source: Source) -> Array:
    """What stands out from a background that goes all round the image; failing that, white."""
    opaque = ~np.isnan(shades)
    low, high = (shades[opaque].min(), shades[opaque].max()) if opaque.any() else (0, 0)
    if low == high:
        if opaque.all():
            raise source.error("the image has one colour only, so it shows no outline.")
        return opaque
    if not opaque.all():
        return opaque
    between = np.abs(shades - (low + high) / 2) < (high - low) / 4
    if between.mean() > 0.25:
        raise source.error("the image is not black and white: it has too many shades in between.")
    white = shades > (low + high) / 2
    rim = np.concatenate([white[0], white[-1], white[:, 0], white[:, -1]])
    return ~white if rim.all() else white
