"""The dashboard in a real browser, with a real mouse. Any console error fails a test."""

import io

import numpy as np
import pytest
from bokeh.palettes import Viridis256
from browsing import PATIENCE, serving
from playwright.sync_api import expect

import waveext_core as wx

pytestmark = pytest.mark.browser
expect.set_options(timeout=PATIENCE)
PIXEL = 0.012  # what a stroke may be off by: the pen takes a point every three pixels


def circle(x, y, radius):
    angles = np.linspace(0, 2 * np.pi, 24)
    return np.transpose([x + radius * np.cos(angles), y + radius * np.sin(angles)])


def assert_domain(dashboard, depth):
    """``depth(x, y)`` is positive inside the expected domain, and small near its edge."""
    x, y, values = dashboard.image()
    clear = abs(depth(x, y)) > PIXEL
    assert np.array_equal(np.isfinite(values)[clear], depth(x, y)[clear] > 0)


def test_draw_cut_undo_and_change_the_method(dashboard):
    d = dashboard.open()
    x, y, values = d.image()
    assert np.nanmax(abs(values - np.exp(x * y))) < 1e-6
    assert_painted(d)

    def disk(x, y):
        return 0.3 - np.hypot(x - 0.45, y - 0.55)

    with d.changing():
        d.drag(circle(0.45, 0.55, 0.3))
    assert_domain(d, disk)
    d.click("Cut")
    with d.changing():
        d.drag(circle(0.4, 0.5, 0.1))
    assert_domain(d, lambda x, y: np.minimum(disk(x, y), np.hypot(x - 0.4, y - 0.5) - 0.1))
    with d.changing():
        d.type("Formula", "sin(2 pi x) + y^2")
    assert np.nanmax(abs(d.image()[2] - np.sin(2 * np.pi * x) - y**2)) < 1e-4
    for _ in ("the formula", "the hole"):
        with d.changing():
            d.click("Undo")
    assert_domain(d, disk)
    with d.changing():
        d.type("Formula", "sin(2 pi x) + y^2")

    for control, option in [
        ("Domain", "Disk"),
        ("n", 16),
        ("Wavelet", "Daubechies"),
        ("Solver", "reduced-az"),
    ]:
        with d.changing("extension.image"):
            d.choose(control, option)
    fit = wx.approximate(
        "sin(2 pi x) + y^2",
        wx.Disk((0.5, 0.5), 0.35),
        wavelet="db3",
        solver="reduced-az",
        n=16,
        box=[(0, 1)] * 2,
    )
    np.testing.assert_allclose(d.image("extension")[2], fit(x, y), atol=1e-4)
    assert max(d.data("spectrum.peaks")["y"]) == pytest.approx(abs(fit.coefficients).max())


def test_the_timing_plot_follows_the_solver(visit):
    with serving() as server:
        d = visit(server.url).open(n=16)
        d.choose("Solver", "reduced-az")
        d.wait_for("sweep.points", "model.get_length() > 1 && model.data.method[0] == 'reduced-az'")
        assert d.data("sweep.points")["x"][:2] == [8**2, 16**2]
        d.page.goto("about:blank")


def assert_painted(d):
    """The canvas and the colour bar agree with the values, and the canvas is clear outside."""
    (x, y, values), data = d.image(), d.data("approximation.image")
    low, high = data["low"][0], data["high"][0]
    read = """(view => Array.from(view.canvas_view.primary.ctx.getImageData(
      view.frame.x_scale.compute(%f), view.frame.y_scale.compute(%f), 1, 1).data
    ))(Bokeh.index.find_one(model))"""
    d.wait_for("approximation", f"{read % (0.5, 0.5)}[3] > 0")
    for place in [(70, 120), (125, 60), (180, 150)]:
        colour = Viridis256[int(256 * (values[place] - low) / (high - low))]
        painted = d.evaluate("approximation", read % (x[place], y[place]))
        assert painted == pytest.approx([*bytes.fromhex(colour[1:]), 255], abs=6)
    assert d.evaluate("approximation", read % (0.05, 0.05))[3] == 0
    ticks = d.evaluate(
        "approximation",
        """(({ticker, formatter}) => ticker.get_ticks(0, 1).major.map(
          tick => [tick, formatter.doFormat([tick], {})[0]]))(model.below[1])""",
    )
    assert len(ticks) >= 2
    for fraction, label in ticks:
        assert float(label.replace("−", "-")) == pytest.approx(low + fraction * (high - low))


def test_tap_corners_and_stray_outside(dashboard):
    d = dashboard.open(n=16)
    d.click("Corners")
    expect(d.page.get_by_text("Tap the corners")).to_be_visible()
    with d.changing():
        for corner in [(0.2, 0.2), (0.8, 0.2), (0.2, 0.8), (0.2, 0.2)]:
            d.tap(corner)
    assert_domain(d, lambda x, y: np.minimum(np.minimum(x, y) - 0.2, 1 - x - y))
    d.tap((0.7, 0.7))
    d.wait_for("approximation.marks")
    d.click("Freehand")
    d.wait_for("approximation.marks", "model.get_length() == 0")
    with d.changing():  # over the neighbouring plot, and let go there
        d.drag([(0.5, 0.3), (0.5, 0.5), (0.5, 0.7), (1.6, 0.7), (1.6, 0.3)])
    assert_domain(d, lambda x, y: np.minimum(0.24 - abs(x - 0.74), 0.2 - abs(y - 0.5)))


def test_intervals_are_dragged(dashboard):
    d = dashboard.open(domain="two intervals", until="approximation.curve")

    def drag(start, end):
        with d.changing("approximation.curve"):
            d.drag([(x, 1.7) for x in np.linspace(start, end, 4)])
        x, values = d.curve()
        assert np.nanmax(abs(values - np.exp(x))) < 1e-5
        return x[np.flatnonzero(np.diff(np.isfinite(values)))]

    assert drag(0.4, 0.3) == pytest.approx([0.1, 0.3, 0.6, 0.85], abs=PIXEL)
    assert drag(0.7, 0.6) == pytest.approx([0.1, 0.3, 0.5, 0.75], abs=PIXEL)
    assert drag(0.85, 0.95) == pytest.approx([0.85, 0.95], abs=PIXEL)


def test_hover_zoom_and_a_mistake(dashboard):
    d = dashboard.open(function="3 + x", n=16)
    d.page.mouse.move(*d.pixels([(0.6, 0.5)])[0], steps=3)
    tooltip = d.page.locator(".bk-tooltip-row-value:visible").last
    assert float(tooltip.inner_text()) == pytest.approx(3.6, abs=PIXEL)
    d.page.mouse.move(*d.pixels([(0.9, 0.9)])[0], steps=3)
    expect(tooltip).to_be_hidden()
    d.page.mouse.move(*d.pixels([(0.6, 0.5)])[0])
    with d.changing("extension.image"):
        d.page.mouse.wheel(0, -400)
    x = d.image("extension")[0]
    assert 0.1 < np.ptp(x) < 0.9
    assert np.array_equal(x, d.image()[0])
    view = "[model.x_range.start, model.x_range.end]"
    assert d.evaluate("extension", view) == pytest.approx([x.min(), x.max()], abs=PIXEL)
    d.wait_for("extension", "model.toolbar.gestures.pan.active")
    with d.changing():
        d.drag([(0.6, 0.5), (0.62, 0.5), (0.65, 0.5), (0.7, 0.5)], "extension")
    assert d.image()[0].min() < x.min() - 0.03
    with d.changing():
        d.button("Reset zoom").last.click()
    assert d.evaluate("approximation", view) == [0, 1]

    before = d.image()[2]
    d.type("Formula", "x + z")
    complaint, formula = (
        d.page.get_by_role("alert").bounding_box(),
        d.control("Formula").bounding_box(),
    )
    assert 0 <= complaint["y"] - formula["y"] - formula["height"] < 10
    assert np.array_equal(d.image()[2], before, equal_nan=True)


def test_a_long_solve_is_interrupted(dashboard):
    d = dashboard.open(solver="svd", n=8, oversampling=8, function="x")
    with d.changing():
        d.choose("n", 16)
    before = d.image()[2]
    d.choose("n", 32)
    expect(d.page.get_by_role("progressbar", name="Solving")).to_be_visible()
    d.click("Cancel")
    expect(d.control("n").locator("option:checked")).to_have_text("16")
    assert np.array_equal(d.image()[2], before, equal_nan=True)


def test_upload_draw_a_hole_and_download(dashboard):
    d = dashboard.open(n=16)
    true = np.add.outer(np.arange(40.0), np.arange(40.0) / 2)
    np.savetxt(text := io.BytesIO(), true, delimiter=",")
    d.click("Your data")
    with d.changing(), d.page.expect_file_chooser() as chooser:
        d.click("Upload a field…")
        chooser.value.set_files(
            {"name": "a.csv", "mimeType": "text/csv", "buffer": text.getvalue()}
        )
    view = "[...model.x_range.interval, ...model.y_range.interval]"
    assert d.evaluate("approximation", view) == [-0.5, 39.5] * 2
    with d.changing():
        d.drag(circle(20, 20, 6))
    assert np.isnan(d.image()[2]).mean() == pytest.approx(np.pi * 36 / 1600, rel=0.15)
    with d.page.expect_download() as download:
        d.page.get_by_text("Download filled field").click()
    assert download.value.suggested_filename == "a-filled.csv"
    np.testing.assert_allclose(np.loadtxt(download.value.path(), delimiter=","), true, atol=1e-2)
    with d.changing():
        d.choose("Domain", "Inequality…")
    assert d.evaluate("extension", view) == [-1.6, 1.6] * 2


def test_the_other_tabs_paint_and_answer(dashboard):
    d = dashboard.open(n=16)
    for tab, source in [
        ("Compare", "compare3.image"),
        ("Inside AZ", "az.singular.0"),
        ("Wavelets", "norms.0"),
        ("Levels", "levels.wavelet.image"),
    ]:
        d.click(tab)
        d.wait_for(source)
        plot = source.rpartition(".")[0]
        d.wait_for(plot, "Bokeh.index.find_one(model)?.frame.bbox.width > 200")
    with d.changing("levels.wavelet.image"):
        d.tap((5.5, 9.5), "levels.map")
    expect(d.page.get_by_role("heading", name="Wavelet 5, 9")).to_be_visible()
    with d.changing("levels.partial.image"):
        d.page.get_by_role("slider").first.press("ArrowLeft")
    expect(d.page.get_by_role("heading", name="Levels 0 to 2")).to_be_visible()


def test_a_widget_may_change_while_its_tab_is_being_built(dashboard):
    """Bokeh throws if a message comes between a widget's creation and its first drawing."""
    d = dashboard.open(n=16)
    d.page.evaluate(
        """() => {
          const [document, { port1, port2 }] = [Bokeh.documents[0], new MessageChannel()]
          window.changes = 0
          port1.onmessage = () => {  // in every gap between two of the browser's tasks
            const plot = document.get_model_by_name("levels.map")
            for (const model of plot ? document.all_models : []) {
              if (model.type == "Slider") model.setv({ title: `${++changes}` }, { sync: false })
            }
            if (!(plot && Bokeh.index.find_one(plot)?.el.isConnected)) port2.postMessage(0)
          }
          port2.postMessage(0)
        }"""
    )
    d.click("Levels")
    d.wait_for("levels.wavelet.image")
    assert d.page.evaluate("changes") > 0 and not d.errors
