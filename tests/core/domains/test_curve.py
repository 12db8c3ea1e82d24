"""Curves against exact areas and the shapes that they equal."""

import json
import math
import pickle
from pathlib import Path

import numpy as np
import pytest
import shapely
from numpy import cos, pi, sin
from numpy.testing import assert_allclose
from scipy import special
from scipy.interpolate import CubicSpline

import waveext_core as wx
from waveext_core._domains import domain_from_dict
from waveext_core._domains.cells import entered_cells
from waveext_core._domains.outline import outline

TURN = (0, 2 * pi)
CORNERS = np.array([(0, 0), (2, 0.1), (0.7, 0.6), (0.3, 1.9), (0, 0)])
KNOTS = [0, 0.31, 0.5, 0.77, 1]


def circle(t):
    return cos(t), sin(t)


def polygon(t):
    return [np.interp(t, KNOTS, line) for line in CORNERS.T]


def squircle(t, power=0.25):
    return [np.sign(part) * abs(part) ** power for part in circle(t)]


def area(domain):
    points, normals, weights = domain.boundary(0.05)
    return weights @ (points * normals).sum(axis=1) / 2


PATHS = {
    "circle": (circle, TURN, pi),
    "clockwise": (lambda t: (sin(t), cos(t)), (2 * pi + 1, 1), pi),
    "twice round": (circle, (0, 4 * pi), pi),
    "one t at a time": (lambda t: (math.cos(t), 2 * math.sin(t)), TURN, 2 * pi),
    "rows": (lambda t: np.column_stack(circle(t)), TURN, pi),
    "flower": (lambda t: (1 + 0.3 * cos(17 * t)) * np.exp(1j * t), TURN, 1.045 * pi),
    "cardioid": (lambda t: (1 - cos(t)) * np.exp(1j * t), (1, 1 + 2 * pi), 1.5 * pi),
    "astroid": (lambda t: (cos(t) ** 3, sin(t) ** 3), TURN, 3 * pi / 8),
    "polygon": (polygon, (0, 1), shapely.Polygon(CORNERS).area),
    "half disk": (lambda t: (cos(t), np.maximum(sin(t), 0)), (0.3, 0.3 + 2 * pi), pi / 2),
    "pausing": (lambda t: circle(t.clip(1, 1 + 2 * pi)), (0, 8), pi),
    "squircle": (squircle, TURN, 4 * special.gamma(9 / 8) ** 2 / special.gamma(5 / 4)),
    "eight": (lambda t: (sin(t), sin(2 * t)), TURN, 8 / 3),
    "inner loop": (lambda t: (1 + 2 * cos(t)) * np.exp(1j * t), TURN, 2 * pi + 1.5 * 3**0.5),
    "rose": (lambda t: cos(4 * t) * np.exp(1j * t), TURN, pi / 2),
    "spike": (
        lambda t: (1 + np.exp(-(((t - 2) / 0.002) ** 2))) * np.exp(1j * t),
        TURN,
        pi + 0.002 * pi**0.5 * (1 + 8**-0.5),
    ),
}


@pytest.mark.parametrize("name", PATHS)
def test_a_curve_encloses_its_area(name):
    path, span, exact = PATHS[name]
    curve = wx.Curve(path, span)
    assert area(curve) == pytest.approx(exact, abs=1e-11)
    xs, ys = (np.linspace(low - 0.01, high + 0.01, 300) for low, high in curve.bounds)
    on_grid = curve.contains(xs[:, None], ys)
    assert on_grid.mean() * np.ptp(xs) * np.ptp(ys) == pytest.approx(exact, rel=0.02)
    i, j = np.random.default_rng(0).integers(300, size=(2, 2000))
    assert np.array_equal(curve.contains(xs[i], ys[j]), on_grid[i, j])
    rings = [shapely.Polygon(ring) for ring in outline(curve, [(-9, 9)] * 2)]
    assert sum(ring.area for ring in rings) == pytest.approx(exact, rel=1e-3)
    for copy in (pickle.loads(pickle.dumps(curve)), domain_from_dict(curve.to_dict())):
        assert np.array_equal(copy.contains(xs[:, None], ys), on_grid)


def test_a_curve_holds_its_edge_and_no_more():
    curve, t = wx.Curve(circle, TURN), np.linspace(0, 2 * pi, 1001)
    x, y = circle(t)
    assert curve.contains(x, y).all() and curve.contains(x[:, None], y).diagonal().all()
    assert not curve.contains(x * (1 + 1e-11), y * (1 + 1e-11)).any()
    assert (wx.Box([(-2, 2)] * 2) - curve).contains(x, y).all()
    assert not curve.contains([np.nan, np.inf, 0], [0, 0, np.nan]).any()
    assert_allclose(curve.bounds, [(-1, 1)] * 2, atol=1e-14)


def test_corners_are_found():
    curve = wx.Curve(polygon, (0, 1))
    assert len(curve.boundary(10).points) < 40
    edges = [np.linspace(-0.53, 2.5, 33)] * 2
    assert np.array_equal(entered_cells(curve, edges), entered_cells(wx.Polygon(CORNERS), edges))


@pytest.mark.parametrize("seed", range(3))
def test_a_random_spline_that_crosses_itself(seed):
    knots = np.random.default_rng(seed).normal(size=(9, 2))
    spline = CubicSpline(np.arange(10), np.vstack([knots, knots[:1]]), bc_type="periodic")
    curve, z = wx.Curve(spline, (0, 9)), spline(np.linspace(0, 9, 3000)) @ [1, 1j]
    points = np.random.default_rng(9).normal(size=(300, 2))
    angles = np.unwrap(np.angle(z - (points @ [1, 1j])[:, None]))
    assert np.array_equal(curve.contains(*points.T), abs(angles[:, -1] - angles[:, 0]) > 1)


def test_a_path_with_few_digits():
    curve = wx.Curve(lambda t: np.round(circle(t), 10), TURN)
    assert area(curve) == pytest.approx(pi, abs=1e-9)


@pytest.mark.parametrize(
    ("path", "span", "message"),
    [
        (circle, (0, 6.28), "does not close.*0.0032 away"),
        (lambda t: (t * cos(t), t * sin(t)), TURN, "does not close"),
        (lambda t: (cos(t) + (abs(t - 3) < 1), sin(t)), TURN, "at t = 2 it jumps"),
        (lambda t: (cos(t), cos(t) ** 2), TURN, "encloses nothing"),
        (lambda t: (cos(t), 0), TURN, "encloses nothing"),
        (lambda t: (np.sqrt(cos(t)), sin(t)), TURN, "not finite at t = 1.57"),
        (lambda t: cos(t), TURN, "real x and y"),
        (lambda t: (t, t, t), TURN, "real x and y"),
        (lambda x, y: (x, y), TURN, "failed when called"),
        (lambda t: (cos(t) + 1e-3 * sin(t) * sin(1e9 * t), sin(t)), TURN, "too rough"),
        (CORNERS, TURN, "use Polygon"),
        (circle, (1, 1), "first and a last t"),
        (circle, 6.28, "first and a last t"),
        (circle, (0, np.inf), "finite"),
    ],
)
def test_what_is_no_closed_curve_is_refused(path, span, message):
    with pytest.raises(wx.InputError, match=message):
        wx.Curve(path, span)


@pytest.mark.parametrize("refine", ["uniform", "local"])
def test_a_fit_on_a_curve_is_like_any_other(refine, tmp_path):
    domain = wx.Curve(lambda t: circle(t), TURN) - wx.Box([(-2, 0), (-2, 2)])
    fit = wx.approximate("x^2 + y", domain, tol=1e-9, refine=refine)
    assert_allclose([fit.integral(), fit.mean()], [pi / 8, 1 / 4], atol=1e-12)
    assert fit.norm() ** 2 == pytest.approx(3 * pi / 16, abs=1e-10)
    assert_allclose([fit.max(), fit.min()], [1.25, -1], atol=1e-8)
    fit.save(tmp_path / "fit.npz")
    loaded = wx.load(tmp_path / "fit.npz")
    assert loaded.refine == refine and not loaded.notes
    assert (loaded + fit).integral() == pytest.approx(pi / 4, abs=1e-12)
    assert json.loads(np.load(tmp_path / "fit.npz")["header"].tobytes())["version"] == 3


def test_the_tolerance_holds_in_a_cusp():
    fit = wx.approximate("exp(3x) + y", wx.Curve(*PATHS["astroid"][:2]), wavelet="cdf44")
    t = np.linspace(0, 2 * pi, 2001)
    x, y = cos(t) ** 3, sin(t) ** 3
    assert abs(fit(x, y) - np.exp(3 * x) - y).max() < 1.1e-6 * np.exp(3)
    assert_allclose(fit.argmax(), (1, 0), atol=1e-5)


def test_a_saved_curve_of_version_3_opens():
    fit = wx.load(Path(__file__).parent / "samples" / "v3.npz")
    assert fit.integral() == pytest.approx(2 * pi, abs=1e-12)  # x² on an ellipse of 2 by 1


@pytest.mark.parametrize(
    "series", [[], [[1]], [[0, 1], [5, 1]], [[0] * 18], [[0, "1"]], [[0, 1], [0]]]
)
def test_a_damaged_curve_is_refused(series):
    with pytest.raises(wx.InputError, match="curve"):
        domain_from_dict({"type": "curve", "x": series, "y": series})
