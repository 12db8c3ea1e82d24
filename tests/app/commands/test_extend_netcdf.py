import netCDF4
import numpy as np
import pytest
import rasterio
import scipy.io
import shapely
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import waveext_core as wx
from waveext_core._files import netcdf
from waveext_core._labels import field

Y, X = np.mgrid[:12, :16]
RAMP = 10.0 + 3 * X + 5 * Y
HOLE = (abs(X - 10) <= 2) & (abs(Y - 3) <= 1)
HOLED = np.where(HOLE, np.nan, RAMP)
MAP = ("y", "x")


@pytest.mark.parametrize("layer", ["member", "plev", "k"])
def test_a_stack_is_read_filled_and_written_in_parts(extend, monkeypatch, layer):
    stack = np.multiply.outer([1, -70, 3, 900, 5], HOLED)
    coords = {"k": ("k", range(5), {"positive": "down"})} if layer == "k" else {}
    data = xr.Dataset({"v": ((layer, *MAP), stack), "w": ((layer, *MAP), -stack)}, coords)
    data.to_netcdf("in.nc", unlimited_dims=[layer], encoding={"v": {"zlib": True}})
    sizes, read = [], netcdf._part
    monkeypatch.setattr(field, "_BLOCK_CELLS", 2 * RAMP.size)
    monkeypatch.setattr(netcdf, "_part", lambda *a: sizes.append(len(part := read(*a))) or part)
    assert f"each {layer} by itself" in extend("in.nc out.nc --variable v")
    assert max(sizes) == 2
    out = xr.load_dataset("out.nc")
    assert_allclose(out.v, np.multiply.outer([1, -70, 3, 900, 5], RAMP))
    assert_array_equal(out.w, -stack)


def test_several_variables_with_errors_and_the_others_untouched(extend):
    noise = np.random.default_rng(0).random(RAMP.shape)
    with scipy.io.netcdf_file("in.nc", "w") as file:
        file.createDimension("y", 12), file.createDimension("x", 16)
        for name, kind, values, attributes in [
            ("u", "f", np.where(HOLE, 1e20, RAMP + noise), {"missing_value": np.float64(1e20)}),
            ("v", "d", np.where(HOLE, 999, RAMP), {"valid_max": np.float64(200), "units": "K"}),
            ("soil", "b", np.where(HOLE, -1, 1 + 8 * (X > 5)), {"_FillValue": np.int8(-1)}),
            ("sea", "h", X < 11, {}),
        ]:
            variable = file.createVariable(name, kind, MAP)
            variable[:] = values
            for key, value in attributes.items():
                setattr(variable, key, value)
        file.variables["soil"].flag_values = np.int8([1, 9])
        file.variables["sea"]._FillValue = np.float32(0.5)  # as a short it would be 0
    assert "u, v, soil, sea" in extend("in.nc out.nc", status=1)
    extend("in.nc out.nc --variable u,v,soil --std --where sea")
    left = HOLE & (X >= 11)
    with netCDF4.Dataset("out.nc") as out:
        assert list(out.variables)[4:] == ["u_std", "v_std"]
        assert (out["v"].ancillary_variables, out["v_std"].units) == ("v_std", "K")
        assert_array_equal(out["u_std"][:].filled(0) > 0, HOLE & ~left)
        assert_allclose(out["u"][:].filled(0), RAMP * ~left, atol=2)
        assert_allclose(out["v"][:].filled(0), RAMP * ~left)
        assert out["soil"].dtype == np.int8
        assert_array_equal(out["soil"][:].filled(0), (1 + 8 * (X > 5)) * ~left)
        assert_array_equal(out["sea"][:].filled(7), X < 11)


def test_an_empty_layer(extend):
    stack = xr.DataArray([HOLED, np.nan * RAMP, RAMP + 2], dims=("band", *MAP), name="v")
    stack.to_netcdf("in.nc")
    assert "from their neighbours" in extend("in.nc out.nc")
    assert_allclose(xr.load_dataarray("out.nc"), [RAMP, RAMP + 1, RAMP + 2])
    assert "stay empty" in extend("in.nc out.nc --axes y,x")
    assert_allclose(xr.load_dataarray("out.nc"), [RAMP, np.nan * RAMP, RAMP + 2])


def test_coordinates_and_attributes_mean_what_they_do_in_python(extend):
    depth, lon = np.array([0, 1, 2, 4, 30, 60, 100.0]), np.arange(0, 361.0, 20)
    compass = {"standard_name": "wind_from_direction", "units": "degree"}
    data = xr.Dataset(
        {
            "profile": ("depth", np.where(depth == 4, np.nan, depth)),
            "wave": ("lon", np.where(lon % 360 < 30, np.nan, np.sin(np.radians(lon)))),
            "wind": ("t", [330, 340, 350, np.nan, np.nan, 20, 30], compass),
        },
        {"depth": depth, "lon": lon},
    )
    data.to_netcdf("in.nc")
    extend("in.nc out.nc --variable all")
    out = xr.load_dataset("out.nc")
    xr.testing.assert_allclose(out, wx.extend(data))
    assert_allclose([out.profile[3], out.wind[4], out.wave[0] - out.wave[-1]], [4, 10, 0], atol=0.5)
    assert "different grids" in extend("in.nc out.csv --variable all", status=1)


def test_an_outline_on_a_curved_grid(extend, tmp_path):
    coords = {"lon": (MAP, 2 + X / 10 + Y / 1000), "lat": (MAP, 5 + Y / 10)}
    xr.Dataset({"v": (MAP, RAMP + 99 * HOLE)}, coords).to_netcdf("in.nc")
    (tmp_path / "a.geojson").write_text(shapely.to_geojson(shapely.box(2.75, 5.15, 3.25, 5.45)))
    assert "Filled 15 " in extend("in.nc out.nc --cut a.geojson")
    assert_allclose(xr.load_dataarray("out.nc"), RAMP)


def test_a_grid_mapping_reaches_a_geotiff(extend):
    polar = {
        "grid_mapping_name": "polar_stereographic",
        "straight_vertical_longitude_from_pole": -45.0,
        "latitude_of_projection_origin": 90.0,
        "standard_parallel": 70.0,
    }
    coords = {
        k: (k, 100.0 * np.arange(n), {"standard_name": f"projection_{k}_coordinate", "units": "m"})
        for k, n in zip(MAP, RAMP.shape, strict=True)
    }
    ice = (("time", *MAP), [HOLED, 2 * HOLED], {"grid_mapping": "crs"})
    xr.Dataset({"ice": ice, "crs": ((), 0, polar)}, coords).to_netcdf("in.nc")
    extend("in.nc out.tif")
    with rasterio.open("out.tif") as out:
        assert (out.crs.to_dict()["proj"], out.crs.to_dict()["lon_0"]) == ("stere", -45)
        assert tuple(out.bounds) == (-50, -50, 1550, 1150)
        assert_allclose(out.read(), [RAMP[::-1], 2 * RAMP[::-1]])
