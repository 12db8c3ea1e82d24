"""The paper's theorems on A − AZ*A, on random domains, and its lemma on the discrete dual."""

import functools
import operator

import numpy as np
import pytest

import waveext_core as wx
from waveext_core._problem import supports


def random_problem(seed):
    random, ndim = np.random.default_rng(seed), seed % 3 + 1

    def piece(smallest, largest):
        centre, radius = random.uniform(0.35, 0.65, ndim), random.uniform(smallest, largest)
        if ndim > 1 and random.random() < 0.6:
            return (wx.Disk if ndim == 2 else wx.Ball)(centre, radius)
        return wx.Box([(middle - radius, middle + radius) for middle in centre])

    domain = functools.reduce(operator.or_, [piece(0.2, 0.34) for _ in range(2)]) - piece(0.03, 0.1)
    options = {"n": {1: 128, 2: (32, 16), 3: 8}[ndim], "oversampling": 2}
    if seed % 4 == 0:
        options |= {"projection": "continuous", "wavelet": random.choice(["db2", "cdf22", "cdf13"])}
    else:
        options["wavelet"] = random.choice(
            ["db1", "db2", "db3", "cdf22", "cdf31", "cdf33", "cdf42"]
        )
        options["dual"] = [None, "shortest", "long", 1][random.integers(4)]
    if seed % 5 == 0:
        options["basis"] = "scaling"
    return wx.Problem(domain, box=[(0, 1)] * ndim, **options)


@pytest.mark.parametrize("seed", range(24))
def test_rank_columns_and_rows(seed):
    problem = random_problem(seed)
    identity = np.eye(problem.A.shape[1])
    A, Z = problem.A @ identity, problem.Z @ identity
    plunge = A - A @ (Z.T @ A)
    rounding = 1e-11 * max(abs(A).max(), abs(plunge).max())
    assert np.linalg.matrix_rank(plunge, rounding) <= len(problem.K)
    assert set(np.flatnonzero(abs(plunge).max(0) > rounding)) <= set(problem.L)
    assert set(np.flatnonzero(abs(plunge).max(1) > rounding)) <= set(problem.M)

    reduced, assembled = problem._system.reduced, np.zeros_like(plunge)
    assembled[np.ix_(reduced.rows, reduced.columns)] = reduced.matrix().toarray()
    np.testing.assert_allclose(assembled, plunge, atol=rounding, rtol=0)


def test_the_sets_grow_like_the_boundary():
    small, large = (wx.Problem(wx.Disk((0, 0), 1), n=n) for n in (128, 256))
    assert len(large.K) / len(small.K) == pytest.approx(2, rel=0.05)
    assert len(large.M) / len(small.M) == pytest.approx(2, rel=0.05)
    assert 2 < len(large.L) / len(small.L) < 2.8  # a logarithm more, against 4 for all unknowns


@pytest.mark.parametrize("basis", ["wavelet", "scaling"])
def test_regions_are_where_the_functions_are_not_zero(basis):
    # The Haar functions have no zeros inside their supports.
    options = {"n": 16, "box": [(0, 1)] * 2, "wavelet": "haar", "basis": basis}
    disk = wx.Disk((0.45, 0.5), 0.31)
    values = wx.Problem(wx.Box([(0, 1)] * 2), **options).A @ np.eye(256)
    inside = disk.contains(*np.meshgrid(*[np.arange(64) / 64] * 2, indexing="ij")).ravel()
    meets, leaves = values[inside].any(0), values[~inside].any(0)
    expected = np.select([~meets, leaves], [supports.OUTSIDE, supports.BOUNDARY], supports.INSIDE)
    np.testing.assert_array_equal(wx.Problem(disk, **options)._system.regions.ravel(), expected)


def projection_gap(n, dual):
    """‖Pf − P^q f‖ and the lemma's bound on it, for db3, whose synthesis operator has norm 1."""
    wavelet, t = wx.Wavelet("db3"), np.arange(5 * 1024) / 1024

    def f(x):
        return np.exp(np.sin(2 * np.pi * x))

    exact = f((t + np.arange(n)[:, None]) / n) @ wavelet.phi(t) / 1024 / np.sqrt(n)
    problem = wx.Problem(
        wx.Interval(0, 1), box=(0, 1), n=n, wavelet="db3", basis="scaling", dual=dual
    )
    b = problem.rhs(f)
    bound = np.linalg.norm(b - problem.A @ exact) * np.linalg.norm(
        wavelet.discrete_dual(4, dual).values
    )
    return np.linalg.norm(exact - problem.Z.H @ b), bound


@pytest.mark.parametrize("dual", ["shortest", "long", 2])
def test_the_discrete_projection_is_close_to_the_continuous_one(dual):
    sizes = [32, 64, 128]
    gaps, bounds = zip(*(projection_gap(n, dual) for n in sizes), strict=True)
    assert np.all(np.less(gaps, bounds))
    assert np.polyfit(np.log(sizes), np.log(gaps), 1)[0] < -2.9


def test_a_longer_dual_is_smaller_and_closer():
    short, long = projection_gap(64, "shortest"), projection_gap(64, "long")
    assert 10 * long[0] < short[0]
    assert 10 * long[1] < short[1]
