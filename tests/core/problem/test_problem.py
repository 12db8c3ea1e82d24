"""The public operators against SciPy's splines and PyWavelets, and their error messages."""

import functools

import numpy as np
import pytest
import pywt
from scipy.interpolate import BSpline

import waveext_core as wx

RING = wx.Disk((0.5, 0.5), 0.35) - wx.Disk((0.45, 0.4), 0.12)
UNIT = [(0, 1), (0, 1)]
AWKWARD = [
    (wx.Interval(0, 1) | wx.Interval(2, 2.5), {"n": 256, "wavelet": "db3"}),
    (RING, {"n": (4, 128), "oversampling": (3, 2), "wavelet": "cdf42"}),
    (RING, {"n": (16, 2), "basis": "scaling", "dual": 2}),
    (RING, {"n": (8, 16), "projection": "continuous"}),
    (wx.Ball((0, 0, 0), 1), {"n": (8, 4, 16), "wavelet": "cdf24"}),
]


def dense(operator):
    return operator @ np.eye(operator.shape[1])


def test_scaling_matrix_holds_periodic_b_splines():
    n, q = (8, 16), (3, 2)
    problem = wx.Problem(RING, n=n, oversampling=q, box=UNIT, wavelet="cdf44", basis="scaling")
    cubic = BSpline.basis_element([-2, -1, 0, 1, 2], extrapolate=False)
    axes = [np.arange(size * factor) / (size * factor) for size, factor in zip(n, q, strict=True)]
    factors = [
        np.sqrt(size) * np.nan_to_num(cubic((size * t[:, None] - np.arange(size) + 2) % size - 2))
        for size, t in zip(n, axes, strict=True)
    ]
    inside = RING.contains(*np.meshgrid(*axes, indexing="ij")).ravel()
    np.testing.assert_allclose(dense(problem.A), np.kron(*factors)[inside], atol=1e-12)


def test_wavelet_matrix_is_the_scaling_matrix_times_the_inverse_transform():
    make = functools.partial(wx.Problem, RING, n=8, wavelet="haar")
    x = np.random.default_rng(0).standard_normal((8, 8))
    scaling = x
    for axis in (0, 1):
        scaling = pywt.waverec(np.split(scaling, [1, 2, 4], axis), "haar", "periodization", axis)
    np.testing.assert_allclose(make().A @ x.ravel(), make(basis="scaling").A @ scaling.ravel())


@pytest.mark.parametrize(("domain", "options"), AWKWARD)
def test_adjoints_and_the_sparse_form(domain, options):
    problem, random = wx.Problem(domain, **options), np.random.default_rng(1)
    x, y = (random.standard_normal((size, 2)) @ [1, 1j] for size in problem.A.shape[::-1])
    for operator in (problem.A, problem.Z, problem.plunge):
        assert np.vdot(y, operator @ x) == pytest.approx(np.vdot(operator.H @ y, x), rel=1e-9)
    image = problem.A @ x
    expected = image - problem.A @ (problem.Z.H @ image)
    np.testing.assert_allclose(problem.plunge @ x, expected, atol=1e-10 * abs(expected).max())
    np.testing.assert_allclose(problem._system.matrix() @ x, image, atol=1e-12 * abs(image).max())


@pytest.mark.parametrize("wavelet", wx.wavelets())
def test_z_inverts_a_on_the_whole_box(wavelet):
    for q in (2, 4):
        problem = wx.Problem(wx.Interval(0, 1), box=(0, 1), n=16, oversampling=q, wavelet=wavelet)
        np.testing.assert_allclose(dense(problem.Z.H @ problem.A), np.eye(16), atol=1e-8)
        assert len(problem.K) == len(problem.L) == len(problem.M) == 0


def test_ones_own_az_gives_what_the_solver_gives():
    problem = wx.Problem(RING, n=16)
    A, Z, L, M, b = problem.A, problem.Z, problem.L, problem.M, problem.rhs("exp(i x y)")
    x = np.zeros(256, complex)
    x[L] = np.linalg.lstsq(dense(problem.plunge)[np.ix_(M, L)], (b - A @ (Z.H @ b))[M], 1e-13)[0]
    x += Z.H @ (b - A @ x)
    ours = problem.approximation(x, "exp(i x y)")
    theirs = wx.approximate("exp(i x y)", RING, n=16, solver="reduced-az")
    assert ours.residual == pytest.approx(theirs.residual, rel=1e-6)
    np.testing.assert_allclose(ours.coefficients, theirs.coefficients, atol=1e-6)
    assert ours(0.7, 0.5) == pytest.approx(np.exp(0.35j), abs=1e-5)
    assert np.isnan(problem.approximation(x).residual)


@pytest.mark.parametrize("x", [np.zeros(5), np.full(16, np.nan), ["a"] * 16, None])
def test_a_bad_solution_vector_is_refused(x):
    with pytest.raises(wx.InputError, match="16 finite numbers"):
        wx.Problem(wx.Interval(0, 1), n=16).approximation(x)


def test_bad_problems_are_refused_at_once():
    with pytest.raises(wx.LimitError, match="largest n"):
        wx.Problem(wx.Ball((0, 0, 0), 1), n=2**20)
    with pytest.raises(wx.InputError, match="support"):
        wx.Problem(RING, n=8, dual="short")
