"""Fits as functions: arithmetic, integrals, extrema and roots, against closed forms."""

import itertools

import numpy as np
import pytest
import shapely
from numpy.testing import assert_allclose
from scipy import integrate, special

import waveext_core as wx
from waveext_core._functions import integration
from waveext_core._functions.integration import integrate_cells, measure

DISK = wx.Disk((0, 0), 1)
LINE = wx.Interval(0, 2)
SQUARE = wx.Box([(0, 1), (0, 1)])
THIN = [(0, 0), (1, 0.31), (0.02, 0.011), (0.4, 1)]
X, Y = np.random.default_rng(0).uniform(0, 0.7, (2, 50))


def fitted(f, domain, **options):
    return wx.approximate(f, domain, **{"wavelet": "cdf55", "tol": 1e-8} | options)


def random_spline(domain, wavelet, n, seed=0):
    fit = wx.approximate(1, wx.Box(domain.bounds), wavelet=wavelet, n=n)
    fit = fit.with_coefficients(np.random.default_rng(seed).normal(size=fit.n))
    fit.domain = domain
    return fit


@pytest.mark.parametrize("wavelet", ["cdf33", "cdf46", "db3"])
def test_linear_operations_on_one_basis_are_exact(wavelet, tmp_path):
    f, g = random_spline(DISK, wavelet, (16, 32)), random_spline(DISK, wavelet, (32, 16), 1)
    total = 1 - (2 * f - g / 4) + np.float64(3) * -f + 2j
    assert total.wavelet.name == wavelet and total.domain is DISK
    expected = 1 - 5 * f(X, Y) + g(X, Y) / 4 + 2j
    assert_allclose(total(X, Y), expected, atol=1e-9)
    total.save(tmp_path / "sum.npz")
    assert_allclose(wx.load(tmp_path / "sum.npz")(X, Y), expected, atol=1e-9)


def test_products_and_ufuncs_are_new_fits():
    f, g = wx.approximate(np.exp, LINE), wx.approximate("2 + sin(3x)", LINE, wavelet="db4")
    a, b = np.exp(X), 2 + np.sin(3 * X)
    for fit, exact in [
        (f * g, a * b),
        (f / g + f, a / b + a),
        (2**f - f**2, 2**a - a**2),
        (np.sin(f), np.sin(a)),
        (np.hypot(f.derivative(), g), np.hypot(a, b)),
        (abs(1j * f), a),
    ]:
        assert isinstance(fit, wx.Approximation)
        assert_allclose(fit(X), exact, rtol=1e-3, atol=1e-4)
    assert_allclose((f * g)(X), f(X) * g(X), atol=1e-4)


def test_a_result_lives_on_the_common_domain():
    product = fitted("x", DISK, n=16, tol=None) * fitted("exp(y)", SQUARE)
    assert product.domain.contains([0.5, -0.5, 0.9], [0.5, 0.5, 0.9]).tolist() == [1, 0, 0]
    assert_allclose(product(X, Y), X * np.exp(Y), atol=1e-7)


def test_what_has_no_meaning_is_refused():
    fit = wx.approximate("x - 1", LINE)
    with pytest.raises(wx.InputError, match="log of this fit"):
        np.log(fit)
    with pytest.raises(wx.InputError, match="intersection is empty"):
        fit + wx.approximate("x", wx.Interval(3, 4))
    with pytest.raises(wx.InputError, match="real"):
        (1j * fit).max()
    with pytest.raises(wx.InputError, match="whole domain"):
        (0 * fit).roots()
    for operation in (lambda: fit + "x", lambda: fit * np.ones(3), lambda: np.less(fit, 1)):
        with pytest.raises(TypeError):
            operation()
    assert fit == fit and len({fit, fit + 0}) == 2


def by_triangles(function, geometry, box, n):
    """Collapsed Gauss rules on a triangulation of each cell's part."""
    t, w = special.roots_sh_legendre(12)
    total, (xs, ys) = 0, (np.linspace(*span, n + 1) for span in box)
    for (x0, x1), (y0, y1) in itertools.product(itertools.pairwise(xs), itertools.pairwise(ys)):
        part = shapely.clip_by_rect(geometry, x0, y0, x1, y1)
        for triangle in shapely.get_parts(shapely.constrained_delaunay_triangles(part)):
            a, b, c = shapely.get_coordinates(triangle)[:3, :, None, None]
            points = a + t[:, None] * (b - a + t * (c - b))
            total += 2 * triangle.area * (w * t) @ function(*points) @ w
    return total


@pytest.mark.parametrize("wavelet", ["cdf11", "cdf33", "cdf66"])
def test_integrals_over_polygons_are_exact_for_any_spline(wavelet):
    domain = (wx.Polygon(THIN) | wx.Box([(0.5, 0.9), (0.1, 0.8)])) - wx.Box(
        [(0.6, 0.7), (0.5, 0.6)]
    )
    geometry = (shapely.Polygon(THIN) | shapely.box(0.5, 0.1, 0.9, 0.8)) - shapely.box(
        0.6, 0.5, 0.7, 0.6
    )
    fit = random_spline(domain, wavelet, 16)
    assert fit.integral() == pytest.approx(by_triangles(fit, geometry, fit.box, 16), rel=1e-11)
    squares = by_triangles(lambda x, y: fit(x, y) ** 2, geometry, fit.box, 16)
    assert fit.norm() == pytest.approx(squares**0.5, rel=1e-11)


@pytest.mark.parametrize(
    ("domain", "exact", "tolerance"),
    [
        (DISK | wx.Disk((3, 0.3), 1e-4), np.pi * (1 + 1e-8), 1e-12),
        (DISK - wx.Disk((0, 0), 0.9999), np.pi * (1 - 0.9999**2), 1e-10),
        (DISK & wx.Disk((1, 0), 1), 2 * np.pi / 3 - 3**0.5 / 2, 1e-12),
        (wx.Disk((5, 5), 1) | wx.Polygon(THIN), np.pi + shapely.Polygon(THIN).area, 1e-12),
        (wx.Region("x^2/4 + y^2 < 1", [(-3, 3), (-2, 2)]), 2 * np.pi, 1e-8),
        (wx.Ball((0, 0, 0), 1) - wx.Ball((0.2, 0, 0), 0.5), 7 * np.pi / 6, 1e-9),
        (wx.Ball((0, 0, 0), 1) & wx.Box([(0.5, 2), (-2, 2), (-2, 2)]), 5 * np.pi / 24, 1e-9),
        (wx.Interval(0, 1) | wx.Interval(5, 5 + 1e-7), 1 + 1e-7, 1e-14),
    ],
)
def test_sizes_of_curved_shapes(domain, exact, tolerance):
    assert measure(domain) == pytest.approx(exact, rel=tolerance)
    if domain.ndim < 3:
        low, high = np.transpose(domain.bounds)
        widths = (high - low) / 8
        lows = low + widths * list(np.ndindex((8,) * domain.ndim))
        by_cells = integrate_cells(lambda x, *_: np.ones_like(x), domain, lows, widths, 0)
        assert by_cells == pytest.approx(exact, rel=max(tolerance, 1e-9))


def test_mean_and_norm():
    fit = fitted("exp(x)", DISK)
    assert fit.mean() == pytest.approx(2 * special.i1(1), rel=1e-8)
    assert fit.norm() == pytest.approx((np.pi * special.i1(2)) ** 0.5, rel=1e-8)
    solid = fitted("x + 2y", wx.Ball((0, 0, 0), 1), n=16, tol=None)
    assert solid.norm() == pytest.approx((4 * np.pi / 3) ** 0.5, rel=1e-5)
    wave = fitted("1e200 exp(i x) x", LINE)
    assert wave.norm() == pytest.approx(1e200 * integrate.quad(np.square, 0, 2)[0] ** 0.5)


@pytest.mark.parametrize(
    ("f", "domain", "top", "where"),
    [
        ("sin(3x)", LINE, 1, np.pi / 6),
        ("x", wx.Interval(0, 1) | wx.Interval(2, 2.5), 2.5, 2.5),
        ("sin(40x) + x/1000", LINE, 1 + 24.5 * np.pi / 4e4, 24.5 * np.pi / 40),
        ("3x + 4y", DISK, 5, (0.6, 0.8)),
        ("1 - (x - 0.3)^2 - 50(y + x/2)^2", DISK, 1, (0.3, -0.15)),
        ("-(x - 0.1)^2 - y^2", DISK - wx.Disk((0, 0), 0.5), -0.16, (0.5, 0)),
        ("y", DISK & wx.Disk((1, 0), 1), 3**0.5 / 2, (0.5, 3**0.5 / 2)),
        (
            "x + y/9",
            wx.Polygon([(0, 0), (0.5, 0.3), (1, 0.45), (0.5, 0.31), (0, 1)]),
            1.05,
            (1, 0.45),
        ),
        ("x + 2y + 2z", wx.Ball((0, 0, 0), 1), 3, (1 / 3, 2 / 3, 2 / 3)),
    ],
)
def test_extrema(f, domain, top, where):
    options = {"wavelet": "cdf33", "n": 16, "tol": None} if domain.ndim > 1 else {}
    fit = fitted(f, wx.Box(domain.bounds), **options)
    fit.domain = domain  # a fit on the spike alone would be poor at its tip
    point = fit.argmax()
    assert domain.contains(*np.atleast_1d(point))
    assert_allclose(point, where, atol=2e-4)
    assert fit(*np.atleast_1d(point)) >= fit(*np.atleast_1d(where)) - 1e-10
    assert (-fit).min() == pytest.approx(-top, abs=1e-5)


@pytest.mark.parametrize("seed", range(3))
def test_no_sample_of_a_random_spline_beats_its_maximum(seed):
    fit = random_spline(DISK - wx.Polygon(THIN), "cdf33", 16, seed)
    x, y = np.random.default_rng(seed).uniform(-1, 1, (2, 100_000))
    x, y = (np.r_[t, t / np.hypot(x, y)] for t in (x, y))
    assert fit.max() >= fit(x, y)[fit.domain.contains(x, y)].max() - 1e-9


@pytest.mark.parametrize(
    ("f", "domain", "roots"),
    [
        ("sin(x)", wx.Interval(0, 3 * np.pi), np.pi * np.arange(4)),
        ("sin(50x)", wx.Interval(0.01, 2), np.pi / 50 * np.arange(1, 32)),
        ("(x - 0.3)^2 exp(x)", LINE, [0.3]),
        ("x^2 (x - 1)", LINE, [0, 1]),
        ("(x - 2)^2 x^3", LINE, [0, 2]),
        ("(x - 0.01)^2 exp(x)", LINE, [0.01]),
        ("(x - 1)^3", LINE, [1]),
        ("(x - 1)(x - 1.01)", LINE, [1, 1.01]),
        ("(x - 1)^2 + 0.001", LINE, []),
        ("exp(x)", wx.Interval(0, 12), []),
        ("cos(x)", wx.Interval(0, 1) | wx.Interval(2, 5), [1.5 * np.pi]),
    ],
)
def test_roots_on_a_line(f, domain, roots):
    assert_allclose(wx.approximate(f, domain).roots(), roots, atol=2e-4)


@pytest.mark.parametrize("shift", [0.004, 0.02, 0.1])
@pytest.mark.parametrize("angle", [0.3, 1.7, 4.0])
def test_an_extremum_at_the_tip_of_a_crescent(angle, shift):
    along = np.array([np.cos(angle), np.sin(angle)])
    fit = wx.approximate(lambda x, y: along[0] * x + along[1] * y, wx.Box([(-1, 1)] * 2), n=16)
    fit.domain = wx.Disk((0, 0), 1) - wx.Disk(shift * along, 1)
    assert fit.max() == pytest.approx(shift / 2, abs=1e-5)


@pytest.mark.parametrize("wavelet", ["db1", "db2", "db3", "db4", "db6", "cdf11", "cdf33"])
@pytest.mark.parametrize("domain", [(0, 1), DISK])
def test_an_operation_asks_no_more_accuracy_than_its_operand_has(domain, wavelet):
    fit = 0.5 * wx.approximate("exp(x)", domain, wavelet=wavelet, n=64)
    result = np.sin(fit)
    assert not result.notes
    assert max(result.n) <= 512
    assert result.max_error("sin(exp(x) / 2)") < 10 * fit.max_error("exp(x) / 2")


@pytest.mark.parametrize("gap", np.linspace(0.07, 0.13, 7))
def test_a_root_nearby_does_not_hide_a_double_one_at_an_end(gap):
    fit = wx.approximate(f"x^2 (x - {gap})^2", (0, 1), wavelet="cdf66")
    assert_allclose(fit.roots(), [0, gap], atol=1e-6)


@pytest.mark.parametrize(
    ("low", "root", "high"),
    [
        (-1.8442386158041644, -0.1660005792675605, 0.04827893578634884),
        (-0.579072334381654, -0.1664796827506823, 0.01611350481039081),
    ],
)
def test_a_double_root_is_found_where_two_scans_meet(low, root, high):
    fit = wx.approximate(lambda x: (x - root) ** 2, (low, high), n=32)
    assert_allclose(fit.roots(), [root], atol=1e-6)


def test_roots_in_the_fits_own_error_are_reported():
    with pytest.warns(wx.ApproximationWarning, match="own error"):
        wx.approximate("exp(-100 x^2)", wx.Interval(-1, 1)).roots()


def test_roots_in_the_plane():
    def roots(f, domain=DISK):
        return fitted(f, domain, n=32, tol=None).roots()

    (circle,) = roots("x^2 + y^2 - 0.25")
    assert_allclose(np.hypot(*circle.T), 0.5, atol=1e-7)
    assert (circle[0] == circle[-1]).all()
    (rim,) = roots("x^2 + y^2 - 1")
    assert shapely.LineString(rim).length == pytest.approx(2 * np.pi, rel=1e-3)
    chords = roots("x - y", DISK - wx.Disk((0, 0), 0.5))
    ends = [sorted(np.hypot(*chord[[0, -1]].T)) for chord in chords]
    assert_allclose(ends, [(0.5, 1)] * 2, atol=1e-4)
    (arc,) = roots("x^2 + y^2 - 0.25", DISK - wx.Box([(-2, 2), (0, 2)]))
    assert shapely.LineString(arc).length == pytest.approx(np.pi / 2, rel=1e-3)
    assert roots("2 + x") == []


def test_gradient_laplacian_and_samples():
    fit = fitted("sin(x) exp(2y)", DISK, wavelet="cdf66")
    dx, dy = fit.gradient()
    assert_allclose(dx(X, Y), np.cos(X) * np.exp(2 * Y), atol=1e-5)
    assert_allclose(dy(X, Y), 2 * fit(X, Y), atol=1e-5)
    laplacian = fit.laplacian()
    assert_allclose(laplacian(X, Y), 3 * fit(X, Y), atol=1e-3)
    assert_allclose((1 - 2 * laplacian).on_grid(X, Y), 1 - 6 * fit.on_grid(X, Y), atol=2e-3)
    assert laplacian.max() == pytest.approx(3 * fit.max(), rel=1e-3)
    points = fit.sample_points()
    assert points.shape == (fit.samples, 2) and DISK.contains(*points.T).all()
    residual = np.linalg.norm(fit(*points.T) - np.sin(points[:, 0]) * np.exp(2 * points[:, 1]))
    assert residual == pytest.approx(fit.residual, rel=0.01)


@pytest.mark.parametrize("f", ["x y z", "z", "x^2 - z^2", "y z + 1e-9"])
def test_an_integral_that_cancels_is_no_more_work(f, monkeypatch):
    counts, at_points = [], integration.evaluation.at_points

    def counted(values, fathers, points):
        counts[-1] += len(points[0])
        assert counts[-1] <= 2 * counts[0]
        return at_points(values, fathers, points)

    fits = [wx.approximate(g, wx.Ball((0, 0, 0), 1), n=16) for g in (f"2 + {f}", f)]
    monkeypatch.setattr(integration.evaluation, "at_points", counted)
    for fit, mean in zip(fits, (2, 0), strict=True):
        counts.append(0)
        assert fit.integral() == pytest.approx(4 * np.pi / 3 * (mean + 1e-9 * ("e" in f)), abs=1e-9)
