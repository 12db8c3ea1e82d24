"""A locally refined fit as a function, and as a file."""

import json
import pickle
from pathlib import Path

import numpy as np
import pytest
from scipy.interpolate import BSpline

import waveext_core as wx

SAMPLE = Path(__file__).parent / "samples" / "v2.npz"
SQUARE = wx.Polygon([(0, 0), (1, 0), (1, 1), (0, 1)])


@pytest.fixture(scope="module")
def cone():
    return wx.approximate(np.hypot, SQUARE, wavelet="cdf44", tol=1e-6, refine="local")


@pytest.fixture(scope="module")
def root():
    return wx.approximate(np.sqrt, wx.Interval(0, 1), tol=1e-6, refine="local")


def test_it_is_the_sum_of_the_b_splines_that_levels_lists(cone):
    spline = BSpline.basis_element(np.arange(5) - 2.0, extrapolate=False)
    rng = np.random.default_rng(0)
    points = rng.uniform(-0.1, 1, (60, 2)) * 10 ** rng.uniform(-6, 0, (60, 1))
    expected = 0
    for n, centres, values in cone.levels:
        apart = (points[:, None] - centres) * n / np.diff(cone.box)[:, 0]
        expected += np.nan_to_num(spline(apart)).prod(axis=2) @ values
    np.testing.assert_allclose(cone(*points.T), expected, atol=1e-13)
    assert cone.kept == sum(len(level.values) for level in cone.levels)
    assert isinstance(cone, wx.Approximation) and f"{cone.kept} coefficients" in repr(cone)


def test_every_way_of_evaluating_agrees(cone):
    x, y = np.r_[cone.box[0], np.geomspace(1e-8, 1, 20), np.nan], np.geomspace(1e-7, 1, 9)
    expected = cone(*np.meshgrid(x, y, indexing="ij"))
    assert np.isnan(expected[-1]).all() and np.isfinite(expected[:-1]).all()
    np.testing.assert_allclose(cone.on_grid(x, y), expected, atol=1e-14)
    np.testing.assert_allclose(cone(x[:, None], y[None]), expected, atol=1e-14)
    np.testing.assert_allclose(cone(x[None], y[:, None]), expected.T, atol=1e-14)
    assert cone(x[5], y[1]) == pytest.approx(expected[5, 1], abs=1e-14)
    assert cone([], []).shape == (0,) and cone.on_grid([], y).shape == (0, 9)
    assert pickle.loads(pickle.dumps(cone))(1e-5, 0) == cone(1e-5, 0)


def test_derivatives_follow_f_towards_the_singular_point(cone, root):
    x = np.geomspace(1e-6, 1, 50)
    np.testing.assert_allclose(root.derivative()(x), 0.5 / np.sqrt(x), rtol=2e-2)
    r = np.geomspace(1e-2, 1, 20)
    np.testing.assert_allclose(cone.derivative("y")(0.6 * r, 0.8 * r), 0.8, atol=2e-3)
    np.testing.assert_allclose(cone.laplacian()(0.6 * r, 0.8 * r), 1 / r, rtol=5e-2)
    assert root.derivative().integral() == pytest.approx(root(1) - root(0), abs=1e-7)
    with pytest.raises(wx.InputError, match="smoother"):
        root.derivative(0, 3)


def test_integrals_extrema_and_roots(cone, root):
    assert cone.integral() == pytest.approx((2**0.5 + np.arcsinh(1)) / 3, abs=1e-7)
    assert cone.norm() == pytest.approx((2 / 3) ** 0.5, abs=1e-7)
    assert root.integral() == pytest.approx(2 / 3, abs=1e-7)
    assert (cone.min(), cone.max()) == pytest.approx((0, 2**0.5), abs=2e-6)
    assert (root - 1e-3).roots() == pytest.approx([1e-6], rel=1e-2)


def test_sums_are_exact(root):
    other = wx.approximate("abs(x - 0.3)", root.domain, n=root.n, tol=1e-4, refine="local")
    x = np.r_[np.geomspace(1e-12, 1, 50), 0.3]
    np.testing.assert_allclose((2 * root - other + 1j)(x), 2 * root(x) - other(x) + 1j, atol=1e-14)
    np.testing.assert_allclose((root * root)(x), x, atol=4e-6)


def test_errors_and_samples_reach_the_finest_level(root):
    assert root.max_error(np.sqrt) == pytest.approx(root.error_estimate, rel=0.3)
    assert root.max_error(lambda x: np.sqrt(x) + (abs(x - 2e-9) < 1e-9)) == pytest.approx(
        1, abs=1e-5
    )
    points = root.sample_points()
    assert root.domain.contains(*points.T).all() and points.min() < 1e-10


def test_it_plots(cone):
    image = cone.plot(resolution=16).get(0)
    x, y, values = (image.dimension_values(k) for k in range(3))
    np.testing.assert_allclose(values, cone(x, y), atol=1e-9)


@pytest.mark.parametrize(
    "use",
    [
        lambda fit: fit.coefficients,
        lambda fit: fit.scaling_coefficients,
        lambda fit: fit.with_coefficients(np.zeros(fit.n)),
        lambda fit: fit.compress(1e-3),
        lambda fit: fit.to_scipy(),
        lambda fit: fit.derivative().to_scipy(),
    ],
)
def test_what_needs_one_grid_is_refused_with_the_remedy(root, use):
    with pytest.raises(wx.InputError, match=r"one uniform grid.*approximate\(fit, fit.domain"):
        use(root)


def test_the_remedy_works(cone):
    assert wx.approximate(cone, cone.domain, n=32).to_scipy()([0.6, 0.8]) == pytest.approx(1, 1e-4)


def version_of(path):
    with np.load(path) as archive:
        return json.loads(archive["header"].tobytes())["version"]


def test_round_trip_and_versions(cone, tmp_path):
    path, r = tmp_path / "fit.npz", np.geomspace(1e-9, 1, 30)
    for fit in (cone, 1j * cone, wx.approximate(1, SQUARE, refine="local")):
        fit.save(path)
        loaded = wx.load(path)
        np.testing.assert_array_equal(loaded(r, r / 3), fit(r, r / 3))
        assert (repr(loaded), loaded.refine, version_of(path)) == (repr(fit), "local", 2)
    wx.approximate(1, SQUARE, n=8).save(path)
    assert version_of(path) == 1


def test_files_of_version_2_open():
    """This file is frozen: the distance from (0.3, 0.1) on a disk. Every release must read it."""
    loaded, r = wx.load(SAMPLE), np.geomspace(1e-6, 0.5, 30)
    np.testing.assert_allclose(loaded(0.3 - r, 0.1), r, atol=1.4e-4)
    assert loaded.wavelet.name == "cdf33"


def scattered(header, arrays):
    header["levels"] = [0] * 44 + [100_000]
    arrays["indices"] = np.sort(np.random.default_rng(0).integers(2**48, size=(2, 100_000)))
    arrays["corrections"] = np.ones(100_000)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda header, arrays: header.update(levels=[2**40]), "limit"),
        (lambda header, arrays: header["levels"].extend([0] * 60), "too many levels"),
        (lambda header, arrays: header["levels"].extend([-1, 1]), "counts"),
        (lambda header, arrays: header["levels"].append(1), "wrong shape"),
        (lambda header, arrays: header.pop("levels"), "damaged"),
        (lambda header, arrays: header.update(wavelet="db2"), "wavelet"),
        (lambda header, arrays: header.update(axis_names=["a"]), "axis names"),
        (lambda header, arrays: arrays["indices"].fill(3), "repeated"),
        (lambda header, arrays: arrays["indices"].fill(2**62), "outside"),
        (lambda header, arrays: arrays["corrections"].fill(np.inf), "not finite"),
        (scattered, "scattered"),
    ],
)
def test_inconsistent_files_are_refused(tmp_path, change, message):
    with np.load(SAMPLE) as archive:
        arrays = dict(archive)
    header = json.loads(arrays["header"].tobytes())
    change(header, arrays)
    arrays["header"] = np.frombuffer(json.dumps(header).encode(), np.uint8)
    np.savez(tmp_path / "fit.npz", **arrays)
    with pytest.raises(wx.InputError, match=message):
        wx.load(tmp_path / "fit.npz")
