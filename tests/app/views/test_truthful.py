"""The plots say what they hide, and what they show is where they say it is."""

import numpy as np
import pytest

from waveext_app.model.experiments.function import FunctionExperiment
from waveext_app.views import timing
from waveext_app.views.card import Card
from waveext_core._domains.gallery import GALLERY


def notes(screen, plot="approximation"):
    return " ".join(screen.data(f"{plot}.notes")["text"])


def test_clipping_the_largest_error_and_the_samples_are_shown(show):
    screen = show(n=32, function="x + y")
    assert "clipped" not in notes(screen)
    screen.set("Formula", "x + 40 exp(-3000 ((x - 0.4)^2 + (y - 0.6)^2))")
    assert screen.data("approximation.image")["high"][0] < 3
    assert "colours clipped" in notes(screen)
    assert f"max {np.nanmax(screen.image()[2]):.3g}" in notes(screen)

    screen.click("Error")
    (x,), (y,) = screen.data("approximation.worst").values()
    error = abs(screen.fit(x, y) - x - 40 * np.exp(-3000 * ((x - 0.4) ** 2 + (y - 0.6) ** 2)))
    assert error >= 0.95 * 10 ** np.nanmax(screen.image()[2])
    assert f"largest error {error:.3g}" in notes(screen)

    screen.click("Samples")
    assert "1 sample in 4" in notes(screen)
    screen.set("n", 16)
    dots = screen.data("extension.samples")
    assert len(dots["x"]) == screen.fit.samples and "sample in" not in notes(screen)
    assert GALLERY["disk"].contains(dots["x"], dots["y"]).all() and not (dots["x"] * 64 % 1).any()


def test_the_true_function_goes_on_where_it_is_defined(show):
    screen = show(1, n=16, function="sqrt(0.8 - x)", samples=True)
    x, y = screen.data("extension.exact").values()
    np.testing.assert_allclose(y, np.sqrt(np.where(x <= 0.8, 0.8 - x, np.nan)))
    x, y = screen.data("extension.samples").values()
    np.testing.assert_allclose([x, y], [np.arange(39) / 64, np.sqrt(0.8 - np.arange(39) / 64)])
    screen.click("Box error")
    x, powers = screen.curve("extension")
    expected = abs(screen.fit(x) - np.sqrt(np.where(x <= 0.8, 0.8 - x, np.nan)))
    np.testing.assert_allclose(10**powers, expected, 1e-6, 1e-14)


def test_a_python_function_may_refuse_points_beyond_the_domain():
    def f(x):
        if np.max(x) > 0.7:
            raise KeyError("out of range")
        return 2 * x

    outcome = FunctionExperiment(f, GALLERY["interval"], ((0, 1),), n=8).run(lambda *_: None)
    x = np.linspace(0, 1, 101)
    np.testing.assert_array_equal(outcome.exact([x]), np.where(x > 0.7, np.nan, 2 * x))


def test_three_slices_meet_in_one_point(show):
    screen = show(3, n=8, function="x + 2y + 4z", point=(0.4, 0.6, 0.5))
    for axis, planes in [("z", ("zy", "xz")), ("x", ("xz", "yx")), ("y", ("yz", "xy"))]:
        screen.click(axis)
        assert screen.store.state.centre() == (0.4, 0.6, 0.5)
        for image, names in zip(screen.data("approximation.sides")["image"], planes, strict=True):
            line = (np.arange(len(image)) + 0.5) / len(image)
            at = {"x": 0.4, "y": 0.6, "z": 0.5, names[0]: line[None], names[1]: line[:, None]}
            points = np.broadcast_arrays(*(at[name] for name in "xyz"))
            expected = np.where(GALLERY["ball"].contains(*points), screen.fit(*points), np.nan)
            np.testing.assert_allclose(image, expected, 1e-6)
    screen.set("Formula", "abs(x + y + z - 1.2)")
    screen.click("Error")
    screen.click("Go to largest")
    assert screen.store.state.centre() == pytest.approx(screen.store.solved.outcome.worst, abs=1e-3)
    assert len(screen.data("approximation.worst")["x"]) > 0


def test_nothing_old_passes_for_current(show, monkeypatch):
    def stale():
        return sum(card.styles.get("--stale") == "1" for card in screen.visible(Card))

    monkeypatch.setattr(timing, "_SETTLE_SECONDS", 0)
    monkeypatch.setattr(timing, "rungs", lambda experiment: experiment.ladder()[:1])
    screen = show(1, n=16)
    screen.store.wait(60, everything=True)
    assert stale() == 0 and "Measured" in screen.text()
    monkeypatch.setattr(timing, "_SETTLE_SECONDS", 3600)
    screen.set("Formula", "x^5")
    assert stale() == 1 and "Measured" not in screen.text()
    screen.set("Formula", "x^")
    assert screen.text().count("Out of date") == 5  # four plots and the figures
    screen.set("Formula", "x^4")
    screen.click("Compare")
    seen = []
    screen.store.watch(lambda: seen.append((screen.store.shown.state.function, stale())), last=True)
    screen.set("Formula", "x^3")
    assert next(count for function, count in seen if function == "x^3") == 4 and stale() == 0
