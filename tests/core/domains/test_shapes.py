import itertools
import math
import tracemalloc

import numpy as np
import pytest
import shapely

from waveext_core import InputError
from waveext_core._domains import Ball, Box, Disk, Interval, Polygon, Raster, Region, scanline
from waveext_core._domains.gallery import GALLERY
from waveext_core._formula import parse_formula

UNIT = [(0, 1), (0, 1)]


def grid(n, ndim, low=0, high=1):
    return np.meshgrid(*[np.linspace(low, high, n + 1)] * ndim, indexing="ij", sparse=True)


@pytest.mark.parametrize(
    ("name", "measure"),
    {
        "interval": 0.6,
        "two intervals": 0.55,
        "disk": math.pi * 0.35**2,
        "square": 0.25,
        "ring": math.pi * (0.3**2 - 0.1**2),
        "L": 0.6**2 - 0.35**2,
        "star": 5 * 0.38 * 0.17 * math.sin(math.pi / 5),
        "two islands": math.pi * (0.19**2 + 0.15**2),
        "ball": 4 / 3 * math.pi * 0.4**3,
        "torus": 2 * math.pi**2 * 0.26 * 0.12**2,
        "shell": 4 / 3 * math.pi * (0.38**3 - 0.2**3),
    }.items(),
)
def test_gallery_shapes_have_their_textbook_measure(name, measure):
    domain = GALLERY[name]
    n = 100 if domain.ndim == 3 else 1000
    centers = np.ix_(*[(np.arange(n) + 0.5) / n] * domain.ndim)
    assert domain.contains(*centers).mean() == pytest.approx(measure, rel=0.01)


@pytest.mark.parametrize("name", GALLERY)
def test_every_arrangement_of_points_gives_the_same_answer(name):
    domain = GALLERY[name]
    sparse = grid(20, domain.ndim)
    dense = np.broadcast_arrays(*sparse)
    expected = domain.contains(*(axis.ravel() for axis in dense)).reshape(dense[0].shape)
    assert expected.any()
    assert np.array_equal(domain.contains(*sparse), expected)
    assert np.array_equal(domain.contains(*dense), expected)
    assert np.array_equal(domain.contains(*(axis.T for axis in sparse)), expected.T)
    assert np.array_equal(domain.contains(*map(np.flip, sparse)), np.flip(expected))
    assert np.array_equal(domain.contains(*(axis[None] for axis in sparse)), expected[None])
    assert domain.contains(*[0.3] * domain.ndim).shape == ()
    assert domain.contains(*[[]] * domain.ndim).shape == (0,)
    assert not domain.contains(*[[np.nan, np.inf, -np.inf, 1e300]] * domain.ndim).any()


def test_edges_are_inside():
    assert Interval(0, 0.6).contains([0, 0.6]).all()
    assert Box(UNIT).contains([0, 1, 1], [0, 0.5, 1]).all()
    assert Disk((1, 2), 5).contains([4, 6, 1], [6, 2, -3]).all()
    assert Ball((0, 0, 0), 7).contains(2, 3, 6)
    assert Polygon([(0, 0), (1, 0), (0, 1)]).contains([0.25, 0, 1], [0.75, 0.3, 0]).all()
    assert not Disk((0, 0), 5).contains(3, np.nextafter(4, 5) + 1e-15)


@pytest.mark.parametrize("ndim", [2, 3])
def test_the_hemisphere_is_real_wherever_the_unit_ball_holds_a_point(ndim):
    rim = np.random.default_rng(0).normal(size=(ndim, 100_000))
    rim /= np.linalg.norm(rim, axis=0)
    points = rim[:, Ball([0] * ndim, 1).contains(*rim)]
    assert 10_000 < points.shape[1] < 90_000
    for squares in itertools.permutations(["x^2", "y^2", "z^2"][:ndim]):
        for text in ("1 - " + " - ".join(squares), f"1 - ({' + '.join(squares)})"):
            assert np.isfinite(parse_formula(f"sqrt({text})", ndim)(*points)).all(), text


@pytest.mark.parametrize(("scale", "shift"), [(1, 0), (0.1, 0), (1, 5e6), (0.1, 5e6)])
def test_the_scanline_agrees_with_shapely_on_edges_and_corners(scale, shift, monkeypatch):
    monkeypatch.setattr(scanline, "_CROSSINGS_AT_ONCE", 100)
    rng = np.random.default_rng(1)
    x, y = (shift + scale * axis for axis in grid(28, 2, -1, 13))
    for _ in range(30):
        polygon = Polygon(shift + scale * rng.integers(0, 13, (rng.integers(5, 14), 2)))
        assert np.array_equal(
            polygon.contains(x, y), shapely.intersects_xy(polygon._geometry, x, y)
        )
        assert np.array_equal(
            polygon._test([x, y], edge=False), shapely.contains_xy(polygon._geometry, x, y)
        )


def test_tangled_outlines_and_holes_are_repaired():
    bow_tie = Polygon([(0, 0), (2, 2), (2, 0), (0, 2)])
    assert bow_tie.contains([0.2, 1.8, 1], [1, 1, 0.2]).tolist() == [True, True, False]
    angles = 4 * np.pi * np.arange(5) / 5
    assert Polygon(np.c_[np.cos(angles), np.sin(angles)]).contains(0, 0)
    square = np.array([(0, 0), (4, 0), (4, 4), (0, 4)])
    holed = Polygon(square, holes=[square / 4 + 1, square + 3, square + 10])
    assert holed.contains([1.5, 1, 3.5, 5, 12], [1.5, 1.5, 3.5, 5, 12]).tolist() == [0, 1, 0, 0, 0]


def test_a_regions_function_sees_only_points_within_its_bounds():
    def condition(x, y):
        assert np.column_stack([x, y]).min() >= 0
        return np.sqrt(x) + np.sqrt(y) <= 1

    expected = Region("sqrt(x) + sqrt(y) <= 1", UNIT).contains(*grid(600, 2, -1, 1))
    assert expected.mean() == pytest.approx(1 / 24, rel=0.05)
    assert np.array_equal(Region(condition, UNIT).contains(*grid(600, 2, -1, 1)), expected)


def test_a_regions_function_may_take_one_point_at_a_time():
    region = Region(lambda x, y: 0.2 < x < 0.8 and math.sin(y) < 0.5, UNIT)
    assert region.contains([0.1, 0.5, 0.5], [0.1, 0.1, 0.9]).tolist() == [False, True, False]


def test_raster_cells_are_closed_and_x_comes_first():
    raster = Raster(np.array([[True, False], [False, False], [False, True]]), [(0, 3), (0, 2)])
    expected = (Box(UNIT) | Box([(2, 3), (1, 2)])).contains(*grid(20, 2, -1, 4))
    assert np.array_equal(raster.contains(*grid(20, 2, -1, 4)), expected)
    assert np.array_equal(raster.contains(*np.broadcast_arrays(*grid(20, 2, -1, 4))), expected)


@pytest.mark.parametrize("name", ["disk", "ring", "star", "ball", "torus"])
def test_a_sparse_grid_takes_no_full_size_array_of_floats(name):
    domain = GALLERY[name]
    points = grid({2: 2048, 3: 160}[domain.ndim], domain.ndim)
    tracemalloc.start()
    size = domain.contains(*points).size
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 4 * size


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Interval(1, 1), "empty"),
        (lambda: Interval(0, np.inf), "finite"),
        (lambda: Interval("0", "1"), "real numbers"),
        (lambda: Box([(0, 1), (2, 1)]), "along y"),
        (lambda: Box([(0, 1)] * 4), "1 to 3 axes"),
        (lambda: Box([]), "1 to 3 axes"),
        (lambda: Box([(0, 1), (0,)]), "equal length"),
        (lambda: Disk((0, 0), 0), "positive"),
        (lambda: Disk((0, 0), (1, 2)), "one positive number"),
        (lambda: Disk((0, np.nan), 1), "finite"),
        (lambda: Disk((0, 1j), 1), "real numbers"),
        (lambda: Disk((0, 0, 0), 1), "Ball"),
        (lambda: Polygon([(0, 0), (1, 1)]), "three"),
        (lambda: Polygon([(0, 0), (1, 1), (2, 2)]), "one line"),
        (lambda: Polygon([(0.1, 0.3), (0.2, 0.6), (0.3, 0.9)]), "one line"),
        (lambda: Polygon([(1, 1)] * 4), "one line"),
        (lambda: Polygon([(0, 0), (1, np.nan), (2, 0)]), "finite"),
        (lambda: Polygon([(0, 0), (1, 1), (2, 0)], holes=[(0, 0), (1, 1), (2, 0)]), "each hole"),
        (lambda: Polygon(np.random.default_rng(0).random((20_000, 2))), "crosses itself"),
        (lambda: Region(3, UNIT), "inequality"),
        (lambda: Region("x + y", UNIT), "inequality"),
        (lambda: Region(lambda x, y: x + y, UNIT).contains(0.2, 0.3), "True or False"),
        (lambda: Region(lambda x: x < 1, UNIT).contains(0.2, 0.3), r"called with \(x, y\)"),
        (lambda: Raster(np.zeros((2, 2), bool), UNIT), "empty"),
        (lambda: Disk((0, 0), 1) | Interval(0, 1), "2-D domain cannot be combined with a 1-D"),
        (lambda: Disk((0, 0), 1) & Disk((3, 0), 1), "empty"),
        (lambda: Disk((0, 0), 1).contains([0, 0]), "one array of coordinates per axis"),
    ],
)
def test_bad_domains_get_a_clear_error(make, message):
    with pytest.raises(InputError, match=message) as caught:
        make()
    assert caught.value.argument == "domain"
