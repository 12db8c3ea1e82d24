"""Colour scales, slopes and the layout of slices, on data whose answers are known."""

import numpy as np
import pytest

from waveext_app.model.experiments.scales import decades_of, robust_limits
from waveext_app.model.experiments.slices import Sheet
from waveext_app.model.experiments.slopes import error_trend, time_trend
from waveext_app.model.experiments.sweep import Point

SIZES = 2.0 ** np.arange(4, 17)


def errors(values, scale=1.0):
    return error_trend(
        [Point(n, 1, e * scale, 1, scale) for n, e in zip(SIZES, values, strict=True)]
    )


def times(sizes, values):
    return time_trend([Point(n, t, 1) for n, t in zip(sizes, values, strict=True)])


@pytest.mark.parametrize("side", [5, 30, 251])
@pytest.mark.parametrize("outlier", [-1e9, 50.0])
def test_an_outlier_leaves_the_rest_most_of_the_colours(side, outlier):
    values = np.random.default_rng(side).uniform(2, 3, (side, side))
    assert robust_limits(values) == (values.min(), values.max())
    values[2, 3], values[0, 0] = outlier, np.nan
    low, high = robust_limits(values)
    assert 1.7 < low < 2.1 and 2.9 < high < 3.3


def test_a_lone_bump_on_a_constant_is_not_clipped():
    values = np.ones((40, 40))
    values[3, 3] = 7
    assert robust_limits(values) == (1, 7)


def test_the_scale_of_errors_reaches_from_the_bulk_to_the_largest():
    powers = np.random.default_rng(0).uniform(-12, -11, 5000)
    powers[:2] = -2.5, -17
    assert decades_of(powers) == (-12, -2)
    assert decades_of(np.full(3, np.nan)) == (-2, 0)


@pytest.mark.parametrize("scale", [1e-30, 1, 1e12])
@pytest.mark.parametrize("floor", [5e-16, 3e-11])
def test_the_convergence_slope_leaves_out_the_floor(floor, scale):
    trend = errors(np.maximum(SIZES**-4, floor), scale)
    assert trend.slope == pytest.approx(-4, abs=0.1)
    assert not trend.used[-1] and trend.remark == "above rounding"


def test_an_error_that_stays_large_is_no_floor_and_an_exact_fit_has_no_slope():
    assert errors(np.full(len(SIZES), 0.4)).slope == pytest.approx(0, abs=1e-9)
    assert errors(np.minimum(1, (SIZES / 200) ** -2)).slope == pytest.approx(-2)
    assert errors(np.full(len(SIZES), 1e-15)).slope is None


@pytest.mark.parametrize("power", [1, 1.5, 3])
def test_the_timing_slope_leaves_out_the_fixed_costs(power):
    sizes = 4.0 ** np.arange(3, 11)
    fixed, growing = 0.005 + 0.001 * np.log2(sizes), (sizes / sizes[-1]) ** power
    trend = times(sizes, fixed + 30 ** (power - 1) * growing)
    assert trend.slope == pytest.approx(power, abs=0.05)
    assert times(sizes, fixed).slope is None
    assert times(sizes, 1e-3 * sizes**power).slope == pytest.approx(power, abs=0.02)


@pytest.mark.parametrize("depth", range(3))
def test_a_point_dragged_on_any_slice_lands_under_the_pointer(depth):
    sheet, goal = Sheet(((0, 2), (-1, 0), (5, 5.2)), depth), [0.1, 0.7, 0.95]
    for which, spot in enumerate(sheet.spots(goal)):
        assert sheet.slice_at(*spot) == which
        moved = sheet.moved([0.5] * 3, which, *spot)
        assert sheet.spots(moved)[which] == pytest.approx(spot)
        assert moved.count(0.5) == 1
