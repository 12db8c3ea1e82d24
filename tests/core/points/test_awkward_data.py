"""Fine detail, stray places, repeated readings and a limit on memory."""

import tracemalloc

import numpy as np
import pytest

import waveext_core as wx
from waveext_core._points.footprint import hugging


def rms(errors):
    return np.sqrt(np.mean(np.square(errors)))


@pytest.mark.parametrize("period", [4.5, 7, 11.3])
@pytest.mark.parametrize("amplitude", [1, 0.01])
def test_an_exact_fast_cycle_beside_a_slow_one_is_kept(period, amplitude):
    def f(t):
        return np.sin(t / 70) + amplitude * np.sin(2 * np.pi * t / period)

    t = np.arange(1500.0)
    between = t[20:-20] + 0.5
    assert rms(wx.fit_points(t, f(t))(between) - f(between)) < 0.01 * amplitude


def test_a_short_burst_is_kept():
    def f(x):
        return np.sin(5 * x) + np.sin(600 * x) * np.exp(-(((x - 0.5) / 0.04) ** 2))

    x, probes = np.linspace(0, 1, 1000), np.linspace(0.4, 0.6, 777)
    assert rms(wx.fit_points(x, f(x))(probes) - f(probes)) < 1e-3


def test_fine_detail_in_a_plane_is_kept():
    def f(x, y):
        return np.sin(3 * x + y) + 0.1 * np.sin(45 * x + 15 * y)

    points, probes = np.split(np.random.default_rng(0).random((1800, 2)), [1500])
    probes = 0.1 + 0.8 * probes
    assert rms(wx.fit_points(points, f(*points.T))(*probes.T) - f(*probes.T)) < 0.005


@pytest.mark.parametrize("count", [2000, 40_000])
def test_detail_that_the_lattice_cannot_hold_is_named(count):
    x = np.linspace(0, 1, count)
    with pytest.warns(wx.ApproximationWarning, match="finer detail.*larger n"):
        wx.fit_points(x, np.sin(5 * x) + np.sin(0.9 * count * x), n=32)


@pytest.mark.parametrize("scale", [1e-250, 1e250])
def test_the_size_of_the_values_does_not_matter(scale):
    x = np.repeat(np.arange(12.0), 2)
    values = np.sin(x / 2) + np.random.default_rng(0).normal(0, 0.1, 24)
    plain, fit = wx.fit_points(x, values), wx.fit_points(x, scale * values)
    found = np.array([fit(4.5), fit.std(4.5), fit.noise]) / scale
    assert found == pytest.approx([plain(4.5), plain.std(4.5), plain.noise], rel=1e-4)


def survey(ndim, count=40):
    unit = np.random.default_rng(ndim).random((count, ndim))
    return np.array([5e5, 4.2e6, 3e4])[:ndim] + 1000 * unit, np.sin(3 * unit.sum(axis=1))


@pytest.mark.parametrize(
    "strays",
    [
        [[0]],
        [[0, 0]] * 30,
        [[5e5, 0], [-9999, -9999], [5e6, 4.2e6]],
        [[5e5, 4.2e6, -9999]],
    ],
)
def test_stray_places_are_named_and_left_out(strays):
    points, values = survey(len(strays[0]))
    clean = wx.fit_points(points, values)
    mixed = np.insert(points, 7, strays, axis=0)
    with pytest.warns(wx.ApproximationWarning, match="Row 7, at x = .* far from all other"):
        fit = wx.fit_points(mixed, np.insert(values, 7, [1.0] * len(strays)))
    np.testing.assert_allclose(fit(*points.T), clean(*points.T), atol=1e-9)
    assert hugging(mixed).bounds == clean.domain.bounds


def test_a_far_place_stays_if_the_domain_holds_it():
    x = np.r_[np.linspace(0, 1, 12), 150]
    assert wx.fit_points(x, 2 * x, wx.Interval(0, 150))(150) == pytest.approx(300)


def test_a_long_tail_and_places_beside_a_transect_are_no_strays():
    rng = np.random.default_rng(0)
    transect = np.r_[rng.random((60, 2)) * [1, 0.002], [[0.5, 0.4]]]
    for points in (np.geomspace(1, 1e9, 40)[:, None], transect):
        assert hugging(points).contains(*points.T).all()


@pytest.mark.parametrize(("places", "repeats"), [(10, 40), (200, 2), (60, 5)])
@pytest.mark.parametrize("kind", ["yes or no", "counts", "mostly dry"])
def test_repeated_readings_that_agree_by_chance_all_count(places, repeats, kind):
    rng, x = np.random.default_rng(3), np.repeat(np.linspace(0, 1, places), repeats)
    values = {
        "yes or no": 1.0 * (rng.random(len(x)) < 0.15),
        "counts": rng.poisson(0.6, len(x)),
        "mostly dry": rng.exponential(size=len(x)) * (rng.random(len(x)) < 0.2),
    }[kind]
    fit = wx.fit_points(x, values)
    assert fit(x).mean() == pytest.approx(values.mean(), rel=0.05)
    assert fit.noise == pytest.approx(values.std(), rel=0.1)


@pytest.mark.parametrize("decimals", [1, 12])
def test_a_table_given_twice_is_no_proof_of_exact_values(decimals):
    rng = np.random.default_rng(0)
    x = rng.random(150)
    values = np.round(10 * np.sin(5 * x) + rng.normal(size=150), decimals)
    once = wx.fit_points(x, values)
    twice = wx.fit_points(np.r_[x, x], np.r_[values, values])
    assert (twice.noise, twice(0.5)) == pytest.approx((once.noise, once(0.5)))
    corrected = wx.fit_points(np.r_[x, x], np.r_[values, values[0] + 1, values[1:]])
    assert corrected.noise == pytest.approx(once.noise, rel=0.02)


def test_the_mean_of_repeated_readings_has_their_standard_error():
    x, rng = np.repeat(np.arange(12.0), 25), np.random.default_rng(0)
    values = np.repeat(rng.normal(0, 5, 12), 25) + rng.normal(0, 0.1, 300)
    fit = wx.fit_points(x, values)
    np.testing.assert_allclose(fit(x[::25]), values.reshape(12, 25).mean(axis=1), atol=2e-3)
    assert fit.noise == pytest.approx(0.1, rel=0.1)
    assert fit.residual == pytest.approx(np.linalg.norm(fit(x) - values))


@pytest.mark.parametrize(
    ("ndim", "wavenumber", "limit"), [(1, 9000, 8e6), (2, 150, 1.5e7), (3, 40, 4e7)]
)
def test_a_fit_and_its_errors_keep_within_max_bytes_and_say_what_that_costs(
    ndim, wavenumber, limit
):
    points = np.random.default_rng(0).random((20_000, ndim))
    values = np.sin(wavenumber * points[:, 0])
    wx.fit_points(points[:30], points[:30, 0] ** 2).std(*points[0])  # imports take memory too
    tracemalloc.start()
    try:
        with pytest.warns(wx.ApproximationWarning, match="Raise max_bytes"):
            fit = wx.fit_points(points, values, max_bytes=limit)
        fit.std(*points[0])
        assert tracemalloc.get_traced_memory()[1] < 1.2 * limit
    finally:
        tracemalloc.stop()
