"""What `approximate` accepts, chooses, warns of and refuses."""

import math
import pickle
import re
import subprocess
import sys
import tracemalloc

import numpy as np
import pytest

import waveext_core as wx

DISK = wx.Disk((0, 0), 1)
UNIT = [(0, 1)] * 2
SOLVERS = ["cascade", "reduced-az"]


def scattered(domain, count=20_000):
    low, high = np.transpose(domain.bounds)
    points = np.random.default_rng(0).uniform(low, high, (count, domain.ndim)).T
    return points[:, domain.contains(*points)]


@pytest.mark.parametrize(
    ("f", "domain", "options"),
    [
        (np.exp, wx.Interval(-1, 0.2) | wx.Interval(1, 2), {"tol": 1e-10}),
        (lambda x, y: np.exp(x * y), wx.Disk((0.5, 0.5), 0.3) - wx.Disk((0.4, 0.4), 0.1), {}),
        (lambda x, y: np.exp(1j * (x + 2 * y)), DISK, {"tol": 1e-5}),
        (lambda x, y: 1e-200 * np.cos(x - y), DISK, {"wavelet": "db4", "tol": 1e-5}),
        (lambda x, y: 1e200 * np.cos(x - y), DISK, {"wavelet": "cdf44"}),
        (lambda x, y: np.sin((x - 5e5) / 300 + (y - 5e6) / 500), wx.Disk((5e5, 5e6), 400), {}),
        (lambda x, y: np.sin(x / 500) * y, wx.Box([(0, 1000), (0, 1e-3)]), {}),
        (lambda x, y, z: np.exp(x * y * z), wx.Ball((0.5, 0.5, 0.5), 0.3), {"tol": 1e-4}),
    ],
)
def test_without_n_the_tolerance_is_met(f, domain, options):
    fit, points = wx.approximate(f, domain, **options), scattered(domain)
    error = abs(fit(*points) - f(*points)).max() / abs(f(*points)).max()
    assert error < options.get("tol", 1e-6)
    assert fit.error_estimate == pytest.approx(error, rel=2, abs=0)


def test_refinement_stops_at_the_first_n_that_suffices_and_solves_no_level_twice():
    stages = []
    fit = wx.approximate("sin(3x+y)", DISK, tol=1e-5, progress=lambda _, text: stages.append(text))
    sizes = [int(text[4:]) for text in stages if text.startswith("n = ")]
    assert sizes == sorted(sizes) and sizes[-1] == fit.n[0] > 16
    with pytest.warns(wx.ApproximationWarning, match="above tol"):
        wx.approximate("sin(3x+y)", DISK, tol=1e-5, n=fit.n[0] // 2)


def test_at_its_limit_refinement_returns_its_best_and_warns():
    with pytest.warns(wx.ApproximationWarning, match="Refinement stops at n = 262144"):
        fit = wx.approximate("sqrt(x)", wx.Interval(0, 1), tol=1e-9)
    assert fit(0.25) == pytest.approx(0.5, abs=1e-4)
    with pytest.warns(wx.ApproximationWarning, match="above tol.*max_bytes"):
        fit = wx.approximate("abs(x)", DISK, max_bytes=2e7)
    assert fit(0.5, 0) == pytest.approx(0.5, abs=1e-3)


@pytest.mark.parametrize("solver", SOLVERS)
def test_f_is_called_only_inside_the_domain(solver):
    def dome(x, y):
        assert DISK.contains(x, y).all()
        return np.sqrt(1 - x**2 - y**2)

    for f in (dome, "sqrt(1 - x^2 - y^2)"):
        fit = wx.approximate(f, DISK, n=32, solver=solver, box=[(-2, 2)] * 2)
        assert fit(0.1, 0.2) == pytest.approx(0.95**0.5, abs=1e-3)
        assert np.isfinite(fit.max_error(f))


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(
    ("f", "value"),
    [
        (3, 3),
        (0, 0),
        (2j, 2j),
        ("pi", math.pi),
        (lambda x, y: 7.5, 7.5),
        (lambda x, y: math.exp(x) * y, math.exp(0.3) * 0.4),
        (lambda x, y: x * y if x > -5 else 0, 0.12),
        (lambda x, y: np.linalg.norm([x, y]) ** 2, 0.25),
        (np.add, 0.7),
        ("exp(i x)", np.exp(0.3j)),
    ],
)
def test_kinds_of_function(f, value, solver):
    assert wx.approximate(f, DISK, n=16, solver=solver)(0.3, 0.4) == pytest.approx(value, abs=1e-3)


@pytest.mark.parametrize(
    ("changes", "argument", "message"),
    [
        ({"domain": DISK - DISK}, "domain", "empty"),
        ({"domain": DISK - DISK, "n": None}, "domain", "empty"),
        ({"domain": wx.Disk((0.51, 0.51), 1e-3), "box": UNIT}, "domain", "none of the 64 × 64"),
        ({"box": UNIT}, "domain", "outside the box.*Enlarge"),
        ({"domain": wx.Disk((9, 9), 1), "box": UNIT}, "domain", "outside the box"),
        ({"domain": [(0, 1)]}, "domain", "Interval"),
        ({"box": [(2, -2), (-2, 2)]}, "box", "low < high"),
        ({"n": 100}, "n", "power of two.*64 or 128"),
        ({"n": (16, 16, 16)}, "n", "2 axes"),
        ({"n": 16.5}, "n", "whole number"),
        ({"wavelet": "morlet"}, "wavelet", "Unknown wavelet.*cdf33"),
        ({"wavelet": "db4", "oversampling": 3}, "oversampling", "power of two, not 3"),
        ({"oversampling": 1}, "oversampling", "more samples"),
        ({"solver": "magic"}, "solver", "cascade, az"),
        ({"weights": "adaptive"}, "weights", "reduced-az"),
        ({"tol": -1}, "tol", "positive"),
        ({"f": "log(x)"}, "f", r"NaN at x = -[\d.]+, y = "),
        ({"f": "1/(x^2+y^2)"}, "f", "infinite at x = 0, y = 0"),
        ({"f": lambda x, y: math.sqrt(x)}, "f", "NaN at x = -"),
        ({"f": "x + z"}, "f", "z"),
        ({"f": np.sin}, "f", "2 arguments"),
        ({"f": np.ones((4, 4))}, "f", "extend"),
        ({"f": lambda x, y: [x, y]}, "f", "one number per point"),
        ({"f": lambda x, y: None}, "f", "must return numbers"),
    ],
)
def test_bad_input_names_its_cause(changes, argument, message):
    with pytest.raises(ValueError, match=message) as caught:
        wx.approximate(**{"f": "x", "domain": DISK, "n": 16} | changes)
    assert pickle.loads(pickle.dumps(caught.value)).argument == argument


def test_an_error_in_the_users_function_reaches_them():
    with pytest.raises(KeyError, match="mine"):
        wx.approximate(lambda x, y: {}["mine"], DISK, n=8)


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_huge_request_is_refused_before_memory_is_taken(solver):
    tracemalloc.start()
    try:
        with pytest.raises(wx.LimitError, match="largest n that fits") as caught:
            wx.approximate("x", DISK, n=2**20, solver=solver, max_bytes=5e7)
        assert tracemalloc.get_traced_memory()[1] < 5e6
    finally:
        tracemalloc.stop()
    largest = caught.value.largest_n
    assert wx.approximate("x", DISK, n=largest, solver=solver, max_bytes=5e7).residual < 1e-6
    with pytest.raises(wx.LimitError):
        wx.approximate("x", DISK, n=2 * largest, solver=solver, max_bytes=5e7)


def test_touching_opposite_sides_warns_that_the_basis_is_periodic():
    with pytest.warns(wx.ApproximationWarning, match="along x. The basis is periodic"):
        wx.approximate("x", wx.Box([(0, 1), (0.3, 0.6)]), n=16, box=UNIT)
    assert not wx.approximate("x", wx.Box([(0, 0.5), (0, 0.5)]), n=16, box=UNIT).notes


def test_a_part_too_thin_for_the_grid_is_located():
    domain = wx.Disk((0.3, 0.5), 0.2) | wx.Box([(0.3, 0.95), (0.501, 0.505)])
    with pytest.warns(wx.ApproximationWarning, match="too thin") as caught:
        wx.approximate("x", domain, n=32, box=UNIT)
    x, y = map(float, re.findall(r"[xy] = ([\d.]+)", str(caught[0].message)))
    assert x > 0.55 and abs(y - 0.5) < 0.05
    assert not wx.approximate("x", domain, n=256, box=UNIT).notes


def test_progress_can_stop_a_solve():
    def stop(fraction, text):
        if fraction > 0.1:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        wx.approximate("x y", DISK, n=64, progress=stop)
    assert wx.approximate("x y", DISK, n=64)(0.5, 0.5) == pytest.approx(0.25)


def test_the_engine_imports_no_app_and_no_plotting_library():
    script = "import sys, waveext_core; print(*{name.partition('.')[0] for name in sys.modules})"
    loaded = set(subprocess.check_output([sys.executable, "-c", script], text=True).split())
    assert "waveext_core" in loaded
    assert not loaded & {
        "waveext_app",
        "panel",
        "bokeh",
        "holoviews",
        "matplotlib",
        "xarray",
        "dask",
    }
