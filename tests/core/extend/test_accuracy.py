"""Errors against the truth, and against scikit-image's biharmonic inpainting."""

import numpy as np
import pytest
from scipy import ndimage

import waveext_core as wx
from waveext_app.bench.extend import cases, peers
from waveext_app.bench.extend.cases import MASKS, near_error, overshoot, unit_grid

FUNCTIONS = cases.TUNING_FUNCTIONS | cases.HELD_OUT_FUNCTIONS


def against_biharmonic(values, known, truth=None):
    truth = values if truth is None else truth
    filled = wx.extend(np.where(known, values, np.nan))
    reference = peers.biharmonic(values, known)
    ratio = near_error(filled, truth, known) / near_error(reference, truth, known)
    return ratio, overshoot(filled, known)


@pytest.mark.parametrize("mask", ["coast", "star", "scattered"])
@pytest.mark.parametrize("name", FUNCTIONS)
def test_smooth_functions_are_a_hundred_times_closer(name, mask):
    truth = FUNCTIONS[name](*unit_grid((128, 128)))
    assert against_biharmonic(truth, MASKS[mask](truth.shape))[0] < 0.01


def test_a_smooth_volume_is_a_hundred_times_closer():
    x, y, z = unit_grid((20, 24, 22))
    known = (x - 0.5) ** 2 + (y - 0.5) ** 2 + (z - 0.4) ** 2 > 0.06
    assert against_biharmonic(np.sin(3 * x + 2 * y) * np.exp(z), known)[0] < 0.01


@pytest.mark.parametrize("mask", ["disk", "coast", "stripes", "scattered"])
@pytest.mark.parametrize("name", ["terrain", "bathymetry", "MRI", "camera", "brick"])
def test_real_fields_match_biharmonic_and_keep_to_their_range(name, mask):
    truth = cases.centre(cases.real_field(name), 128)
    ratio, beyond = against_biharmonic(truth, MASKS[mask](truth.shape))
    assert ratio <= 1.1
    assert beyond <= 0.25


@pytest.mark.parametrize("name", ["terrain", "camera"])
def test_masks_with_few_neighbours_do_not_mislead(name):
    truth = cases.centre(cases.real_field(name), 150)
    every_third_row = np.indices(truth.shape)[0] % 3 == 0
    scarce = np.random.default_rng(7).random(truth.shape) > 0.97
    for known in (every_third_row, scarce):
        assert against_biharmonic(truth, known)[0] <= 1.1


def test_a_grainy_image_with_sharp_edges_keeps_its_noise_estimate():
    truth = cases.centre(cases.real_field("moon"), 256)
    assert against_biharmonic(truth, MASKS["stripes"](truth.shape))[0] <= 1.1


@pytest.mark.parametrize("noise", [1e-4, 1e-2, 1e-1])
def test_noise_is_not_continued(noise):
    truth = FUNCTIONS["Franke"](*unit_grid((96, 96)))
    noisy = truth + noise * np.random.default_rng(0).normal(size=truth.shape)
    assert against_biharmonic(noisy, MASKS["coast"](truth.shape), truth)[0] < 0.7


def test_a_barely_resolved_peak_does_not_run_wild():
    truth = FUNCTIONS["Runge"](*unit_grid((64, 64)))
    known = MASKS["disk"](truth.shape)
    assert overshoot(wx.extend(truth, known), known) <= 0.25


def test_a_field_that_rests_on_zero_does_not_go_below():
    rain = np.maximum(cases.fractal((80, 90), 1.5, 0), 0)
    assert wx.extend(rain, MASKS["holes"](rain.shape)).min() >= -1e-12 * rain.max()


def test_a_long_signal_is_fitted_in_patches():
    wave = np.sin(np.arange(30_000) / 7)
    known = ndimage.minimum_filter1d(np.random.default_rng(0).random(wave.size), 4) > 0.01
    np.testing.assert_allclose(wx.extend(wave, known)[10:-10], wave[10:-10], atol=1e-4)


def test_units_and_orientation_do_not_matter():
    values = cases.centre(cases.real_field("terrain"), 64)
    known = MASKS["holes"](values.shape)
    filled = wx.extend(values, known)
    np.testing.assert_allclose(wx.extend(5 - 3e-9 * values, known), 5 - 3e-9 * filled, atol=1e-11)
    np.testing.assert_allclose(wx.extend(values.T, known.T).T, filled, atol=2e-3 * np.ptp(values))
