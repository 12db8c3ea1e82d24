"""Continuing values over a periodic grid, against dense algebra."""

from functools import reduce

import numpy as np
import pytest

from waveext_core._splines import continuation


def energy_matrix(shape, shifts):
    parts = []
    for axis, n in enumerate(shape):
        second = 2 * np.eye(n) - np.roll(np.eye(n), 1, 0) - np.roll(np.eye(n), -1, 0)
        factors = [second if k == axis else np.eye(size) for k, size in enumerate(shape)]
        parts.append((n / max(shape)) ** 2 * reduce(np.kron, factors))
    return reduce(np.matmul, [sum(parts) + shift * np.eye(np.prod(shape)) for shift in shifts])


def problem(shape):
    lines = np.meshgrid(*(np.arange(n) / n - 0.47 for n in shape), indexing="ij")
    return np.exp(sum(lines) + 2j * lines[0]), sum(line**2 for line in lines) < 0.1


def least(values, held, order):
    matrix = energy_matrix(values.shape, [12 / max(values.shape) ** 2] * 2 + [0.2] * (order - 2))
    best, free = np.where(held, values, 0).ravel(), ~held.ravel()
    best[free] = -np.linalg.solve(matrix[free][:, free], (matrix @ best)[free])
    return best.reshape(values.shape), matrix


@pytest.mark.parametrize("shape", [(32,), (16, 16), (32, 2), (4, 32), (8, 8, 4)])
@pytest.mark.parametrize("order", [2, 3, 6])
def test_a_small_grid_gets_the_least_energy(shape, order):
    values, held = problem(shape)
    found = continuation.continued(values + 5, held, order, lambda: None, far=5)
    np.testing.assert_allclose(found - 5, least(values, held, order)[0], atol=1e-4)


def test_a_large_grid_comes_near_it():
    values, held = problem((16, 16, 8))
    best, matrix = least(values.real, held, 3)
    found = continuation.continued(values.real, held, 3, lambda: None).ravel()
    assert np.sqrt(found @ matrix @ found) < 1.2 * np.sqrt(best.ravel() @ matrix @ best.ravel())


def test_tension_keeps_it_under_a_ceiling():
    values, held = np.sin(1.2 * np.arange(128)), np.arange(128) < 60
    assert abs(continuation.continued(values, held, 6, lambda: None)).max() > 10
    found = continuation.continued(values, held, 6, lambda: None, ceiling=2)
    assert 1 < abs(found).max() <= 2 + 1e-12
    np.testing.assert_array_equal(found[held], values[held])
