"""Laptop, projector and phone; keyboard and touch; light and dark."""

import io
import re
from itertools import pairwise

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

pytestmark = pytest.mark.browser
PLOTS = ("approximation", "extension", "spectrum", "sweep")
_FRAMES = """() => Object.fromEntries([...Bokeh.index.all_views()]
  .filter(view => view.canvas_view && view.el.offsetWidth)
  .map(({model, frame}) => [model.name, [frame.bbox.width, frame.bbox.height]]))"""
_CLIPPED = """() => [...Bokeh.index.all_views()]
  .flatMap(view => [...view.shadow_el?.querySelectorAll("h2, p, button, canvas") ?? []])
  .filter(element => {
    const {right, bottom, width} = element.getBoundingClientRect()
    const cut = element.tagName == "H2" && element.scrollWidth > element.clientWidth
    return width && (cut || right > innerWidth + 1 || bottom > innerHeight + 1)
  }).map(element => element.textContent)"""
_IN_DRAWER = {
    "Lessons": "A lesson is a plain text file",
    "Your data": "A field is a grid",
    "Share": "The address of this page",
    "Options": "Also in the timing plot",
}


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


def frames(dashboard):
    """The width and height of the data area of each plot on screen, by name."""
    return dashboard.page.evaluate(_FRAMES)


def assert_fits(d, plots, least):
    """After the layout has settled: no scrolling, nothing cut off, and no plot too small."""
    d.page.wait_for_function(
        f"""(all => all.length == {plots} && all.flat().every(side => side >= {least}))
        (Object.values(({_FRAMES})()))"""
    )
    assert scrolls(d) == [False, False]
    assert d.page.evaluate(_CLIPPED) == []


def test_every_tab_and_drawer_fits_a_projector(server, visit):
    d = visit(server.url, 1280, 720).open(lesson="zero-padding", function="x", n=8)
    for drawer in ("Lessons", "Your data", "Share", "Options"):
        d.click(drawer)
        expect(d.button(drawer)).to_have_class(re.compile("bk-active"))
        d.page.get_by_text(_IN_DRAWER[drawer]).wait_for()
        assert_fits(d, 4, 150)
    d.click("Options")
    for tab, source, plots in [
        ("Compare", "compare3.image", 4),
        ("Inside AZ", "az.singular.0", 6),
        ("Levels", "levels.wavelet.image", 4),
        ("Wavelets", "norms.0", 8),
    ]:
        d.click(tab)
        d.wait_for(source)
        assert_fits(d, plots, 120)


def test_welcome_thumbnails_enlarging_presenting_and_embedding(dashboard):
    d, page = dashboard.open(n=16), dashboard.page
    d.click("Got it")
    expect(page.get_by_text("Draw on the first plot", exact=True)).to_be_hidden()
    with d.changing():
        d.button("Square domain").press("Enter")
    assert np.isfinite(d.image()[2]).mean() == pytest.approx(0.25, abs=0.01)
    expect(d.control("Domain").locator("option:checked")).to_have_text("Square")

    d.button("Enlarge").first.click()
    assert_fits(d, 1, 700)
    with d.changing():
        d.drag([(0.2, 0.2), (0.2, 0.8), (0.8, 0.8), (0.8, 0.2)])
    d.wait_for("approximation.outline", "Math.max(...model.data.x.filter(isFinite)) > 0.79")
    page.wait_for_url(re.compile("enlarged=approximation"))
    page.keyboard.press("Escape")
    assert_fits(d, 4, 150)

    title = page.get_by_role("heading", name="Extension")
    size = title.bounding_box()["height"]
    d.click("Present")
    expect(d.control("Formula")).to_have_count(0)
    assert title.bounding_box()["height"] > 1.25 * size
    assert_fits(d, 4, 150)
    d.click("Controls")
    d.type("Formula", "x +")
    plot = "getComputedStyle(Bokeh.index.find_one(model).parent.el)"
    d.wait_for("extension", f"{plot}.opacity < 0.5")

    d.open(n=16)
    expect(d.button("Got it")).to_have_count(0)
    d.open(n=16, embed="extension", until="extension.image")
    assert_fits(d, 1, 750)
    expect(d.button("Lessons")).to_have_count(0)


def test_all_is_in_view_on_a_laptop_and_a_projector_in_light_and_dark(dashboard):
    d = dashboard.open(function="sin(k x)")
    for width, height, side in [(1440, 900, 380), (1280, 720, 290)]:
        d.page.set_viewport_size({"width": width, "height": height})
        d.wait_for(
            "sweep", "Bokeh.index.find_one(model).el.getBoundingClientRect().right < innerWidth"
        )
        assert_fits(d, 4, 140)
        for name in PLOTS[:2]:
            across, down = frames(d)[name]
            assert across >= side and across == pytest.approx(down, abs=2)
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
    assert d.button("Box").first.bounding_box()["x"] < places[0]["right"] - 35
    finger = d.page.context.new_cdp_session(d.page)

    def swipe(points, plot):
        for index, (x, y) in enumerate(d.pixels(points, plot)):
            event = {
                "type": "touchMove" if index else "touchStart",
                "touchPoints": [{"x": x, "y": y}],
            }
            finger.send("Input.dispatchTouchEvent", event)
        finger.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})

    d.click("Freehand")
    places = boxes(d)
    d.page.evaluate("top => scrollTo(0, top)", places[0]["top"])
    middle = d.pixels([(0.5, 0.5)])
    d.wait_for("approximation", "model.tags[0] == 'freehand'")
    with d.changing():
        swipe([(0.2, 0.2), (0.2, 0.8), (0.6, 0.8), (0.6, 0.2)], "approximation")
    d.rest()
    assert np.isfinite(d.image()[2]).mean() == pytest.approx(0.24, abs=0.01)
    assert d.pixels([(0.5, 0.5)]) == middle
    scrolled = d.page.evaluate("scrollY")
    swipe([(0.5, y) for y in np.linspace(0.3, 0.9, 6)], "extension")
    d.page.wait_for_function("before => scrollY > before", arg=scrolled)


def test_the_keyboard_alone_chooses_types_and_draws(dashboard):
    d, keyboard = dashboard.open(n=16), dashboard.page.keyboard

    def tab_to(locator):
        for _ in range(60):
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
