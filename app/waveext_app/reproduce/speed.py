"""The paper's timing figures."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import product
from statistics import median
from typing import NamedTuple

from matplotlib.artist import setp

from ..engine import PAPER_WAVELETS
from ..model.paper.growth import TIMED_SOLVERS, slope, theorem_slope, timings, top_range
from ..model.paper.problems import BY_DIMENSION, by_n, published
from ..model.paper.runner import Runner
from .document import Pair, Picture, Row, Section, Table, number
from .drawing import beside, legend, panels, picture

# A slope moves by about this much if one of its two times is 20 % off.
_SCATTER = 0.1
_LARGEST_N = {
    "az": (2**18, 64, 16),
    "reduced-az": (2**20, 256, 16),
    "reduced-az-lowrank": (2**20, 128, 16),
    "sparse-az": (2**20, 128, 8),
    "sparse-qr": (2**14, 32, 8),
}


class Series(NamedTuple):
    solver: str
    ndim: int
    wavelet: str

    @property
    def paper(self) -> dict[int, float]:
        return by_n(published()["seconds_q2"][self.solver][f"{self.ndim}d"][self.wavelet])


Times = Mapping[Series, dict[int, float]]


def growth_of_time(runner: Runner) -> Section:
    section = Section(
        "Timings",
        "exp(x) on [0, ½], exp(xy) on the disk and exp(xyz) on a ball, with q = 2. The paper's "
        "times are from its authors' machine and code, so only slopes compare. A slope is that of "
        "log time against log N, where N = nᵈ, across the last factor of eight or more in N.",
    )
    wavelets = PAPER_WAVELETS if runner.full else ("cdf33",)
    times = {}
    for ndim, solver, wavelet in product(BY_DIMENSION, TIMED_SOLVERS, wavelets):
        series, largest = Series(solver, ndim, wavelet), _LARGEST_N[solver][ndim - 1]
        sizes = [n for n in series.paper if runner.full or n <= largest]
        times[series] = timings(runner, *series, sizes)
    section.parts += [_curves(times, wavelets), _slopes(section, times)]
    return section


def _slopes(section: Section, times: Times) -> Table:
    rows: list[Row] = []
    bounded, steeper, speedups = 0, [], []
    for series, ours in times.items():
        solver, ndim, wavelet = series
        if not (span := top_range(ours, ndim)):
            continue
        measured, bound = slope(ours, span, ndim), theorem_slope(solver, span, ndim)
        is_steeper = bound is not None and measured > bound + _SCATTER
        bounded += bound is not None
        if is_steeper:
            steeper.append(f"{solver} in {ndim}-D with {wavelet}, {measured:.2f} for {bound:.2f}")
        last = ours[span[1]], series.paper[span[1]]
        speedups.append(last[1] / last[0])
        slopes = Pair(f"{measured:.2f}", f"{slope(series.paper, span, ndim):.2f}", is_steeper)
        theorem = "none" if bound is None else f"{bound:.2f}"
        seconds = Pair(number(last[0]), number(last[1]))
        sizes = "{} → {}".format(*span)
        rows.append([solver, f"{ndim}-D", wavelet, sizes, theorem, slopes, seconds])
    if bounded > len(steeper):
        text = f"{bounded - len(steeper)} of {bounded} slopes are at most the theorem's"
        section.find(True, f"{text}, allowing {_SCATTER} for the scatter of timings.")
    if steeper:
        section.find(
            False,
            f"Steeper than the theorem: {'; '.join(steeper)}. The theorems count operations as N "
            "grows without bound. Caches, other load on the machine, and a boundary that still "
            "cuts most functions all bend a measured slope.",
        )
    if speedups:
        section.find(
            False,
            f"At the largest n of each series the paper's time is {number(min(speedups), 2)} to "
            f"{number(max(speedups), 2)} times ours, with median {number(median(speedups), 2)}. "
            "The machines differ, and our reduced variants assemble A − AZ*A from sparse factors.",
        )
    columns = ["solver", "dimension", "wavelet", "n", "theorem", "slope", "seconds at the last n"]
    return Table("Slopes. Those steeper than the theorem's are shaded.", columns, rows)


def _curves(times: Times, wavelets: tuple[str, ...]) -> Picture:
    titles = [[f"{solver}, {ndim}-D" for ndim in BY_DIMENSION] for solver in TIMED_SOLVERS]
    figure, grid = panels(titles, 2.3, sharex="col", sharey="col")
    for series, ours in times.items():
        axes = grid[TIMED_SOLVERS.index(series.solver), series.ndim - 1]
        beside(axes, ours, series.paper, f"C{wavelets.index(series.wavelet)}", series.ndim)
    setp(grid[:, 0], ylabel="seconds")
    setp(grid[-1], xlabel="N")
    legend(figure, wavelets)
    return picture(figure, "Seconds against the number of unknowns.")
