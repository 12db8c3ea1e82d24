"""The two solvers inside `extend` against dense algebra, and the estimate of roughness."""

import math

import numpy as np
import pytest
from scipy import fft, sparse

from waveext_core._extend import multigrid, roughness
from waveext_core._extend.differences import Differences
from waveext_core._extend.patch import ORDER, Patch, Prior
from waveext_core._linalg.multigrid import Laplacian
from waveext_core._splines import Penalty, SplineAxis
from waveext_core._splines.assembly import SampledAxis


def second_difference(size, periodic):
    """Minus the Laplacian of a path or a ring."""
    steps = (np.roll(np.eye(size), 1, 1) - np.eye(size))[: size if periodic else size - 1]
    return steps.T @ steps


def kronecker_sum(first, second):
    return sparse.kronsum(sparse.csr_array(second), first).toarray()


@pytest.mark.parametrize("periodic", [(False, False), (False, True), (True, True)])
@pytest.mark.parametrize("weight", [0.1, 1e6])
def test_multigrid_finds_the_minimum(periodic, weight):
    shape, rng = (19, 27), np.random.default_rng(0)
    known = rng.random(shape) > 0.7
    data = rng.normal(size=shape) * known
    laplacian = kronecker_sum(
        0.5 * second_difference(19, periodic[0]), 2 * second_difference(27, periodic[1])
    )
    identity = np.eye(known.size)
    matrix = laplacian @ (laplacian + 0.1 * identity) @ (identity + 2 * laplacian)
    exact = np.linalg.solve(matrix + weight * np.diag(known.ravel()), weight * data.ravel())
    penalty = Penalty(Laplacian(shape, periodic, (0.5, 2.0)), (0.0, 0.1, 0.5), 2.0)
    found = multigrid.solve(penalty, known, weight, data, 1e-16, 60, lambda done: None)
    np.testing.assert_allclose(found.ravel(), exact, atol=1e-6)


@pytest.mark.parametrize("periodic", [(False, False), (True, False), (True, True)])
@pytest.mark.parametrize("intervals", [(4, 5), (9, 17)])
def test_a_patch_solves_its_normal_equations(periodic, intervals):
    shape, rng = (21, 36), np.random.default_rng(1)
    known = rng.random(shape) > 0.3
    data = rng.normal(size=shape) * known
    lines = [
        SampledAxis(SplineAxis.of_order(ORDER, m, p), n, m / n / 2, m / n)
        for n, m, p in zip(shape, intervals, periodic, strict=True)
    ]
    design = sparse.kron(*(line.rows().matrix() for line in lines)).toarray()

    def differences(line, order):
        matrix = np.eye(line.axis.size)
        for _ in range(order):
            matrix = np.diff(matrix, axis=0, append=matrix[: int(line.axis.periodic)])
        return matrix.T @ matrix

    power, prior = ORDER - 1, Prior(0.01, 0.7)
    penalty = sum(
        math.comb(power, i)
        * math.comb(power - i, j)
        * prior.shift ** (power - i - j)
        * np.kron(differences(lines[0], i), differences(lines[1], j))
        for i in range(power + 1)
        for j in range(power + 1 - i)
    )
    penalty *= prior.strength / (prior.shift + 4) ** power * known.size / np.prod(intervals)
    rows = design[known.ravel()]
    exact = design @ np.linalg.solve(rows.T @ rows + penalty, rows.T @ data[known])
    found, _ = Patch(known, lines, focus=False).fit(data, prior)
    np.testing.assert_allclose(found.ravel(), exact, atol=1e-6)


@pytest.mark.parametrize("tension", [0.03, 1.0])
def test_the_tension_of_a_random_field_is_recovered(tension):
    gain = 2 - 2 * np.cos(np.pi * np.arange(300) / 300)
    laplacian = gain[:, None] + gain
    laplacian[0, 0] = np.inf
    spectrum = 1 / (laplacian * (laplacian + tension))
    field = fft.idctn(np.random.default_rng(0).normal(size=(300, 300)) * spectrum**0.5)
    energies = Differences(np.ones(field.shape, bool), (False, False)).energies(field)
    model = roughness.estimate(energies, noisy=True)
    assert tension / 2 < model.tension < 2 * tension
    assert model.stiffness == pytest.approx((1, 1), abs=0.1)
