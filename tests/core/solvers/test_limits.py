"""Estimates, refusals, progress and interruption."""

import functools
import math
import os
import time
import tracemalloc

import numpy as np
import psutil
import pytest
from costs import estimate

import waveext_core as wx
from waveext_core._problem.sizes import estimated_sizes
from waveext_core._solvers.linear import child

SOLVERS = wx.solvers()[1:]
DISK, BALL = wx.Disk((0, 0), 1), wx.Ball((0, 0, 0), 1)


class Stop(Exception):
    pass


@pytest.fixture
def solver(request):
    if request.param == "sparse-qr":
        pytest.importorskip("pyspqr")
    return request.param


def peak_bytes(call):
    tracemalloc.start()
    try:
        call()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("solver", SOLVERS, indirect=True)
@pytest.mark.parametrize("projection", ["discrete", "continuous"])
def test_a_huge_problem_is_refused_before_memory_is_taken(solver, projection):
    def refuse():
        with pytest.raises(wx.LimitError, match="largest n that fits") as caught:
            wx.approximate("x", BALL, n=2**20, solver=solver, projection=projection)
        assert 8 <= caught.value.largest_n <= 32

    assert peak_bytes(refuse) < 2e7


def test_the_caller_sets_the_limit():
    with pytest.raises(wx.LimitError, match="max_seconds"):
        wx.approximate("x", DISK, n=32, solver="svd", max_seconds=0.01)


def test_fine_detail_that_the_first_estimate_misses_is_still_refused():
    def perforated(x, y):  # its holes fall between the points of any coarser grid
        return (np.round(x * 512) % 16 != 1) | (np.round(y * 512) % 16 != 1)

    domain = wx.Region(perforated, [(0.1, 0.9)] * 2)
    options = {"n": 256, "oversampling": 2, "box": [(0, 1)] * 2, "solver": "reduced-az"}
    limit = 2 * estimate(domain, **options).seconds
    with pytest.raises(wx.LimitError, match="so long a boundary"):
        wx.approximate("x", domain, max_seconds=limit, **options)


@pytest.mark.parametrize(
    ("domain", "options"),
    [(DISK, {"n": 128, "wavelet": "db4"}), (DISK, {"n": (256, 32)}), (BALL, {"n": 16})],
)
def test_estimated_sizes_are_near_the_true_ones(domain, options):
    system = wx.Problem(domain, **options)._system
    sizes, reduced = estimated_sizes(system.setup), system.reduced
    true = [len(system.K), reduced.middle.shape[0], len(reduced.rows), len(reduced.columns)]
    np.testing.assert_allclose([sizes.cut, sizes.rank, sizes.rows, sizes.columns], true, rtol=0.6)


@pytest.mark.parametrize("solver", SOLVERS, indirect=True)
def test_progress_rises_to_one_and_can_stop_the_solve(solver):
    weights = "adaptive" if "az" in solver else None
    solve = functools.partial(wx.approximate, "x", DISK, n=16, solver=solver, weights=weights)
    fractions = []
    solve(progress=lambda fraction, text: fractions.append(fraction))
    assert fractions == sorted(fractions)
    assert (fractions[0], fractions[-1]) == (0, 1)

    def stop(fraction, text):
        if fraction > 0:
            raise Stop

    with pytest.raises(Stop):
        solve(progress=stop)


@pytest.mark.parametrize("solver", ["reduced-az-lowrank", "sparse-az", "svd"])
def test_a_child_process_gives_the_same_result_silently(solver, monkeypatch, capfd):
    expected = wx.approximate("exp(i x)", DISK, n=8, solver=solver)
    monkeypatch.setattr(child, "LONG_SECONDS", 0)
    fit = wx.approximate("exp(i x)", DISK, n=8, solver=solver)
    np.testing.assert_allclose(fit.coefficients, expected.coefficients, atol=1e-6)
    assert tuple(capfd.readouterr()) == ("", "")


@pytest.mark.parametrize("reason", [Stop, KeyboardInterrupt])
def test_stopping_kills_the_child(reason):
    before, started = set(psutil.Process().children()), []

    def stop(fraction):
        if fraction > 0:
            new = set(psutil.Process().children()) - before
            started.extend(each for each in new if "popen_loky" in " ".join(each.cmdline()))
            raise reason

    with pytest.raises(reason):
        child.stoppable(functools.partial(time.sleep, 3600), 3600, stop)
    assert [each.is_running() for each in started] == [False]


def test_failures_of_the_child_reach_the_caller():
    with pytest.raises(ValueError, match=r"domain|nonnegative"):
        child.stoppable(functools.partial(math.sqrt, -1), 10, lambda _: None)
    with pytest.raises(MemoryError, match="died"):
        child.stoppable(functools.partial(os._exit, 1), 10, lambda _: None)
