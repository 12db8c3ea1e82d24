"""The paper's solvers against its theorems, against a dense QR, and against their estimates.

All run on the paper's interval, disk and ball, with cdf33 and q = 2.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import partial

from ..engine import MAX_BYTES, Cost, Setup, solver_for, suitesparse
from ..model.paper.growth import TIMED_SOLVERS, slope, theorem_slope, timings, top_range
from ..model.paper.problems import BY_DIMENSION
from ..model.paper.runner import Runner
from .memory import in_fresh_process
from .table import Table, best_time

_SIZES = {1: (2**14, 2**16, 2**18, 2**20), 2: (32, 64, 128, 256, 512), 3: (8, 16, 32)}
_QUICK_SIZES = {1: (128, 1024), 2: (4, 16), 3: (2, 4)}
_LONGEST_SECONDS = 15.0
_MEASURED = [
    ("reduced-az-lowrank", 2, 256),
    ("reduced-az", 2, 256),
    ("sparse-az", 2, 256),
    ("az", 2, 128),
    ("sparse-qr", 2, 64),
    ("svd", 2, 64),
    ("reduced-az", 1, 2**20),
    ("reduced-az", 3, 16),
]

Times = Mapping[str, dict[int, float]]


def run(quick: bool) -> Iterator[Table]:
    runner, times = Runner(False, Cost(_LONGEST_SECONDS, MAX_BYTES)), {}
    for ndim, sizes in (_QUICK_SIZES if quick else _SIZES).items():
        times[ndim] = {name: timings(runner, name, ndim, "cdf33", sizes) for name in TIMED_SOLVERS}
        if runner.interrupted:
            raise KeyboardInterrupt
        yield _seconds(ndim, times[ndim])
    yield _slopes(times)
    yield _against_dense(16 if quick else 64)
    yield _estimates([("reduced-az-lowrank", 2, 64)] if quick else _MEASURED)


def _residual(solver: str, ndim: int, n: int) -> float:
    return BY_DIMENSION[ndim].fit(solver, n=n, oversampling=2).residual


def _seconds(ndim: int, times: Times) -> Table:
    sizes = sorted({n for series in times.values() for n in series})
    rows = [[n, *(series.get(n) for series in times.values())] for n in sizes]
    return Table(f"Seconds in {ndim}-D", ["n", *times], rows, list(times))


def _slopes(times: Mapping[int, Times]) -> Table:
    rows = []
    for solver in TIMED_SOLVERS:
        for ndim, series in times.items():
            if span := top_range(series[solver], ndim):
                slopes = slope(series[solver], span, ndim), theorem_slope(solver, span, ndim)
                rows.append([solver, ndim, "{} → {}".format(*span), *slopes])
    columns = ["solver", "dimensions", "n", "slope", "theorem"]
    return Table("Slope of log time against log N, at the largest sizes", columns, rows)


def _against_dense(n: int) -> Table:
    runs = {
        solver: best_time(partial(_residual, solver, 2, n), 1 if solver == "pivoted-qr" else 3)
        for solver in ("pivoted-qr", "reduced-az-lowrank", "reduced-az")
    }
    dense = runs["pivoted-qr"][0]
    rows = [[name, time, dense / time, residual] for name, (time, residual) in runs.items()]
    columns = ["solver", "seconds", "times faster", "residual"]
    return Table(f"Against pivoted-qr on the disk, n = {n}", columns, rows)


def _estimates(cases: list[tuple[str, int, int]]) -> Table:
    rows = []
    for solver, ndim, n in cases:
        if solver == "sparse-qr" and not suitesparse.is_installed():
            continue
        problem = BY_DIMENSION[ndim]
        setup = Setup.checked(problem.domain, wavelet="cdf33", n=n, oversampling=2, box=problem.box)
        cost = solver_for(solver, setup).cost(setup)
        child, seconds, own = in_fresh_process(_peak_of_children, solver, ndim, n)
        rows.append([solver, ndim, n, seconds, cost.seconds, (own + child) / 1e9, cost.bytes / 1e9])
    columns = ["solver", "dimensions", "n", "seconds", "estimated", "peak GB", "estimated"]
    return Table("Time and memory against the estimates", columns, rows)


def _peak_of_children(solver: str, ndim: int, n: int) -> int:
    """Solve, and give the most memory seen in the child process that a long factorisation gets."""
    import psutil

    process, peak = psutil.Process(), 0

    def look(fraction: float, text: str) -> None:
        nonlocal peak
        with suppress(psutil.NoSuchProcess):
            peak = max(peak, sum(child.memory_info().rss for child in process.children()))

    BY_DIMENSION[ndim].fit(solver, n=n, oversampling=2, progress=look)
    return peak
