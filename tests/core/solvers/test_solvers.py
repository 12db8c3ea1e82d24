"""Every solver against dense algebra, and the options that they take."""

import numpy as np
import pytest
from scipy import sparse

import waveext_core as wx
from waveext_core._approximate.api import compute
from waveext_core._solvers.linear import frontal, suitesparse
from waveext_core._wavelets import levels

AZ = ["az", "reduced-az", "reduced-az-lowrank", "sparse-az"]
NEEDS_SUITESPARSE = pytest.mark.skipif(not suitesparse.is_installed(), reason="needs pyspqr")
DIRECT = [pytest.param("sparse-qr", marks=NEEDS_SUITESPARSE), "pivoted-qr", "svd"]
DISK = wx.Disk((0, 0), 1)
CASES = [
    ("exp(i x)", wx.Interval(0, 1) | wx.Interval(1.5, 2), {"n": 64, "wavelet": "db2"}),
    ("cos(x + 2y)", DISK - wx.Disk((0.2, 0), 0.4), {"n": (16, 8), "wavelet": "cdf24"}),
    ("exp(i x y)", DISK, {"n": 16, "oversampling": (2, 3), "basis": "scaling"}),
    ("exp(x y z)", wx.Ball((0, 0, 0), 1), {"n": (8, 4, 8), "wavelet": "cdf22"}),
]


def dense_az(problem, f, weights=1.0):
    identity = np.eye(problem.A.shape[1])
    A, Z, b = problem.A @ identity, problem.Z @ identity, problem.rhs(f)
    x = weights * np.linalg.lstsq((A - A @ (Z.T @ A)) * weights, b - A @ (Z.T @ b), 1e-11)[0]
    return x + Z.T @ (b - A @ x)


def assert_same_fit(fit, problem, f, x, tolerance=1e-5):
    assert fit.residual == pytest.approx(np.linalg.norm(problem.A @ x - problem.rhs(f)), rel=1e-6)
    assert np.linalg.norm(fit.coefficients.ravel() - x) < tolerance * np.linalg.norm(x)


@pytest.mark.parametrize(("f", "domain", "options"), CASES)
@pytest.mark.parametrize("solver", AZ)
def test_az_variants_give_the_dense_az_solution(solver, f, domain, options):
    problem = wx.Problem(domain, **options)
    fit = wx.approximate(f, domain, solver=solver, **options)
    assert_same_fit(fit, problem, f, dense_az(problem, f))


@pytest.mark.parametrize(("f", "domain", "options"), CASES)
@pytest.mark.parametrize("solver", DIRECT)
def test_direct_solvers_give_the_least_squares_solution(solver, f, domain, options):
    problem = wx.Problem(domain, **options)
    x = np.linalg.lstsq(problem.A @ np.eye(problem.A.shape[1]), problem.rhs(f), 1e-11)[0]
    fit = wx.approximate(f, domain, solver=solver, **options)
    assert np.linalg.norm(fit.coefficients) == pytest.approx(np.linalg.norm(x), rel=1e-7)
    # Damping by λ = 1e-12 fixes the part of x that A does not see only to ε/λ.
    assert_same_fit(fit, problem, f, x, 2.2e-4 if solver == "sparse-qr" else 1e-5)


@pytest.mark.parametrize("solver", AZ)
def test_weights_per_level_give_the_smoothed_az_solution(solver):
    weights, problem = [8, 8, 4, 0.5, 0.01], wx.Problem(DISK, n=(16, 8))
    fit = wx.approximate("exp(x y)", DISK, n=(16, 8), solver=solver, weights=weights)
    x = dense_az(problem, "exp(x y)", np.take(weights, levels((16, 8))).ravel())
    assert_same_fit(fit, problem, "exp(x y)", x, 1e-4)


@pytest.mark.parametrize("solver", AZ + DIRECT)
@pytest.mark.parametrize(
    ("domain", "options"),
    [
        (wx.Interval(0, 1), {"n": 2}),
        (wx.Interval(0, 1), {"n": 8, "box": (0, 1)}),  # nothing is cut
        (wx.Interval(0.49, 0.51), {"n": 4, "box": (0, 1)}),  # one sample
        (wx.Interval(0.25, 0.74), {"n": 8, "box": (0, 1), "wavelet": "haar"}),
        (wx.Interval(0.25, 0.75), {"n": 8, "box": (0, 1), "wavelet": "cdf22", "oversampling": 2}),
        (DISK, {"n": (2, 4), "wavelet": "db10"}),
    ],
)
def test_degenerate_problems_still_fit_a_constant(solver, domain, options):
    for constant in (0, 1e200, 1e-200):
        fit = compute(constant, domain, solver=solver, **options)
        assert fit.residual <= 1e-9 * constant
        assert abs(fit.coefficients).max() <= 10 * constant


@pytest.mark.parametrize("solver", AZ)
def test_rounding_errors_are_not_inverted_when_step_1_has_nothing_to_do(solver):
    # Functions are cut here, yet every dual that matters lies inside: A − AZ*A is zero.
    options = {"n": 8, "box": (0, 1), "wavelet": "cdf22", "oversampling": 2}
    problem = wx.Problem(wx.Interval(0.25, 0.75), **options)
    fit = wx.approximate("exp(3x)", wx.Interval(0.25, 0.75), solver=solver, **options)
    assert len(problem.K) == 2
    assert_same_fit(fit, problem, "exp(3x)", problem.Z.H @ problem.rhs("exp(3x)"))


@pytest.mark.parametrize("solver", ["az", "reduced-az-lowrank"])
def test_randomized_solvers_are_seeded(solver):
    first, second = (wx.approximate("exp(x y)", DISK, n=16, solver=solver) for _ in range(2))
    np.testing.assert_array_equal(first.coefficients, second.coefficients)


@NEEDS_SUITESPARSE
@pytest.mark.parametrize("solver", ["sparse-az", "sparse-qr"])
def test_sparse_solvers_print_nothing(solver, capfd):
    print("before")
    wx.approximate("x", DISK, n=8, solver=solver)
    with suitesparse._silence():  # entering flushes what C code may have left in its buffer
        pass
    print("after")
    assert tuple(capfd.readouterr()) == ("before\nafter\n", "")


def test_without_suitesparse(monkeypatch):
    monkeypatch.setattr(suitesparse, "is_installed", lambda: False)
    monkeypatch.delattr(suitesparse, "_factorise")
    fit = wx.approximate("exp(i x y)", DISK, n=32, solver="sparse-az")
    expected = wx.approximate("exp(i x y)", DISK, n=32, solver="reduced-az")
    np.testing.assert_allclose(fit.coefficients, expected.coefficients, atol=1e-5)
    with pytest.raises(wx.InputError, match="pip install pyspqr"):
        wx.approximate("x", DISK, n=8, solver="sparse-qr")


@pytest.mark.parametrize("seed", range(4))
def test_frontal_qr_against_dense_least_squares(seed):
    random = np.random.default_rng(seed)
    rows = np.repeat(np.arange(900), 4)
    columns = (rows // 6 + random.integers(0, 3 + 30 * seed, len(rows))) % 150
    matrix = sparse.csr_array((random.standard_normal(len(rows)), (rows, columns)))
    tall, wide = random.standard_normal((900, 2)), random.standard_normal((150, 2))
    triangle, target = frontal.compress(matrix, tall, lambda _: None)
    np.testing.assert_allclose(
        np.linalg.solve(triangle.toarray(), target), np.linalg.lstsq(matrix.toarray(), tall)[0]
    )
    np.testing.assert_allclose(
        frontal.transposed_solver(matrix, lambda _: None)(wide),
        np.linalg.lstsq(matrix.toarray().T, wide)[0],
        atol=1e-12,
    )


def test_adaptive_weights_do_not_depend_on_the_unit_of_f():
    small, large = (
        wx.approximate(f"{scale} exp(x y)", DISK, n=16, solver="reduced-az", weights="adaptive")
        for scale in (1, 2**30)
    )
    np.testing.assert_allclose(large.coefficients / 2**30, small.coefficients, atol=1e-9)


@pytest.mark.parametrize(
    ("f", "domain", "n"),
    [
        ("sin(64 pi x)", wx.Interval(0, 0.6), 32),  # zero at every sample of the coarser grids
        ("1", wx.Interval(0, 0.6), 64),
        ("exp(x)", wx.Interval(0.51, 0.53), 256),  # the coarsest grids miss it
        ("exp(x y)", wx.Disk((0.5, 0.5), 0.3), (4, 32)),
        ("exp(x y z)", wx.Ball((0.5, 0.5, 0.5), 0.35), 8),
        ("x", wx.Interval(0, 0.6), 2),
    ],
)
def test_adaptive_weights_keep_the_residual_where_coarse_levels_mislead(f, domain, n):
    options = {"n": n, "box": [(0, 1)] * domain.ndim, "solver": "reduced-az"}
    plain, smooth = compute(f, domain, **options), compute(f, domain, weights="adaptive", **options)
    assert smooth.residual == pytest.approx(plain.residual, rel=0.01, abs=1e-10)


@pytest.mark.parametrize(
    "weights", ["smooth", [1, 1], [1, 1, 0, 1], [1, np.nan, 1, 1], [1, [1], 1, 1], 3, list("abcd")]
)
def test_bad_weights_are_refused(weights):
    with pytest.raises(wx.InputError, match="4 positive numbers") as caught:
        wx.approximate("x", DISK, n=8, solver="az", weights=weights)
    assert caught.value.argument == "weights"


def test_the_scaling_basis_takes_no_weights_and_drops_to_zero_outside():
    with pytest.raises(wx.InputError, match="only one"):
        wx.approximate("x", DISK, n=8, solver="az", weights="adaptive", basis="scaling")
    fit = wx.approximate("exp(x y)", DISK, n=32, solver="reduced-az", basis="scaling")
    assert fit(1.3, 1.3) == 0
    assert fit(0.5, 0.5) == pytest.approx(np.exp(0.25), abs=1e-5)


@pytest.mark.parametrize("q", [2, 4, 8])
@pytest.mark.parametrize("wavelet", ["db5", "db8", "db10", "cdf55", "cdf66"])
def test_the_default_dual_stays_near_the_best_fit(wavelet, q):
    options = {"n": 64, "wavelet": wavelet, "oversampling": q}
    fit, best = (
        wx.approximate("cos(25x)", wx.Interval(0, 1), solver=solver, **options)
        for solver in ("reduced-az", "svd")
    )
    assert fit.residual < 20 * best.residual


def test_an_exploding_dual_warns():
    with pytest.warns(wx.ApproximationWarning, match="large norm"):
        wx.approximate("x", DISK, n=8, wavelet="db9", oversampling=2, solver="az", dual="long")
