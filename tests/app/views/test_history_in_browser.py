"""Undo, Back and reload in one tab, and other steps that only a browser shows."""

import io
import itertools
import re

import numpy as np
import pytest
from browsing import PATIENCE
from playwright.sync_api import expect

pytestmark = pytest.mark.browser
expect.set_options(timeout=PATIENCE)
LOW, HIGH = ([(0.2, y), (0.5, y + 0.1), (0.8, y), (0.5, y - 0.1)] for y in (0.25, 0.75))


def strokes_become(d, count):
    """In the address, and under the pen."""
    d.page.wait_for_url(
        lambda url: len(re.findall(r"(?:strokes=|\.)[nac]", url.partition("?")[2])) == count
    )
    d.wait_for("approximation", f"JSON.parse(model.tags[2]).pieces.length == {max(count, 1)}")


def test_back_and_undo_take_back_the_same_steps(dashboard):
    d, page = dashboard.open(n=16), dashboard.page
    for first, second in itertools.permutations([page.go_back, d.button("Undo").click]):
        d.click("New")
        d.wait_for("approximation", "model.tags[1] == 'new'")
        d.drag(LOW)
        d.click("Add")
        d.wait_for("approximation", "model.tags[1] == 'add'")
        d.drag(HIGH)
        strokes_become(d, 2)
        first()
        strokes_become(d, 1)
        second()
        strokes_become(d, 0)
        expect(d.button("Undo")).to_be_disabled()
    page.go_forward()
    strokes_become(d, 1)
    page.reload()
    strokes_become(d, 1)
    expect(d.button("Undo")).to_be_disabled()
    page.go_forward()
    strokes_become(d, 2)
    d.click("Undo")
    strokes_become(d, 1)


def test_what_is_drawn_while_a_slider_plays_is_in_the_address(dashboard):
    d = dashboard.open(n=16, function="k x")
    with d.changing():
        d.click("Play k")
    d.drag(LOW)
    strokes_become(d, 1)
    d.page.go_back()
    expect(d.button("Play k")).not_to_have_class(re.compile("bk-active"))
    strokes_become(d, 0)


def test_a_sliders_range_changes_without_moving_it(dashboard):
    d = dashboard.open("domain=interval&function=k&n=64&tab=levels&level=6", "levels.partial.curve")
    for label, text in [("Lowest k", "20"), ("Highest k", "-2pi"), ("k =", "-8")]:
        with d.changing("levels.partial.curve"):
            d.type(label, text)
    for n in (4, 64):
        with d.changing("levels.partial.curve"):
            d.choose("n", n)
    d.page.wait_for_url(re.compile(r"n=64&.*level=6&param.k=-8&range.k=-26.28\d+,-6.28"))
    expect(d.page.get_by_role("heading", name="Levels 0 to 6")).to_be_visible()


def test_the_lit_tool_acts(dashboard):
    d = dashboard.open("domain=interval&n=16&tool=none", "approximation.curve")
    d.click("Draw")
    d.choose("Space", "2-D")
    expect(d.button("Freehand")).to_have_class(re.compile("bk-active"))
    d.click("Disk")
    d.wait_for("approximation", "model.tags[0] == 'disk'")
    d.wait_for("approximation.image")
    with d.changing():
        d.drag([(0.5, 0.5), (0.55, 0.5), (0.6, 0.5)])
    assert np.isfinite(d.image()[2]).mean() == pytest.approx(np.pi * 0.1**2, rel=0.1)


def test_a_download_straight_after_typing_has_what_was_typed(dashboard):
    d = dashboard.open("domain=terrain&strokes=cdZIZwcQZw&pad=4")
    d.control("Bounds").fill("500, 501")
    with d.page.expect_download() as download:
        d.page.get_by_text("Download filled field").click()
    (filled,) = (
        each
        for each in np.load(io.BytesIO(download.value.path().read_bytes())).values()
        if each.ndim == 2
    )
    assert filled[:4].min() >= 500 and filled[:4].max() <= 501
    d.control("Only where").fill("x <")
    d.page.get_by_text("Download filled field").click()
    expect(d.page.get_by_text("Nothing was downloaded")).to_be_visible()
