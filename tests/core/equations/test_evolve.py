"""Heat and waves against separated solutions and d'Alembert's."""

import numpy as np
import pytest
from scipy import special

import waveext_core as wx

DISK = wx.Disk((0, 0), 1)
ROOTS = special.jn_zeros(0, 2)


def rings(weights):
    return lambda x, y: sum(
        weight * special.j0(root * np.hypot(x, y))
        for weight, root in zip(weights, ROOTS, strict=True)
    )


def test_heat_on_a_disk_with_a_warm_edge():
    times = [0.3, 0, 0.01]
    fits = wx.evolve(lambda x, y: x + rings([1, 1])(x, y), DISK, times, boundary="x", tol=1e-5)
    for t, fit in zip(times, fits, strict=True):
        exact = rings(np.exp(-t * ROOTS**2))
        assert fit.max_error(lambda x, y, exact=exact: x + exact(x, y)) < 2e-5


@pytest.mark.parametrize("grid", [{"n": 32}, {"tol": 1e-4}])
def test_a_struck_and_pushed_drum(grid):
    options = {"equation": "wave", "velocity": rings([0, 5]), "diffusion": 4, **grid}
    (fit,) = wx.evolve(rings([1, 0]), DISK, [1.3], **options)
    phases = 2 * ROOTS * 1.3
    assert fit.max_error(rings([np.cos(phases[0]), 2.5 * np.sin(phases[1]) / ROOTS[1]])) < 1e-4


def test_a_pulse_comes_back_upside_down():
    (fit,) = wx.evolve("exp(-100*x^2)", (-1, 1), [2], equation="wave")
    assert fit.max_error("-exp(-100*x^2)") < 1e-6


def test_heat_that_flows_in_is_kept():
    fits = wx.evolve(0, DISK, [0.5, 2], boundary=wx.Neumann(1), n=32)
    assert [fit.integral() for fit in fits] == pytest.approx([np.pi, 4 * np.pi], rel=1e-6)


def test_a_start_that_disagrees_with_the_boundary():
    (fit,) = wx.evolve(1, (0, np.pi), [0.01])
    odd = np.arange(1, 200, 2)
    weights = 4 / np.pi / odd * np.exp(-0.01 * odd**2)
    assert fit.max_error(lambda x: np.sin(np.multiply.outer(x, odd)) @ weights) < 1e-6


@pytest.mark.parametrize(
    "change",
    [{"times": [-1]}, {"times": []}, {"equation": "beam"}, {"velocity": 1}, {"initial": []}],
)
def test_bad_arguments_are_named(change):
    with pytest.raises(wx.InputError) as caught:
        wx.evolve(**{"initial": 1, "domain": DISK, "times": [1], **change})
    assert caught.value.argument in change
