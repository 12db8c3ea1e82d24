"""The cascade against its peers: e^{xy} on the paper's disk and e^{xyz} on a ball, cdf33, q = 2.

Every time is for the whole call, sampling and set-up included, with an empty cache.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import fft

from waveext_core import Approximation, Disk, approximate

from ..engine import Sampler, Setup, cache, suitesparse
from ..model.paper.problems import BY_DIMENSION
from . import peers
from .memory import in_fresh_process
from .table import Table, best_time

_OTHER_FUNCTION = "cos(x+2y)"
_LARGEST_N = {"splu": 512, "SuiteSparseQR": 256, "lsmr": 256, "scaled lsmr": 256, "FITPACK": 64}
_LONG_SECONDS = 2.0
# Wavelet, outside, and the order of the derivative that should not grow with n.
_EXTENSIONS = [
    ("cdf33", "smooth", 2),
    ("cdf44", "smooth", 3),
    ("cdf66", "smooth", 4),
    ("cdf66", "compact", 4),
]


class Run(NamedTuple):
    seconds: float
    residual: float
    max_error: float


def run(quick: bool) -> Iterator[Table]:
    sizes = (16, 32) if quick else (32, 64, 128, 256, 512, 1024)
    disk = {
        n: _compare(2, n, [name for name, top in _LARGEST_N.items() if n <= top]) for n in sizes
    }
    yield _comparison("Disk", disk)
    yield _growth(disk)
    ball = {8: ["splu"]} if quick else {16: ["splu"], 32: ["splu"], 64: []}
    yield _comparison("Ball", {n: _compare(3, n, names) for n, names in ball.items()})
    yield _reuse([(2, 32)] if quick else [(2, 64), (2, 256), (3, 32)])
    yield _extension([("cdf33", "smooth", 2)] if quick else _EXTENSIONS, (32, 64 if quick else 256))
    yield _memory([(2, 256)] if quick else [(2, 2048), (3, 128)])


def _fit(ndim: int, n: int, f: str | None = None) -> Approximation:
    problem = BY_DIMENSION[ndim]
    return approximate(f or problem.f, problem.domain, n=n, oversampling=2, box=problem.box)


def _compare(ndim: int, n: int, names: Sequence[str]) -> dict[str, Run]:
    seconds, fit = best_time(partial(_fit, ndim, n), 7 if n**ndim <= 2**18 else 3, cache.clear)
    problem, target = BY_DIMENSION[ndim], fit.residual
    runs = {"cascade": Run(seconds, fit.residual, fit.max_error(problem.f))}
    methods: dict[str, Callable[[Sampler, Setup], peers.Outcome]] = {
        "splu": partial(peers.least_squares, peers.normal_equations),
        "SuiteSparseQR": partial(peers.least_squares, peers.suitesparse_qr),
        "lsmr": partial(peers.least_squares, partial(peers.lsmr, residual=target)),
        "scaled lsmr": partial(peers.least_squares, partial(peers.scaled_lsmr, residual=target)),
        "FITPACK": peers.fitpack,
    }

    def call(name: str) -> peers.Outcome:
        setup = Setup.checked(problem.domain, wavelet="cdf33", n=n, oversampling=2, box=problem.box)
        return methods[name](Sampler(problem.f, ndim), setup)

    for name in names:
        if name == "SuiteSparseQR" and not suitesparse.is_installed():
            continue
        seconds, outcome = best_time(partial(call, name), 1)
        if seconds < _LONG_SECONDS:
            seconds = min(seconds, best_time(partial(call, name), 4)[0])
        runs[name] = Run(seconds, outcome.residual, outcome.max_error())
    return runs


def _comparison(title: str, runs: dict[int, dict[str, Run]]) -> Table:
    rows = [
        [n, name, one.seconds, one.seconds / methods["cascade"].seconds, *one[1:]]
        for n, methods in runs.items()
        for name, one in methods.items()
    ]
    return Table(title, ["n", "method", "seconds", "× cascade", "residual", "max error"], rows)


def _growth(runs: dict[int, dict[str, Run]]) -> Table:
    names, rows = ["cascade", *_LARGEST_N], []
    for n, methods in runs.items():
        samples = np.random.default_rng(0).random((2 * n, 2 * n))
        transform = best_time(partial(fft.rfft2, samples), 7)[0]
        own = methods["cascade"].seconds
        growth = own / runs[n // 4]["cascade"].seconds if n // 4 in runs else None
        seconds = [methods[name].seconds if name in methods else None for name in names]
        rows.append([n, *seconds, transform, own / transform, growth])
    columns = ["n", *names, "rfft2", "cascade ÷ rfft2", "cascade ÷ itself at n/4"]
    return Table("Seconds on the disk", columns, rows, plotted=[*names, "rfft2"])


def _reuse(cases: Sequence[tuple[int, int]]) -> Table:
    def solve_another(ndim: int, n: int) -> None:
        cache.clear()
        _fit(ndim, n)

    rows = []
    for ndim, n in cases:
        call = partial(_fit, ndim, n, _OTHER_FUNCTION)
        cold, first = best_time(call, 5, cache.clear)
        warm, second = best_time(call, 5, partial(solve_another, ndim, n))
        errors = [fit.max_error(_OTHER_FUNCTION) for fit in (first, second)]
        rows.append([f"{ndim}-D", n, cold, warm, cold / warm, *errors])
    columns = ["", "n", "alone, s", "after, s", "speed-up", "max error alone", "max error after"]
    return Table(f"{_OTHER_FUNCTION}, alone and after another function", columns, rows)


def _extension(cases: Sequence[tuple[str, str, int]], sizes: Sequence[int]) -> Table:
    x, rows = np.linspace(-1.5, 1.5, 1024, endpoint=False), []
    is_low = np.abs(fft.fftfreq(len(x), 1 / len(x))) <= 64
    for wavelet, outside, order in cases:
        for size in sizes:
            n = max(size, 64) if outside == "compact" else size
            fit = approximate("exp(x*y)", Disk((0, 0), 1), wavelet=wavelet, n=n, outside=outside)
            values = fit.on_grid(x, x)
            modes = fft.fft2(values) / values.size
            modes[np.ix_(is_low, is_low)] = 0
            figures = [
                np.abs(fit.derivative("x", order).on_grid(x, x)).max(),
                np.linalg.norm(modes),
                np.sqrt(np.mean(fit.laplacian().on_grid(x, x) ** 2)),
                np.abs(values).max() / np.exp(0.5),
            ]
            rows.append([wavelet, outside, n, order, *map(float, figures)])
    columns = ["wavelet", "outside", "n", "k", "max of ∂ᵏ/∂xᵏ", "modes above 64", "RMS Laplacian"]
    return Table("The extension of e^(xy) from the unit disk", [*columns, "overshoot"], rows)


def _memory(cases: Sequence[tuple[int, int]]) -> Table:
    rows = []
    for ndim, n in cases:
        fit, seconds, peak = in_fresh_process(_fit, ndim, n)
        arrays, error = peak / (8 * (2 * n) ** ndim), fit.max_error(BY_DIMENSION[ndim].f)
        rows.append([f"{ndim}-D", n, seconds, peak / 1e9, arrays, fit.residual, error])
    columns = ["", "n", "seconds", "GB", "sample arrays", "residual", "max error"]
    return Table("Peak memory", columns, rows)
