"""Outlines in the formats of map software, and moving them between coordinate systems."""

from __future__ import annotations

import contextlib
import re
import tempfile
import zipfile
from pathlib import Path
from typing import Any

import numpy as np
import shapely
import shapely.affinity

from .crs import is_geographic, same_system
from .source import Source, library

_SHAPEFILE, _GEOPACKAGE = b"\0\0\x27\x0a", b"SQLite format 3\0"
_VIRTUAL_TABLES = (
    "SELECT 1 FROM sqlite_master WHERE type = 'table' AND rootpage = 0 "
    "AND (name NOT LIKE 'rtree%' OR sql NOT LIKE '%USING rtree(id, minx, maxx, miny, maxy)')"
)


def is_vector(source: Source) -> bool:
    return source.head().startswith((_SHAPEFILE, _GEOPACKAGE)) or source.name.lower().endswith(
        ".zip"
    )


def read_vector(source: Source) -> tuple[list[Any], str | None]:
    """The shapes of a Shapefile or GeoPackage as GeoJSON geometries, and their system."""
    try:
        import pyogrio.raw
    except ImportError:
        raise source.error("reading it needs pyogrio: pip install 'waveext[outlines]'.") from None

    # GDAL gets a copy in a folder of its own, under the suffix of the format that was checked.
    with source.decoding("a Shapefile or GeoPackage"), tempfile.TemporaryDirectory() as folder:
        members = _members(source)
        for suffix, content in members.items():
            Path(folder, "in" + suffix).write_bytes(content)
        path = Path(folder, "in" + next(iter(members)))
        if path.suffix == ".gpkg":
            import sqlite3

            with contextlib.closing(sqlite3.connect(path)) as database:
                if database.execute(_VIRTUAL_TABLES).fetchone():
                    raise source.error("it has virtual tables, which can refer to other files.")
        layers = [name for name, kind in pyogrio.list_layers(path) if kind and "Point" not in kind]
        if len(layers) > 1:
            raise source.error(f"it has the layers {', '.join(layers)}. Save the outline alone.")
        if not layers:
            return [], None
        about, _, shapes, _ = pyogrio.raw.read(path, layer=layers[0], columns=[], force_2d=True)
        return [shape.__geo_interface__ for shape in shapely.from_wkb(shapes) if shape], about[
            "crs"
        ]


def _members(source: Source) -> dict[str, bytes]:
    """The content of each file that makes up the outline, by its suffix."""
    source.check_text(source.size)
    if source.head().startswith(_GEOPACKAGE):
        return {".gpkg": source.head(source.size)}
    found = {}
    if source.head().startswith(_SHAPEFILE):
        found[".shp"] = source.head(source.size)
        found |= {
            k: side.read_bytes() for k in (".shx", ".prj") if (side := source.beside("{stem}" + k))
        }
    else:
        with source.open() as stream, zipfile.ZipFile(stream) as zipped:
            source.check_text(sum(member.file_size for member in zipped.infolist()))
            for suffix in (".shp", ".shx", ".prj"):
                names = [
                    n
                    for n in zipped.namelist()
                    if n.lower().endswith(suffix) and "__MACOSX" not in n
                ]
                found |= {suffix: zipped.read(names[0])} if len(names) == 1 else {}
    if not (found.get(".shp", b"").startswith(_SHAPEFILE) and ".shx" in found):
        raise source.error(
            "a Shapefile needs one .shp with its .shx, in one folder or ZIP archive."
        )
    return found


def read_kml(text: str, source: Source) -> list[list[Any]]:
    """The rings of each area. GDAL's reader is not used, since it follows links to schemas."""
    from defusedxml import ElementTree

    def rings(shape: Any) -> list[Any]:
        lines = (
            re.sub(r"\s*,\s*", ",", ring.text or "") for ring in shape.iterfind(".//{*}coordinates")
        )
        return [
            [tuple(map(float, point.split(",")[:2])) for point in line.split()] for line in lines
        ]

    with source.decoding("KML"):
        root = ElementTree.fromstring(text)
        lines = [ring for shape in root.iterfind(".//{*}LineString") for ring in rings(shape)]
        closed = [[line] for line in lines if len(line) > 3 and line[0] == line[-1]]
        return [rings(shape) for shape in root.iterfind(".//{*}Polygon")] + closed


def reprojected(geometry: Any, old: str, new: str, source: Source) -> Any:
    transform = library("rasterio.warp").transform
    # A straight edge bends in another projection, so it gets corners along the way.
    size = np.ptp(np.reshape(geometry.bounds, (2, 2)), axis=0).max()
    with source.decoding("an outline in the field's coordinate system"):
        if same_system(old, new):
            return geometry
        fine = shapely.segmentize(geometry, size / 200)
        moved = shapely.transform(fine, lambda xy: np.transpose(transform(old, new, *xy.T)))
        if is_geographic(new) and not is_geographic(old):
            return shapely.union_all([_unwrapped(part) for part in shapely.get_parts(moved)])
        return moved.buffer(0)


def _unwrapped(polygon: Any) -> Any:
    """With longitudes that run on across the antimeridian. A ring round a pole encloses it."""

    def area(ring: Any) -> Any:
        lon, lat = shapely.get_coordinates(ring).T
        lon = np.unwrap(lon, period=360)
        if abs(lon[-1] - lon[0]) > 180:
            lon, lat = np.r_[lon, lon[-1], lon[0]], np.r_[lat, [np.copysign(90, lat.mean())] * 2]
        return shapely.Polygon(np.c_[lon, lat]).buffer(0)

    holes = [
        shapely.affinity.translate(area(ring), turn)
        for ring in polygon.interiors
        for turn in (-360, 0, 360)
    ]
    return (
        area(polygon.exterior).difference(shapely.union_all(holes))
        if holes
        else area(polygon.exterior)
    )
