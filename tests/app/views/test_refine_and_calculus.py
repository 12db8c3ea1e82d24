"""Local refinement and the Calculus tab, against closed forms."""

import re

import numpy as np
import pytest

CONE = "hypot(x - 0.6, y - 0.45)"


def figure(screen, label):
    number = re.search(rf"{label}\s+(−?[\d.,]+)", screen.text())[1]
    return float(number.replace("−", "-").replace(",", ""))


def test_the_switch_refines_round_the_tip_and_the_map_shows_it(show):
    screen = show(n=16, function=CONE, coefficients="map")
    uniform = screen.store.solved.outcome.error
    screen.set("Problem", "Local fit")
    screen.set("Relative tolerance", "10⁻⁵")
    assert screen.store.solved.outcome.error < 1e-5 < uniform / 100
    assert figure(screen, "Coefficients kept") == screen.fit.kept
    x, y, levels = screen.image("map")
    tip = np.unravel_index(np.nanargmax(levels), levels.shape)
    assert (x[tip], y[tip]) == pytest.approx((0.6, 0.45), abs=0.01)
    assert levels[tip] == figure(screen, "Levels") - 1


def test_local_refinement_refuses_a_wavelet_that_is_no_spline(show):
    screen = show(n=16, function=CONE, refine="local")
    screen.set("Wavelet", "Daubechies")
    assert "needs splines" in screen.text()


@pytest.mark.parametrize("tab", ["compare", "az", "levels", "calculus", "wavelets"])
@pytest.mark.parametrize(
    "problem",
    [
        {"dimension": 1, "refine": "local", "function": "sqrt(x)"},
        {"dimension": 2, "refine": "local", "function": CONE, "n": 16},
        {"dimension": 2, "domain": "points"},
    ],
    ids=["line", "plane", "points"],
)
def test_every_tab_takes_local_fits_and_points(show, problem, tab, caplog):
    screen = show(tab=tab, **problem)
    assert screen.store.mistake is None
    assert "failed" not in screen.text() and not caplog.records


def test_calculus_on_the_disk(show):
    screen = show(tab="calculus", function="(x - 0.5)^2 + (y - 0.5)^2 - 0.04", n=16)
    assert figure(screen, "Mean") == pytest.approx(0.35**2 / 2 - 0.04, abs=1e-6)
    assert figure(screen, "Minimum") == pytest.approx(-0.04, abs=1e-6)
    assert figure(screen, "Maximum") == pytest.approx(0.35**2 - 0.04, abs=1e-6)
    x, y, slopes = screen.image("calculus.gradient")
    assert np.nanmax(abs(slopes - 2 * np.hypot(x - 0.5, y - 0.5))) < 1e-4
    assert np.nanmax(abs(screen.image("calculus.laplacian")[2] - 4)) < 1e-3
