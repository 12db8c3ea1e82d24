"""Standard errors of filled values, against hidden truth."""

import numpy as np
import pytest
import xarray as xr
from scipy import ndimage

import waveext_core as wx
from waveext_app.bench import uncertainty
from waveext_app.bench.extend import cases
from waveext_core._extend import smooth


@pytest.mark.parametrize("mask", uncertainty.MASKS)
@pytest.mark.parametrize("name", ["terrain", "gravel", "coins"])
def test_the_intervals_cover_real_fields(name, mask):
    truth = cases.centre(cases.real_field(name), 256)
    known = cases.MASKS[mask](truth.shape)
    filled, std = wx.extend(truth, known, return_std=True)
    assert 92 <= uncertainty.covered((filled - truth)[~known], std[~known]) <= 98
    assert not std[known].any()


def test_trials_fill_in_the_way_that_the_field_was_filled(monkeypatch):
    """Left to themselves, they may take a rough field for smooth, at thirty times the cost."""
    examined, examine = [], smooth.SmoothFitter.fit
    monkeypatch.setattr(smooth.SmoothFitter, "fit", lambda *a: examined.append(1) or examine(*a))
    rough, known = cases.fractal((64, 64), 1.5, 0), cases.MASKS["holes"]((64, 64))
    wx.extend(rough, known, return_std=True)
    assert len(examined) == 1
    wx.extend(np.exp(np.multiply(*cases.unit_grid((64, 64)))), known, return_std=True)
    assert len(examined) == 4


def test_they_grow_with_distance_and_follow_the_roughness():
    truth = cases.fractal((128, 128), 1.8, 0) * np.where(np.arange(128) < 64, 1, 10)
    known = np.ones(truth.shape, bool)
    known[20:44, 20:44] = known[20:44, 84:108] = known[80:100, 20:44] = False
    _, std = wx.extend(truth, known, return_std=True)
    depth = ndimage.distance_transform_edt(~known)
    assert std[depth == 1].mean() < std[depth == 3].mean() < std[depth == 8].mean()
    assert std[20:44, 84:108].mean() > 4 * std[20:44, 20:44].mean()


def test_they_shrink_with_the_error_of_a_smooth_field():
    sizes = []
    for n in (48, 192):
        truth = cases.TUNING_FUNCTIONS["Franke"](*cases.unit_grid((n, n)))
        known = cases.MASKS["holes"](truth.shape)
        filled, std = wx.extend(truth, known, return_std=True)
        assert uncertainty.covered((filled - truth)[~known], std[~known]) > 85
        sizes.append(std[~known].mean())
    assert sizes[1] < sizes[0] / 100


def test_stacks_labels_and_dask_give_the_same_on_each_run():
    known = cases.MASKS["holes"]((48, 48))
    stack = np.where(known, [cases.fractal(known.shape, 1.8, seed) for seed in range(3)], np.nan)
    alone = np.array([wx.extend(layer, return_std=True) for layer in stack]).swapaxes(0, 1)
    assert np.array_equal(alone[0], wx.extend(stack, axes=(1, 2)))
    labelled = xr.DataArray(stack, dims=("time", "y", "x"), attrs={"units": "K"})
    for given in (labelled, labelled.chunk(time=1)):
        filled, std = wx.extend(given, return_std=True)
        assert (std.dims, std.units, std.chunks) == (given.dims, "K", given.chunks)
        assert np.array_equal([filled, std], alone)


def test_the_errors_come_last():
    line = np.where(np.arange(400) % 9 == 4, np.nan, cases.fractal((400,), 1.0, 0))
    filled, fit, std = wx.extend(line, return_fit=True, return_std=True)
    assert fit(4) == pytest.approx(filled[4])
    assert np.array_equal(std > 0, np.isnan(line))


def test_too_little_data_is_said():
    with pytest.warns(wx.ApproximationWarning, match="too little data"):
        wx.extend([1, 3, np.nan, 2, 5, 4], return_std=True)


def test_the_interval_score_is_least_for_the_true_deviation():
    errors = np.random.default_rng(0).normal(size=20_000)
    low, true, high = (uncertainty.interval_score(errors, np.array(s)) for s in (0.8, 1, 1.25))
    assert true < min(low, high)


@pytest.mark.parametrize("kind", ["row", "two columns", "diagonal", "plane"])
def test_known_cells_in_one_line_or_plane_give_wide_bars_and_a_warning(kind):
    cells = np.indices((8, 8, 8) if kind == "plane" else (48, 48))
    truth = np.sin((7 * cells[0] + 5 * cells[1] + 2 * cells[-1]) / len(cells[0]))
    known = {
        "two columns": cells[1] // 2 == 10,
        "diagonal": cells[0] == cells[1],
    }.get(kind, cells[0] == 3)
    with pytest.warns(wx.ApproximationWarning):
        filled, std = wx.extend(truth, known=known, return_std=True)
    assert np.mean((abs(filled - truth) <= 1.96 * std)[~known]) > 0.7


@pytest.mark.parametrize("dtype", [np.longdouble, np.clongdouble, np.float16])
@pytest.mark.parametrize("coordinates", [None, {0: np.geomspace(1, 9, 400)}])
def test_error_bars_of_other_precisions_are_those_of_doubles(dtype, coordinates):
    values = np.random.default_rng(0).normal(size=400).cumsum().astype(np.float16)
    options = {"known": np.arange(400) % 5 != 2, "return_std": True, "coordinates": coordinates}
    double = complex if dtype is np.clongdouble else float
    expected = wx.extend(values.astype(double), **options)[1]
    np.testing.assert_allclose(wx.extend(values.astype(dtype), **options)[1], expected, rtol=1e-2)
