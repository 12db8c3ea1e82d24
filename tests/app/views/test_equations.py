"""Equations in the dashboard, against closed forms."""

import asyncio
import json
import re
from pathlib import Path

import numpy as np
import pytest
from playwright.sync_api import expect
from scipy.special import jn_zeros, jnp_zeros

from waveext_app import Explorer
from waveext_app.model.numerals import correct_digits
from waveext_app.model.sketch import stroke_through

UNIT = ((0, 1), (0, 1))


def tap(screen, *place):
    callbacks = screen.model("approximation").js_event_callbacks["tap"]
    screen.send([each for each in callbacks if "inbox" in each.args], [*place, 0][:2])
    screen.settle()


def test_poisson_with_letters_in_the_source_and_on_the_edge(show):
    screen = show(n=16)
    screen.set("Problem", "Poisson")
    screen.set("Source", "4a")
    screen.set("On the edge", "k x")
    screen.set("k =", "3")
    x, y, values = screen.image()
    assert np.nanmax(abs(values - (0.35**2 - (x - 0.5) ** 2 - (y - 0.5) ** 2 + 3 * x))) < 1e-4
    screen.set("On the edge", "x +")
    assert "x +" in screen.complaint_beside("On the edge")
    screen.set("Problem", "Fit")
    assert screen.fit.solver == "cascade"


def test_modes_are_picked_without_a_solve_and_a_tap_insulates_the_edge(show):
    screen = show(equation="modes", wavelet="cdf44")
    solved = screen.store.solved
    screen.click("6")
    written = re.search(r"Mode 6.*Eigenvalue λ\s+([\d.]+)", screen.text())[1]
    last_digit = 10.0 ** -len(written.partition(".")[2])
    assert float(written) == pytest.approx((jn_zeros(0, 2)[1] / 0.35) ** 2, abs=last_digit)
    assert screen.store.solved is solved and last_digit < 0.1
    nodal = screen.data("approximation.nodal")
    radii = np.hypot(nodal["x"] - 0.5, nodal["y"] - 0.5)
    assert radii[np.isfinite(radii)] == pytest.approx(0.35 * np.divide(*jn_zeros(0, 2)), abs=1e-3)
    tap(screen, 0.95, 0.5)
    values = [each.eigenvalue for each in screen.store.solved.outcome.sequence]
    assert values[:2] == pytest.approx([0, (jnp_zeros(1, 1)[0] / 0.35) ** 2], abs=0.01)
    tap(screen, 0.5, 0.05)
    assert screen.store.state.insulated == ()


@pytest.mark.parametrize("mode", [1, 2, 3])
def test_a_mode_keeps_its_sign_while_the_drum_is_moved(show, mode):
    screen, seen = show(equation="modes", wavelet="cdf44", mode=mode, tol=0.01), []
    for x in (0.43, 0.46, 0.5, 0.53):
        with screen.store.gesture("hand", moving=True):
            disk = stroke_through("new", [(x, 0.5), (x + 0.3, 0.5)], UNIT, "disk")
            screen.store.update(strokes=(disk,))
        screen.store.wait(60)
        seen.append(screen.store.outcome.fit([x - 0.1, x + 0.1], [0.6, 0.6]))
    assert screen.store.preview == 32 and np.ptp(seen, axis=0).max() < 0.01 * np.abs(seen).max()


@pytest.mark.parametrize("equation", ["heat", "wave"])
def test_a_tapped_bump_spreads_as_on_the_whole_line(show, equation):
    screen = show(1, domain="interval", equation=equation, wavelet="cdf44", n=128)
    tap(screen, 0.3)
    screen.store.update(time=0.05)
    screen.settle()
    (x, values), t, width = screen.curve(), screen.store.outcome.time, 0.06**2
    if equation == "heat":
        exact = np.exp(-((x - 0.3) ** 2) / (width + 4 * t)) / np.sqrt(1 + 4 * t / width)
    else:
        exact = sum(np.exp(-((x - 0.3 + way * t) ** 2) / width) for way in (-1, 1)) / 2
    assert t > 0 and np.nanmax(abs(values - exact)) < 1e-3


@pytest.mark.parametrize("equation", ["poisson", "modes", "wave"])
def test_every_tab_and_export_takes_an_equation(show, equation, caplog):
    problem = {"domain": "ring", "insulated": (0.5, 0.4), "wavelet": "cdf44", "tol": 0.01, "n": 32}
    screen = show(equation=equation, time=0.5, **problem)
    screen.click("Share")
    script, data, page = (
        asyncio.run(screen.control(label).callback())
        for label in ("Python script", "Data (.npz)", "Snapshot (.html)")
    )
    exec(script.read(), names := {})
    assert abs(names["fit"](0.6, 0.6)) == pytest.approx(abs(screen.store.outcome.fit(0.6, 0.6)))
    assert np.isfinite(np.load(data)["values"]).all() and b"Extension" in page.read()
    for tab, plot in [("Compare", "compare1"), ("Levels", "levels.wavelet")]:
        screen.click(tab)
        assert np.isfinite(screen.image(plot)[2]).all()
    screen.click("Inside AZ")
    assert "solves no equation" in screen.text() and not caplog.records


def test_the_notebook_says_what_is_true():
    notebook = json.loads((Path(__file__).parents[3] / "examples/drum.ipynb").read_bytes())
    names = {}
    for cell in notebook["cells"]:
        if cell["cell_type"] == "code":
            exec("".join(cell["source"]), names)
    names["explorer"]._store.close()
    assert [names["energy"], names["rate"]] == pytest.approx(
        [names["eigenvalues"][0]] * 2, rel=0.02
    )


def test_a_solid_is_refused_under_its_control(show):
    screen = show(3, n=8)
    screen.set("Problem", "Heat")
    assert "1-D and 2-D only" in screen.complaint_beside("Problem")


def test_the_explorer_gives_the_mode_in_view():
    explorer = Explorer(domain="interval", equation="modes", mode=2, wavelet="cdf44")
    x = np.linspace(0, 0.6, 20)
    exact = np.sin(2 * np.pi * x / 0.6) / np.sqrt(0.3)
    assert abs(explorer.fit(x)) == pytest.approx(abs(exact), abs=0.01)
    explorer._store.close()


@pytest.mark.parametrize(
    ("value", "error", "written"),
    [
        (47.20968, 4e-4, "47.210"),
        (47.20968, 6e-4, "47.21"),
        (-1234.5, 20, "−1.2×10<sup>3</sup>"),
        (1e-9, 1e-6, "0"),
        (47.20968, np.nan, "47.2"),
    ],
)
def test_only_correct_digits_are_written(value, error, written):
    assert correct_digits(value, error) == written


@pytest.mark.browser
def test_the_drum_sounds_on_a_tap_and_only_then(dashboard):
    dashboard.page.add_init_script(
        """window.tones = []
        const start = OscillatorNode.prototype.start
        OscillatorNode.prototype.start = function (at) {
          tones.push(this.frequency.value)
          start.call(this, at)
        }"""
    )
    d = dashboard.open(equation="modes", wavelet="cdf44", tol=0.001)
    d.wait_for("modes")
    assert d.page.evaluate("tones") == []
    d.tap((0.6, 0.4))
    d.page.wait_for_function("tones.length == 12")
    first, second = d.page.evaluate("tones")[:2]
    assert second / first == pytest.approx(jn_zeros(1, 1)[0] / jn_zeros(0, 1)[0], rel=1e-3)


@pytest.mark.browser
def test_waves_play_without_the_server(dashboard):
    sent = []
    dashboard.page.on("websocket", lambda socket: socket.on("framesent", sent.append))
    d = dashboard.open(equation="wave", wavelet="cdf44", n=32)
    expect(d.button("Play")).to_be_enabled(timeout=60_000)
    with d.changing():
        d.click("Play")
    sent.clear()
    for _ in range(10):
        with d.changing():
            pass
    assert not [message for message in sent if re.search('"(data|value|tags)"', str(message))]
    d.click("Play")
    d.wait_for("approximation.image", "model.data.image[0].shape[0] == 251")
