"""An error shows beside its control, and the last good picture stays."""

import re
import threading

import numpy as np
import pytest

from waveext_app.model.domains import with_domain
from waveext_app.model.library import Entry
from waveext_core import Disk


@pytest.mark.parametrize(
    ("start", "control", "value", "message"),
    [
        ({}, "Formula", "x + z", r"z.*2-D|2-D.*z"),
        ({}, "Formula", "sinn(x)", "did you mean sin"),
        ({}, "Formula", "", "formula"),
        ({}, "Formula", "sqrt(x - 0.5)", r"NaN.*0\.\d+"),
        ({}, "Formula", "1 / (x - 0.5)", r"infinite.*0\.5"),
        ({}, "Formula", "1e300 x", "too large"),
        ({}, "Formula", "<b>x</b>", "x</b>"),
        ({"wavelet": "db2"}, "Oversampling", 3, "Daubechies.*power of two"),
        ({"domain": "inequality"}, "Inequality", "x^2 + y^2 < -1", "holds none of the .* sample"),
        (
            {"domain": "inequality"},
            "Inequality",
            "hypot(x - 0.01, y - 0.01) < 1e-4",
            "holds none of the .* sample",
        ),
        ({"domain": "inequality"}, "Inequality", "x > 5", "holds none of the .* sample"),
        ({"domain": "inequality"}, "Inequality", "x + y", "<"),
        ({"domain": "inequality"}, "Box", "3, 1", "lower end first"),
        ({"solver": "svd", "n": 8}, "n", 1024, r"largest n that will do is \d+"),
    ],
)
def test_a_mistake_is_explained_beside_its_control(show, start, control, value, message):
    screen = show(**{"n": 16} | start)
    before, good = screen.image()[2], screen.control(control).value
    screen.set(control, value)
    assert re.search(message, screen.complaint_beside(control))
    assert np.array_equal(screen.image()[2], before, equal_nan=True)
    screen.control(control).value = good
    screen.settle()
    assert screen.store.mistake is None
    assert "invalid" not in screen.control(control).css_classes


def test_the_largest_n_that_a_refusal_names_is_allowed_and_the_next_is_not(show):
    store = show(solver="svd", n=8).store
    store.update(n=1024)
    store.wait()
    largest = store.error.largest_n
    ladder = {rung.n: rung for rung in store.solved.outcome.experiment.ladder()}
    assert ladder[largest].seconds() <= 30
    with pytest.raises(ValueError, match=f"is {largest}"):
        ladder[2 * largest].seconds()


def test_a_size_that_is_no_power_of_two(show):
    assert "power of two" in show(n=48).complaint_beside("n")


def test_a_domain_outside_its_box(show):
    screen = show(n=16)
    library = screen.store.library
    name = library.add(Entry("Far away", Disk((5, 5), 1), ((0, 1), (0, 1))))
    screen.store.go(with_domain(screen.store.state, library, name))
    screen.settle()
    assert re.search("outside|box", screen.complaint_beside("Domain"))


def test_touching_opposite_sides_warns_of_periodicity(show):
    screen = show(n=16, domain="inequality", inequality="y^2 < 0.5")
    assert screen.store.mistake is None
    assert "periodic" in screen.text()


def blocked(screen):
    """Start a solve that hangs in its function until the returned event is set."""
    started, release = threading.Event(), threading.Event()

    def f(x, y):
        started.set()
        assert release.wait(60)
        return 0 * x + 99

    screen.store.update(function=screen.store.library.add_function(f))
    assert started.wait(60)
    return release


def test_the_latest_request_wins(show):
    screen = show(n=16)
    release, slow = blocked(screen), screen.store.runner._job
    screen.set("Formula", "x - y", settle=False)
    release.set()
    assert slow.finished.wait(60)
    screen.settle()
    x, y, values = screen.image()
    assert np.nanmax(abs(values - (x - y))) < 1e-5


def test_a_long_solve_shows_progress_and_can_be_cancelled(show):
    screen = show(n=16)
    release, store = blocked(screen), screen.store
    while store.runner.status is None:
        with pytest.raises(TimeoutError):
            store.wait(0.05)
    assert "Solving" in screen.text()
    screen.click("Cancel")
    release.set()
    assert "Solving" not in screen.text()
    assert screen.control("Formula").value == "exp(x*y)"
