"""What strokes and taps do to the domain."""

import numpy as np
import pytest

BIG = [(0.2, 0.2), (0.8, 0.2), (0.8, 0.8), (0.2, 0.8)]
SMALL = [(0.4, 0.4), (0.6, 0.4), (0.6, 0.6), (0.4, 0.6)]


def holds(screen, *points):
    return [bool(screen.fit.domain.contains(*np.atleast_1d(point))) for point in points]


def test_new_add_cut_undo_and_clear(show):
    screen, probes = show(n=16), [(0.22, 0.22), (0.5, 0.5), (0.9, 0.9), (0.5, 0.83)]
    screen.pen(stroke=BIG)
    assert holds(screen, *probes) == [True, True, False, False]
    screen.click("Cut")
    screen.pen(stroke=SMALL)
    screen.click("Add")
    screen.pen(stroke=[(0.85, 0.85), (0.97, 0.85), (0.9, 0.97)])
    assert holds(screen, *probes) == [True, False, True, False]
    screen.click("Clear")
    assert "empty" in screen.complaint_beside("Domain")
    assert not screen.data("extension.image")["image"]
    for expected in ["1010", "1000", "1100", "0101"]:
        screen.click("Undo")
        assert holds(screen, *probes) == [digit == "1" for digit in expected]
    assert screen.control("Undo").disabled


def test_after_clearing_a_stroke_draws_even_if_the_last_one_cut(show):
    screen = show(n=16, operation="cut")
    screen.click("Clear")
    screen.pen(stroke=SMALL)
    assert holds(screen, (0.5, 0.5), (0.3, 0.5)) == [True, False]


def test_a_stroke_that_crosses_itself_or_leaves_the_box_is_repaired(show):
    screen = show(n=16)
    screen.pen(stroke=[(0.2, 0.2), (0.8, 0.8), (0.8, 0.2), (0.2, 0.8)])
    assert holds(screen, (0.25, 0.5), (0.75, 0.5), (0.5, 0.25)) == [True, True, False]
    screen.pen(stroke=[(-3, 0.3), (4, 0.3), (4, 0.7), (-3, 0.7)])
    assert holds(screen, (0.05, 0.5), (0.95, 0.5), (0.5, 0.8)) == [True, True, False]
    assert "touches opposite sides" not in screen.text()


def test_a_stroke_that_encloses_nothing_changes_nothing(show):
    screen = show(n=16)
    screen.pen(stroke=[(0.2, 0.2), (0.4, 0.4), (0.6, 0.6)])
    assert screen.store.state.strokes == ()
    assert "enclose" in screen.text()


def test_scribbles_always_give_a_fit(show):
    screen, random = show(n=16, function="x - y"), np.random.default_rng(5)
    for operation in ["New", "Add", "Cut"] * 3:
        screen.click(operation)
        walk = random.uniform(0.3, 0.7, 2) + np.cumsum(random.normal(0, 0.03, (200, 2)), axis=0)
        screen.pen(stroke=walk.tolist())
        x, y, values = screen.image()
        assert screen.store.mistake is None
        assert np.nanmax(abs(values - (x - y))) < 1e-3


@pytest.mark.parametrize("button", ["Freehand", "Cut", "Clear"])
def test_switching_mode_leaves_no_stray_corners(show, button):
    screen = show(n=16, tool="corners")
    for corner in BIG[:2]:
        screen.pen(corner=corner, reach=0.03)
    assert len(screen.data("approximation.marks")["x"]) == 2
    screen.click(button)
    assert len(screen.data("approximation.marks")["x"]) == 0


def test_undo_takes_back_one_corner(show):
    screen = show(n=16, tool="corners")
    for corner in BIG:
        screen.pen(corner=corner, reach=0.03)
    screen.click("Undo")
    screen.click("Close shape")
    assert holds(screen, (0.7, 0.3), (0.3, 0.7)) == [True, False]


def test_intervals_are_added_cut_and_merged(show):
    screen = show(1, operation="add")
    screen.pen(stroke=[0.9, 0.8])
    screen.click("Cut")
    screen.pen(stroke=[0.2, 0.3])
    assert screen.data("approximation.marks")["x"] == pytest.approx(
        [0, 0.2, 0.3, 0.6, 0.8, 0.9], abs=1e-3
    )
    screen.pen(piece=1, stroke=[0.3, 0.85])
    assert screen.data("approximation.marks")["x"] == pytest.approx([0, 0.2, 0.3, 0.9], abs=1e-3)
