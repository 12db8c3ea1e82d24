import numpy as np
import pytest
import shapely

from waveext_core import InputError
from waveext_core._domains import Interval, Raster, Region
from waveext_core._domains.gallery import GALLERY
from waveext_core._domains.outline import outline
from waveext_core._domains.strokes import polygon_from_stroke

UNIT = [(0, 1), (0, 1)]
SHAPES = {name: domain for name, domain in GALLERY.items() if domain.ndim == 2} | {
    "wavy": Region("sin(12x) sin(12y) >= 0.2", [(-1, 2), (0, 1)]),
    "cells": Raster(np.random.default_rng(0).random((6, 5)) < 0.5, UNIT) - GALLERY["star"],
}


@pytest.mark.parametrize("name", SHAPES)
def test_the_outline_encloses_the_domain(name):
    x, y = np.random.default_rng(1).random((2, 5000))
    curves = outline(SHAPES[name], UNIT)
    assert all(np.array_equal(curve[0], curve[-1]) for curve in curves)
    enclosed = sum(shapely.contains_xy(shapely.Polygon(curve), x, y) for curve in curves) % 2
    assert (enclosed != SHAPES[name].contains(x, y)).sum() <= 3


def test_a_traced_outline_lies_on_the_boundary():
    (curve,) = outline(Region("x^2 + y^2 <= 0.5", [(-1, 1)] * 2), [(-1, 1)] * 2)
    assert np.hypot(*curve.T) == pytest.approx(np.sqrt(0.5), abs=1e-5)


def test_intervals_are_merged_cut_and_clipped():
    domain = (Interval(-1, 0.3) | Interval(0.2, 0.6) | Interval(0.7, 0.70001)) - Interval(0.4, 0.5)
    assert np.array(outline(domain, (0, 1))).tolist() == [[0, 0.4], [0.5, 0.6], [0.7, 0.70001]]
    assert outline(Region("x^2 >= 0.5", (0, 2)), (0, 1))[0] == pytest.approx([np.sqrt(0.5), 1])


def test_an_empty_domain_has_no_outline():
    assert outline(GALLERY["star"] - GALLERY["star"], UNIT) == []
    assert outline(Region("x > 2", UNIT), UNIT) == []
    assert outline(Interval(2, 3), (0, 1)) == []


def test_a_stroke_that_crosses_itself_and_leaves_the_box():
    t = np.linspace(0, 2 * np.pi, 500)
    eight = polygon_from_stroke(0.5 + 0.7 * np.sin(t), 0.5 + 0.2 * np.sin(2 * t), UNIT)
    assert eight.bounds[0] == (0, 1)
    assert eight.contains([0.1, 0.9, 0.5, 1.1], [0.5, 0.5, 0.6, 0.5]).tolist() == [1, 1, 0, 0]


def test_a_loop_drawn_twice_round_is_filled():
    t = np.linspace(0, 4 * np.pi, 300)
    radius = 0.3 + 0.005 * t
    loop = polygon_from_stroke(0.5 + radius * np.cos(t), 0.5 + radius * np.sin(t), UNIT)
    assert loop.contains([0.5, 0.7], 0.5).all()


def test_scribbles_always_give_a_domain_in_the_box():
    rng = np.random.default_rng(2)
    for _ in range(40):
        xs, ys = 0.5 + np.cumsum(rng.normal(0, 0.05, (2, 150)), axis=1).round(2)
        domain = polygon_from_stroke(xs, ys, UNIT)
        assert domain._geometry.is_valid
        assert 0 <= np.min(domain.bounds) < np.max(domain.bounds) <= 1


@pytest.mark.parametrize(
    ("xs", "ys"),
    [
        ([], []),
        ([0.5], [0.5]),
        ([0.5] * 5, [0.5] * 5),
        ([0.1, 0.2, 0.3], [0.1, 0.2, 0.3]),
        ([2, 3, 2], [2, 2, 3]),
        ([0.1, np.nan, 0.9], [0.1, 0.9, 0.1]),
    ],
)
def test_a_stroke_round_nothing(xs, ys):
    with pytest.raises(InputError, match="encloses nothing"):
        polygon_from_stroke(xs, ys, UNIT)
