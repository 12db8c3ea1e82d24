"""The continuous projection: its quadrature, its convergence, and the wavelets it refuses."""

import numpy as np
import pytest

import waveext_core as wx
from waveext_core._problem.quadrature import has_square_integrable_dual


def gram(domain, **options):
    box = [(0, 1)] * domain.ndim
    problem = wx.Problem(domain, box=box, projection="continuous", basis="scaling", **options)
    return problem, problem.A @ np.eye(problem.A.shape[1])


def integrals(wavelet, low, high, n):
    """Points, weight and the functions √n·φ(n·x − k) of a fine midpoint rule."""
    x = low + (high - low) * (np.arange(20_000) + 0.5) / 20_000
    values = np.sqrt(n) * wx.Wavelet(wavelet).phi((n * x[:, None] - np.arange(n)) % n)
    return x, (high - low) / len(x), values


def test_entries_in_1d_against_a_fine_midpoint_rule():
    problem, matrix = gram(wx.Interval(0.1234, 0.8), n=16, wavelet="db3")
    x, weight, values = integrals("db3", 0.1234, 0.8, 16)
    np.testing.assert_allclose(matrix, weight * values.T @ values, atol=4e-3)
    b, exact = problem.rhs("exp(x)"), weight * values.T @ np.exp(x)
    np.testing.assert_allclose(b, exact, atol=2e-3)
    t = np.arange(5 * 1024) / 1024  # on dyadic points the trapezoidal rule is of third order
    inside = np.exp((t + np.arange(2, 8)[:, None]) / 16) @ wx.Wavelet("db3").phi(t) / 1024 / 4
    np.testing.assert_allclose(b[2:8], inside, rtol=0, atol=1e-10)


def test_entries_in_2d_improve_with_oversampling():
    sides = [(0.21, 0.77), (0.13, 0.7)]
    parts = [integrals("db2", *side, 8) for side in sides]
    exact = np.kron(*(weight * values.T @ values for _, weight, values in parts))
    coarse, fine = (
        abs(gram(wx.Box(sides), n=8, wavelet="db2", oversampling=q)[1] - exact).max()
        for q in (4, 32)
    )
    assert fine < coarse < 0.1


@pytest.mark.parametrize("wavelet", ["cdf22", "cdf33", "cdf46", "db4"])
def test_z_is_the_identity_and_so_is_a_on_the_whole_box(wavelet):
    problem = wx.Problem(
        wx.Interval(0, 1), box=(0, 1), n=16, wavelet=wavelet, projection="continuous"
    )
    np.testing.assert_allclose(problem.Z @ np.eye(16), np.eye(16), atol=1e-12)
    samples = wx.approximate(
        "sin(2 pi x)", wx.Interval(0.1, 0.9), box=(0, 1), n=16, wavelet=wavelet
    )
    # The inner products of a function of the basis' span are its coefficients.
    np.testing.assert_allclose(problem.rhs(samples), samples.coefficients.ravel(), atol=1e-9)


@pytest.mark.parametrize(
    ("wavelet", "order", "domain", "sizes"),
    [
        ("cdf22", 2, wx.Interval(0, 1), [32, 64, 128, 256]),
        ("cdf33", 3, wx.Interval(0, 1), [32, 64, 128, 256]),
        ("db3", 3, wx.Interval(0, 1), [32, 64, 128, 256]),
        ("cdf24", 2, wx.Disk((0, 0), 1), [16, 32, 64]),
    ],
)
def test_convergence_order(wavelet, order, domain, sizes):
    points = np.random.default_rng(0).uniform(0.05, 0.65, (domain.ndim, 2000))
    errors = []
    for n in sizes:
        options = {"n": n, "wavelet": wavelet, "projection": "continuous", "solver": "reduced-az"}
        fit = wx.approximate(lambda *x: np.cos(3 * sum(x)), domain, **options)
        errors.append(np.linalg.norm(fit(*points) - np.cos(3 * points.sum(0))))
    assert np.polyfit(np.log(sizes), np.log(errors), 1)[0] == pytest.approx(-order, abs=0.3)


@pytest.mark.parametrize("solver", wx.solvers()[1:])
@pytest.mark.parametrize("domain", [wx.Interval(-1, 1), wx.Disk((0, 0), 1), wx.Ball((0, 0, 0), 1)])
def test_every_solver_recovers_a_function_of_the_span(solver, domain):
    if solver == "sparse-qr":
        pytest.importorskip("pyspqr")
    fit = wx.approximate(
        "1 + i x", domain, n=8, wavelet="cdf22", projection="continuous", solver=solver
    )
    assert fit(*[0.4] * domain.ndim) == pytest.approx(1 + 0.4j, abs=1e-7)


def test_which_duals_are_square_integrable():
    # Cohen, Daubechies and Feauveau: spline orders 1, 2, 3, 4 need dual orders 1, 2, 3, 6.
    able = [name for name in wx.wavelets() if has_square_integrable_dual(wx.Wavelet(name))]
    splines = ["cdf11", "cdf13", "cdf15", "cdf22", "cdf24", "cdf26", "cdf33", "cdf35", "cdf46"]
    assert able == [f"db{order}" for order in range(1, 11)] + splines


def test_refusals():
    options = {"n": 8, "projection": "continuous", "solver": "az"}
    with pytest.raises(wx.InputError, match=r"cdf44 is not square-integrable.*cdf46"):
        wx.approximate("x", wx.Interval(0, 1), wavelet="cdf44", **options)
    with pytest.raises(wx.InputError, match="own dual"):
        wx.approximate("x", wx.Interval(0, 1), dual="long", **options)
