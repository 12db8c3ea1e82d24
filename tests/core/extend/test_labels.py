"""Tables, labelled arrays and quantities mean what they say, and come back as what they were."""

import numpy as np
import pandas as pd
import pint
import pytest
import xarray as xr

import waveext_core as wx

SLOPE = 3 * np.arange(20.0)[:, None] - np.arange(24.0)
HOLE = np.hypot(*np.ogrid[-9:11, -12:12]) < 3
GAPPY = np.where(HOLE, np.nan, SLOPE)
HOURS = np.array([0, 1, 2, 3, 7, 8, 20, 21, 22, 40, 41, 50.0])
TIMES = pd.Timestamp("2025-06-01") + pd.to_timedelta(HOURS, "h")


def log_book():
    columns = {"time": TIMES, "note": list("abcdefghijkl"), "level": 5 + HOURS / 4}
    truth = pd.DataFrame(columns | {"load": 900 - 7 * HOURS, "visits": np.arange(12) % 3})
    gaps = truth.copy()
    gaps.loc[[4, 8], "level"], gaps.loc[5, "load"] = np.nan, np.nan
    return gaps, truth


@pytest.mark.parametrize(
    "arrange",
    [
        lambda table: table,
        lambda table: table.set_index("time"),
        lambda table: table.set_index("time")[::-1],
        lambda table: table.set_index("time").tz_localize("Europe/Brussels"),
        lambda table: table.assign(time=TIMES.strftime("%Y-%m-%d %H:%M")),
        lambda table: table.astype({"level": "Float64"}),
    ],
)
def test_each_column_is_a_series_at_its_true_spacing(arrange):
    gaps, truth = map(arrange, log_book())
    pd.testing.assert_frame_equal(wx.extend(gaps), truth, atol=1e-3)
    assert gaps["level"].hasnans


def test_a_series_keeps_its_name_and_gets_errors_beside_it():
    series = pd.Series(np.random.default_rng(0).normal(size=400).cumsum(), name="flow")
    filled, std = wx.extend(series.where(series.index % 7 != 3), return_std=True)
    assert filled.name == "flow" and std.index.equals(series.index)
    assert 0.9 < (abs(filled - series) <= 1.96 * std)[3::7].mean() <= 1


def test_stations_in_one_index_stay_apart():
    index = pd.MultiIndex.from_product([TIMES, ["hill", "port"]], names=["time", "station"])
    truth = pd.Series(np.column_stack([HOURS, 1000 - HOURS]).ravel(), index)
    pd.testing.assert_series_equal(wx.extend(truth.mask(truth == 7)), truth, atol=1e-3)
    with pytest.raises(wx.InputError, match="times repeat"):
        wx.extend(truth.mask(truth == 7).droplevel("station"))


def test_categories_are_not_averaged():
    sky = pd.Series(["sun", None, None, "fog", None], dtype="category")
    assert wx.extend(sky).tolist() == ["sun", "sun", "fog", "fog", "fog"]


@pytest.mark.parametrize(
    ("name", "attributes"),
    [
        ("time", {}),
        ("member", {}),
        ("lev", {}),
        ("k", {"positive": "down"}),
        ("k", {"axis": "T"}),
        ("k", {"units": "hours since 2000-01-01"}),
        ("k", {"standard_name": "realization"}),
    ],
)
def test_layers_are_known_by_name_or_attribute(name, attributes):
    wild = 1e4 * np.random.default_rng(0).random(SLOPE.shape)
    coordinates = {name: (name, [0, 1, 2], attributes)}
    stack = xr.DataArray([wild, GAPPY, -wild], coordinates, (name, "y", "x"))
    np.testing.assert_allclose(wx.extend(stack)[1], SLOPE, atol=1e-6)
    np.testing.assert_allclose(wx.extend(stack.T).T[1], SLOPE, atol=1e-6)


def test_an_empty_layer_is_filled_from_its_neighbours_unless_axes_are_given():
    truth = xr.DataArray([SLOPE + 2 * k for k in range(5)], dims=("time", "y", "x"))
    stack = truth.where(truth.time != 2)
    np.testing.assert_allclose(wx.extend(stack), truth, atol=1e-5)
    with pytest.warns(wx.ApproximationWarning, match="stays empty"):
        xr.testing.assert_identical(wx.extend(stack, axes=("y", "x")), stack)


@pytest.mark.parametrize(
    "attributes",
    [{"_FillValue": 999}, {"missing_value": [-999, 999]}, {"valid_range": [-50, 90]}],
)
def test_undecoded_markers_are_gaps(attributes):
    raw = xr.DataArray(np.where(HOLE, 999, SLOPE).astype("i2"), dims=("y", "x"), attrs=attributes)
    np.testing.assert_allclose(wx.extend(raw), SLOPE, atol=1e-4)


@pytest.mark.parametrize("marker", [1e20, -9999.0, 9.96921e36])
def test_a_stray_marker_is_named(marker):
    field = GAPPY.copy()
    field[2, 3] = marker
    with pytest.warns(wx.ApproximationWarning) as caught:
        wx.extend(field)
    assert f"{marker:.7g}" in str(caught[0].message)


def test_uneven_coordinates_in_two_dimensions():
    y, x = np.geomspace(1, 300, 20), np.linspace(0, 1, 24) ** 2
    truth = xr.DataArray(y[:, None] + 50 * x, {"y": y, "x": x})
    np.testing.assert_allclose(wx.extend(truth.where(~HOLE)), truth, atol=1e-3)


def test_the_two_ends_of_a_full_circle_agree():
    lon = np.linspace(-180, 180, 25)
    truth = xr.DataArray(np.cos(np.radians(lon + 40)), {"lon": lon})
    filled = wx.extend(truth.where(abs(truth.lon) < 160))
    assert filled[0] == filled[-1]
    np.testing.assert_allclose(filled, truth, atol=1e-2)


def test_derivatives_go_by_the_names_of_the_dimensions():
    _, fit = wx.extend(xr.DataArray(GAPPY, dims=("y", "x")), return_fit=True)
    assert [fit.derivative(name)(9, 12) for name in "xy"] == pytest.approx([-1, 3])


def test_a_dataset_keeps_what_is_not_filled():
    def dataset(field):
        variables = {"a": (("y", "x"), field, {"units": "m"}), "b": (("x", "y"), 2 * field.T)}
        others = {"count": ("y", np.arange(20)), "name": "survey"}
        return xr.Dataset(variables | others, attrs={"title": "T"})

    filled = wx.extend(dataset(GAPPY))
    xr.testing.assert_allclose(filled, dataset(SLOPE), atol=1e-6)
    assert (filled.title, filled.a.units, filled["count"].dtype.kind) == ("T", "m", "i")


def test_the_error_of_a_temperature_is_a_difference():
    rough = np.random.default_rng(0).normal(size=(40, 40))
    rough[5:30:6, 5:30] = np.nan
    filled, std = wx.extend(pint.Quantity(rough, "degC"), return_std=True)
    assert np.array_equal(filled.m_as("degC"), wx.extend(rough))
    assert np.allclose(std.m_as("kelvin"), wx.extend(rough, return_std=True)[1])


@pytest.mark.parametrize(("absent", "is_filled"), [(0, True), (1, True), (2, False), (90, False)])
def test_absent_rows_count_towards_the_size_of_a_gap(absent, is_filled):
    hours = np.r_[0:30, 30 + absent : 60 + absent, 200:230]
    series = pd.Series(hours / 2, TIMES[0] + pd.to_timedelta(hours, "h"))
    filled = wx.extend(series.mask(np.isin(hours, [10, 29])), max_gap=2)
    assert filled.iloc[10] == pytest.approx(5) and np.isfinite(filled.iloc[29]) == is_filled


@pytest.mark.parametrize(
    "places",
    [np.geomspace(1, 1e3, 60), np.r_[0:30, 30:330:10], pd.bdate_range("2025-01-01", periods=60)],
    ids=["logarithmic", "a change of rate", "working days"],
)
def test_uneven_sampling_is_no_outage(places):
    gappy = np.where(np.arange(60) % 4 == 2, np.nan, 1.0)
    assert np.isfinite(wx.extend(gappy, coordinates=np.asarray(places), max_gap=1)).all()


def test_padding_steps_on_the_dates_of_any_calendar():
    days = xr.date_range("2001-02-20", periods=14, freq="2D", calendar="noleap", use_cftime=True)
    padded = wx.extend(xr.DataArray(np.arange(10.0), {"time": days[1:-3]}), pad=[(1, 3)])
    assert padded.indexes["time"].equals(days)
