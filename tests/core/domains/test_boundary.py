"""Boundaries against exact lengths and areas, Shapely, and the divergence theorem."""

import numpy as np
import pytest
import shapely
from numpy.testing import assert_allclose
from scipy import special

import waveext_core as wx
from waveext_core._domains import Raster
from waveext_core._domains.gallery import GALLERY
from waveext_core._functions.integration import integrate_cells

PI = np.pi
DISK, SQUARE = wx.Disk((0, 0), 1), wx.Box([(-1, 1), (-1, 1)])
WIDE = [(-2, 2), (-2, 2)]


def ellipse(a, b, center=0j, turn=0.0):
    return wx.Curve(
        lambda t: center + np.exp(1j * turn) * (a * np.cos(t) + 1j * b * np.sin(t)), (0, 2 * PI)
    )


def area_and_length(domain, spacing=0.1, origin=(0, 0)):
    points, normals, weights = domain.boundary(spacing)
    assert_allclose(np.hypot(*normals.T), 1, rtol=1e-14)
    assert (weights > 0).all()
    return weights @ ((points - origin) * normals).sum(axis=1) / 2, weights.sum()


def flux(domain, spacing=0.1):
    """Of a field whose divergence is exp(x) cos(y) + 3 x² y²."""
    points, normals, weights = domain.boundary(spacing)
    x, y = points.T
    return weights @ (np.exp(x) * np.cos(y) * normals[:, 0] + x**2 * y**3 * normals[:, 1])


EXACT = {
    "disk": (DISK, PI, 2 * PI),
    "box": (SQUARE, 4, 8),
    "holed polygon": (
        wx.Polygon([(0, 0), (0, 3), (4, 0)], [[(1, 1), (2, 1), (1, 1.75)]]),
        5.625,
        15,
    ),
    "ellipse": (ellipse(2, 1, turn=0.3), 2 * PI, 8 * special.ellipe(0.75)),
    "ring": (DISK - wx.Disk((0.1, 0.2), 0.5), 0.75 * PI, 3 * PI),
    "thin ring": (DISK - wx.Disk((0, 0), 1 - 1e-9), 2e-9 * PI, 4 * PI - 2e-9 * PI),
    "lens": (DISK & wx.Disk((1, 0), 1), 2 * PI / 3 - 3**0.5 / 2, 4 * PI / 3),
    "islands": (DISK | wx.Disk((3, 0), 1e-3), PI * (1 + 1e-6), 2.002 * PI),
    "touching outside": (DISK | wx.Disk((1.2, 1.6), 1), 2 * PI, 4 * PI),
    "touching inside": (DISK - wx.Disk((0.3, 0.4), 0.5), 0.75 * PI, 3 * PI),
    "inscribed": (SQUARE - DISK, 4 - PI, 8 + 2 * PI),
    "stadium": (SQUARE | wx.Disk((1, 0), 1) | wx.Disk((-1, 0), 1), 4 + PI, 4 + 2 * PI),
    "shared side": (SQUARE | wx.Box([(1, 2), (0, 3)]), 7, 14),
    "flush cut": (SQUARE - wx.Box([(0, 1), (0, 1)]), 3, 8),
    "slanted seam": (
        wx.Polygon([(0, 0), (4, 0), (4, 3)]) | wx.Polygon([(0.4, 0.3), (2.8, 2.1), (0.4, 2.1)]),
        8.16,
        13.2,
    ),
    "half plane": (DISK & wx.Box([(0, 1e12), (-1e12, 1e12)]), PI / 2, PI + 2),
    "twice the same": (DISK | ellipse(1, 1, turn=1), PI, 2 * PI),
    "plugged": ((SQUARE - DISK) | ellipse(1, 1, turn=2), 4, 8),
    "nothing": (DISK - ellipse(1, 1), 0, 0),
    "cells": (Raster(np.array([[1, 0, 1], [1, 1, 0]], bool), [(0, 2), (0, 3)]), 4, 12),
    "cells and disk": (Raster(np.eye(2, dtype=bool), SQUARE.bounds) & DISK, PI / 2, PI + 4),
    "round region": (wx.Region("x^2 + y^2 < 1", WIDE), PI, 2 * PI),
    "diamond": (wx.Region(lambda x, y: abs(x - 0.1) / 4 + abs(y) / 3 <= 0.25, WIDE), 1.5, 5),
    "clipped region": (wx.Region("x^2 + y^2 > 0.25", SQUARE.bounds), 4 - PI / 4, 8 + PI),
    "region on a disk": (DISK - wx.Region("x^2 + y^2 <= 1 and y > 0", WIDE), PI / 2, PI + 2),
    "lemniscate": (
        wx.Region("(x^2 + y^2)^2 < 2 (x^2 - y^2)", WIDE),
        2,
        special.gamma(1 / 4) ** 2 / PI**0.5,
    ),
    "speck": (
        wx.Region("x^2 + y^2 < 1 or hypot(x - 1.5012, y - 0.7013) < 0.0001", WIDE),
        PI * (1 + 1e-8),
        2.0002 * PI,
    ),
}


@pytest.mark.parametrize("name", EXACT)
def test_areas_and_lengths(name):
    domain, area, length = EXACT[name]
    tolerance = 1e-9 if domain._is_traced else 1e-10
    assert_allclose(area_and_length(domain), (area, length), rtol=0, atol=tolerance)


@pytest.mark.parametrize("name", [name for name in GALLERY if GALLERY[name].ndim == 2])
def test_normals_point_outwards_and_points_keep_their_spacing(name):
    domain = GALLERY[name]
    points, normals, weights = domain.boundary(0.01)
    assert domain.contains(*(points - 1e-7 * normals).T).all()
    assert not domain.contains(*(points + 1e-7 * normals).T).any()
    assert (np.hypot(*np.diff(points, axis=0).T) > 0.01).sum() <= 1  # on to a second loop
    assert len(points) < 3 * weights.sum() / 0.01


@pytest.mark.parametrize("spacing", [0.003, 0.3, np.inf])
def test_the_divergence_theorem_on_a_disk(spacing):
    assert flux(DISK, spacing) == pytest.approx(PI + PI / 8, abs=1e-12)


def random_shape(rng, snap):
    """With ``snap`` its numbers are few, so that shapes touch and share edges and corners."""

    def numbers(low, high, size=None):
        values = rng.uniform(low, high, size)
        return np.round(values * 5) / 5 if snap else values

    center, (a, b) = numbers(-0.5, 0.5, 2), numbers(0.3, 0.9, 2)
    t = np.linspace(0, 2 * PI, 2000, endpoint=False)
    match rng.integers(4):
        case 0:
            return wx.Disk(center, a), shapely.Point(center).buffer(a, 500)
        case 1:
            low, high = center - np.r_[a, b], center + np.r_[b, a]
            return wx.Box(np.c_[low, high]), shapely.box(*low, *high)
        case 2:
            corners = np.add(center, [(a, 0), (numbers(-1, 1), b), (-b, 0), (0, -a)])
            return wx.Polygon(corners), shapely.Polygon(corners)
    z = complex(*center) + a * np.cos(t) + 1j * b * np.sin(t)
    return ellipse(a, b, complex(*center)), shapely.Polygon(np.c_[z.real, z.imag])


@pytest.mark.parametrize("seed", range(18))
def test_random_set_operations(seed):
    """Fluxes add up as integrals over sets do, and areas are Shapely's."""
    rng = np.random.default_rng(seed)
    (a, p), (b, q), (c, r) = (random_shape(rng, snap=seed % 3) for _ in range(3))
    a, p = (a - c, p - r) if seed % 2 else (a | c, p | r)
    assert flux(a | b) == pytest.approx(flux(a - b) + flux(b), abs=1e-11)
    assert flux(a | b) == pytest.approx(flux(b - a) + flux(a), abs=1e-11)
    assert flux(a - (a - b)) == pytest.approx(flux(a) - flux(a - b), abs=1e-11)
    assert area_and_length(a - b)[0] == pytest.approx((p - q).area, abs=2e-5)


@pytest.mark.parametrize("depth", [0, *np.outer([1, -1], 10.0 ** np.arange(-16, -7, 1.5)).ravel()])
def test_disks_that_nearly_touch(depth):
    for angle in (0, 0.7, PI / 4):
        along = np.array([np.cos(angle), np.sin(angle)])
        outer, inner = wx.Disk((1.5 - depth) * along, 0.5), wx.Disk((0.5 + depth) * along, 0.5)
        assert flux(DISK | outer) == pytest.approx(flux(DISK) + flux(outer), abs=1e-10)
        assert flux(DISK - inner) == pytest.approx(flux(DISK) - flux(inner), abs=1e-10)


def test_the_divergence_theorem_against_integration_by_slices():
    domain = (ellipse(1, 0.6, turn=0.4) | wx.Polygon([(0, 0), (1, -1), (1, 0)])) - wx.Disk(
        (0, 0.5), 0.3
    )
    lows = np.array(list(np.ndindex(16, 16))) / 8 - 1
    integral = integrate_cells(
        lambda x, y: np.exp(x) * np.cos(y) + 3 * x**2 * y**2, domain, lows, np.full(2, 1 / 8), 12
    )
    assert flux(domain) == pytest.approx(integral, abs=1e-10)


@pytest.mark.parametrize(("shift", "scale"), [(0, 1e-9), (0, 1e100), (5e6, 80), (-1e3, 1)])
def test_a_moved_and_scaled_domain(shift, scale):
    origin = np.array([shift, 2 * shift])
    square = wx.Box(origin[:, None] + scale * np.array([-1, 1]))
    domain = square - ellipse(scale, scale, complex(*origin)) | wx.Disk(origin, scale / 2)
    area, length = area_and_length(domain, scale / 10, origin)
    slack = 1e-12 + 100 * np.spacing(abs(origin).max()) / scale
    assert_allclose([area / scale**2, length / scale], [4 - 0.75 * PI, 8 + 3 * PI], 0, slack)


def test_axes_in_very_different_units():
    domain = ellipse(1e8, 1e-8) - wx.Box([(0, 1e8), (0, 1e-8)])
    assert area_and_length(domain, 1e7)[0] == pytest.approx(0.75 * PI, rel=1e-12)


@pytest.mark.parametrize(
    ("domain", "ends"),
    [
        ((wx.Interval(0, 1) | wx.Interval(1, 3)) - wx.Interval(2, 2 + 1e-9), [0, 2, 2 + 1e-9, 3]),
        (wx.Region("1 < x^2 < 2", (-3, 1.2)), [-(2**0.5), -1, 1, 1.2]),
        (wx.Region("|x| > 0", (-1, 1)), [-1, 1]),
        (Raster(np.array([1, 0, 1, 1], bool), (0, 4)), [0, 1, 2, 4]),
        (wx.Ball([2], 1) - wx.Interval(1, 3), []),
    ],
)
def test_in_one_dimension_the_boundary_is_the_ends(domain, ends):
    points, normals, weights = domain.boundary(0.1)
    assert_allclose(points, np.reshape(ends, (-1, 1)), atol=1e-14)
    assert normals.tolist() == [[-1], [1]] * (len(ends) // 2) and (weights == 1).all()


@pytest.mark.parametrize(
    ("condition", "area"),
    [
        ("sin(3x) sin(3y) >= 0", 8),
        ("|x|^(2/3) + |y|^(2/3) < 1", 3 * PI / 8),
        ("|y| < (1 - x) / 20", 0.45),
    ],
)
def test_a_region_is_followed_into_its_tips(condition, area):
    assert area_and_length(wx.Region(condition, WIDE))[0] == pytest.approx(area, abs=1e-8)


def test_a_region_too_thin_to_follow_is_reported():
    with pytest.warns(wx.ApproximationWarning, match="too thin"):
        wx.Region("|y - 0.37 x| < 0.00001", WIDE).boundary(0.1)


def test_what_has_no_answer_is_refused():
    for spacing in (0, -1, np.nan, "1", None, True):
        with pytest.raises(wx.InputError, match="spacing must"):
            DISK.boundary(spacing)
    with pytest.raises(wx.LimitError, match="larger spacing"):
        DISK.boundary(1e-300)
    with pytest.raises(wx.InputError, match="3-D"):
        GALLERY["ball"].boundary(0.1)
