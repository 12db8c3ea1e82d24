"""Laptop, projector and phone; keyboard and touch; light and dark."""

import io
from itertools import pairwise

import numpy as np
import pytest
from PIL import Image

pytestmark = pytest.mark.browser
PLOTS = ("approximation", "extension", "spectrum", "sweep")


def boxes(dashboard):
    place = "Bokeh.index.find_one(model).el.getBoundingClientRect().toJSON()"
    return [dashboard.evaluate(plot, place) for plot in PLOTS]


def scrolls(dashboard):
    return dashboard.page.evaluate(
        "(({scrollWidth, scrollHeight}) => [scrollWidth > innerWidth, scrollHeight > innerHeight])"
        "(document.documentElement)"
    )


def contrast(locator):
    """Between the lightest and the darkest grey on the screen there, from 0 to 255."""
    return np.ptp(np.asarray(Image.open(io.BytesIO(locator.screenshot())).convert("L")))


def test_all_is_in_view_on_a_laptop_and_a_projector_in_light_and_dark(dashboard):
    d = dashboard.open()
    for width, height in [(1440, 900), (1280, 720)]:
        d.page.set_viewport_size({"width": width, "height": height})
        places = boxes(d)
        assert scrolls(d) == [False, False]
        assert len({place["top"] for place in places}) == 1
        assert all(a["right"] <= b["left"] for a, b in pairwise(places))
        assert min(place["width"] for place in places) > 290
    for scheme, brightness in [("dark", "> 200"), ("light", "< 150")]:
        d.page.emulate_media(color_scheme=scheme)
        canvas = "Bokeh.index.find_one(model).canvas_view.primary.ctx"
        label = f"{canvas}.getImageData(2, 20, 16, 250).data"  # of the vertical axis
        reds = f"{label}.filter((_, i, all) => i % 4 == 0 && all[i + 3] > 100)"
        d.wait_for("spectrum", f"{reds}.length > 20 && Math.max(...{reds}) {brightness}")
        assert contrast(d.page.get_by_role("heading", name="Extension")) > 150
        assert contrast(d.page.locator("dd").first) > 150


def test_a_phone_stacks_the_plots_and_draws_by_touch(server, visit):
    d = visit(server.url, 390, 844, has_touch=True, is_mobile=True).open(n=16)
    places = boxes(d)
    assert scrolls(d) == [False, True]
    assert all(a["bottom"] <= b["top"] for a, b in pairwise(places))
    assert min(place["width"] for place in places) > 340
    finger = d.page.context.new_cdp_session(d.page)

    def swipe(points, plot):
        for index, (x, y) in enumerate(d.pixels(points, plot)):
            event = {
                "type": "touchMove" if index else "touchStart",
                "touchPoints": [{"x": x, "y": y}],
            }
            finger.send("Input.dispatchTouchEvent", event)
        finger.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})

    d.page.evaluate("top => scrollTo(0, top)", places[0]["top"])
    scrolled = d.page.evaluate("scrollY")
    with d.changing():
        swipe([(0.2, 0.2), (0.2, 0.8), (0.6, 0.8), (0.6, 0.2)], "approximation")
    assert np.isfinite(d.image()[2]).mean() == pytest.approx(0.24, abs=0.01)
    assert d.page.evaluate("scrollY") == scrolled
    swipe([(0.5, y) for y in np.linspace(0.3, 0.9, 6)], "extension")
    d.page.wait_for_function("before => scrollY > before", arg=scrolled)


def test_the_keyboard_alone_chooses_types_and_draws(dashboard):
    d, keyboard = dashboard.open(n=16), dashboard.page.keyboard

    def tab_to(locator):
        for _ in range(40):
            keyboard.press("Tab")
            if locator.evaluate("element => element.matches(':focus')"):
                return
        pytest.fail(f"The Tab key does not reach {locator}.")

    tab_to(d.control("Formula"))
    with d.changing():
        keyboard.type("x - y\n")
    tab_to(d.control("n"))
    with d.changing():
        keyboard.press("ArrowDown")
    assert sum(d.data("spectrum.peaks")["count"]) == 32**2
    tab_to(d.page.get_by_role("application"))
    with d.changing():
        for key in ("ArrowRight", "ArrowUp", "ArrowLeft", "ArrowDown"):
            keyboard.press("Enter")
            for _ in range(6):
                keyboard.press(key)
        keyboard.press("Enter")
    x, y, values = d.image()
    square = np.maximum(abs(x - 0.65), abs(y - 0.65))
    assert np.isfinite(values[square < 0.145]).all() and np.isnan(values[square > 0.155]).all()
    assert np.nanmax(abs(values - (x - y))) < 1e-5
