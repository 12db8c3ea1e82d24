"""Gestures in a real browser: the plots follow while the button is still down."""

import contextlib
import re

import numpy as np
import pytest
from browsing import PATIENCE
from playwright.sync_api import expect

pytestmark = pytest.mark.browser
expect.set_options(timeout=PATIENCE)


def wait_until_domain(d, inside=(), outside=()):
    known = """([x, y]) => {
      const { image: [image], x: [left], y: [low], dw: [dw], dh: [dh] } = model.data
      const [rows, columns] = image.shape, at = (share, count) => Math.floor(share * count)
      return !isNaN(image[at((y - low) / dh, rows) * columns + at((x - left) / dw, columns)])
    }"""
    inside, outside = (np.reshape(points, (-1, 2)).tolist() for points in (inside, outside))
    d.wait_for(
        "approximation.image",
        f"model.get_length() && {inside}.every({known}) && !{outside}.some({known})",
    )


def wait_until_pen(d, condition):
    """``tool``, ``operation``, ``pieces`` and ``selected`` are as the pen has them."""
    names = "([tool, operation], {pieces, selected})"
    d.wait_for("approximation", f"({names} => {condition})(model.tags, JSON.parse(model.tags[2]))")


@contextlib.contextmanager
def holding(d, points):
    first, *rest = d.pixels(points)
    d.page.mouse.move(*first)
    d.page.mouse.down()
    for point in rest:
        d.page.mouse.move(*point)
    yield
    d.page.mouse.up()


def test_pieces_are_drawn_pulled_deleted_and_undone(dashboard):
    d = dashboard.open(n=16, function="x - y")
    with holding(d, [(0.7475, 0.7475), (0.7, 0.7), (0.64, 0.64)]):  # the rim of the gallery's disk
        wait_until_domain(d, [(0.5, 0.68)], [(0.5, 0.72)])
    wait_until_pen(d, "selected == 0")
    with holding(d, [(0.5, 0.5), (0.45, 0.5), (0.3, 0.5)]):
        expect(d.page.locator(".bk-Tooltip:visible")).to_have_count(0)
        wait_until_domain(d, [(0.12, 0.5)], [(0.52, 0.5)])
    d.click("Undo")
    wait_until_domain(d, [(0.68, 0.5)], [(0.28, 0.5)])

    d.page.get_by_role("button", name="Box", exact=True).first.click()
    wait_until_pen(d, "tool == 'box'")
    with holding(d, [(0.1, 0.1), (0.5, 0.4), (0.8, 0.8)]):
        wait_until_domain(d, [(0.12, 0.78)], [(0.82, 0.5)])
    wait_until_pen(d, "pieces[0].kind == 'box'")
    d.drag([(0.8, 0.1), (0.85, 0.15), (0.9, 0.2)])
    wait_until_domain(d, [(0.88, 0.22), (0.12, 0.78)], [(0.5, 0.18)])

    d.click("Disk")
    d.click("Cut")
    wait_until_pen(d, "tool == 'disk' && operation == 'cut'")
    with holding(d, [(0.5, 0.5), (0.55, 0.5), (0.6, 0.5)]):
        wait_until_domain(d, [(0.38, 0.5)], [(0.42, 0.5)])
    d.click("Move")
    wait_until_pen(d, "tool == 'move' && pieces.length == 2")
    with holding(d, [(0.45, 0.5), (0.3, 0.5), (0.25, 0.5)]):
        wait_until_domain(d, [(0.5, 0.5)], [(0.3, 0.5)])
        d.page.keyboard.press("Escape")
    wait_until_domain(d, [(0.3, 0.5)], [(0.5, 0.5)])
    d.tap((0.45, 0.5))
    d.click("Delete")
    wait_until_domain(d, [(0.5, 0.5)])
    d.page.go_back()
    wait_until_domain(d, [(0.3, 0.5)], [(0.5, 0.5)])

    d.click("Freehand")
    d.click("New")
    wait_until_pen(d, "tool == 'freehand' && operation == 'new'")
    with holding(d, [(0.2, 0.3), (0.8, 0.3), (0.8, 0.9)]):
        wait_until_domain(d, [(0.7, 0.5)], [(0.3, 0.7)])
        d.page.mouse.move(*d.pixels([(0.2, 0.9)])[0])
        wait_until_domain(d, [(0.3, 0.7)])
        assert np.isfinite(d.image("extension")[2]).all()
    wait_until_pen(d, "pieces.length == 1")
    with d.changing("spectrum.peaks"), holding(d, [(0.2, 0.9), (0.4, 0.7), (0.6, 0.5)]):
        wait_until_domain(d, [(0.7, 0.5)], [(0.3, 0.7)])
    x, y, values = d.image()
    assert np.nanmax(abs(values - (x - y))) < 1e-3
    wait_until_pen(d, "pieces[0].points.some(([x]) => Math.abs(x - 0.6) < 0.01)")
    d.page.go_back()
    wait_until_domain(d, [(0.3, 0.7)])
    d.page.reload()
    wait_until_domain(d, [(0.3, 0.7)], [(0.5, 0.25)])
    d.page.go_forward()
    wait_until_domain(d, [(0.7, 0.5)], [(0.3, 0.7)])
    d.page.get_by_role("application").click(position={"x": 2, "y": 2})
    d.tap((0.7, 0.4))
    d.page.keyboard.press("Delete")
    expect(d.page.get_by_text("The domain is empty")).to_be_visible()


def test_a_letter_slides_and_plays_and_an_interval_follows(dashboard):
    d = dashboard.open("domain=interval&function=k%20x&param.k=3&n=16", "approximation.curve")

    def wait_until_slope(condition):
        slope = "model.data.y[300] / model.data.x[300]"
        d.wait_for("approximation.curve", f"(k => {condition})({slope})")

    wait_until_slope("Math.abs(k - 3) < 1e-4")
    with holding(d, [(0.6, 1), (0.7, 1), (0.8, 1)]):
        d.wait_for("approximation.intervals", "Math.abs(model.data.x1[0] - 0.8) < 0.01")
    d.type("Lowest k", "2")
    d.page.wait_for_url(re.compile(r"range\.k=2,10"))
    handle = d.page.get_by_role("slider").first
    handle.hover()
    d.page.mouse.down()
    track = d.page.locator(".noUi-base").first.bounding_box()
    d.page.mouse.move(track["x"] + track["width"] / 2, track["y"], steps=4)
    wait_until_slope("Math.abs(k - 6) < 0.2")
    assert "param.k=3" in d.page.url
    d.page.mouse.up()
    d.page.wait_for_url(re.compile(r"param\.k=[56]"))
    d.click("Play k")
    wait_until_slope("k > 6.5")
    d.click("Play k")
    d.page.wait_for_url(re.compile(r"param\.k=(?![56](\.[0-2]\d*)?&)"))
    d.page.go_back()
    wait_until_slope("Math.abs(k - 6) < 0.2")
    d.page.go_back()
    wait_until_slope("Math.abs(k - 3) < 1e-4")


def test_points_are_placed_and_dragged_while_the_fit_follows(dashboard):
    d = dashboard.open(domain="points", function="x - y", points=10)
    wait_until_domain(d, outside=[(0.92, 0.08)])
    d.tap((0.92, 0.08))
    wait_until_domain(d, [(0.92, 0.08)], [(0.93, 0.93)])
    wait_until_pen(d, "selected == 11")
    with holding(d, [(0.92, 0.08), (0.93, 0.5), (0.93, 0.93)]):
        wait_until_domain(d, [(0.93, 0.93)], [(0.92, 0.08)])
    d.rest()
    d.click("Undo")
    wait_until_domain(d, [(0.92, 0.08)], [(0.93, 0.93)])


def test_the_point_where_three_slices_meet_is_dragged(dashboard):
    d = dashboard.open(domain="ball", function="z", n=8)
    (x,), (y,) = (d.data("approximation.point")[axis][1:2] for axis in "xy")
    with holding(d, [(x, y), (x + 0.05, y + 0.05), (x + 0.2, y + 0.2)]):
        d.wait_for("approximation.image", "model.data.image[0].some(z => Math.abs(z - 0.7) < 0.02)")
    d.page.wait_for_url(re.compile(r"slice=0\.(69|7)"))
