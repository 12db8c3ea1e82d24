"""Stacks of fields, in NumPy, xarray and Dask."""

import dask
import dask.array as da
import numpy as np
import pytest
import xarray as xr
from distributed import Client, LocalCluster

import waveext_core as wx
from waveext_app.bench.extend.cases import fractal, unit_grid
from waveext_core._extend import patchwork, smooth

X, Y = unit_grid((20, 24))
KNOWN = np.hypot(X - 0.4, Y - 0.6) > 0.2
FIELDS = [np.exp(X * Y), fractal((20, 24), 1.5, 0), np.sin(3 * X + Y), X - Y]
STACK = np.where(KNOWN, FIELDS, np.nan)


@pytest.fixture(scope="module")
def expected():
    return np.array([wx.extend(field) for field in STACK])


@pytest.fixture
def labelled():
    coordinates = {
        "time": np.arange("2020-01", "2020-05", dtype="M8[M]").astype("M8[ns]"),
        "lat": ("lat", np.arange(20) * 2.0, {"units": "degrees_north"}),
        "lon": np.arange(24) * 15,
    }
    return xr.DataArray(STACK, coordinates, ("time", "lat", "lon"), "sst", {"units": "K"})


def test_each_field_is_filled_as_if_alone(expected):
    np.testing.assert_array_equal(wx.extend(STACK, axes=(1, 2)), expected)
    np.testing.assert_array_equal(wx.extend(FIELDS, KNOWN, axes=(-2, -1)), expected)
    middle = wx.extend(STACK.transpose(1, 0, 2), axes=(0, 2))
    np.testing.assert_array_equal(middle.transpose(1, 0, 2), expected)


def test_masks_may_differ_within_a_stack(expected):
    stack = STACK.copy()
    stack[1, :3] = np.nan
    filled = wx.extend(stack.reshape(2, 2, 20, 24), axes=(2, 3)).reshape(stack.shape)
    np.testing.assert_array_equal(filled[1], wx.extend(stack[1]))
    np.testing.assert_array_equal(filled[2], expected[2])


@pytest.mark.parametrize(("module", "name"), [(smooth, "Differences"), (patchwork, "Patch")])
def test_a_shared_mask_is_set_up_once(module, name, monkeypatch):
    built, build = [], getattr(module, name)
    monkeypatch.setattr(module, name, lambda *arguments: built.append(1) or build(*arguments))
    wx.extend(STACK[0])
    alone = len(built)
    wx.extend([STACK[0], 2 * STACK[0], -STACK[0]], axes=(1, 2))
    assert len(built) == 2 * alone > 0


def test_labels_are_kept(labelled, expected):
    filled = wx.extend(labelled, axes=("lat", "lon"))
    xr.testing.assert_identical(filled, labelled.copy(data=expected))


def test_a_labelled_mask_is_matched_by_name(labelled, expected):
    known = labelled.isel(time=0, drop=True).notnull().T
    np.testing.assert_array_equal(wx.extend(labelled.fillna(9), known, axes=(1, 2)), expected)
    with pytest.raises(wx.InputError, match="same grid"):
        wx.extend(labelled, known.assign_coords(lat=known.lat + 1), axes=(1, 2))
    with pytest.raises(wx.InputError, match="one variable"):
        wx.extend(labelled.to_dataset(), return_fit=True)


def test_padding_steps_the_coordinates_on(labelled):
    filled = wx.extend(labelled, axes=("lat", "lon"), periodic="lon", pad=2)
    np.testing.assert_array_equal(filled.lat, np.arange(-2, 22) * 2.0)
    np.testing.assert_array_equal(filled.lon, labelled.lon)
    assert (filled.name, filled.attrs) == ("sst", {"units": "K"})
    assert filled.lat.attrs == labelled.lat.attrs


@pytest.mark.parametrize("scheduler", ["synchronous", "threads"])
@pytest.mark.parametrize("chunks", [(1, -1, -1), (3, 7, 10)])
def test_dask_stays_lazy(chunks, scheduler, expected):
    def refuse(*arguments, **options):
        raise AssertionError("computed too early")

    with dask.config.set(scheduler=refuse):
        filled = wx.extend(da.from_array(np.array(FIELDS), chunks), da.asarray(KNOWN), axes=(1, 2))
    np.testing.assert_allclose(filled.compute(scheduler=scheduler), expected, atol=1e-9)


def test_a_local_cluster(labelled):
    options = {"axes": ("lat", "lon"), "periodic": "lon", "pad": 3}
    lazy = wx.extend(labelled.chunk(time=1), **options)
    assert lazy.chunks == ((1, 1, 1, 1), (26,), (24,))
    with (
        LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
        ) as cluster,
        Client(cluster),
    ):
        filled = lazy.compute()
    xr.testing.assert_allclose(filled, wx.extend(labelled, **options), atol=1e-9)
