"""A user's function as the solver."""

import functools
import pickle

import numpy as np
import pytest
from costs import estimate
from numpy.testing import assert_allclose
from scipy.sparse.linalg import lsqr

import waveext_core as wx

DISK, LINE = wx.Disk((0, 0), 1), wx.Interval(0, 1)


def dense(problem, b, rcond=1e-13):
    assert isinstance(problem, wx.Problem) and b.dtype == float
    x = np.linalg.lstsq(problem.A @ np.eye(problem.A.shape[1]), b, rcond)[0]
    b[:] = 0  # ours to change
    return x


@pytest.mark.parametrize("f", ["exp(x y)", "exp(i x) y"])
@pytest.mark.parametrize("options", [{}, {"basis": "scaling"}, {"wavelet": "db2"}])
def test_it_gives_what_our_solver_of_the_same_algorithm_gives(f, options):
    mine, ours = (wx.approximate(f, DISK, n=16, solver=s, **options) for s in (dense, "svd"))
    assert mine.solver == "dense"
    assert mine.residual == pytest.approx(ours.residual, rel=1e-6)
    assert_allclose(mine(*mine.sample_points().T), ours(*mine.sample_points().T), atol=1e-8)


def test_its_coefficients_are_the_fits():
    x = np.random.default_rng(0).normal(size=(8, 16))
    for answer in (x, x.ravel(), x.reshape(-1, 1), x.ravel().tolist()):
        fit = wx.approximate("x", DISK, n=(8, 16), solver=lambda *_, answer=answer: answer)
        assert_allclose(fit.coefficients, x, atol=1e-12)


def test_without_n_it_is_called_until_the_tolerance_is_met():
    fit = wx.approximate("exp(3x)", LINE, solver=dense)
    assert fit.n[0] > 32 and fit.max_error("exp(3x)") < 1e-6 * np.exp(3)


def test_a_solver_that_does_not_converge_is_not_refined_for_ever():
    sizes = []

    def hasty(problem, b):
        sizes.append(problem.A.shape[1])
        return dense(problem, b) * 1.001 ** len(sizes)

    with pytest.warns(wx.ApproximationWarning, match="stops too early"):
        wx.approximate("exp(x)", LINE, solver=hasty)
    assert sizes == [32, 64, 128]


def test_running_out_of_memory_ends_the_refinement():
    def hungry(problem, b):
        if problem.A.shape[1] > 32:
            raise MemoryError
        return dense(problem, b)

    with pytest.warns(wx.ApproximationWarning, match="out of memory"):
        assert wx.approximate("exp(3x)", LINE, solver=hungry).n == (32,)


@pytest.mark.parametrize(
    ("solver", "message"),
    [
        (lambda problem, b: b, r"must return 16 coefficients.*shape \(43,\)"),
        (lambda problem, b: lsqr(problem.A, b), "first item"),
        (lambda problem, b: None, "returned None"),
        (lambda problem, b: ["a"] * 16, "must return 16"),
        (lambda problem, b: np.r_[np.nan, np.inf, np.ones(14)], r"infinite \(2 of 16\)"),
        (lambda problem, b: 1 / 0, "raised ZeroDivisionError"),
        (lambda problem: 0, r"solver\(problem, b\)"),
    ],
)
def test_a_bad_answer_is_named(solver, message):
    with pytest.raises(wx.InputError, match=message) as refusal:
        wx.approximate("x", LINE, n=16, solver=solver)
    assert refusal.value.argument == "solver"


def test_progress_stops_an_iteration_with_its_own_exception():
    calls = iter(range(5))
    with pytest.raises(StopIteration):
        wx.approximate(
            "x", DISK, n=16, solver=lambda p, b: lsqr(p.A, b)[0], progress=lambda *_: next(calls)
        )


def test_what_it_cannot_do_is_refused():
    def cascade(problem, b):
        return dense(problem, b)

    with pytest.raises(wx.InputError, match="not custom-cascade"):
        wx.approximate("x", LINE, solver=cascade, refine="local")
    with pytest.raises(wx.InputError, match="no choice of weights"):
        wx.approximate("x", LINE, n=16, solver=dense, weights="adaptive")
    with pytest.raises(wx.LimitError):
        wx.approximate("x", DISK, n=2**16, solver=dense)
    assert estimate(DISK, n=64, solver=dense).bytes > 0


def test_its_fit_needs_it_no_more(tmp_path):
    fit = wx.approximate("x", LINE, n=16, solver=functools.partial(lambda p, b: dense(p, b)))
    fit.save(tmp_path / "fit.npz")
    for copy in (wx.load(tmp_path / "fit.npz"), pickle.loads(pickle.dumps(fit))):
        assert copy.solver == "custom" and (copy * copy)(0.5) == pytest.approx(0.25)
