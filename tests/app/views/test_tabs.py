"""Compare, Inside AZ, Levels, Wavelets and the timing plot."""

import itertools
import re

import numpy as np
import panel as pn
import pytest
import pywt

import waveext_core as wx
from waveext_app.model.experiments import sweep
from waveext_app.views import fields, levels, timing
from waveext_core._domains.gallery import GALLERY


def limits(screen, plot):
    data = screen.data(f"{plot}.image")
    return data["low"][0], data["high"][0]


def test_compare_keeps_the_pinned_result_on_shared_scales(show):
    screen = show(n=16)
    pinned = screen.image("extension")[2]
    screen.click("Compare")
    screen.set("Formula", "5 sin(6x)")
    assert np.array_equal(screen.image("compare0")[2], pinned)
    x, y, current = screen.image("compare1")
    np.testing.assert_allclose(current, screen.fit(x, y), 1e-5, 1e-6)
    both = np.array([pinned, current])
    assert limits(screen, "compare0") == limits(screen, "compare1")
    assert limits(screen, "compare0") == pytest.approx((both.min(), both.max()))
    assert limits(screen, "compare2") == limits(screen, "compare3")
    assert re.search(r"Roughness.*Pinned\s+exp\(x\*y\).*Current\s+5 sin\(6x\)", screen.text())
    screen.click("Swap")
    assert np.array_equal(screen.image("compare1")[2], pinned)
    screen.click("Pin current")
    assert np.array_equal(screen.image("compare0")[2], pinned)


def test_compare_across_dimensions(show):
    screen = show(n=16)
    screen.click("Compare")
    screen.set("Space", "1-D")
    assert screen.image("compare0")[2].ndim == 2 and len(screen.curve("compare1")[0]) > 100


def test_roughness_is_the_size_of_the_laplacian(show):
    screen = show(domain="inequality", inequality="x < 9", box=(0, 1), function="sin(2 pi x)")
    assert screen.store.solved.outcome.roughness == pytest.approx(4 * np.pi**2 / 2**0.5, rel=1e-2)


def test_inside_az_agrees_with_dense_algebra(show):
    screen = show(n=16, oversampling=2, solver="reduced-az", tab="az")
    first, second, total = (screen.image(f"az.step{step}") for step in (1, 2, 3))
    np.testing.assert_allclose(first[2] + second[2], total[2], atol=1e-5)
    np.testing.assert_allclose(total[2], screen.fit(*total[:2]), atol=1e-5)

    problem = wx.Problem(GALLERY["disk"], n=16, oversampling=2, box=[(0, 1)] * 2)
    a, z = problem.A @ np.eye(256), problem.Z @ np.eye(256)
    plunge = a - a @ z.T @ a
    for index, matrix in enumerate([a, plunge]):
        expected = np.linalg.svd(matrix, compute_uv=False)
        plotted = screen.data(f"az.singular.{index}")["y"]
        np.testing.assert_allclose(plotted, expected[: len(plotted)], atol=1e-9)
        assert expected[len(plotted) :].max(initial=0) < 1e-9
    assert f"has rank {np.linalg.matrix_rank(plunge, 1e-9)}," in screen.text()
    assert f"{100 * np.mean(abs(plunge) > 1e-10):.2g} % of its {len(a)} × 256" in screen.text()
    for name in "MLK":
        screen.click(name)
        members = screen.data("az.sets.members")
        assert len(members["x"]) == len(getattr(problem, name))
    # A scaling function is three cells wide, so the centre of a cut one is near the circle.
    assert abs(np.hypot(members["x"] - 0.5, members["y"] - 0.5) - 0.35).max() < 1.5 * 2**0.5 / 16


@pytest.mark.parametrize("dimension", [1, 3])
def test_the_tabs_work_in_other_dimensions(show, dimension):
    screen = show(dimension, n=8, tab="az")
    read = screen.curve if dimension == 1 else screen.image
    first, second, total = (read(f"az.step{step}")[-1] for step in (1, 2, 3))
    np.testing.assert_allclose(first + second, total, atol=1e-5)
    screen.click("Levels")
    *points, values = read("levels.partial")
    np.testing.assert_allclose(values, screen.fit(*points, *[0.5] * (dimension == 3)), 1e-5)


def test_inside_az_says_that_it_takes_no_field(show):
    assert "not fields or scattered points" in show(domain="terrain", tab="az").text()


def test_levels_of_haar_are_block_means(show):
    screen = show(1, wavelet="db1", n=32, tab="levels", level=2)
    x, values = screen.curve("levels.partial")
    means = screen.fit((np.arange(32) + 0.5) / 32).reshape(4, 8).mean(axis=1)
    np.testing.assert_allclose(values, means[(4 * x).astype(int)], 1e-9)


def test_the_player_goes_through_the_levels(show, monkeypatch):
    monkeypatch.setattr(levels, "_FRAME_SECONDS", 0.01)
    screen, seen = show(1, n=16, tab="levels"), []
    screen.store.watch(lambda: seen.append(screen.store.state.level))
    screen.click("Play")
    assert [level for level, _ in itertools.groupby(seen)] == [3, 0, 1, 2, 3, 4]
    x, values = screen.curve("levels.partial")
    np.testing.assert_allclose(values, screen.fit(x), 1e-9)


def test_the_threshold_shows_what_compression_keeps(show):
    screen = show(n=32, tab="levels")
    screen.visible(pn.widgets.FloatSlider)[1].value = -2
    screen.settle()
    x = screen.fit.coefficients
    kept = abs(x) >= 1e-2 * abs(x).max()
    assert f"keeping the {kept.sum()} coefficients" in screen.text()
    *points, powers = screen.image("levels.compressed")
    change, inside = abs(screen.fit.with_coefficients(x * ~kept)(*points)), np.isfinite(powers)
    np.testing.assert_allclose(10.0 ** powers[inside], change[inside], 1e-4, 1e-12)


def test_a_tap_on_a_coefficient_shows_its_wavelet(show):
    screen = show(n=16, wavelet="db1", tab="levels")
    screen.send(screen.model("levels.map").js_event_callbacks["tap"], [5.5, 2.2])
    screen.settle()
    x, y, values = screen.image("levels.wavelet")
    assert "Wavelet 5, 2" in screen.text()
    assert np.array_equal(abs(values) > 1e-9, (x >= 0.25) & (x < 0.5) & (y < 0.5))
    assert abs(values).max() == pytest.approx(8**0.5)


def test_zero_padding_rings_and_extension_does_not(show):
    screen = show(1, n=128, tab="levels", level=7)
    screen.click("Zero-padding")
    x, values = screen.curve("levels.partial")
    assert abs(values[(x > 0.7) & (x < 0.9)]).max() < 1e-12
    assert abs(values - np.exp(x))[x < 0.6].max() > 0.1
    screen.click("Extension")
    assert abs(screen.curve("levels.partial")[1] - np.exp(x))[x < 0.6].max() < 1e-6


def test_the_wavelet_tab_agrees_with_pywavelets(show):
    screen, peer = show(1, wavelet="db3", tab="wavelets"), pywt.Wavelet("db3")
    np.testing.assert_allclose(screen.data("low-pass.0")["y"], peer.rec_lo, atol=1e-12)
    father, _, t = peer.wavefun(12)
    for name in ("father.0", "dual-father.0"):
        graph = screen.data(name)
        np.testing.assert_allclose(graph["y"], np.interp(graph["x"], t, father), atol=5e-3)
    np.testing.assert_allclose(screen.data("norms.0")["y"], 1)
    assert "ill-conditioned" not in screen.text()
    screen.set("Wavelet", "CDF splines")
    screen.set("Order", "5, 1")
    assert "ill-conditioned" in screen.text()


def test_only_plots_in_view_are_computed(show, monkeypatch):
    drawn, draw = [], fields.pictures
    monkeypatch.setattr(fields, "pictures", lambda *given: drawn.append(1) or draw(*given))
    screen = show(n=16)
    screen.click("Levels")
    hidden = screen.model("levels.partial.image")
    screen.set("Formula", "x")
    assert len(drawn) == 1 and not any(runner.running for runner in screen.store._runners)
    screen.click("Fit")
    assert len(drawn) == 2
    before = hidden.data["image"][0]
    screen.set("Formula", "y")
    assert hidden.data["image"][0] is before


def test_the_sweep_overlays_solvers_and_finds_the_order(show, monkeypatch):
    monkeypatch.setattr(timing, "_SETTLE_SECONDS", 0)
    monkeypatch.setattr(timing, "rungs", lambda experiment: sweep.rungs(experiment)[:5])
    screen = show(1, function="sin(9x)")
    screen.click("Options")
    screen.click("reduced-az")
    screen.store.wait(120, everything=True)
    points = screen.data("sweep.points")
    assert points["method"] == ["cascade"] * 5 + ["reduced-az"] * 5
    assert points["x"] == [16, 32, 64, 128, 256] * 2
    assert re.fullmatch(r"cascade \S+, 1", screen.data("sweep.key")["text"][1])
    screen.click("Convergence")
    measured = re.fullmatch(r"cascade −(.*), −3", screen.data("sweep.key")["text"][1])
    assert float(measured[1]) == pytest.approx(3, abs=0.6)
    xs, ys = (np.log(screen.data("sweep.theory")[axis][0]) for axis in ("xs", "ys"))
    assert np.diff(ys) / np.diff(xs) == pytest.approx(-3)


def test_a_sweep_that_proves_slow_ends_at_the_chosen_size(show, monkeypatch):
    monkeypatch.setattr(timing, "_SETTLE_SECONDS", 0)
    monkeypatch.setattr(timing, "_measure", lambda rung, *_: sweep.Point(rung.n, 9.0, 1.0, 9.0))
    screen = show(1, n=64)
    screen.store.wait(120, everything=True)
    assert screen.data("sweep.points")["x"] == [16, 32, 64]


def test_a_sweep_can_be_stopped_and_repeated(show):
    screen = show(1)
    runner = screen.store._runners[1]
    assert runner.running
    screen.click("Stop")
    assert not runner.running and "Stopped" in screen.text()
    screen.click("Repeat")
    assert runner.running
