"""Choosing what is filled, and with what."""

import numpy as np
import pytest
from scipy import ndimage

import waveext_core as wx
from waveext_app.bench.extend import cases


def gappy(seed):
    random = np.random.default_rng(seed)
    shape = [(200,), (40, 50), (12, 14, 16)][seed % 3]
    known = ndimage.gaussian_filter(random.normal(size=shape), 1.5) > -0.05
    return np.where(known, cases.fractal(shape, 2.0, seed), np.nan), known


@pytest.mark.parametrize("seed", range(6))
def test_limits_only_take_cells_away(seed):
    field, known = gappy(seed)
    whole = wx.extend(field)
    labels, _ = ndimage.label(~known)
    region = np.indices(field.shape)[0] < len(field) / 2
    for options, wanted in [
        ({"max_gap": 9}, np.bincount(labels.ravel())[labels] <= 9),
        ({"max_distance": 1.5}, ndimage.distance_transform_edt(~known) <= 1.5),
        ({"where": region}, region),
    ]:
        expected = np.where(known | wanted, whole, np.nan)
        np.testing.assert_allclose(wx.extend(field, **options), expected, atol=1e-12)


def test_a_gap_across_the_seam_counts_as_one():
    line = np.sin(np.arange(40) * np.pi / 20)
    line[[0, 1, 38, 39]] = np.nan
    assert np.isfinite(wx.extend(line, max_gap=3)).all()
    assert np.isnan(wx.extend(line, max_gap=3, periodic=True)).sum() == 4


def test_a_bound_bends_the_fill_without_a_kink():
    line = np.where(np.arange(80) < 40, np.linspace(1, -0.6, 80), np.nan)
    free, bent = wx.extend(line), wx.extend(line, bounds=(0, None))
    assert free.min() < -0.5 and bent.min() >= 0
    assert np.array_equal(bent[:40], line[:40])
    assert abs(np.diff(bent, 2)).max() < 0.4 * abs(np.diff(free.clip(0), 2)).max()


@pytest.mark.parametrize(("unit", "turn"), [("degrees", 360), ("radians", 2 * np.pi)])
@pytest.mark.parametrize("low", [0, -0.5])
def test_angles_take_the_short_way_round(unit, turn, low):
    x, y = cases.unit_grid((40, 40))
    truth = turn * ((0.8 + 0.5 * x + 0.3 * y * y - low) % 1 + low)
    filled = wx.extend(truth, cases.MASKS["holes"](truth.shape), angles=unit)
    assert abs((filled - truth + turn / 2) % turn - turn / 2).max() < 1e-4 * turn
    assert low * turn <= filled.min() and filled.max() <= (low + 1) * turn


def test_class_codes_take_the_nearest():
    codes = np.array([3, 3, np.nan, np.nan, 40, np.nan, np.nan, np.nan, np.nan, 7])
    assert wx.extend(codes, classes=True).tolist() == [3, 3, 3, 40, 40, 40, 40, 7, 7, 7]


def test_each_end_has_its_own_pad():
    x, y = cases.unit_grid((20, 30))
    padded = wx.extend(x + y, pad=[(0, 8), (3, 5)])
    assert padded.shape == (28, 38)
    assert np.array_equal(padded[:20, 3:33], x + y)


@pytest.mark.parametrize("seed", range(6))
def test_a_small_change_in_the_data_is_a_small_change_in_the_fill(seed):
    field, _ = gappy(seed)
    nudge = 1e-6 * np.nanstd(field) * np.random.default_rng(seed).normal(size=field.shape)
    assert abs(wx.extend(field + nudge) - wx.extend(field)).max() < 1e-3 * np.nanstd(field)


@pytest.mark.parametrize(
    "options",
    [{"max_gap": -1}, {"bounds": (1, 0)}, {"angles": "turns"}, {"where": np.ones(3, bool)}],
    ids=lambda options: next(iter(options)),
)
def test_a_bad_choice_is_named(options):
    with pytest.raises(wx.InputError) as caught:
        wx.extend(gappy(0)[0], **options)
    assert [caught.value.argument] == list(options)
