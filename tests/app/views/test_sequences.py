"""Ordinary steps, one after another."""

import asyncio
import io
import re

import numpy as np
import pytest

import waveext_core as wx
from waveext_app.views.session import store_from_link
from waveext_app.views.single import single_view
from waveext_app.views.snapshot import snapshot
from waveext_core._domains.gallery import GALLERY

TRIANGLE = [(0.2, 0.2), (0.8, 0.2), (0.5, 0.8)]
WRAPPING = {"domain": "inequality", "inequality": "y^2 < 0.5", "n": 16}


def download(screen, label):
    return asyncio.run(screen.control(label).callback())


def test_a_dimension_comes_back_as_it_was_left(show):
    screen = show(n=16)
    screen.pen(stroke=TRIANGLE)
    screen.set("Formula", "x - 2y")
    before = screen.image()[2]
    screen.set("Space", "1-D")
    screen.set("Formula", "x^2")
    screen.set("Space", "2-D")
    assert np.array_equal(screen.image()[2], before, equal_nan=True)
    screen.set("Space", "1-D")
    assert screen.control("Formula").value == "x^2"


def test_the_table_of_compare_is_pale_only_while_it_is_out_of_date(show):
    screen = show(n=16)
    screen.click("Compare")
    table = screen.visible(type(screen.layout))[-1][0]
    screen.set("Formula", "x +")
    assert "pale" in table.object
    screen.set("Formula", "x")
    screen.set("Solver", "reduced-az")
    assert "pale" not in table.object and "reduced-az" in table.object


def test_an_export_is_of_the_controls_though_the_plots_lag(show):
    screen = show(n=16)
    screen.click("Share")
    screen.set("Formula", "7", settle=False)
    assert screen.store.shown.state.function != "7"
    assert np.load(download(screen, "Data (.npz)"))["values"] == pytest.approx(7)


@pytest.mark.parametrize("is_known_yet", [True, False])
def test_nothing_is_exported_while_a_choice_is_refused(show, is_known_yet):
    screen = show(n=16)
    screen.click("Share")
    screen.set("Formula", "sin(x", settle=is_known_yet)
    with pytest.raises(asyncio.CancelledError):
        download(screen, "Python script")
    screen.settle()
    screen.store.dispatcher.deliver()
    assert "Nothing was downloaded" in screen.text() and screen.control("Python script").disabled


@pytest.mark.parametrize(
    "mode", [{"enlarged": "extension"}, {"tab": "calculus"}, {"tab": "levels"}]
)
def test_a_warning_stands_under_every_display(show, mode):
    screen = show(**WRAPPING | mode)
    assert "periodic" in screen.text(screen.layout[1][-1])


@pytest.mark.parametrize(
    ("query", "said"),
    [
        ("embed=extension&domain=inequality&inequality=y^2<0.5&n=16", "periodic"),
        ("embed=extension&function=sin(x", "could not be used"),
    ],
)
def test_an_embedded_view_tells_warnings_and_what_was_reset(show, query, said):
    store = store_from_link(query)
    view = single_view(store, "extension", served=True)
    store.open_link()
    store.wait(60)
    store.close()
    assert said in show(n=8).text(view)


def test_a_snapshot_has_the_titles_of_the_page(show):
    store = show(domain="points", extension="std").store
    titles = re.findall("<section><h2>(.*?)</h2>", snapshot(store.outcome, store.shown, []))
    assert titles == ["Fit to the points", "Std. error", "Coefficients"]


def test_the_page_says_why_the_papers_error_rises_and_the_remedy_works(show):
    screen = show(n=16, solver="reduced-az")
    coarse = screen.store.outcome.error
    screen.set("n", 32)
    assert screen.store.outcome.error > coarse and "adaptive Weights" in screen.text()
    screen.click("Options")
    screen.set("Weights", "Adaptive")
    assert screen.store.outcome.error < coarse / 100 and "sliver" not in screen.text()


def test_a_local_fit_says_what_is_relative_and_that_az_is_not_local(show):
    screen = show(n=16, refine="local", function="1000 hypot(x - 0.6, y - 0.45)", tol=1e-3)
    outcome = screen.store.outcome
    assert outcome.error > 1e-3 > outcome.error / outcome.scale
    assert re.search(r"Relative error\s+[\d.]+×10\s+−4.*Absolute error", screen.text())
    screen.click("Inside AZ")
    assert "on a uniform grid" in screen.text()


def test_a_range_moves_past_its_other_end_and_takes_a_formula(show):
    screen = show(1, function="sin(k x)", n=16)
    screen.set("Lowest k", "20")
    screen.set("Highest k", "40")
    assert dict(screen.store.state.ranges) == {"k": (20, 40)}
    screen.set("Lowest k", "2pi")
    assert dict(screen.store.state.ranges)["k"] == pytest.approx((2 * np.pi, 40))
    screen.set("Lowest k", "2x")
    assert "Lowest k: expected a number" in screen.text()
    assert screen.control("Lowest k").value == "2x"


def test_after_a_cut_that_leaves_nothing_the_next_stroke_draws(show):
    screen = show(n=16, operation="cut")
    screen.pen(stroke=[(0.05, 0.05), (0.95, 0.05), (0.95, 0.95), (0.05, 0.95)])
    screen.pen(stroke=TRIANGLE)
    assert screen.fit.domain.contains([0.5, 0.2], [0.4, 0.5]).tolist() == [True, False]


def test_the_compact_extension_and_its_spectrum(show):
    screen = show(n=64, solver="reduced-az", oversampling=2)
    screen.click("Options")
    screen.set("Outside", "Falls to zero")
    values = screen.image("extension")[2]
    assert not values[[0, -1]].any() and not values[:, [0, -1]].any()
    screen.click("Fourier")
    fit = wx.approximate(
        "exp(x*y)", GALLERY["disk"], n=64, oversampling=2, box=[(0, 1)] * 2, outside="compact"
    )
    x, y = np.meshgrid(*[np.arange(512) / 512] * 2, indexing="ij")
    for name, field in {"extension": 1, "zero-padding": fit.domain.contains(x, y)}.items():
        modes = np.fft.fft2(fit(x, y) * field) / 512**2
        first = np.sqrt(np.mean(np.abs([modes[0, 1], modes[1, 0]]) ** 2))
        assert screen.data(f"fourier.{name}")["y"][0] == pytest.approx(first)
    last = [screen.data(f"fourier.{name}")["y"][-1] for name in ("extension", "zero-padding")]
    assert last[0] < 1e-4 * last[1]


def test_a_download_after_a_typo_is_refused(show):
    screen = show(n=16)
    screen.click("Your data")
    np.save(file := io.BytesIO(), np.where(np.eye(9), np.nan, 1.0))
    screen.upload("field", "a.npy", file.getvalue())
    screen.set("Bounds", "3")
    assert screen.control("Download filled field").disabled
