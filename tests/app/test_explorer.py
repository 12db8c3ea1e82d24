"""`Explorer` as a Python object."""

import doctest
import math
import re
import subprocess
import sys

import numpy as np
import panel as pn
import pytest
from bokeh.io import curdoc

import waveext_core as wx
from waveext_app import Explorer, explorer
from waveext_app.plots import load_charts
from waveext_app.views import timing

RING = wx.Disk((10, -5), 2) - wx.Disk((10, -5), 0.5)


@pytest.fixture
def explore():
    made = []
    yield lambda *arguments, **options: made.append(Explorer(*arguments, **options)) or made[-1]
    for each in made:
        each._store.close()


def test_docstring():
    assert doctest.testmod(explorer).failed == 0


def test_a_callable_on_a_domain_gives_the_engines_fit(explore):
    def f(x, y):
        return np.sin(x) * y

    made = explore(f, RING, wavelet=wx.Wavelet("db3"), n=16)
    expected = wx.approximate(f, RING, wavelet="db3", n=16)
    np.testing.assert_allclose(made.fit.coefficients, expected.coefficients, atol=1e-10)
    assert made.domain is RING


@pytest.mark.parametrize(
    ("f", "domain", "point", "value"),
    [
        (math.exp, wx.Interval(2, 3), (2.5,), math.exp(2.5)),
        (lambda x, y, z: x + y * z, wx.Ball((0, 0, 0), 1), (0.1, 0.2, 0.3), 0.16),
        (lambda x, y: 1j * x, wx.Region(lambda x, y: x > y, [(0, 1), (0, 1)]), (0.6, 0.3), 0.6j),
        ("x y", "Ring", (0.7, 0.5), 0.35),
        ("k x", None, (0.5, 0.5), 0.5),
        (2, None, (0.5, 0.5), 2),
        (None, "interval", (0.5,), math.exp(0.5)),
    ],
)
def test_kinds_of_function_and_domain(explore, f, domain, point, value):
    assert explore(f, domain, n=8).fit(*point) == pytest.approx(value, rel=1e-3)


@pytest.mark.parametrize(
    "options", [{"n": (8, 32), "wavelet": "db2"}, {"refine": "local", "tol": 1e-3}]
)
def test_a_fit_is_shown_as_it_is_until_something_changes(explore, options):
    fit = wx.approximate("sin(x) y", RING, **options)
    made = explore(fit)
    assert made.fit is fit and made.domain is RING
    for name in ("fit", "levels", "compare"):
        made.view(name)
    made._store.wait(60)
    assert made.fit is fit
    made.update(n=16, wavelet="cdf44")
    assert (made.fit.n, made.fit.box, made.domain) == ((16, 16), fit.box, RING)
    assert made.fit(11, -5) == pytest.approx(fit(11, -5), abs=0.1)


def test_a_fit_on_another_domain_is_approximated_there(explore):
    fit = wx.approximate("x y", RING, n=16)
    made = explore(fit, disk := wx.Disk((11, -5), 0.3), n=8)
    assert made.domain is disk and made.fit(11, -5) == pytest.approx(-55, abs=1e-3)


def test_an_own_solver_stands_beside_ours(explore, monkeypatch):
    monkeypatch.setattr(timing, "_SETTLE_SECONDS", 0)
    monkeypatch.setattr(timing, "rungs", lambda experiment: experiment.ladder()[:2])

    def dense(problem, b):
        return np.linalg.lstsq(problem.A @ np.eye(problem.A.shape[1]), b, rcond=1e-10)[0]

    made = explore("exp(x)", "interval", n=16, solver=dense)
    root = pn.Column(made.view("timing"), compare := made.view("compare"))
    made._store.wait(120, everything=True)
    assert made.fit.solver == "dense" and made.fit(0.3) == pytest.approx(math.exp(0.3), abs=1e-4)
    points = root.get_root().select_one({"name": "sweep.points"}).data
    assert points["method"] == ["dense", "dense", "cascade", "cascade"]
    table = next(each.object for each in compare.select(pn.pane.HTML) if "<table" in each.object)
    assert re.search("Pinned.*cascade.*Current.*dense", table)
    made.update(solver=lambda problem, b: b)
    with pytest.raises(wx.InputError, match="custom"):
        made.fit  # noqa: B018


def test_two_explorers_are_independent(explore):
    one, other = explore(lambda x, y: x, RING, n=8), explore(lambda x, y: y, RING, n=16)
    one.update(lambda x, y: 2 * x, solver="svd")
    assert (one.fit.solver, other.fit.solver, other.fit.n) == ("svd", "cascade", (16, 16))
    assert (one.fit(11, -5), other.fit(11, -5)) == pytest.approx((22, -5), abs=1e-3)


def test_update_samples_the_same_callable_again(explore):
    scale = 1

    def f(x, y):
        return scale * x

    made = explore(f, n=8)
    assert made.fit(0.5, 0.5) == pytest.approx(0.5, abs=1e-3)
    scale = 4
    made.update(f)
    assert made.fit(0.5, 0.5) == pytest.approx(2, abs=1e-3)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"n": 12}, "power of two"),
        ({"n": 2**20}, "largest n"),
        ({"n": (8, 16)}, "whole number"),
        ({"wavelet": "db99"}, "db99"),
        ({"f": "sinn(x)"}, "did you mean"),
        ({"f": lambda x: x}, "2 arguments"),
        ({"f": [1, 2, 3]}, "callable"),
        ({"domain": "moon"}, "Unknown domain"),
        ({"box": [(0, 1), (0, 1)]}, "box goes with a Domain"),
    ],
)
def test_bad_input_raises_and_changes_nothing(explore, changes, message):
    made = explore("x", n=8)
    before, choices = made.fit, dict(made._store.library.functions)
    with pytest.raises(ValueError, match=message):
        made.update(**changes)
    assert made.fit is before and made._store.library.functions == choices


def test_an_error_in_the_callable_reaches_the_next_cell(explore):
    with pytest.raises(KeyError, match="missing"):
        explore(lambda x, y: {}["missing"], n=8).fit  # noqa: B018


@pytest.mark.parametrize(
    ("name", "source"),
    [
        ("approximation", "approximation.image"),
        ("extension", "extension.image"),
        ("coefficients", "spectrum.dots"),
        ("compare", "compare1.image"),
        ("az", "az.step3.image"),
        ("levels", "levels.partial.image"),
    ],
)
def test_a_view_works_alone(explore, name, source):
    made = explore(lambda x, y: x * y, n=8)
    view = made.view(name)
    made._store.wait(60, everything=True)
    root = pn.Column(view).get_root()
    assert all(len(column) for column in root.select_one({"name": source}).data.values())
    assert root.select_one({"name": "sweep"}) is None


@pytest.mark.parametrize("name", ["timing", "figures", "controls", "fit", "wavelets"])
def test_the_other_views_render(explore, name):
    assert explore(n=8).view(name).get_root().children


def test_holoviews_plots_are_not_kept_by_the_global_document(explore):
    with load_charts()._RENDERING:  # an earlier test may still be drawing
        before = len(curdoc().session_destroyed_callbacks)
    made = explore(n=8)
    made.view("wavelets")
    made._store.wait(60, everything=True)
    assert len(curdoc().session_destroyed_callbacks) == before


def test_an_unknown_view_lists_the_known(explore):
    with pytest.raises(ValueError, match="coefficients"):
        explore(n=8).view("plot")


def test_workers_can_import_the_package_without_panel():
    code = "import sys, waveext_app.model.uploads; assert 'panel' not in sys.modules"
    subprocess.run([sys.executable, "-c", code], check=True)


def test_importing_and_showing_leave_panels_configuration_alone():
    code = """if True:
        import copy, panel as pn
        from bokeh.document import Document

        def settings():
            return {name: copy.copy(getattr(pn.config, name)) for name in pn.config.param}

        before = settings()
        import waveext_app.server
        from waveext_app import Explorer

        explorer = Explorer(n=8)
        pn.Column(explorer, *map(explorer.view, ("az", "levels", "wavelets"))).get_root(Document())
        assert settings() == before, [name for name in before if settings()[name] != before[name]]
    """
    subprocess.run([sys.executable, "-c", code], check=True)
