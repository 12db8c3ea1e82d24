"""What labels mean is right, and is the same for a file and for its content in Python."""

from pathlib import Path

import netCDF4
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import waveext_core as wx
from waveext_core._labels.columns import are_unlike

STEPS = np.r_[0:5, 9, 10, 17:20, 33, 34, 40]  # the gap is at 10, which is not midway
LINE = 3.0 + 2 * STEPS
GAPPY = np.where(STEPS == 10, np.nan, LINE)
DAYS = pd.Timestamp("2023-12-20") + pd.to_timedelta(STEPS, "D")
HOURS = pd.Timestamp("2023-12-31 10:00") + pd.to_timedelta(STEPS, "h")

ROWS, COLUMNS = np.mgrid[:10, :14]
GAP = (abs(ROWS - 4) <= 1) & (abs(COLUMNS - 8) <= 1)
PERCENT = 10.0 + 6 * COLUMNS + ROWS / 2


@pytest.fixture
def both_tables(extend):
    """A table filled by the command and in Python, if the two agree."""

    def fill(table, header=True):
        table.to_csv("in.csv", index=False, header=header)
        extend("in.csv out.csv")
        given, out = (
            pd.read_csv(name, header=0 if header else None) for name in ("in.csv", "out.csv")
        )
        pd.testing.assert_frame_equal(out, wx.extend(given), check_dtype=False)
        return out

    return fill


@pytest.fixture
def both_grids(extend):
    """A NetCDF variable filled by the command and in Python, each read back from a file."""

    def fill(stored, name="v", **attributes):
        with netCDF4.Dataset("in.nc", "w") as file:
            axes = [file.createDimension(k, n) for k, n in zip("yx", stored.shape, strict=True)]
            marker = attributes.pop("_FillValue", None)
            variable = file.createVariable(name, stored.dtype, axes, fill_value=marker)
            variable[:] = stored
            variable.setncatts(attributes)
        extend("in.nc out.nc")
        wx.extend(xr.load_dataset("in.nc")).to_netcdf("python.nc")
        with netCDF4.Dataset("out.nc") as out, netCDF4.Dataset("python.nc") as python:
            filled, other = (file[name][:].astype(float).filled(np.nan) for file in (out, python))
        assert_allclose(filled, other, rtol=1e-6)
        return filled

    return fill


TIMES = {
    "short year first": {"date": DAYS.strftime("%y/%m/%d")},
    "short year first, with dots and hours": {"time": HOURS.strftime("%y.%m.%d %H:%M")},
    "short year last": {"date": DAYS.strftime("%d/%m/%y")},
    "day of the year": {"Year": DAYS.year, "DOY": DAYS.day_of_year},
    "day of the year and hour": {"yr": HOURS.year, "jday": HOURS.day_of_year, "hour": HOURS.hour},
    "logger": {"Year": HOURS.year, "Day": HOURS.day_of_year, "hhmm": 100 * HOURS.hour},
    "date and hour": {"date": HOURS.strftime("%Y-%m-%d"), "hour": HOURS.hour},
    "calendar and clock": {
        **{"year": HOURS.year, "month": HOURS.month, "day": HOURS.day},
        "time": HOURS.strftime("%H:%M"),
    },
    "clock past midnight": {"time": HOURS.strftime("%H:%M:%S")},
    "24:00": {
        "time": [
            f"{t - pd.Timedelta('1D'):%Y-%m-%d} 24:00" if t.hour == 0 else str(t)
            for t in HOURS + pd.Timedelta("5h")
        ]
    },
    "elapsed hours": {"elapsed": [f"{7 * step}:00" for step in STEPS]},
    "durations": {"elapsed": pd.to_timedelta(7 * STEPS, "h")},
    "compact dates": {"date": DAYS.strftime("%Y%m%d")},
    "microseconds": {"time": pd.Timestamp("2024-01-01") + pd.to_timedelta(20 * STEPS, "us")},
    "x itself": {"x": STEPS, "y": STEPS**1.5},
    "a track": {"t": STEPS, "x": np.sin(STEPS), "y": np.cos(STEPS)},
}


@pytest.mark.parametrize("name", TIMES)
def test_each_way_to_tell_the_time(both_tables, name):
    assert_allclose(both_tables(pd.DataFrame(TIMES[name] | {"level": GAPPY})).level, LINE, 1e-4)


def test_short_years_that_may_come_first_or_last(extend):
    stamps = [f"21/03/{day:02} {hour:02}:00" for day in (4, 5, 6) for hour in (0, 12)]
    level = [0, 1, 2, np.nan, 4, 5]
    pd.DataFrame({"time": stamps, "level": level}).to_csv("in.csv", index=False)
    assert "year-first" in extend("in.csv out.csv", status=1)
    extend("in.csv out.csv --dates year-first")
    assert pd.read_csv("out.csv").level[3] == pytest.approx(3)
    with pytest.warns(wx.ApproximationWarning, match="evenly spaced.*pandas.to_datetime"):
        wx.extend(pd.read_csv("in.csv"))


def test_measured_columns_with_the_names_of_axes_do_not_reorder_the_rows(both_tables):
    wavy = np.sin(np.arange(12.0))
    level = np.where(np.arange(12) == 5, np.nan, -np.arange(12.0))
    month = np.arange(12) % 4
    table = pd.DataFrame({"level": level, "T": 20 + wavy, "depth": 5 - wavy, "month": month})
    for first in ("level", "T", "depth", "month"):
        columns = [first, *table.columns.drop(first)]
        assert both_tables(table[columns]).level[5] == pytest.approx(-5)
    shuffled = pd.DataFrame({"depth": STEPS, "level": GAPPY}).sample(frac=1, random_state=0)
    assert_allclose(both_tables(shuffled).level, LINE[shuffled.index])


def test_a_day_of_the_year_in_a_row_for_each_year_is_a_measurement(both_tables):
    frost = np.where(np.arange(10) == 4, np.nan, 280.0 + np.arange(10))
    table = pd.DataFrame({"year": range(2000, 2010), "doy": frost})
    assert both_tables(table).doy[4] == pytest.approx(284)


def test_stations_that_report_in_turn_stay_apart(both_tables):
    minute = np.arange(24)
    truth = np.where(minute % 2, 500 - minute, minute)
    table = pd.DataFrame({"t": minute, "sensor": 7 + minute % 2, "level": truth})
    assert_allclose(both_tables(table.assign(level=table.level.mask(minute == 9))).level, truth)


def test_rows_of_a_grid_are_filled_as_a_map_and_scattered_ones_are_refused(both_tables):
    rows = {"lat": ROWS, "lon": COLUMNS, "v": np.where(GAP, np.nan, PERCENT)}
    table = pd.DataFrame({k: v.ravel() for k, v in rows.items()}).sample(frac=1, random_state=0)
    assert_allclose(both_tables(table).v, PERCENT.ravel()[table.index])
    scattered = table + np.random.default_rng(0).random(table.shape)
    with pytest.raises(wx.InputError, match="fit_points"):
        wx.extend(scattered)
    assert not wx.extend(scattered, coordinates=range(len(table))).v.hasnans


@pytest.mark.parametrize("others", [[990], [1e3, 60, 7], [-40, 1e5, 3, 3.1, 70]], ids=len)
def test_a_log_without_a_header_is_no_image(both_tables, others):
    wave = np.sin(np.arange(40) / 5)
    columns = [level + wave for level in others] + [np.where(abs(wave) < 0.3, np.nan, 0)]
    assert_array_equal(both_tables(pd.DataFrame(np.transpose(columns)), False).iloc[:, -1], 0)


@pytest.mark.parametrize("shape", [(40, 6), (12, 30), (64, 64)], ids=str)
def test_images_without_a_header_are_no_logs(shape):
    y, x = np.indices(shape)
    rough = np.random.default_rng(0).normal(size=shape)
    images = [rough, rough.cumsum(0).cumsum(1), 25.0 * x, 100 * x + y, np.sin(x / 3) + y / 1e3]
    assert not any(map(are_unlike, images))


def test_text_in_a_table_without_a_header_is_kept_or_named(extend):
    rows = [f"{k} {k + 1} {k + 2 if k != 3 else 'NaN'} {k + 3} {k + 4}" for k in range(6)]
    Path("in.txt").write_text("".join(f"{row} ok\n" for row in rows))
    assert "text in column 6" in extend("in.txt out.txt")
    Path("in.txt").write_text("".join(f"7 ok {row}\n" for row in rows))
    extend("in.txt out.txt")
    assert Path("out.txt").read_text().splitlines()[3] == "7 ok 3 4 5 6 7"


@pytest.mark.parametrize(
    "limits",
    [
        {"valid_range": np.float32([0, 100])},
        {"valid_min": np.float64(0), "valid_max": np.float64(100)},
        {"valid_range": np.int16([-30000, -20000])},
        {"valid_range": np.float32([-30000, -20000])},
    ],
    ids=["unpacked", "unpacked doubles", "packed", "packed floats"],
)
def test_the_valid_range_of_packed_values_in_either_unit(both_grids, limits):
    stored = np.where(GAP, 5, np.rint((PERCENT - 300) * 100)).astype("i2")
    packing = {"scale_factor": np.float32(0.01), "add_offset": np.float32(300)}
    assert_allclose(both_grids(stored, **packing, **limits), PERCENT, atol=0.01)


def test_unsigned_bytes_and_cells_that_were_never_written(both_grids):
    stored = np.where(GAP, 252, 2 * PERCENT).astype("u1").view("i1")
    limits = {"valid_range": np.uint8([1, 250]).view("i1"), "_Unsigned": "true"}
    assert_allclose(both_grids(stored, **limits), 2 * PERCENT, atol=0.01)
    assert_allclose(both_grids(np.ma.array(PERCENT, mask=GAP)), PERCENT)


def test_the_fill_keeps_to_the_valid_range(both_grids):
    rising = np.where(COLUMNS > 9, np.nan, 9.0 * COLUMNS)
    assert 95 < both_grids(rising, valid_max=100.0).max() <= 100


@pytest.mark.parametrize(
    ("name", "dtype", "attributes"),
    [("soil_type", "i2", {}), ("v", "f4", {"long_name": "Land cover class"})],
)
def test_whole_numbers_with_the_name_of_codes_are_not_averaged(both_grids, name, dtype, attributes):
    codes = np.where(COLUMNS < 8, 3, 40)
    filled = both_grids(np.where(GAP, -1, codes).astype(dtype), name, _FillValue=-1, **attributes)
    assert set(filled.ravel()) == {3, 40}


def test_bounds_make_amounts_of_what_only_looks_like_codes():
    share = pd.DataFrame({"share": [0, 0, 0, 0, 0, np.nan, 1, 1, 1, 1, 1], "note": "x"})
    assert wx.extend(share).share[5] in (0, 1)
    assert 0.2 < wx.extend(share, bounds=(0, 1)).share[5] < 0.8


@pytest.mark.parametrize("order", [[0, 1, 2, 3, 4, 5], [3, 0, 5, 2, 1, 4]], ids=["sorted", "not"])
def test_empty_layers_beside_an_axis_of_length_one(extend, monkeypatch, order):
    monkeypatch.setattr("waveext_core._labels.field._BLOCK_CELLS", PERCENT.size)
    steps, days = np.array(order), pd.date_range("2024-01-01", periods=6)
    truth = xr.DataArray(
        np.add.outer(steps, [PERCENT]), {"time": days[order]}, ("time", "zlev", "y", "x"), "v"
    )
    stack = truth.where(~truth.time.isin(days[2:4]))
    stack.to_netcdf("in.nc")
    assert "Filled 280 of 840 cells. Wrote" in extend("in.nc out.nc")
    for filled in (xr.load_dataarray("out.nc"), wx.extend(stack), wx.extend(stack.chunk(time=2))):
        assert_allclose(filled, truth, atol=1e-3)


def test_what_a_pad_or_another_format_leaves_out_is_named(extend):
    data = {name: (("y", "x"), np.where(GAP, np.nan, PERCENT)) for name in ("sst", "ice")}
    xr.Dataset(data).to_netcdf("in.nc")
    assert "left out: ice." in extend("in.nc out.nc --variable sst --pad 2")
    assert "left out: sst." in extend("in.nc out.tif --variable ice")
    assert "left out" not in extend("in.nc out.nc --variable all --pad 2")
    pd.DataFrame({"date": DAYS, "level": GAPPY, "who": "me"}).to_csv("in.csv", index=False)
    assert "left out: who." in extend("in.csv out.xlsx --pad 1")
    assert len(pd.read_excel("out.xlsx")) == len(DAYS) + 2
