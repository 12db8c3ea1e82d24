"""`fit_points` against SciPy's radial basis functions, and its growth with the points."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator
from functools import partial
from statistics import geometric_mean

import numpy as np
from scipy.interpolate import RBFInterpolator

from waveext_core import ApproximationWarning, Box, fit_points

from ..engine import Array
from .extend import cases
from .memory import in_fresh_process
from .table import Table, best_time

Field = Callable[[Array, Array], Array]

_SQUARE = Box(((0, 1), (0, 1)))
_FRANKE = cases.TUNING_FUNCTIONS["Franke"]
_SMOOTH = {name: cases.TUNING_FUNCTIONS[name] for name in ("Franke", "exp(xy)", "Runge")}
_DRAWS, _PROBES = 4, 3000


def run(quick: bool) -> Iterator[Table]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ApproximationWarning)
        tables = [_smooth(quick), _noisy(quick), _speed(quick)]
    yield from tables
    yield _growth(quick)


def cross_validated(points: Array, values: Array) -> RBFInterpolator:
    """The thin-plate spline whose smoothing has the least leave-one-out error."""
    distances = np.linalg.norm(points[:, None] - points, axis=-1)
    kernel = distances**2 * np.log(distances + (distances == 0))
    planes = np.column_stack([np.ones(len(points)), points - points.mean(axis=0)])
    rest = np.linalg.qr(planes, mode="complete")[0][:, planes.shape[1] :]
    sizes, vectors = np.linalg.eigh(rest.T @ kernel @ rest)
    vectors = rest @ vectors

    def left_out(smoothing: float) -> float:
        scaled = vectors / (sizes + smoothing)
        return float(np.mean((scaled @ (values @ vectors) / (scaled * vectors).sum(axis=1)) ** 2))

    best = min(sizes.max() * np.logspace(-9, 1, 61), key=left_out)
    return RBFInterpolator(points, values, smoothing=best)


def quintic(points: Array, values: Array) -> RBFInterpolator:
    return RBFInterpolator(points, values, kernel="quintic")


def error_ratio(
    f: Field, count: int, noise: float, peer: Callable[[Array, Array], RBFInterpolator], seed: int
) -> float:
    """Of the RMS errors on the default domain, for random points in the unit square."""
    random = np.random.default_rng(seed)
    points, probes = random.random((count, 2)), random.random((_PROBES, 2))
    values = f(*points.T)
    values = values + noise * values.std() * random.normal(size=count)
    fit = fit_points(points, values)
    probes = probes[fit.domain.contains(*probes.T)]
    errors = np.array([fit(*probes.T), peer(points, values)(probes)]) - f(*probes.T)
    ours, theirs = np.linalg.norm(errors, axis=1)
    return float(ours / theirs)


def _terrain() -> Field:
    from scipy.interpolate import RectBivariateSpline

    heights = cases.centre(cases.real_field("terrain"), 128)
    return RectBivariateSpline(*(np.linspace(0, 1, n) for n in heights.shape), heights).ev


def _smooth(quick: bool) -> Table:
    rows = []
    for name, f in list(_SMOOTH.items())[: 1 if quick else None]:
        for count in (100,) if quick else (100, 500, 2000):
            ratios = [error_ratio(f, count, 0, quintic, seed) for seed in _seeds(quick)]
            rows.append([name, count, geometric_mean(ratios), max(ratios)])
    title = "Smooth data: error over that of the quintic RBFInterpolator (target 1.5)"
    return Table(title, ["function", "points", "mean", "worst"], rows)


def _noisy(quick: bool) -> Table:
    rows = []
    fields = {"Franke": _FRANKE} if quick else _SMOOTH | {"terrain": _terrain()}
    for name, f in fields.items():
        for count, noise in [(100, 0.2)] if quick else [(100, 0.2), (400, 0.05), (1000, 0.3)]:
            ratios = [error_ratio(f, count, noise, cross_validated, s) for s in _seeds(quick)]
            rows.append([name, count, noise, geometric_mean(ratios), max(ratios)])
    title = "Noisy data: error over that of a cross-validated thin-plate spline (target 1.05)"
    return Table(title, ["field", "points", "noise / spread", "mean", "worst"], rows)


def _seeds(quick: bool) -> range:
    return range(1 if quick else _DRAWS)


def _speed(quick: bool) -> Table:
    count, line = 500 if quick else 10_000, np.linspace(0, 1, 32 if quick else 256)
    grid = np.stack(np.meshgrid(line, line, indexing="ij"), axis=-1)
    truth = _FRANKE(grid[..., 0], grid[..., 1])

    def ours(points: Array, values: Array) -> Array:
        return fit_points(points, values, _SQUARE).on_grid(line, line)

    def theirs(points: Array, values: Array, smoothing: float) -> Array:
        fit = RBFInterpolator(points, values, smoothing=smoothing)
        return fit(grid.reshape(-1, 2)).reshape(truth.shape)

    rows = []
    for noise, smoothing in ((0.0, 0.0), (0.05, 0.1)):
        data = _sampled(count, noise)
        fast, own = best_time(partial(ours, *data))
        slow, peer = best_time(partial(theirs, *data, smoothing), 1)
        errors = [float(np.sqrt(np.mean((each - truth) ** 2))) for each in (own, peer)]
        rows.append([noise, fast, slow, slow / fast, *errors])
    title = f"Fitting {count:,} points and evaluating on {len(line)}² (target: 20 times faster)"
    columns = ["noise", "fit_points, s", "RBFInterpolator, s", "ratio", "error", "its error"]
    return Table(title, columns, rows)


def _growth(quick: bool) -> Table:
    rows = []
    for count in (2000,) if quick else (10_000, 100_000, 1_000_000, 4_000_000):
        run = in_fresh_process(_fit_seconds, count)
        each = [1e6 * run.result / count, run.peak_bytes / count]
        rows.append([count, run.result, run.peak_bytes / 1e6, *each])
    columns = ["points", "seconds", "peak MB", "µs each", "bytes each"]
    return Table("The cost of more points, with noise of 0.05", columns, rows)


def _sampled(count: int, noise: float) -> tuple[Array, Array]:
    random = np.random.default_rng(0)
    points = random.random((count, 2))
    return points, _FRANKE(*points.T) + noise * random.normal(size=count)


def _fit_seconds(count: int) -> float:
    return fit_points(*_sampled(count, 0.05)).seconds
