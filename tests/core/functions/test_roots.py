"""No root is lost or invented without a warning, on seeded functions whose roots are known."""

import warnings

import numpy as np
import pytest
from numpy.testing import assert_allclose

import waveext_core as wx

DISK = wx.Disk((0, 0), 1)


@pytest.mark.parametrize("seed", range(8))
def test_a_linear_operation_keeps_the_accuracy_of_a_fit(seed):
    rng = np.random.default_rng(seed)
    centre, gap, scale = rng.uniform(-0.5, 0.5), 10 ** rng.uniform(-5, -2), 10 ** rng.uniform(-6, 6)
    options = {"refine": "local"} if seed % 2 else {}
    fit = wx.approximate(
        lambda x: np.cos(x - centre), (-1, 1.3), wavelet="cdf66", tol=1e-13, **options
    )
    assert_allclose((scale * (fit - np.cos(gap))).roots() - centre, [-gap, gap], rtol=1e-2)
    assert not len((np.cos(gap) - 2 + fit).roots())


@pytest.mark.parametrize("seed", range(16))
def test_double_roots_at_any_resolution(seed):
    rng = np.random.default_rng(seed)
    a, b, rate = rng.uniform(-1.8, -0.7), rng.uniform(0.7, 1.8), rng.uniform(-0.3, 0.3)
    wavelet, n = rng.choice(["cdf33", "cdf44", "cdf55", "cdf66", "db4"]), 2 ** rng.integers(6, 11)
    fit = wx.approximate(
        lambda x: ((x - a) * (x - b)) ** 2 * np.exp(rate * x), (-2.5, 2.5), n=n, wavelet=wavelet
    )
    assert_allclose(fit.roots(), [a, b], atol=0.03)


@pytest.mark.parametrize("seed", range(4))
def test_roots_within_one_step_of_the_scan(seed):
    rng = np.random.default_rng(seed)
    roots = rng.uniform(-0.5, 0.5) + rng.uniform(1e-4, 3e-4, 3).cumsum()
    fit = wx.approximate(
        lambda x: np.prod(x - roots[:, None], axis=0), (-1, 1), wavelet="cdf44", n=32
    )
    assert_allclose(fit.roots(), roots, atol=1e-6)


@pytest.mark.parametrize(
    ("power", "wavelet"), [(3, "cdf33"), (4, "cdf33"), (5, "cdf33"), (3, "db3")]
)
def test_a_root_of_high_order_is_one_root(power, wavelet):
    assert_allclose(
        wx.approximate(f"(x - 0.2)^{power}", (-1, 1), wavelet=wavelet).roots(), [0.2], atol=0.05
    )


@pytest.mark.parametrize("seed", range(8))
def test_roots_in_the_tail_of_a_bell_are_reported(seed):
    rng = np.random.default_rng(seed)
    rate, centre = rng.uniform(8, 40), rng.uniform(-0.3, 0.3)
    fit = wx.approximate(
        lambda *at: np.exp(-rate * ((at[0] - centre) ** 2 + sum(y**2 for y in at[1:]))),
        DISK if seed % 2 else (-0.5, 1),
        wavelet=rng.choice(["cdf33", "cdf44", "cdf66"]),
        tol=10 ** rng.uniform(-5, -3),
    )
    with warnings.catch_warnings(record=True) as seen:
        warnings.simplefilter("always")
        found = fit.roots()
    assert bool(len(found)) == any("own error" in str(warning.message) for warning in seen)


def test_roots_at_the_end_of_a_long_tail_are_reported():
    fit = wx.approximate("exp(-30 (x + 1))", (-1, 1)) - 1e-20
    with pytest.warns(wx.ApproximationWarning, match="own error"):
        fit.roots()


@pytest.mark.parametrize("seed", range(4))
def test_two_curves_closer_than_the_scan(seed):
    rng = np.random.default_rng(seed)
    gap, angle, radius = (
        10 ** rng.uniform(-5, -2.5),
        seed and rng.uniform(0, 6),
        rng.uniform(0.3, 0.8),
    )

    def level(x, y):
        return x**2 + y**2 - radius**2 if seed % 2 else x * np.cos(angle) + y * np.sin(angle) - 0.1

    fit = wx.approximate(lambda x, y: level(x, y) ** 2 - gap**2, DISK, wavelet="cdf55", tol=1e-13)
    low, high = sorted((level(*curve.T) for curve in fit.roots()), key=np.median)
    assert_allclose([np.median(low), np.median(high)], [-gap, gap], rtol=1e-3)
    assert min(len(low), len(high)) > 100 and (low[1:-1] < 0).all() and (high[1:-1] > 0).all()


@pytest.mark.parametrize("seed", range(4))
def test_a_loop_smaller_than_the_scan(seed):
    rng = np.random.default_rng(seed)
    (a, b), radius = rng.uniform(-0.6, 0.6, 2), 10 ** rng.uniform(-5, -2.5)
    fit = wx.approximate(lambda x, y: radius**2 - (x - a) ** 2 - 3 * (y - b) ** 2, DISK, n=16)
    (loop,) = fit.roots()
    assert len(loop) > 12 and (loop[0] == loop[-1]).all()
    assert_allclose(np.hypot(loop[:, 0] - a, 3**0.5 * (loop[:, 1] - b)), radius, rtol=1e-3)


def test_three_curves_within_one_step_are_reported():
    fit = wx.approximate("(x + 0.3y)^3 - 1e-6 (x + 0.3y)", DISK, wavelet="cdf44", n=32)
    with pytest.warns(wx.ApproximationWarning, match="closer together"):
        fit.roots()


@pytest.mark.parametrize(
    "f", ["sin(5x) sin(4y)", "x^3 - 3 x y^2", "(x - y/2)^3 exp(y)", "sin(9 x y) - 0.3"]
)
def test_ordinary_curves_give_no_warning(f):
    fit = wx.approximate(f, DISK, tol=1e-5)
    assert abs(fit(*np.concatenate(fit.roots()).T)).max() < 1e-6
