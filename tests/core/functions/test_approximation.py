"""What a fit is good for: evaluation, calculus, compression, conversion and pictures."""

import pickle

import numpy as np
import pytest
from scipy import special

import waveext_core as wx
from waveext_core._domains import Raster

DISK = wx.Disk((1, -2), 1)


def wave(x, y):
    return np.sin(2 * x + y)


@pytest.fixture(scope="module", params=["cdf44", "db6"])
def fit(request):
    return wx.approximate(wave, DISK, wavelet=request.param, n=(128, 64))


@pytest.fixture(scope="module")
def points():
    radius, angle = np.random.default_rng(0).uniform(0, [[1], [2 * np.pi]], (2, 3000))
    return 1 + radius * np.cos(angle), -2 + radius * np.sin(angle)


@pytest.mark.parametrize("wavelet", ["cdf33", "cdf24", "db3"])
def test_the_coefficients_weigh_the_periodic_wavelets(wavelet):
    fit = wx.approximate("exp(x)", wx.Interval(0.1, 0.6), wavelet=wavelet, n=16, box=(0, 1))
    x, copies = np.arange(1, 256, 5) / 256, np.arange(-8, 9)[:, None]
    total = fit.coefficients[0] * fit.wavelet.phi(x + copies).sum(0)
    for index in range(1, 16):
        scale = 2 ** (index.bit_length() - 1)
        shape = fit.wavelet.psi(scale * (x + copies) - (index - scale)).sum(0)
        total += fit.coefficients[index] * scale**0.5 * shape
    np.testing.assert_allclose(fit(x), total, atol=1e-12)


def test_points_grids_and_broadcasting_agree(fit):
    x, y = np.linspace(*fit.box[0], 7), np.linspace(*fit.box[1], 5)
    expected = np.array([[fit(a, b) for b in y] for a in x])
    np.testing.assert_allclose(fit.on_grid(x, y), expected, atol=1e-13)
    np.testing.assert_allclose(fit(x[:, None], y), expected, atol=1e-13)
    np.testing.assert_allclose(fit(*np.meshgrid(x, y)), expected.T, atol=1e-13)
    np.testing.assert_allclose(fit(*np.meshgrid(x, y, sparse=True)), expected.T, atol=1e-13)
    assert np.ndim(fit(1, -2)) == 0 and fit([], []).shape == (0,) and np.isnan(fit(np.nan, -2))


def test_evaluation_refuses_what_it_cannot_answer(fit):
    for coordinates, message in [
        ((9, -2), "x = 9 is outside the box"),
        ((1,), "2-D"),
        (([1, 1], [-2] * 3), "on_grid"),
    ]:
        with pytest.raises(ValueError, match=message):
            fit(*coordinates)


def test_derivatives(fit, points):
    phase = 2 * points[0] + points[1]
    np.testing.assert_allclose(fit.derivative("x")(*points), 2 * np.cos(phase), atol=1e-4)
    np.testing.assert_allclose(fit.derivative(1, 2)(*points), -np.sin(phase), atol=3e-3)
    mixed = fit.derivative(0).derivative(1)
    np.testing.assert_allclose(mixed(*points), -2 * np.sin(phase), atol=3e-3)


@pytest.mark.parametrize(
    ("wavelet", "count"), [("haar", 0), ("db2", 0), ("db3", 1), ("cdf22", 1), ("cdf35", 2)]
)
def test_derivatives_stop_at_the_wavelets_smoothness(wavelet, count):
    fit = wx.approximate("exp(x)", wx.Interval(0, 1), wavelet=wavelet, n=1024)
    assert fit.derivative(0, count)(0.4) == pytest.approx(np.exp(0.4), rel=3e-3)
    with pytest.raises(ValueError, match="smoother wavelet"):
        fit.derivative(0, count + 1)


def test_the_integral_over_a_disk(fit):
    square = wx.approximate("cos(2x+y)", DISK, wavelet=fit.wavelet, n=128)
    assert square.integral() == pytest.approx(2 * np.pi * special.j1(5**0.5) / 5**0.5, abs=1e-8)


@pytest.mark.parametrize(
    ("f", "domain", "exact", "tolerance"),
    [
        ("x^2 + i", wx.Interval(0, 1) | wx.Interval(2, 3), 20 / 3 + 2j, 1e-9),
        ("x y", wx.Polygon([(0, 0), (1, 0), (0, 1)]), 1 / 24, 1e-8),
        ("x^2", wx.Disk((0, 0), 1) - wx.Disk((0, 0), 0.5), np.pi / 4 * 15 / 16, 1e-8),
        ("x", Raster(np.array([[1, 0], [1, 1]], bool), [(0, 2), (0, 2)]), 3.5, 1e-9),
        ("z^2", wx.Ball((0, 0, 0), 1), 4 * np.pi / 15, 1e-4),
    ],
)
def test_integrals_of_polynomials(f, domain, exact, tolerance):
    fit = wx.approximate(f, domain, n=16 if domain.ndim == 3 else 64)
    assert fit.integral() == pytest.approx(exact, rel=tolerance)


def test_compression_recovers_a_sparse_expansion(fit):
    rng = np.random.default_rng(0)
    sparse = np.zeros(fit.n)
    sparse[:4, :4] = rng.uniform(1, 2, (4, 4))
    small = fit.with_coefficients(sparse + 1e-9 * rng.normal(size=fit.n)).compress(1e-5)
    np.testing.assert_array_equal(small.coefficients != 0, sparse != 0)


def test_compression_keeps_its_tolerance_and_counts(fit, points):
    counts = []
    for tol in (1e-2, 1e-4, 1e-6):
        small = fit.compress(tol)
        assert abs(small(*points) - fit(*points)).max() < 1.5 * tol
        assert small.kept == np.count_nonzero(small.coefficients) and f"{small.kept} of" in repr(
            small
        )
        counts.append(small.kept)
    assert counts[0] < counts[1] < counts[2] < fit.coefficients.size


@pytest.mark.parametrize("wavelet", ["cdf11", "cdf22", "cdf31", "cdf66"])
@pytest.mark.parametrize("ndim", [1, 2, 3])
def test_scipy_evaluates_the_same_spline(wavelet, ndim):
    fit = wx.approximate("exp(x)", wx.Box([(2, 3)] * ndim), wavelet=wavelet, n=(8, 4, 2)[:ndim])
    rng = np.random.default_rng(0)
    fit, places = (
        fit.with_coefficients(rng.normal(size=fit.n)),
        rng.uniform(1.75, 3.25, (300, ndim)),
    )
    np.testing.assert_allclose(fit.to_scipy()(places).ravel(), fit(*places.T), atol=1e-10)


def test_a_daubechies_fit_is_no_spline():
    with pytest.raises(ValueError, match="CDF"):
        wx.approximate("x", wx.Interval(0, 1), wavelet="db2", n=8).to_scipy()


def test_pictures_show_the_fit(fit):
    import holoviews as hv

    picture = fit.plot(50)
    x, y, values = picture.get(0).array().T
    np.testing.assert_allclose(values, fit(x, y), atol=1e-5)
    np.testing.assert_allclose(np.hypot(*(picture.get(1).split()[0].array() - (1, -2)).T), 1)
    assert len(hv.render(picture).renderers) == 2

    curves = wx.approximate("exp(i x)", wx.Interval(0, 1), n=32).plot(30)
    x, values = curves[1].get(0).array()[5:25].T
    np.testing.assert_allclose(values, np.sin(x), atol=1e-4)
    assert len(hv.render(curves).children) == 2

    slices = wx.approximate("z", wx.Ball((0, 0, 0), 1), n=8).plot(21)
    for z, section in slices.items():
        assert section.get(0)[0, 0] == pytest.approx(z, abs=1e-3)


def test_a_fit_pickles_and_describes_itself(fit, points):
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(fit))(*points), fit(*points))
    assert all(part in repr(fit) for part in (fit.wavelet.name, "128×64", "cascade", "Disk"))
