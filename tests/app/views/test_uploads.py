"""Tables, NetCDF files and stations, as a visitor uploads, adjusts and downloads them."""

import asyncio
import io

import numpy as np
import pandas as pd
import pytest
import rasterio
import xarray as xr
from numpy.testing import assert_allclose

from waveext_app.model.mistakes import worded
from waveext_app.model.uploads import LABELS, no_data_values

DAYS = np.r_[0:20, 30:50]
TRUTH = pd.DataFrame(
    {
        "date": (pd.Timestamp("2024-02-10") + pd.to_timedelta(DAYS, "D")).astype(str),
        "air": DAYS / 2 - 9,
        "remark": "ok",
        "flow": 100.0 + 3 * DAYS,
    }
)
TABLE = TRUTH.assign(air=TRUTH.air.mask(DAYS == 5), flow=TRUTH.flow.mask(DAYS % 30 == 10))
PLANE = np.add.outer(np.arange(12.0), np.arange(16.0))


@pytest.fixture
def screen(show):
    screen = show(n=16)
    screen.click("Your data")
    return screen


def as_csv(table):
    return table.to_csv(index=False).encode()


def as_npy(array):
    np.save(file := io.BytesIO(), array)
    return file.getvalue()


def download(screen, label="Download filled field"):
    return asyncio.run(screen.control(label).callback())


def reread(screen, label, value):
    screen.set(label, value)
    screen.finish_reading()


def test_a_dated_table_is_shown_with_its_names_and_filled_whole(screen):
    screen.upload("field", "log.csv", as_csv(TABLE))
    plot = screen.model("extension")
    assert (plot.below[0].axis_label, plot.left[0].axis_label) == ("date", "air")
    assert plot.below[0].formatter.args == {"clock": [0, 1]}
    pd.testing.assert_frame_equal(pd.read_csv(download(screen)), TRUTH)

    screen.set("Variable", "flow")
    x, shown = screen.curve("extension")
    measured = np.isin(np.rint(x - 19763), DAYS)  # 2024-02-10; the rows lie at their dates
    assert_allclose(shown[measured], 100 + 3 * np.rint(x - 19763)[measured], atol=1e-6)
    assert np.isnan(shown[abs(x - 19763 - 24.5) < 3]).all()  # no row is there
    screen.set("Bounds", "0, inf")  # not meant for the air, which is below 0
    pd.testing.assert_frame_equal(pd.read_csv(download(screen)), TRUTH)
    for condition in ("x > 2024-03-01", "date >= 2024/3/1 12:00"):
        screen.set("Only where", condition)
        assert DAYS[pd.read_csv(download(screen)).flow.isna()].tolist() == [10]
    screen.set("Only where", "x > 01/03/2024")
    assert "year first" in screen.complaint_beside("Only where")


def test_no_data_values_belong_to_one_file_and_leave_the_rest_as_it_is(screen):
    for name in ("first.npy", "second.npy", "third.npy"):
        screen.upload("field", name, as_npy(np.where(PLANE == 20, -99, PLANE)))
    screen.pen(stroke=[(2, 2), (5, 2), (5, 5), (2, 5)])
    screen.set("Bounds", "-1, 30")
    drawn, listed = screen.store.state.strokes, list(screen.control("Domain").options)
    for text in ("-99", "0", "-99; 7", "-99, 0"):
        reread(screen, "No-data value", text)
    assert "-99 removed 7 cells" in screen.text() and "0 removed 1 cell." in screen.text()
    assert (screen.store.state.strokes, screen.store.state.bounds) == (drawn, (-1, 30))
    assert list(screen.control("Domain").options) == listed and drawn
    screen.click("Undo")
    assert screen.control("No-data value").value == "-99, 7"
    screen.upload("field", "zeros.npy", as_npy(PLANE % 5))
    assert screen.control("No-data value").value == ""
    assert_allclose(np.load(download(screen)), PLANE % 5)


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("−99,9", (-99.9,)),
        ("-9,-99", (-9, -99)),
        ("0, 255 1e20", (0, 255, 1e20)),
        ("1,5; 2", (1.5, 2)),
    ],
)
def test_no_data_values_as_they_are_typed(text, values):
    assert no_data_values(text) == values


def test_a_padded_table_says_what_it_leaves_out(screen):
    TABLE.to_excel(file := io.BytesIO(), index=False)
    screen.upload("field", "log.xlsx", file.getvalue())
    screen.set("Pad", "0, 2")
    assert "With Pad, these no longer fit the grid and are left out: remark." in screen.text()
    padded = pd.read_excel(download(screen))
    assert list(padded) == ["date", "air", "flow"] and padded.date.iloc[-1] == "2024-04-01"


def test_another_variable_of_a_global_file_keeps_the_settings_and_wraps(screen, tmp_path):
    lon = np.arange(0, 360, 10.0)
    wave = np.cos(np.radians(lon + 30)) + np.zeros((8, 1))
    holed = xr.DataArray(wave, {"lat": np.arange(8), "lon": lon}).where(lambda a: a.lon > 40)
    xr.Dataset({"sst": 2 * holed, "ice": holed}).to_netcdf(tmp_path / "sea.nc")
    screen.upload("field", "sea.nc", (tmp_path / "sea.nc").read_bytes())
    reread(screen, "Variable", "sst")
    assert "set Wrap to lon" in screen.text() and "--" not in screen.text()
    screen.set("Wrap", "lon")
    reread(screen, "Variable", "ice")
    assert screen.store.state.wrap == "x" and "set Wrap" not in screen.text()
    (tmp_path / "out.nc").write_bytes(download(screen).getvalue())
    assert_allclose(xr.load_dataset(tmp_path / "out.nc").ice, wave, atol=1e-3)
    screen.set("Pad", "2")
    assert "left out: sst." in screen.text()


def test_stations_sent_as_a_field_open_as_points_and_give_maps(screen):
    east, north, height = np.random.default_rng(0).uniform(0, 1000, (3, 60))
    rain = np.maximum(0, east - 500) / 10
    table = pd.DataFrame({"E": 26e5 + east, "N": 12e5 + north, "altitude": height, "rain": rain})
    screen.upload("field", "gauges.csv", as_csv(table))
    assert "--" not in screen.text()
    reread(screen, "Variable", "rain")
    assert "rain at 60 points (E, N)" in screen.text() and "set Bounds to 0,inf" in screen.text()
    assert screen.control("Coordinates").value == "E, N"
    screen.set("Bounds", "0, inf")
    assert np.nanmin(screen.image()[2]) >= 0 and "set Bounds" not in screen.text()
    screen.set("Cell size", "100")
    reread(screen, "EPSG code", "2056")
    rows = pd.read_csv(download(screen, "Download CSV"))
    assert_allclose(rows.rain, np.maximum(0, rows.E - 26e5 - 500) / 10, atol=3)
    with rasterio.open(download(screen, "Download GeoTIFF")) as file:
        assert (file.crs, file.bounds.left, file.shape) == ("EPSG:2056", 26e5, (10, 10))
        assert_allclose(file.read(1).ravel(), rows.rain)
    assert rows.rain.min() >= 0 and download(screen, "Download NetCDF").read(4) == b"\x89HDF"
    reread(screen, "Coordinates", "E, N, altitude")
    assert screen.control("Space").value == 3


def test_points_whose_columns_say_nothing_ask_for_their_coordinates(screen):
    table = pd.DataFrame(np.random.default_rng(0).random((30, 4)), columns=list("pqrs"))
    screen.upload("points", "survey.csv", as_csv(table))
    assert "Choose with Coordinates" in screen.text()
    reread(screen, "Coordinates", "q, r")
    reread(screen, "Variable", "p")
    assert_allclose(screen.fit.sample_points(), table[["q", "r"]])


@pytest.mark.parametrize(
    ("note", "said"),
    [
        (
            "If -9.9 marks gaps, pass --nodata=-9.9.",
            "If -9.9 marks gaps, set No-data value to -9.9.",
        ),
        ("One image; --layout series fills each.", "One image; Layout: series fills each."),
        (
            "Line 3 is short. Pass --blank gaps if so.",
            "Line 3 is short. Set Empty rows to gaps if so.",
        ),
        ("It keeps to 0 to 1 (see --bounds).", "It keeps to 0 to 1 (see Bounds)."),
        ("It is large. Pass --max-bytes 1e9.", "It is large."),
    ],
)
def test_notes_name_controls(note, said):
    assert worded(note, LABELS) == said
