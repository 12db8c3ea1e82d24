"""Assembly, penalties and factors against dense algebra, and Galerkin's method on top of them."""

import itertools

import numpy as np
import pytest
from scipy import sparse

from waveext_core import Wavelet
from waveext_core._linalg.multigrid import Laplacian
from waveext_core._splines import Penalty, RunDifferences, SparseForm, SplineAxis, SplineSpace
from waveext_core._splines.assembly import SampledAxis, grid_form, point_form, point_sums
from waveext_core._splines.axis import cell_values
from waveext_core._splines.stencils import (
    Stencils,
    cell_matrices,
    cell_rows,
    contract,
    shift_products,
)


def unit_space(order, cells, periodic):
    axes = tuple(SplineAxis.of_order(order, *each) for each in zip(cells, periodic, strict=True))
    return SplineSpace(axes, np.zeros(len(cells)), np.ones(len(cells)))


def tensor_points(lines):
    return np.array(list(itertools.product(*lines)))


def penalty_on(space, shifts, **options):
    periodic = tuple(axis.periodic for axis in space.axes)
    laplacian = Laplacian(space.shape, periodic, (0.5, 2.0, 1.0)[: len(periodic)])
    return Penalty(laplacian, shifts, 0.3), Penalty(laplacian, shifts, 0.3).on(
        space.axes, **options
    )


def dense(apply, shape):
    return np.array([apply(unit.reshape(shape)).ravel() for unit in np.eye(np.prod(shape))])


SPACES = [
    unit_space(6, (19,), (False,)),
    unit_space(4, (5, 8), (False, False)),
    unit_space(4, (3, 11), (True, True)),
    unit_space(3, (2, 6, 3), (False, True, False)),
]


@pytest.mark.parametrize("space", SPACES)
@pytest.mark.parametrize("integrated", [False, True])
def test_a_penalised_fit_to_points_matches_dense_algebra(space, integrated):
    rng = np.random.default_rng(0)
    points = rng.uniform(space.low, space.high, (200, len(space.low)))
    weights, values = rng.random((2, 200))
    penalty = penalty_on(space, (0.1, 2.0), integrated=integrated)[1]
    rows, roughness = space.rows(points).toarray(), dense(penalty.apply, space.shape)
    matrix = rows.T * weights @ rows + 0.5 * roughness

    factor = (point_form(space, points, weights) + penalty.form() * 0.5).factorise()
    found = factor.solve(point_sums(space, points, weights * values))
    np.testing.assert_allclose(matrix @ found.ravel(), rows.T @ (weights * values), atol=1e-11)
    assert factor.log_determinant() == pytest.approx(np.linalg.slogdet(matrix)[1])
    assert penalty.energy(found) == pytest.approx(found.ravel() @ roughness @ found.ravel())
    lines = [np.linspace(0, cells, 4) for cells in space.cells]
    probes = space.rows(tensor_points(lines)).toarray()
    variances = np.diag(probes @ np.linalg.solve(matrix, probes.T))
    np.testing.assert_allclose(factor.variances(lines).ravel(), variances, rtol=1e-9)


@pytest.mark.parametrize("space", SPACES)
def test_a_grid_gives_the_form_of_its_points(space):
    samples = (5000,) if len(space.axes) == 1 else (13, 20, 7)
    lines = [
        SampledAxis(a, n, 0.01, a.cells / n / 1.01)
        for a, n in zip(space.axes, samples, strict=False)
    ]
    weights = np.random.default_rng(0).random([line.samples for line in lines])
    points = tensor_points([line.positions(0, line.samples) for line in lines])
    expected = point_form(space, points, weights.ravel()).entries
    np.testing.assert_allclose(grid_form(lines, weights).entries, expected, atol=1e-11)


def test_on_a_torus_a_penalty_multiplies_each_wave_by_its_eigenvalue():
    space = SPACES[2]
    penalty, differences = penalty_on(space, (0.0, 0.2, 3.0))
    x, y = np.ix_(2 * np.pi / 3 * np.arange(3), 8 * np.pi / 11 * np.arange(11))
    wave, laplacian = np.cos(x + y), 0.5 * 3 + 2 * (2 - 2 * np.cos(8 * np.pi / 11))
    eigenvalue = 0.3 * laplacian * (laplacian + 0.2) * (laplacian + 3)
    assert penalty.eigenvalue(laplacian) == pytest.approx(eigenvalue)
    for each in (penalty, differences):
        np.testing.assert_allclose(each.apply(wave), eigenvalue * wave, atol=1e-11)


def test_an_integrated_thin_plate_is_the_integral_of_the_second_derivatives():
    space = SPACES[2]
    terms = {(2, 0): 0.25, (1, 1): 2, (0, 2): 4}
    expected = 0.3 * sum(weight * space.gram(orders) for orders, weight in terms.items())
    found = dense(penalty_on(space, (0.0, 0.0), integrated=True)[1].apply, space.shape)
    np.testing.assert_allclose(found, expected.toarray(), atol=1e-13)


def test_differences_over_runs():
    starts = np.array([0, 1, 5])
    penalty = RunDifferences(starts + np.arange(4)[:, None], weight=7.0)
    rows = np.sqrt(7 / 20) * np.diff(np.eye(9), 3, axis=0)[starts]
    coefficients, product = np.random.default_rng(0).normal(size=9), np.zeros(9)
    penalty.add_transposed(penalty.differences(coefficients), product)
    np.testing.assert_allclose(product, rows.T @ rows @ coefficients)
    np.testing.assert_allclose((penalty.rows(9).T @ penalty.rows(9)).toarray(), rows.T @ rows)


@pytest.mark.parametrize("n", [4, 8])
def test_the_weights_under_a_function_give_its_row(n):
    wavelet = Wavelet("cdf42")
    space = SplineSpace.on_box(wavelet._father, ((0, n), (0, n)), (n, n))
    weights, taps = np.random.default_rng(0).random((2 * n, 2 * n)), wavelet.sampled(2)
    rows = space.rows(tensor_points([np.arange(2 * n) / 2] * 2)).toarray()
    offsets, table = shift_products(taps, 2, n)
    found = contract(weights[np.ix_(taps.indices, taps.indices)][None], [table] * 2)
    expected = (rows[:, 0] * weights.ravel() @ rows).reshape(n, n)[np.ix_(offsets, offsets)]
    np.testing.assert_allclose(found[0], expected.ravel(), atol=1e-14)


def summed(stencils, space):
    """The matrix of all functions of a plane space that is not periodic."""
    order = space.axes[0].order
    numbers = np.pad(np.arange(space.size).reshape(space.shape), order - 1, constant_values=-1)
    windows = np.lib.stride_tricks.sliding_window_view(numbers, (2 * order - 1,) * 2)
    return stencils.matrix(np.arange(space.size), windows.reshape(space.size, -1).__getitem__)


def test_scattered_points_give_the_normal_matrix_cell_by_cell():
    space = SPACES[1]
    points = np.random.default_rng(0).uniform(space.low, space.high, (90, 2))
    fractions, cells = np.modf(points.T)
    owners, stencils = np.ravel_multi_index(cells.astype(int), space.cells), Stencils(88, (4, 4))
    for own, _, rows in cell_rows([axis.father for axis in space.axes], owners, fractions):
        unknowns = space.functions_over(np.array(np.unravel_index(own, space.cells)))
        stencils.add(unknowns, rows.swapaxes(1, 2) @ rows)
    expected = (space.rows(points).T @ space.rows(points)).toarray()
    np.testing.assert_allclose(summed(stencils, space).toarray(), expected, atol=1e-14)


def galerkin_error(order, n):
    """For −∇·((1 + x)∇u) + u = f on the unit square, with u = (1 + 2i)·cos πx·cos πy."""
    axes = (SplineAxis.of_order(order, n),) * 2
    space = SplineSpace(axes, np.zeros(2), np.full(2, 1 / n))
    nodes, weights = np.polynomial.legendre.leggauss(order + 1)
    nodes, weights = (nodes + 1) / 2, np.outer(weights, weights) / 4 / n**2
    cells = np.indices((n, n)).reshape(2, -1)
    x, y = np.broadcast_arrays(
        (cells[0, :, None, None] + nodes[:, None]) / n, (cells[1, :, None, None] + nodes) / n
    )
    values, slopes = (cell_values(axes[0].father, nodes, k) * n**k for k in (0, 1))
    stencils = Stencils(space.size, (order, order))
    for tables in ([slopes, values], [values, slopes]):
        stencils.add(space.functions_over(cells), cell_matrices(weights * (1 + x), tables, tables))
    matrix = sparse.csr_array(summed(stencils, space) + space.gram())

    exact = (1 + 2j) * np.cos(np.pi * x) * np.cos(np.pi * y)
    source = exact * (1 + 2 * np.pi**2 * (1 + x) + np.pi * np.tan(np.pi * x))
    rows = space.rows(np.column_stack([x.ravel(), y.ravel()]))
    positions = np.indices(space.shape).reshape(2, -1)
    solve = SparseForm(matrix, positions, [order - 1] * 2, (2 * n,) * 2).factorise(0, lambda: None)
    return np.abs(rows @ solve(rows.T @ (weights * source).ravel()) - exact.ravel()).max()


@pytest.mark.parametrize("order", [2, 3, 4])
def test_galerkins_method_converges_at_the_order_of_the_splines(order):
    rate = np.log2(galerkin_error(order, 16) / galerkin_error(order, 32))
    assert rate == pytest.approx(order, abs=0.25)
