"""Scattered points, placed by hand or uploaded."""

import numpy as np
import pytest

import waveext_core as wx


def test_a_point_is_placed_moved_deleted_and_undone(show):
    screen = show(domain="points", function="sin(5x) y", points=10, smoothing=0.0)
    before = screen.fit.sample_points()
    screen.pen(stroke=[[0.9, 0.1]], kind="point", drag=1)
    screen.pen(stroke=[[0.9, 0.3]], kind="point", piece=11, drag=2)
    assert screen.fit.sample_points() == pytest.approx(np.vstack([before, [0.9, 0.3]]), abs=1e-3)
    assert screen.fit(0.9, 0.3) == pytest.approx(np.sin(4.5) * 0.3, abs=1e-3)
    screen.click("Delete")
    assert np.array_equal(screen.fit.sample_points(), before)
    screen.click("Undo")
    screen.click("Undo")
    assert screen.fit.sample_points()[-1] == pytest.approx([0.9, 0.1], abs=1e-3)


def test_too_few_points_ask_for_more(show):
    screen = show(domain="points", points=10)
    screen.click("Clear")
    for drag, point in enumerate([(0.2, 0.2), (0.8, 0.3), (0.5, 0.8)]):
        assert "Place at least 3 points" in screen.text()
        screen.pen(stroke=[point], kind="point", drag=drag)
    assert screen.fit.samples == 3 and "too few" in screen.text()


def test_the_uncertainty_is_the_engines(show):
    screen = show(domain="points", function="sin(5x) y", noise=0.1, extension="std")
    x, y, powers = screen.image("extension")
    experiment = screen.store.solved.outcome.experiment
    points, values = experiment.points, experiment.values
    assert 0.05 < np.std(values - np.sin(5 * points[:, 0]) * points[:, 1]) < 0.15
    fit = wx.fit_points(points, values, wx.Box([(0, 1), (0, 1)]))
    np.testing.assert_allclose(10**powers, fit.std(x, y), rtol=1e-4)


def test_stations_are_uploaded(show):
    points = np.random.default_rng(0).uniform([5e5, 4e6], [6e5, 4.1e6], (60, 2)).round()
    rows = "".join(f"s{k},{x},{y},{(x + y) / 1e5}\n" for k, (x, y) in enumerate(points))
    screen = show(n=16)
    screen.click("Your data")
    screen.upload("points", "rain.csv", f"name,easting,northing,rain\n{rows}".encode())
    assert "rain at 60 points" in screen.text()
    x, y, values = screen.image()
    assert np.nanmax(abs(values - (x + y) / 1e5)) < 1e-4
