"""Conjugate gradients against dense algebra."""

import numpy as np
import pytest

from waveext_core._linalg.conjugate_gradients import conjugate_gradients


def system(eigenvalues):
    rng = np.random.default_rng(0)
    basis = np.linalg.qr(rng.normal(size=(len(eigenvalues),) * 2))[0]
    return basis * eigenvalues @ basis.T, rng.normal(size=len(eigenvalues))


def test_it_takes_one_step_for_each_distinct_eigenvalue_of_the_preconditioned_matrix():
    matrix, right = system(np.repeat([1.0, 7, 90], 10))
    scales = np.geomspace(1, 100, 30)
    matrix *= np.outer(scales, scales)
    solution, residual = np.zeros(30), right.copy()
    state = conjugate_gradients(
        matrix.dot, lambda r: r / scales**2, solution, residual, max_steps=3
    )
    np.testing.assert_allclose(solution, np.linalg.solve(matrix, right), atol=1e-11)
    np.testing.assert_allclose(residual, right - matrix @ solution, atol=1e-9)
    assert state.total_gain == pytest.approx(right @ solution)


@pytest.mark.parametrize(("rule", "preconditioned"), [("stop_before", 5), ("stop_after", 4)])
def test_a_stopping_rule_spares_the_next_product(rule, preconditioned):
    matrix, right = system(np.arange(1.0, 31))
    calls = []
    conjugate_gradients(
        lambda x: calls.append("A") or matrix @ x,
        lambda r: calls.append("M") or r.copy(),
        np.zeros(30),
        right,
        max_steps=30,
        **{rule: lambda state: state.steps == 4},
    )
    assert (calls.count("A"), calls.count("M")) == (4, preconditioned)


def test_an_exact_start_is_left_alone():
    solution = np.ones(5)
    assert conjugate_gradients(np.copy, np.copy, solution, np.zeros(5), max_steps=9).steps == 0
    assert (solution == 1).all()
