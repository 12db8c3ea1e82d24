import operator
import pickle

import numpy as np
import pytest
import shapely

from waveext_core import InputError
from waveext_core._domains import (
    Ball,
    Box,
    Disk,
    Interval,
    Polygon,
    Raster,
    Region,
    domain_from_dict,
)

X, Y = np.ix_(*[np.arange(-2, 19) / 2] * 2)


def rectangle(kind, x0, x1, y0, y1):
    bounds = [(x0, x1), (y0, y1)]
    return [
        Box(bounds),
        Polygon([(x0, y0), (x1, y0), (x1, y1), (x0, y1)]),
        Raster(np.ones((2, 2), bool), bounds),
        Region(f"{x0} <= x <= {x1} and {y0} <= y <= {y1}", [(0, 8), (0, 8)]),
    ][kind]


def random_pair(rng, depth):
    """A domain of rectangles that share edges, and the same set made by Shapely."""
    if depth == 0:
        (x0, x1), (y0, y1) = (np.sort(rng.choice(9, 2, replace=False)) for _ in range(2))
        return rectangle(rng.integers(4), x0, x1, y0, y1), shapely.box(x0, y0, x1, y1)
    (a, exact_a), (b, exact_b) = random_pair(rng, depth - 1), random_pair(rng, rng.integers(depth))
    if rng.random() < 0.5:
        a, exact_a, b, exact_b = b, exact_b, a, exact_a
    join = rng.choice([operator.or_, operator.sub])
    return join(a, b), join(exact_a, exact_b)


def test_unions_and_differences_match_shapely_on_every_shared_edge():
    rng = np.random.default_rng(0)
    for _ in range(150):
        domain, exact = random_pair(rng, 3)
        assert np.array_equal(domain.contains(X, Y), shapely.intersects_xy(exact, X, Y)), domain


def test_a_cut_keeps_its_edge():
    assert (Interval(0, 3) - Interval(1, 2)).contains([1, 1.5, 2]).tolist() == [True, False, True]
    assert (Disk((5e6, 5e6), 10) - Disk((5e6, 5e6), 5)).contains(5e6 + 3, 5e6 + 4)
    assert (Ball((0, 0, 0), 9) - Ball((0, 0, 0), 3)).contains(1, 2, 2)


def test_a_flush_cut_leaves_nothing_behind():
    assert not (Interval(0, 2) - Interval(1, 2)).contains(2)
    assert not (Disk((4, 4), 2.5) - Disk((4, 4), 2.5)).contains(X, Y).any()
    notched = Box([(0, 2)] * 3) - Box([(1, 2)] * 3)
    assert notched.contains(2, [1, 1.5, 2], 2).tolist() == [True, False, False]


def test_intersection():
    lens = Disk((3, 4), 2) & Disk((5, 4), 2)
    assert lens.bounds == ((3, 5), (2, 6))
    assert np.array_equal(lens.contains(X, Y), (abs(X - 4) + 1) ** 2 + (Y - 4) ** 2 <= 4)


@pytest.mark.parametrize("from_the_left", [True, False])
def test_long_chains_do_not_recurse(from_the_left):
    domain = Interval(0, 1)
    for k in range(1, 1500):
        piece = Interval(2 * k, 2 * k + 1)
        domain = domain | piece if from_the_left else piece | domain
    for copy in (pickle.loads(pickle.dumps(domain)), domain_from_dict(domain.to_dict())):
        assert copy.contains([0.5, 1.5, 2998.5]).tolist() == [True, False, True]
    assert "1500 pieces" in repr(domain)


def test_doubling_a_domain_stops_at_the_limit():
    domain = Interval(0, 1)
    with pytest.raises(InputError, match="10,000 pieces"):
        for _ in range(20):
            domain |= domain


def test_repr_rebuilds_the_domain():
    text = (
        "Box([(0.0, 1.0), (0.0, 2.0)]) - (Disk((0.0, 0.0), 1.0) | "
        "(Polygon([(0.0, 0.0), (1.0, 0.0), (0.0, 1.0)]) & "
        "Region('x < y', [(0.0, 1.0), (0.0, 1.0)])))"
    )
    assert repr(eval(text)) == text
