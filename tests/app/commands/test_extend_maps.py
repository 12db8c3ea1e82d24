"""A map keeps its place on Earth, and an outline finds it there."""

import json
from pathlib import Path

import netCDF4
import numpy as np
import pandas as pd
import pytest
import rasterio
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal
from rasterio import Affine
from rasterio.enums import ColorInterp
from rasterio.warp import transform

from waveext_core._files.crs import as_grid_mapping, from_grid_mapping

ROWS, COLUMNS = np.mgrid[:10, :14]
SLOPE = (20 + 2 * COLUMNS - ROWS / 4).astype("f4")
GAP = (abs(ROWS - 4) <= 1) & (abs(COLUMNS - 8) <= 1)
HOLED = np.where(GAP, np.nan, SLOPE)
NORTH_UP = Affine(30, 0, 4e5, 0, -30, 55e5)
MERCATOR = {
    "grid_mapping_name": "transverse_mercator",
    "scale_factor_at_central_meridian": 0.9996,
    "longitude_of_central_meridian": 9.0,
    "latitude_of_projection_origin": 0.0,
    "semi_major_axis": 6378137.0,
    "inverse_flattening": 298.257223563,
}


def tiff(name, *bands, crs="EPSG:32632", place=NORTH_UP):
    raster = rasterio.open(name, "w", "GTiff", 14, 10, len(bands), crs, place, bands[0].dtype)
    raster.write(np.stack(bands))
    return raster


def outline(xs, ys, code=None):
    ring = np.c_[xs, ys].tolist()
    shape = {"type": "Polygon", "coordinates": [[*ring, ring[0]]]}
    system = {"crs": {"type": "name", "properties": {"name": code}}} if code else {}
    Path("cut.geojson").write_text(json.dumps(shape | system))


def utm_netcdf(values, units, metres, reference="map", group=None):
    """UTM zone 32 with cells of 1 km, and coordinates in units of so many metres."""
    with netCDF4.Dataset("in.nc", "w") as file:
        for name, count, start in (("y", 10, 55e5), ("x", 14, 4e5)):
            file.createDimension(name, count)
            file.createVariable(name, "f8", name)[:] = (start + 1e3 * np.arange(count)) / metres
            file[name].units, file[name].standard_name = units, f"projection_{name}_coordinate"
        file.createVariable("map", "i4").setncatts(MERCATOR | {"false_easting": 5e5 / metres})
        file.createVariable("wgs", "i4").grid_mapping_name = "latitude_longitude"
        variable = (file.createGroup(group) if group else file).createVariable(
            "v", "f4", ("y", "x")
        )
        variable[:], variable.grid_mapping = values, reference


@pytest.mark.parametrize(
    ("units", "metres", "form"),
    [
        ("km", 1e3, {}),
        ("100 km", 1e5, {"reference": "wgs: lat lon map: x y"}),
        ("US_survey_foot", 1200 / 3937, {"group": "a/b"}),
        ("m", 1, {"group": "a", "reference": "../map"}),
        ("meters", 1, {"group": "a", "reference": "/map"}),
    ],
)
def test_projected_axes_in_any_unit_and_any_form_of_grid_mapping(extend, units, metres, form):
    utm_netcdf(HOLED, units, metres, **form)
    extend("in.nc out.tif")
    with rasterio.open("out.tif") as out:
        place = transform(out.crs, "EPSG:32632", *([value] for value in out.xy(9, 0)))
    assert_allclose(np.ravel(place), [4e5, 55e5], atol=0.01)


def test_a_coordinate_system_cannot_name_a_file(extend):
    Path("private.prj").write_text(rasterio.CRS.from_epsg(2056).to_wkt())
    utm_netcdf(HOLED, "m", 1)
    with netCDF4.Dataset("in.nc", "r+") as file:
        file["map"].crs_wkt = file["map"].spatial_ref = "private.prj"
    extend("in.nc out.tif")
    with rasterio.open("out.tif") as out:
        assert out.crs.to_dict()["zone"] == 32


def test_an_outline_on_axes_in_kilometres(extend):
    utm_netcdf(SLOPE + 99 * GAP, "km", 1e3)
    xs, ys = 4e5 + np.array([6500, 9500, 9500, 6500]), 55e5 + np.array([2500, 2500, 5500, 5500])
    for corners in (transform("EPSG:32632", "EPSG:4326", xs, ys), (xs / 1e3, ys / 1e3)):
        outline(*corners)
        extend("in.nc out.nc --cut cut.geojson")
        assert_allclose(xr.load_dataset("out.nc").v, SLOPE, atol=1e-3)


@pytest.mark.parametrize(
    ("crs", "name", "units"),
    [
        ("EPSG:3413", "polar_stereographic", "m"),
        ("EPSG:2263", "lambert_conformal_conic", "US_survey_foot"),
        ("EPSG:2056", "oblique_mercator", "m"),
        ("EPSG:28992", None, "m"),
        ("EPSG:4326", "latitude_longitude", "degrees_east"),
    ],
)
def test_a_new_netcdf_file_states_its_projection_as_cf_does(extend, crs, name, units):
    tiff("in.tif", HOLED, crs=crs, place=Affine(1, 0, 10, 0, -1, 50)).close()
    extend("in.tif out.nc")
    with netCDF4.Dataset("out.nc") as file:
        assert getattr(file["crs"], "grid_mapping_name", None) == name
        assert file["x"].units == units
    with rasterio.open("out.nc") as out:
        assert (out.crs.to_epsg(), out.bounds.left) == (int(crs[5:]), 10)


@pytest.mark.parametrize("code", [32733, 27700, 2263, 3413, 5041, 3035, 5070, 6933, 3395])
def test_the_cf_parameters_alone_give_gdal_the_same_projection(code):
    mapping = as_grid_mapping(crs := f"EPSG:{code}")
    del mapping["crs_wkt"], mapping["spatial_ref"]
    system = rasterio.CRS.from_epsg(code)
    metres = system.linear_units_factor[1]
    again = from_grid_mapping(mapping, f"{metres!r} m")
    places = [
        transform(own, rasterio.CRS.from_dict(proj="longlat", R=6371e3), [6e5 / unit], [9e5 / unit])
        for own, unit in ((crs, metres), (again, 1))
    ]
    assert_allclose(*places, atol=1e-7)


@pytest.mark.parametrize(
    "longitudes", [(350 + 2 * COLUMNS[0]) % 360, (350 + COLUMNS[0]) % 360 - 180]
)
def test_longitudes_that_start_again_run_on_eastward(extend, longitudes):
    xr.DataArray(HOLED, {"lat": -ROWS[:, 0], "lon": longitudes}, name="v").to_netcdf("in.nc")
    extend("in.nc out.tif")
    with rasterio.open("out.tif") as out:
        assert_allclose(out.read(1), SLOPE, atol=1e-3)
        assert out.xy(0, 0)[0] == longitudes[0]


def test_a_projected_outline_round_the_pole(extend):
    tiff("in.tif", SLOPE, crs="EPSG:4326", place=Affine(360 / 14, 0, -180, 0, -2, 90)).close()
    turn = np.linspace(0, 2 * np.pi, 40, endpoint=False)
    outline(6.5e5 * np.cos(turn), 6.5e5 * np.sin(turn), "EPSG:3413")  # down to 84° N
    extend("in.tif out.tif --cut cut.geojson --max-gap 1")
    with rasterio.open("out.tif") as out:
        assert_array_equal(np.isnan(out.read(1)), ROWS < 3)


def test_a_rotated_raster_takes_an_outline_in_degrees_and_gives_no_false_grid(extend):
    place = Affine(18, 24, 4e5, 24, -18, 55e5)
    tiff("in.tif", SLOPE + 99 * GAP, place=place).close()
    xs, ys = rasterio.transform.xy(place, [3, 3, 6, 6], [7, 10, 10, 7], offset="ul")
    outline(*transform("EPSG:32632", "EPSG:4326", xs, ys))
    assert "coordinate system" in extend("in.tif out.asc --cut cut.geojson")
    with rasterio.open("out.asc") as out:
        assert out.crs is None
        assert_allclose(out.read(1), SLOPE, atol=1e-3)


def test_an_outline_on_a_curved_grid_whose_coordinates_have_odd_names_and_order(extend):
    east = ("x", "y"), (2 + COLUMNS / 10 + ROWS / 1e3).T, {"standard_name": "longitude"}
    north = ("t", "y", "x"), [5 + ROWS / 10] * 2, {"units": "degree_N"}
    values = ("t", "y", "x"), [SLOPE + 99 * GAP] * 2
    xr.Dataset({"v": values}, {"a": east, "b": north}).to_netcdf("in.nc")
    outline([2.65, 2.95, 2.95, 2.65], [5.25, 5.25, 5.55, 5.55])
    extend("in.nc out.nc --cut cut.geojson")
    assert_allclose(xr.load_dataset("out.nc").v, [SLOPE] * 2, atol=1e-3)


@pytest.mark.parametrize(("dtype", "opaque"), [("i2", 32767), ("u2", 255), ("f4", 255), ("f4", 1)])
def test_every_usual_alpha_is_opaque(extend, dtype, opaque):
    with tiff("in.tif", SLOPE.astype(dtype), (opaque * ~GAP).astype(dtype)):
        pass
    with rasterio.open("in.tif", "r+") as raster:
        raster.colorinterp = [ColorInterp.gray, ColorInterp.alpha]
    assert "Filled 9 of" in extend("in.tif out.tif")


@pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning")
def test_what_described_an_older_output_is_removed_but_not_what_a_namesake_needs(extend):
    with rasterio.Env(GDAL_TIFF_INTERNAL_MASK=False), tiff("out.tif", 0 * SLOPE) as old:
        old.write_mask(~GAP)
    side = '<PAMDataset><PAMRasterBand band="1"><NoDataValue>20</NoDataValue></PAMRasterBand>'
    Path("out.tif.aux.xml").write_text(side + "</PAMDataset>")
    np.save("in.npy", HOLED)
    assert "out.tif.msk, out.tif.aux.xml" in extend("in.npy out.tif")
    with rasterio.open("out.tif") as out:
        assert not np.ma.is_masked(out.read(1, masked=True))
    for name in ("out", "lone"):
        Path(f"{name}.prj").write_text(rasterio.CRS.from_epsg(32632).to_wkt())
    assert "may belong to another file" in extend("in.npy out.asc")
    extend("in.npy lone.asc")
    assert [path.name for path in Path().glob("*.prj")] == ["out.prj"]


@pytest.mark.parametrize(("west", "start"), [(175, -180), (-4, 0)])
def test_stations_on_both_sides_of_the_end_of_the_longitudes(extend, west, start):
    lon, lat = np.random.default_rng(0).uniform((west, 0), (west + 9, 6), (40, 2)).T
    table = {"lon": (lon - start) % 360 + start, "lat": lat, "v": lon - 2 * lat}
    pd.DataFrame(table).to_csv("in.csv", index=False)
    extend("in.csv out.nc --spacing 1")
    out = xr.load_dataset("out.nc").v
    assert out.sizes["lon"] == 9
    assert_allclose(out, (out.lon - 2 * out.lat).T, atol=1e-3)


def test_a_negative_fit_to_values_that_are_not_is_pointed_out(extend):
    x, y = np.random.default_rng(1).uniform(0, 10, (2, 80))
    table = {"x": x, "y": y, "snow": np.maximum(0, x - 6).round(2)}
    pd.DataFrame(table).to_csv("in.csv", index=False)
    assert "--bounds 0,inf" in extend("in.csv out.npy --spacing 0.5")
    assert "--bounds" not in extend("in.csv out.npy --spacing 0.5 --bounds 0,inf")
    assert np.load("out.npy").min() >= 0
