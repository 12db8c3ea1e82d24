"""Section 5 of the paper: residuals and coefficient norms on the disk."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from waveext_core import Wavelet

from ..engine import PAPER_WAVELETS
from ..model.paper.growth import TIMED_SOLVERS
from ..model.paper.problems import AZ_SOLVERS, DISK, by_n, published
from ..model.paper.runner import Runner
from .document import Pair, Picture, Section, Table, compared, number, percent
from .drawing import beside, legend, panels, picture

TOLERANCE = 0.02
_RESIDUAL, _NORM = "disk_q4_residual", "disk_q4_coefficient_norm"
_PLOTTED = ("reduced-az", "sparse-az", "sparse-qr")


class Case(NamedTuple):
    solver: str
    wavelet: str
    n: int

    def paper(self, quantity: str) -> float:
        return published()[quantity][self.solver][self.wavelet][str(self.n)]

    @property
    def target(self) -> float:
        """Every AZ variant should give the residual of the paper's reduced AZ."""
        solver = "reduced-az" if self.solver in AZ_SOLVERS else self.solver
        return self._replace(solver=solver).paper(_RESIDUAL)


class Results(NamedTuple):
    residuals: dict[Case, float]
    norms: dict[Case, float]

    def cases(self, *solvers: str) -> list[Case]:
        return [case for case in self.residuals if case.solver in solvers]

    def split(self, cases: Sequence[Case]) -> tuple[list[float], list[Case]]:
        """The relative gaps of the residuals that match the paper's, and the cases that differ."""
        gaps = {case: abs(self.residuals[case] / case.target - 1) for case in cases}
        same = [gap for gap in gaps.values() if gap <= TOLERANCE]
        return same, [case for case in cases if gaps[case] > TOLERANCE]


def on_the_disk(runner: Runner) -> Section:
    section = Section(
        "Residuals and coefficient norms",
        "The function is exp(xy) on the disk of radius 0.35 in the middle of the unit square, "
        "with q = 4. The residual is ‖Ax − b‖₂, not normalised. A residual counts as the same "
        f"within {percent(TOLERANCE)}.",
    )
    results = Results({}, {})
    for case in _cases(runner.full):
        if fit := runner.fit(DISK, *case):
            results.residuals[case] = fit.residual
            results.norms[case] = float(np.linalg.norm(fit.coefficients))
    section.parts.append(_curves(results))
    for solver in TIMED_SOLVERS:
        _compare_residuals(section, results, solver)
    _compare_coarsest(section, results, runner)
    _compare_norms(section, results)
    for solver in _PLOTTED:
        cases = results.cases(solver)
        cells = {c: compared(results.norms[c], c.paper(_NORM), TOLERANCE) for c in cases}
        section.parts += _table(f"Coefficient norms ‖x‖ of {solver}.", cells)
    return section


def _cases(full: bool) -> list[Case]:
    return [
        Case(solver, wavelet, n)
        for solver, wavelet in product(TIMED_SOLVERS, PAPER_WAVELETS)
        for n in by_n(published()[_RESIDUAL]["reduced-az"][wavelet])
        if full or n <= (16 if solver == "sparse-qr" else 64)
    ]


def _compare_residuals(section: Section, results: Results, solver: str) -> None:
    whose = "reduced AZ" if solver in AZ_SOLVERS else "sparse QR"
    cases = results.cases(solver)
    cells = {case: compared(results.residuals[case], case.target, TOLERANCE, 4) for case in cases}
    section.parts += _table(f"Residuals of {solver}, and of the paper's {whose}.", cells)
    cases = [case for case in cases if case.n > 8]
    same, differing = results.split(cases)
    if same:
        sizes = ", ".join(map(str, sorted({case.n for case in cases})))
        section.find(
            True,
            f"{solver} gives {len(same)} of {len(cases)} residuals of the paper's {whose} at "
            f"n = {sizes}, within {percent(max(same))}.",
        )
    if differing:
        section.find(
            False,
            f"{solver} gives {_listing(results, differing)}. Where a residual nears the floor "
            "that a solver's cut-off or damping sets, it depends on that choice.",
        )


def _compare_coarsest(section: Section, results: Results, runner: Runner) -> None:
    """At n = 8 it matters where the knots lie, so the paper's own are tried too."""
    cases = [case for case in results.residuals if case.n == 8]
    same, differing = results.split(cases)
    odd = [case for case in differing if _is_odd_spline(case.wavelet)]
    if same:
        text = f"At n = 8, {len(same)} of {len(cases)} residuals match within"
        section.find(True, f"{text} {percent(max(same))}.")
    if others := [case for case in differing if case not in odd]:
        section.find(False, f"At n = 8 there are also {_listing(results, others)}.")
    if odd:
        fits = {case: runner.fit(DISK, *case, box=DISK.centred_box(8)) for case in odd}
        gaps = [abs(fit.residual / case.target - 1) for case, fit in fits.items() if fit]
        names = ", ".join(sorted({case.wavelet for case in odd}))
        section.find(
            False,
            f"At n = 8 the residuals of {names} differ: {number(results.residuals[odd[0]])} for "
            f"the paper's {number(odd[0].target)}. Its knots lie half a cell lower, so that a "
            "function wraps round the box and meets the disk on both sides. With the box moved by "
            f"that half cell, ours match to a relative {number(max(gaps, default=None), 1)}.",
        )


def _compare_norms(section: Section, results: Results) -> None:
    if cases := results.cases("reduced-az"):
        ratios = [results.norms[case] / case.paper(_NORM) for case in cases]
        section.find(
            max(abs(ratio - 1) for ratio in ratios) <= TOLERANCE,
            f"The coefficient norms of reduced-az are {number(min(ratios), 2)} to "
            f"{number(max(ratios), 2)} times the paper's, with median "
            f"{number(float(np.median(ratios)), 2)}. Many x give the same residual. Our step 1 "
            "takes the x₁ of least norm, to which step 2 adds. The paper does not say which x₁ its "
            "QR takes.",
        )
    for solver in ("sparse-az", "sparse-qr"):
        if not (cases := results.cases(solver)):
            continue
        norm, residual = (
            f"{number(max(ours[case] for case in cases))} against the paper's "
            f"{number(max(case.paper(quantity) for case in cases))}"
            for ours, quantity in ((results.norms, _NORM), (results.residuals, _RESIDUAL))
        )
        section.find(
            False,
            f"{solver} is damped, and the paper's is not. Its largest ‖x‖ is {norm}, and its "
            f"largest residual {residual}.",
        )


def _is_odd_spline(name: str) -> bool:
    return Wavelet(name).family == "cdf" and Wavelet(name).order % 2 == 1


def _listing(results: Results, cases: Sequence[Case]) -> str:
    return "; ".join(
        f"{number(results.residuals[case])} for the paper's {number(case.target)} "
        f"({case.wavelet}, n = {case.n})"
        for case in cases
    )


def _table(caption: str, cells: Mapping[Case, Pair]) -> list[Table]:
    if not cells:
        return []
    sizes, solver = sorted({case.n for case in cells}), next(iter(cells)).solver
    rows = [
        [name, *(cells.get(Case(solver, name, n), "–") for n in sizes)] for name in PAPER_WAVELETS
    ]
    return [Table(caption, ["wavelet", *(f"n = {n}" for n in sizes)], rows)]


def _curves(results: Results) -> Picture:
    figure, grid = panels([_PLOTTED, [""] * len(_PLOTTED)], 3.3, sharex=True)
    quantities = {_RESIDUAL: results.residuals, _NORM: results.norms}
    for row, (quantity, values) in zip(grid, quantities.items(), strict=True):
        for axes, solver in zip(row, _PLOTTED, strict=True):
            for index, name in enumerate(PAPER_WAVELETS):
                ours = {c.n: values[c] for c in results.cases(solver) if c.wavelet == name}
                beside(axes, ours, by_n(published()[quantity][solver][name]), f"C{index}")
    sizes = list(by_n(published()[_RESIDUAL]["reduced-az"]["db2"]))
    for axes in grid[1]:
        axes.set(xticks=sizes, xticklabels=sizes, xlabel="n")
    grid[0, 0].set_ylabel("residual")
    grid[1, 0].set_ylabel("‖x‖")
    legend(figure, PAPER_WAVELETS)
    return picture(
        figure,
        "Residuals (top) and coefficient norms (bottom). CDF wavelets of one primal order span "
        "the same space, so their residuals lie on one another.",
    )
