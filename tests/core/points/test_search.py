"""Each rule of the search for a fit, on data for which the fit is worse or dearer without it."""

import re

import numpy as np
import pytest

import waveext_core as wx
from waveext_app.bench.extend.cases import TUNING_FUNCTIONS, fractal
from waveext_core._points.readings import Readings
from waveext_core._points.sample import Sample
from waveext_core._points.selection import choose

franke = TUNING_FUNCTIONS["Franke"]


def cloud(count, ndim, seed=0):
    return np.random.default_rng(seed).random((count, ndim))


def noise(count, seed=1):
    return np.random.default_rng(seed).normal(size=count)


def error(f, points, added=0.0, **options):
    """The RMS error of a fit, away from the edge of the unit cube."""
    probes = 0.03 + 0.94 * cloud(2000, points.shape[1], seed=9)
    fit = wx.fit_points(points, f(*points.T) + added, **options)
    return np.sqrt(np.mean((fit(*probes.T) - f(*probes.T)) ** 2))


def lattices(points, values, **options):
    """The cells along the first axis, for each fit that the search makes."""
    texts = []
    wx.fit_points(points, values, progress=lambda _, text: texts.append(text), **options)
    return [int(re.search(r"\d+", text)[0]) for text in texts]


def cycles(period):
    return lambda x: np.sin(20 * x) + 0.5 * np.sin(2 * np.pi * x * 2000 / period)


EVEN = np.linspace(0, 1, 2000)[:, None]


def test_a_finer_lattice_that_only_adds_rounding_errors_is_not_taken():
    assert error(TUNING_FUNCTIONS["exp(xy)"], cloud(500, 2)) < 2e-7


def test_a_finer_lattice_is_taken_although_it_is_slightly_less_likely():
    assert error(cycles(5), EVEN, 0.08 * noise(2000)) < 0.15


def test_the_first_exact_fit_is_taken_whatever_its_likelihood():
    assert error(cycles(7), EVEN) < 1e-4


def test_detail_is_sought_from_a_second_start():
    assert error(cycles(5), EVEN) < 2e-3


def test_one_more_level_is_taken_where_it_is_cheap():
    assert error(franke, np.indices((16, 16)).reshape(2, -1).T / 15) < 1.5e-4


def test_refinement_goes_on_while_the_cells_set_the_error():
    assert error(TUNING_FUNCTIONS["Runge"], cloud(2000, 2)) < 6e-6


def test_smoothing_is_lowered_until_the_residuals_are_white():
    x = np.geomspace(1, 1000, 30)
    assert np.std(wx.fit_points(x, np.log10(x))(x) - np.log10(x)) < 0.08


def test_an_interpolant_gets_cells_that_part_close_points():
    errors = [
        error(lambda x: np.sin(9 * x), cloud(40, 1, seed), 0.1 * noise(40), smoothing=0)
        for seed in range(8)
    ]
    assert np.median(errors) < 1.5


def test_an_exact_fit_is_not_refined_at_a_high_price():
    points = cloud(200, 3)
    values = np.sin(3 * points[:, 0]) + points[:, 1] ** 2 + points[:, 2] ** 2
    assert max(lattices(points, values)) < 8


def test_noisy_data_stop_at_a_coarse_lattice():
    x = cloud(20_000, 1)[:, 0]
    assert max(lattices(x, np.sin(5 * x) + noise(20_000))) < 200


def test_detail_under_heavy_noise_is_found_within_cells():
    def f(x):
        return np.sin(5 * x) + 0.2 * np.sin(900 * x)

    assert error(f, cloud(100_000, 1), noise(100_000)) < 0.09


@pytest.mark.filterwarnings("ignore:The data have finer detail")
def test_the_last_lattice_uses_what_is_left_of_the_budget():
    x = cloud(300, 1)[:, 0] ** 4
    limits = (1.2e6, 1.5e6, 1.8e6, 2.1e6)
    finest = [max(lattices(x, np.sin(20 * x**0.25), max_bytes=limit)) for limit in limits]
    assert max(np.divide(finest[1:], finest[:-1])) < 1.5


def test_close_models_are_averaged_so_that_the_fit_does_not_jump():
    x, probes = cloud(15, 1)[:, 0], np.linspace(0.1, 0.9, 50)
    fits = [
        wx.fit_points(x, np.sin(7 * x) + size * noise(15))(probes)
        for size in np.linspace(0.05, 0.3, 26)
    ]
    assert np.abs(np.diff(fits, 2, axis=0)).max() < 0.02


def test_the_strength_is_found_between_the_steps_of_the_descent():
    x, sizes = cloud(30, 1)[:, 0], np.geomspace(0.05, 0.3, 10)
    found = [wx.fit_points(x, np.sin(7 * x) + size * noise(30)).noise / size for size in sizes]
    assert np.ptp(found) < 0.06


def test_rough_values_get_no_field_that_is_uncorrelated_between_the_points():
    points = cloud(100, 2, seed=9)
    values = fractal((128, 128), 1.7, 9)[tuple((128 * points).astype(int).T)]
    readings = Readings(points, (values - values.mean()) / values.std(), np.ones(100), 0.0)
    sample = Sample(readings, np.full(2, -0.1), np.full(2, 1.1), np.ones(2), spacing=0.1)
    model = choose(sample, None, None, 1e9, lambda *_: None).estimate.model
    assert sample.spacing / (model.reach * np.sqrt(model.order - 1)) < 1


def test_a_narrow_strip_of_points_does_not_set_a_slope_across_it():
    along = cloud(80, 1)[:, 0]
    points = np.column_stack([along, along + 1e-4 * noise(80)])
    fit = wx.fit_points(points, along + 0.1 * noise(80, seed=2))
    assert abs(fit(0.49, 0.51) - 0.5) < 0.05


def test_axes_in_unlike_units_are_each_resolved():
    points = cloud(200, 2)
    fit = wx.fit_points(points * [1, 1e4], franke(*points.T))
    assert abs(fit(0.3, 4e3) - franke(0.3, 0.4)) < 1e-3


def test_rough_values_do_not_ring():
    x = np.linspace(0, 1, 60)
    assert wx.fit_points(x, 1.0 * (x > 0.5))(np.linspace(0, 1, 999)).max() - 1 < 0.026


def test_the_noise_of_nearly_exact_values_is_not_lost_to_rounding():
    x = cloud(3000, 1)[:, 0]
    assert abs(np.log(wx.fit_points(x, np.exp(x) + 1e-9 * noise(3000)).noise / 1e-9)) < 0.1
