"""Gaps on axes whose steps differ widely, against straight lines and exact values."""

import numpy as np
import pytest
from scipy.interpolate import BarycentricInterpolator

import waveext_core as wx
from waveext_core._extend.runs import Runs

INDEX = np.arange(90)
AXES = {
    "logarithmic": np.geomspace(1, 1e5, 90),
    "falling": np.geomspace(500, 0.1, 90),
    "two rates": np.cumsum(np.where(INDEX < 50, 1.0, 60)),
    "bursts": np.cumsum(np.where(INDEX % 9 == 0, 200.0, 1)),
    "random": np.cumsum(np.random.default_rng(0).lognormal(0, 1.5, 90)),
}
GAPS = (INDEX % 11 == 5) | (abs(INDEX - 65) < 3)


def errors(x, truth, gaps=GAPS, **options):
    """The RMS errors of the fill and of straight lines."""
    filled = wx.extend(truth, known=~gaps, coordinates={0: x}, **options)
    order = np.argsort(x[~gaps])
    line = np.interp(x, x[~gaps][order], truth[~gaps][order])
    return [np.sqrt(np.mean((each - truth)[gaps] ** 2)) for each in (filled, line)]


@pytest.mark.parametrize(
    ("axis", "f"),
    [(axis, np.log) for axis in AXES] + [(axis, np.sin) for axis in ("two rates", "random")],
)
def test_a_smooth_curve_is_filled_better_than_by_straight_lines(axis, f):
    own, line = errors(AXES[axis], f(5 * AXES[axis] / AXES[axis].max()))
    assert own < line


@pytest.mark.parametrize("axis", ["bursts", "random"])
def test_a_random_walk_is_filled_about_as_by_straight_lines_which_are_best_for_it(axis):
    x = AXES[axis]
    walk = np.cumsum(np.random.default_rng(1).normal(size=90) * np.sqrt(np.diff(x, prepend=0)))
    own, line = errors(x, walk, INDEX % 4 == 2)
    assert own < 1.25 * line


def test_noise_at_random_times_does_not_make_the_fill_swing():
    ratios = []
    for seed in range(4):
        rng = np.random.default_rng(seed)
        x = np.sort(rng.random(90))
        ratios.append(np.divide(*errors(x, np.sin(9 * x) + 0.05 * rng.normal(size=90))))
    assert np.mean(ratios) < 1.2


@pytest.mark.parametrize("scale", [1e-200, 1e200])
def test_the_size_of_the_values_does_not_matter(scale):
    x = AXES["logarithmic"]
    filled = wx.extend(scale * np.log(x), known=~GAPS, coordinates={0: x})
    np.testing.assert_allclose(filled / scale, np.log(x), atol=1e-4)


@pytest.mark.parametrize("known", [[4], [2, 9], [0, 1, 11], [1, 2, 3, 5, 6, 8, 9]])
def test_few_cells_and_coinciding_ones_give_a_fill_within_reason(known):
    x = np.array([0, 1, 1, 2, 4, 8, 8, 30, 31, 90, 200, 201.0])
    filled = wx.extend(x, known=np.isin(np.arange(12), known), coordinates={0: x})
    assert filled.min() > -50
    assert filled.max() < 250
    np.testing.assert_array_equal(filled[known], x[known])


def test_the_ends_of_a_logarithmic_axis_go_on():
    x = AXES["logarithmic"]
    own, held = errors(x, np.log(x), (INDEX < 3) | (INDEX > 86))
    assert own < held / 3


def test_a_padded_result_stays_periodic():
    x = AXES["logarithmic"]
    padded = wx.extend(np.log(x), known=~GAPS, coordinates={0: x}, pad=20)
    assert abs(padded[0] - padded[-1]) < np.ptp(padded) / 8
    np.testing.assert_allclose(padded[20:-20], np.log(x), atol=1e-3)


def test_missing_levels_and_columns_of_a_section():
    depth, y = np.geomspace(1, 5000, 24), np.linspace(0, 1, 20)
    truth, known = np.log(depth) * (2 + np.sin(3 * y))[:, None], np.ones((20, 24), bool)
    known[7], known[:, [4, 19]] = False, False
    filled = wx.extend(truth, known=known, coordinates={1: depth})
    np.testing.assert_allclose(filled, truth, atol=1e-3)


def test_each_line_gets_the_polynomial_through_its_own_cells():
    rng = np.random.default_rng(0)
    x = np.cumsum(rng.uniform(0.7, 1.3, 30))
    truth = np.array([BarycentricInterpolator([0, 9, 20, 31], y)(x) for y in rng.random((5, 4))]).T
    known = (np.add.outer(np.arange(30), np.arange(5)) % 7 != 5) | (np.arange(30) == 29)[:, None]
    runs = Runs(known, 0, x)
    fitted, estimate = runs.polynomial(truth * known)
    np.testing.assert_allclose(fitted, truth, atol=1e-12)
    assert estimate.max() < 1e-24
    lines = [np.interp(x, x[own], y[own]) for y, own in zip(truth.T, known.T, strict=True)]
    np.testing.assert_allclose(runs.line(truth * known).T, lines)
