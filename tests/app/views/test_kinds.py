"""A new kind of problem needs nothing of the views."""

import asyncio
import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import ClassVar

import numpy as np
import pytest

from waveext_app import views
from waveext_app.model import kinds
from waveext_app.model.controls import control
from waveext_app.model.experiments.function import FunctionExperiment
from waveext_app.model.experiments.pair import Display
from waveext_app.model.figures import Figure
from waveext_app.model.kinds.base import Kind
from waveext_core import Disk, InputError

RUNS = []


@dataclass(frozen=True)
class Powers(FunctionExperiment):
    def run(self, progress, *, reuse=True):
        RUNS.append(self)
        plain = FunctionExperiment(**vars(self))
        first, *further = (replace(plain, f=f"x^{power}").run(progress) for power in range(3))
        return replace(first, further=tuple(further))


class PowersKind(Kind):
    controls: ClassVar = {"method": (control("n"), control("noise"))}
    first_plot: ClassVar = {"values": Display("Values", "A power", "Of x.", "approximation")}
    second_plot: ClassVar = {"box": Display("Box", "Beyond", "On the box.", "extension")}

    def applies(self):
        return self.state.domain == "powers"

    def experiment(self):
        if self.state.noise:
            raise InputError("Powers have no noise.", "noise")
        return Powers("x", Disk((0.5, 0.5), 0.3), self.box(), n=self.state.n)

    def index(self, count):
        return self.state.level

    def describe(self):
        return "powers of x"

    def figures(self, outcome):
        return [Figure("Power", outcome.experiment.f, "Which one.")]

    def script(self, outcome):
        return f"# {outcome.experiment.f}"

    def exported(self, outcome):
        return [np.linspace(0, 1, 5)] * 2, {}


@pytest.fixture
def screen(show, monkeypatch):
    monkeypatch.setattr(kinds, "KINDS", [PowersKind, *kinds.KINDS])
    RUNS.clear()
    return show(domain="powers", n=16, level=1)


def test_it_brings_its_controls_captions_figures_and_script(screen):
    assert re.search(r"A power\s+Of x.*Beyond.*Power\s+x\^1", screen.text())
    with pytest.raises(ValueError, match="not enough values"):
        screen.control("Formula")
    screen.click("Share")
    assert asyncio.run(screen.control("Python script").callback()).read() == b"# x^1"
    screen.set("Noise", "0.1")
    assert "Powers have no noise" in screen.complaint_beside("Noise")


def test_another_fit_of_a_sequence_is_shown_without_a_solve(screen):
    screen.store.update(level=2)
    screen.settle()
    x, _, values = screen.image()
    assert np.nanmax(abs(values - x**2)) < 1e-4 and len(RUNS) == 1


@pytest.mark.parametrize(
    ("tab", "plot"),
    [("Compare", "compare1"), ("Levels", "levels.partial"), ("Calculus", "calculus.fit")],
)
def test_the_other_tabs_take_it(screen, tab, plot):
    screen.click(tab)
    assert np.isfinite(screen.image(plot)[2]).any() and screen.store.mistake is None


def test_no_view_asks_which_kind_it_shows():
    asks = re.compile(
        r"\b(Function|Local|Field|Points|Given\w*)(Kind|Outcome|Experiment)\b|\.refine\b"
    )
    files = Path(views.__file__).parent.glob("*.py")
    assert [path.name for path in files if asks.search(path.read_text())] == []
