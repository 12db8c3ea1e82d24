"""`Explorer(array)`: a field with gaps, straight from Python."""

import io

import numpy as np
import pandas as pd
import pytest

import waveext_core as wx
from waveext_app import Explorer
from waveext_app.model.fields import remarks
from waveext_app.model.library import field_entry

PLANE = np.add.outer(np.arange(12.0), np.arange(20.0) / 2)
GAP = np.zeros(PLANE.shape, bool)
GAP[3:6, 8:13] = True
HOLED = np.where(GAP, np.nan, PLANE)


@pytest.fixture
def explorer():
    made = Explorer(n=8)
    yield made
    made._store.close()


@pytest.mark.parametrize(
    ("array", "true"),
    [
        (HOLED, PLANE),
        (np.where(GAP, np.inf, PLANE), PLANE),
        (np.ma.array(np.where(GAP, -9999, 2 * PLANE).astype(np.int16), mask=GAP), 2 * PLANE),
        (HOLED[4], PLANE[4]),
        (HOLED[:, None, :], PLANE[:, None, :]),
        (np.add.outer(HOLED, np.arange(6)), np.add.outer(PLANE, np.arange(6))),
        (HOLED * 1j, PLANE * 1j),
    ],
)
def test_gaps_are_filled_in_the_shape_that_came(explorer, array, true):
    explorer.update(array)
    np.testing.assert_allclose(explorer.filled, true, atol=0.02)


def test_an_array_lies_as_its_upload_does(explorer):
    np.save(file := io.BytesIO(), HOLED)
    uploaded = field_entry(file.getvalue(), "a.npy")
    explorer.update(mine := HOLED.copy(), smoothing=0)
    mine[:] = 0  # the explorer has its own copy
    entry = explorer._store.library.entry(explorer._store.state)
    assert entry.box == uploaded.box == ((-0.5, 19.5), (-0.5, 11.5))
    np.testing.assert_array_equal(entry.field.values, uploaded.field.values)
    assert explorer.fit(10, 7) == pytest.approx(PLANE[4, 10], abs=0.02)


@pytest.mark.parametrize("dims", [("lat", "lon"), ("lon", "lat")])
def test_xarray_keeps_its_coordinates_and_labels(explorer, dims):
    xr = pytest.importorskip("xarray")
    coords = {"lat": 60 - np.arange(12.0), "lon": 2 * np.arange(20)}
    array = xr.DataArray(HOLED, coords, ("lat", "lon"), "sst", {"units": "K"}).transpose(*dims)
    explorer.update(array)
    assert explorer.fit(20, 56) == pytest.approx(PLANE[4, 10], abs=0.02)
    assert not explorer.domain.contains(20, 56) and explorer.domain.contains(20, 51)
    xr.testing.assert_identical(explorer.filled.where(array.notnull()), array)
    np.testing.assert_allclose(explorer.filled.transpose("lat", "lon"), PLANE, atol=0.02)
    with pytest.raises(wx.InputError, match=r"Pass one.*'sst'"):
        explorer.update(array.to_dataset())


def test_tables_come_back_as_extend_gives_them(explorer):
    days = pd.Timestamp("2025-01-01") + pd.to_timedelta(np.arange(20) ** 2, "D")
    table = pd.DataFrame({"a": HOLED[4], "who": "me", "b": -900 * HOLED[5], "n": range(20)}, days)
    explorer.update(table)
    pd.testing.assert_frame_equal(explorer.filled, wx.extend(table))
    explorer.update(table.b)
    pd.testing.assert_series_equal(explorer.filled, wx.extend(table.b))


def test_odd_coordinates_are_pointed_out(explorer):
    xr = pytest.importorskip("xarray")
    days = np.arange(12).astype("datetime64[D]").astype("datetime64[ns]")
    explorer.update(xr.DataArray(HOLED, {"time": days, "x": np.arange(20) ** 2}, ("time", "x")))
    (uneven,) = remarks(explorer._store.kind.field, explorer._store.state)
    assert "along x are uneven" in uneven
    explorer.update(xr.DataArray(HOLED, {"site": list("abcdefghijkl")}, ("site", "x")))
    (counted,) = explorer._store.kind.field.notes
    assert "site are not numbers" in counted


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((HOLED, "ring"), "its own domain"),
        ((np.full((4, 4), np.nan),), "every cell is missing"),
        ((np.ma.masked_all((4, 4)),), "every cell is missing"),
        ((np.array(["a", "b"]),), "not numbers"),
        ((np.zeros((3, 3, 3, 3)),), "4 axes"),
        ((np.broadcast_to(0.0, (10**6, 10**6)),), "Crop or coarsen"),
        ((np.zeros((0, 3)),), "no grid"),
    ],
)
def test_a_bad_array_is_refused_and_changes_nothing(explorer, arguments, message):
    before = explorer._store.state
    with pytest.raises(wx.InputError, match=message):
        explorer.update(*arguments)
    assert explorer._store.state == before


def test_a_function_takes_the_place_of_an_array(explorer):
    explorer.update(HOLED)
    explorer.update("x + y")
    assert explorer.fit(0.5, 0.4) == pytest.approx(0.9, abs=1e-3)
    with pytest.raises(wx.InputError, match="not an array"):
        _ = explorer.filled
