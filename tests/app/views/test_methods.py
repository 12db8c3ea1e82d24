"""Every solver and option, chosen with the controls, gives what the engine gives."""

import re

import numpy as np
import pytest

import waveext_core as wx
from waveext_core._domains.gallery import GALLERY
from waveext_core._solvers import SOLVERS

SIZES = {1: 32, 2: 8, 3: 4}


def assert_engine_agrees(screen, **options):
    state = screen.store.state
    expected = wx.approximate(
        state.function,
        GALLERY[state.domain],
        box=[(0, 1)] * state.dimension,
        **{"n": state.n, "oversampling": state.oversampling} | options,
    )
    assert screen.fit.solver == expected.solver
    np.testing.assert_allclose(screen.fit.coefficients, expected.coefficients, 1e-6, 1e-7)
    if state.dimension == 1:
        *points, values = screen.curve("extension")
    else:
        *points, values = screen.image("extension")
    points += [0.5] * (state.dimension == 3)
    np.testing.assert_allclose(values, screen.fit(*points), 1e-5, 1e-6)


# So few wavelets resolve little, which is beside the point here.
pytestmark = pytest.mark.filterwarnings("ignore::waveext_core.ApproximationWarning")


@pytest.mark.parametrize("dimension", SIZES)
def test_every_solver(show, dimension):
    screen = show(dimension, n=SIZES[dimension])
    for solver in wx.solvers():
        screen.set("Solver", solver)
        assert_engine_agrees(screen, solver=solver)


@pytest.mark.parametrize("dimension", SIZES)
def test_every_option_moves_to_a_solver_that_has_it(show, dimension):
    screen = show(dimension, n=SIZES[dimension], wavelet="cdf24")
    screen.click("Options")
    for control, choice, usual, name, value in [
        ("Weights", "Adaptive", "None", "weights", "adaptive"),
        ("Basis", "Scaling functions", "Wavelets", "basis", "scaling"),
        ("Projection", "Continuous", "Discrete", "projection", "continuous"),
        ("Discrete dual", "Long", "Default", "dual", "long"),
    ]:
        screen.set(control, choice)
        assert_engine_agrees(screen, wavelet="cdf24", solver="reduced-az", **{name: value})
        screen.set(control, usual)


def test_a_solver_drops_the_options_that_it_lacks(show):
    screen = show(1, n=32, solver="reduced-az", weights="adaptive")
    for solver in ("sparse-az", "cascade"):
        screen.set("Solver", solver)
        kept = "weights" in SOLVERS[solver].options
        assert_engine_agrees(screen, solver=solver, weights="adaptive" if kept else None)


def test_options_that_clash_are_explained(show):
    screen = show(1, n=32, solver="reduced-az", weights="adaptive")
    screen.click("Options")
    screen.set("Basis", "Scaling functions")
    assert "invalid" in screen.control("Weights").css_classes
    assert re.search("Weights, under Options: .*scaling", screen.text())


def test_wavelet_family_order_size_and_oversampling(show):
    screen = show(1)
    screen.set("Wavelet", "Daubechies")
    screen.set("Order", 4)
    screen.set("n", 128)
    screen.set("Oversampling", 8)
    assert_engine_agrees(screen, wavelet="db4", n=128, oversampling=8)
    screen.set("Wavelet", "CDF splines")
    screen.set("Order", "4, 2")
    assert_engine_agrees(screen, wavelet="cdf42")


def test_sliders_set_the_level_weights(show):
    screen = show(1, n=16, tab="levels")
    screen.set("Level 4", -3)
    screen.click("Fit")
    assert_engine_agrees(screen, solver="reduced-az", weights=[1, 1, 1, 1, 1e-3])
    screen.set("n", 32)
    assert_engine_agrees(screen, solver="reduced-az", weights=[1, 1, 1, 1, 1e-3, 1e-3])
