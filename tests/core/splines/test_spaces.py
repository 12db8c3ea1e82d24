"""Spline spaces against SciPy's B-splines, exact integrals and PyWavelets."""

import numpy as np
import pytest
import pywt
from scipy.interpolate import BSpline, NdBSpline

from waveext_core import Wavelet
from waveext_core._linalg.axis_operator import apply_all
from waveext_core._splines import SplineAxis, SplineSpace, evaluation


def space_of(orders, cells, periodic):
    axes = tuple(map(SplineAxis.of_order, orders, cells, periodic))
    return SplineSpace(axes, np.array([-1.0, 2.0]), np.array([0.5, 0.125]))


def in_scipy(space, coefficients):
    knots = []
    for index, (axis, low, width) in enumerate(
        zip(space.axes, space.low, space.widths, strict=True)
    ):
        knots.append(low + width * np.arange(1 - axis.order, axis.cells + axis.order))
        coefficients = coefficients.take(range(axis.cells + axis.order - 1), index, mode="wrap")
    return NdBSpline(tuple(knots), coefficients, tuple(axis.order - 1 for axis in space.axes))


def points_in(space, count=60):
    return np.random.default_rng(1).uniform(space.low, space.high, (count, len(space.low)))


SPACES = [
    space_of((4, 3), (5, 7), (False, False)),
    space_of((6, 2), (3, 8), (True, False)),
    space_of((5, 4), (80, 6), (True, True)),
]


@pytest.mark.parametrize("space", SPACES)
@pytest.mark.parametrize("derivative", [(0, 0), (1, 0), (2, 1), (0, 4)])
def test_rows_give_the_derivatives(space, derivative):
    coefficients, points = np.random.default_rng(0).normal(size=space.shape), points_in(space)
    expected = in_scipy(space, coefficients)(points, nu=derivative)
    found = space.rows(points, derivative) @ coefficients.ravel()
    np.testing.assert_allclose(found, expected, atol=1e-10)


@pytest.mark.parametrize("space", SPACES)
def test_evaluation_includes_the_corners(space):
    coefficients = np.random.default_rng(0).normal(size=space.shape)
    points = np.vstack([points_in(space), space.low, space.high])
    expected = in_scipy(space, coefficients)(points)
    np.testing.assert_allclose(space.evaluate(coefficients, points), expected, atol=1e-13)


def test_gram_matrices_integrate_a_polynomial_exactly():
    space = SPACES[0]
    x, y = np.ix_(*(axis.centres() for axis in space.axes))
    product = ((-1 + 0.5 * x) * (2 + 0.125 * y)).ravel()  # x·y on [−1, 1.5] × [2, 2.875]
    of_x, of_y = (1.5**3 + 1) / 3, (2.875**3 - 8) / 3
    integrals = {(0, 0): of_x * of_y, (1, 0): 2.5 * of_y, (1, 1): 2.5 * 0.875, (2, 0): 0}
    for derivative, integral in integrals.items():
        assert product @ space.gram(derivative) @ product == pytest.approx(integral, abs=1e-11)


def test_a_periodic_gram_matrix_holds_the_spline_of_twice_the_order():
    row = SplineAxis.of_order(4, 9, periodic=True).gram().toarray()[4]
    np.testing.assert_allclose(row, BSpline.basis_element(range(9))(range(9)), atol=1e-15)


@pytest.mark.parametrize("space", SPACES)
def test_windows_and_refinement_keep_the_function(space):
    coefficients = np.random.default_rng(0).normal(size=space.shape)
    spline = in_scipy(space, coefficients)
    for _ in range(12):
        space, coefficients = space.refined(), apply_all(space.two_scale(), coefficients)
        space, index = space.window((2, 1), (4, 3))
        coefficients, points = coefficients[index], points_in(space)
        np.testing.assert_allclose(space.evaluate(coefficients, points), spline(points), atol=1e-12)


@pytest.mark.parametrize("name", ["db2", "db5", "cdf33", "cdf46"])
def test_a_wavelet_basis_has_the_same_values_in_a_window_and_on_a_finer_level(name):
    father, coefficients = Wavelet(name)._father, np.random.default_rng(0).normal(size=(8, 4))
    space = SplineSpace.on_box(father, ((0, 1), (0, 2)), (8, 4))
    window, index = space.window((0, 1), (3, 3))
    points = np.round(points_in(window) * 1024) / 1024
    expected = space.evaluate(coefficients, points)
    finer = apply_all(window.two_scale(), coefficients[index])
    np.testing.assert_allclose(window.refined().evaluate(finer, points), expected, atol=1e-11)
    finest = evaluation.refined(coefficients, [father] * 2, (128, 8))
    found = evaluation.at_points(finest, [father] * 2, list((points * (128, 4)).T))
    np.testing.assert_allclose(found, expected, atol=1e-11)


def test_refinement_is_an_inverse_wavelet_step_without_details():
    coarse = np.pad(np.random.default_rng(0).normal(size=10), (0, 22))
    expected = np.sqrt(2) * pywt.upcoef("a", coarse[:10], "db3")
    found = evaluation.refined(coarse, [Wavelet("db3")._father], (64,))
    np.testing.assert_allclose(found[: len(expected)], expected, atol=1e-14)
