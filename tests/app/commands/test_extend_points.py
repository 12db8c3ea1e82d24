import numpy as np
import pandas as pd
import pytest
import rasterio
import xarray as xr
from numpy.testing import assert_allclose

from waveext_core._files import read_points


def rain(x, y):
    return np.sin((x - 26e5) / 900) + (y - 12e5) / 2000


@pytest.fixture
def stations(tmp_path):
    x, y = np.random.default_rng(0).uniform(0, [4000, 3000], (150, 2)).T + np.c_[[26e5, 12e5]]
    table = pd.DataFrame({"id": range(150), "name": "a", "north": y, "east": x, "rain": rain(x, y)})
    table.loc[7, "rain"] = np.nan
    table.to_csv(tmp_path / "in.csv", index=False)
    return table.dropna()


def test_an_upload_is_read_as_points(stations, tmp_path):
    points = read_points((tmp_path / "in.csv").read_bytes(), "in.csv")
    assert (points.axes, points.name) == (("east", "north"), "rain")
    assert_allclose(np.c_[points.coordinates, points.values], stations[["east", "north", "rain"]])


def test_stations_become_a_map_with_errors(extend, stations):
    assert "--spacing" in extend("in.csv out.tif", status=1)
    assert "149 points" in extend("in.csv out.tif --spacing 250 --std --crs EPSG:2056")
    with rasterio.open("out.tif") as out:
        assert (out.crs, out.descriptions) == ("EPSG:2056", ("rain", "rain_std"))
        assert tuple(out.bounds) == (26e5, 12e5, 26e5 + 4000, 12e5 + 3000)
        truth = rain(*np.array(out.xy(*np.indices(out.shape).reshape(2, -1))))
        assert_allclose(out.read(1).ravel(), truth, atol=0.02)
        assert 0 < out.read(2).min() < out.read(2).max() < 0.05


def test_a_stray_place_does_not_stretch_the_map(extend, stations):
    stations.loc[3, ["east", "north"]] = 0
    stations.to_csv("in.csv", index=False)
    assert "such as that at x = 0, y = 0" in extend("in.csv out.npy --spacing 250")
    assert np.load("out.npy").shape == (12, 16)


def test_bounds_and_distance_limit_the_map(extend, stations):
    extend("in.csv out.nc --spacing 100 --bounds 0,inf --max-distance 2")
    out = xr.load_dataarray("out.nc")
    x, y = np.meshgrid(out.east, out.north)
    nearest = np.hypot(x[..., None] - stations.east.values, y[..., None] - stations.north.values)
    assert (out.isnull() == (nearest.min(axis=-1) > 200)).all()
    assert 0 <= out.min() < 0.05


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--spacing 0", "positive"),
        ("--spacing 0.001", "points' units"),
        ("--spacing 1e7", "points' units"),
        ("--spacing 250 --pad 2", "does not apply"),
        ("--spacing 250 --crs Swiss", "EPSG code"),
        ("--spacing 250 --axes a,b", "north, east"),
    ],
)
def test_mistakes(extend, stations, flags, message):
    assert message in extend(f"in.csv out.tif {flags}", status=1)
