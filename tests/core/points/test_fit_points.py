"""Fits to scattered points, against SciPy's radial basis functions and closed forms."""

import warnings

import numpy as np
import pytest
from scipy.interpolate import RBFInterpolator

import waveext_core as wx
from waveext_app.bench import points as peers
from waveext_app.bench.extend.cases import TUNING_FUNCTIONS

franke = TUNING_FUNCTIONS["Franke"]


def cloud(count, ndim=2, seed=0):
    return np.random.default_rng(seed).random((count, ndim))


def wave(*coordinates):
    return np.sin(3 * coordinates[0]) + sum(x**2 for x in coordinates[1:])


def rms_error(fit, f, probes):
    probes = probes[fit.domain.contains(*probes.T)]
    assert len(probes) > 20
    return np.sqrt(np.mean((fit(*probes.T) - f(*probes.T)) ** 2))


@pytest.mark.parametrize("count", [100, 600])
def test_smooth_data_match_the_quintic_interpolant(count):
    assert peers.error_ratio(franke, count, 0, peers.quintic, seed=7) <= 1.5


def test_noisy_data_match_a_cross_validated_thin_plate():
    ratios = [peers.error_ratio(franke, 200, 0.2, peers.cross_validated, s) for s in range(3)]
    assert np.mean(ratios) <= 1.05


def test_the_peer_is_the_best_by_leaving_each_point_out():
    points = cloud(25)
    values = wave(*points.T) + np.random.default_rng(1).normal(0, 0.1, 25)

    def left_out(smoothing):
        def guess(k):
            rest = np.arange(25) != k
            return RBFInterpolator(points[rest], values[rest], smoothing=smoothing)(points[[k]])[0]

        return np.mean((np.array([guess(k) for k in range(25)]) - values) ** 2)

    chosen = peers.cross_validated(points, values).smoothing[0]
    assert left_out(chosen) < min(left_out(chosen / 3), left_out(chosen * 3))


@pytest.mark.parametrize(
    ("ndim", "count", "error"), [(1, 40, 1e-4), (2, 300, 1e-3), (3, 200, 1e-2)]
)
def test_every_dimension_gives_an_ordinary_fit(ndim, count, error, tmp_path):
    points, probes = cloud(count, ndim), cloud(300, ndim, 1)
    fit = wx.fit_points(points, wave(*points.T))
    assert isinstance(fit, wx.Approximation)
    assert fit.domain.contains(*points.T).all()
    assert rms_error(fit, wave, probes) < error
    middle = (0.5,) * ndim
    assert fit.derivative(0)(*middle) == pytest.approx(3 * np.cos(1.5), abs=10 * error)
    fit.save(tmp_path / "fit.npz")
    again = wx.load(tmp_path / "fit.npz")
    assert (again(*middle), again.std(*middle)) == (fit(*middle), fit.std(*middle))


def test_the_noise_is_found_and_the_standard_errors_hold():
    shares = []
    for seed in range(3):
        points, probes = cloud(400, seed=seed), 0.05 + 0.9 * cloud(1000, seed=9)
        noise = np.random.default_rng(seed + 10).normal(0, 0.05, 400)
        fit = wx.fit_points(points, franke(*points.T) + noise)
        assert fit.noise == pytest.approx(0.05, rel=0.15)
        shares.append(np.mean(abs(fit(*probes.T) - franke(*probes.T)) < 1.96 * fit.std(*probes.T)))
    assert 0.9 < np.mean(shares) < 0.995


@pytest.mark.parametrize("ndim", [1, 2])
def test_smoothed_to_a_plane_it_has_the_standard_error_of_a_linear_regression(ndim):
    points, probes = cloud(80, ndim) ** 2, 0.05 + 0.85 * cloud(30, ndim, seed=9)
    values = points.sum(axis=1) + np.random.default_rng(1).normal(0, 0.2, 80)
    fit = wx.fit_points(points, values, smoothing=1e3)
    design, rows = (np.column_stack([np.ones(len(p)), p]) for p in (points, probes))
    leverage = np.einsum("ij,ji->i", rows, np.linalg.solve(design.T @ design, rows.T))
    np.testing.assert_allclose(fit.std(*probes.T), fit.noise * np.sqrt(leverage), rtol=0.02)


@pytest.mark.parametrize("bend", [0, 0.4])
def test_the_intervals_hold_where_noise_nearly_hides_the_shape(bend):
    def f(x, y):
        return x - 2 * y + bend * np.cos(3 * x + y)

    shares, probes = [], 0.05 + 0.9 * cloud(300, seed=99)
    for seed in range(16):
        points, noise = cloud(30, seed=seed), np.random.default_rng(seed + 50).normal(0, 0.2, 30)
        fit = wx.fit_points(points, f(*points.T) + noise)
        shares.append(np.mean(abs(fit(*probes.T) - f(*probes.T)) < 1.96 * fit.std(*probes.T)))
    assert np.mean(shares) > 0.9


def test_the_domain_hugs_a_ring_and_the_doubt_grows_in_its_hole():
    points = 2 * cloud(900) - 1
    points = points[abs(np.hypot(*points.T) - 0.8) < 0.2]
    fit = wx.fit_points(points, franke(*(points.T + 1) / 2))
    assert list(fit.domain.contains([0.8, 0, 0.95], [0, 0, 0.95])) == [True, False, False]
    assert fit.std(0, 0) > 10 * fit.std(0.8, 0)


def test_resolution_smoothing_and_domain_can_be_given():
    points = cloud(120)
    values = wave(*points.T) + np.random.default_rng(1).normal(0, 0.05, 120)
    disk = wx.Disk((0.5, 0.5), 0.4)
    fits = [wx.fit_points(points, values, disk, n=64, smoothing=s) for s in (0, 0.1, 0.8)]
    assert [(fit.n, fit.domain) for fit in fits] == [((64, 64), disk)] * 3
    residuals = [np.linalg.norm(fit(*points.T) - values) for fit in fits]
    assert residuals == pytest.approx([fit.residual for fit in fits], rel=1e-5)
    assert 10 * residuals[0] < residuals[1] < residuals[2]


def test_place_scale_and_order_do_not_matter():
    points, probes = cloud(80), 0.2 + 0.6 * cloud(50, seed=1)
    values = franke(*points.T) + np.random.default_rng(2).normal(0, 0.02, 80)
    plain = wx.fit_points(points, values)(*probes.T)
    origin = np.array([5e5, 6.2e6])
    moved = wx.fit_points(origin + 4e4 * points[::-1], 1e9 + 1e3 * values[::-1])
    assert (moved(*(origin + 4e4 * probes).T) - 1e9) / 1e3 == pytest.approx(plain, abs=1e-4)


def test_repeated_points_are_averaged():
    points = np.tile(cloud(60), (2, 1))
    values = wave(*points.T) + np.repeat([0.1, -0.1], 60)
    fit = wx.fit_points(points, values)
    assert fit.noise == pytest.approx(0.1, rel=0.3)
    assert rms_error(fit, wave, cloud(300, seed=1)) < 0.03


@pytest.mark.parametrize("layout", ["clusters", "tracks"])
def test_uneven_layouts(layout):
    random = np.random.default_rng(0)
    if layout == "clusters":
        points = np.repeat(cloud(40), 8, axis=0) + random.normal(0, 1e-7, (320, 2))
    else:
        points = np.stack(np.meshgrid(np.linspace(0, 1, 7), np.linspace(0, 1, 80)), -1)
        points = points.reshape(-1, 2)
    fit = wx.fit_points(points, wave(*points.T) + random.normal(0, 0.01, len(points)))
    assert rms_error(fit, wave, cloud(300, seed=1)) < 0.03


def test_rows_with_nan_are_left_out():
    points = cloud(60)
    values = wave(*points.T)
    expected = wx.fit_points(points[2:], values[2:])(0.5, 0.5)
    values[0], points[1, 1] = np.nan, np.nan
    with pytest.warns(wx.ApproximationWarning, match="NaN coordinate"):
        assert wx.fit_points(points, values)(0.5, 0.5) == expected


@pytest.mark.parametrize("count", [3, 4, 6])
def test_few_points_do_not_claim_certainty(count):
    points = cloud(count, seed=3)
    with pytest.warns(wx.ApproximationWarning, match="too few"):
        fit = wx.fit_points(points, franke(*points.T), wx.Box([(0, 1), (0, 1)]))
    corners = np.array([[0.0, 0, 1, 1], [0, 1, 0, 1]])
    assert fit.std(*corners).max() > 0.3 * franke(*points.T).std()


def test_a_plane_and_a_constant_come_back():
    points = cloud(30)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert wx.fit_points(points, 2 + points @ [3, -1])(0.5, 0.25) == pytest.approx(3.25)
        assert wx.fit_points(points, np.full(30, 7.0))(0.5, 0.25) == pytest.approx(7)


@pytest.mark.parametrize(
    ("points", "values", "options", "message"),
    [
        (cloud(20, 1) * [1, 2], np.arange(20), {}, "on one line"),
        (cloud(20) @ [[1, 0, 1], [0, 1, 1]], np.arange(20), {}, "in one plane"),
        (np.ones((20, 2)), np.arange(20), {}, "at one place"),
        (cloud(20).T, np.arange(20), {}, "Transpose"),
        (cloud(20, 4), np.arange(20), {}, "from 1 to 3"),
        (cloud(20), np.full(20, np.nan), {}, "each row has a NaN"),
        (cloud(20), np.r_[np.inf, 1:20], {}, "infinite in row 0"),
        (cloud(20), np.arange(20), {"domain": wx.Disk((9, 9), 1)}, "same coordinates"),
        (cloud(20), np.arange(20), {"smoothing": -1}, "smoothing"),
        (cloud(20), np.arange(20), {"n": 4096}, "Lower n"),
    ],
)
def test_bad_input(points, values, options, message):
    with pytest.raises(wx.InputError, match=message):
        wx.fit_points(points, values, **options)
