"""Sections 2 and 3 of the paper: the functions, the transform and the discrete duals."""

from __future__ import annotations

from itertools import product

import numpy as np

from waveext_core import Wavelet

from ..engine import Array, Taps
from ..model.paper.problems import published
from ..model.paper.runner import Runner
from .document import Pair, Picture, Row, Section, Table, compared, number
from .drawing import BLUE, RED, panels, picture

_ROUNDING = 1e-10


def functions_and_transform(runner: Runner) -> Section:
    section = Section(
        "Wavelets and their transform",
        "The paper prints no values for its plots of the functions, so compare those by eye. "
        "The father functions' samples are compared in the next section.",
    )
    daubechies, splines = ["db2", "db3", "db4"], ["cdf24", "cdf33", "cdf35"]
    section.parts += [
        _graphs(daubechies, [False], "The father (blue) and mother (red) functions of Daubechies."),
        _graphs(
            splines,
            [False, True],
            "The CDF father (blue) and mother (red) functions, primal and dual. The duals are "
            "drawn after 8 steps of subdivision; that of cdf33 is not continuous.",
        ),
        _transform_pattern(),
    ]
    rows, differing = [], []
    for name, norms in published()["dwt_norms_n1024"].items():
        runner.say(f"transform norms, {name}")
        ours = dict(zip(("forward", "inverse"), transform_norms(Wavelet(name)), strict=True))
        cells = [(number(ours[side]), number(norms[side])) for side in ours]
        rows.append([name, *(Pair(our, their, our != their) for our, their in cells)])
        differing += [f"{name} {our} for {their}" for our, their in cells if our != their]
    caption = "The norms of the transform W and of its inverse, at n = 1024."
    side_by_side = [[cell for row in rows[start::6] for cell in row] for start in range(6)]
    section.parts.append(Table(caption, ["wavelet", "‖W‖", "‖W⁻¹‖"] * 3, side_by_side))
    count = 2 * len(rows)
    text = f"{count - len(differing)} of the {count} transform norms match to the printed digits."
    section.find(not differing, " ".join([text, "; ".join(differing)]))
    return section


def transform_norms(wavelet: Wavelet, n: int = 1024) -> tuple[float, float]:
    forward, inverse = (np.linalg.eigvalsh(m.T @ m)[-1] for m in _transform_matrices(wavelet, n))
    return float(np.sqrt(forward)), float(np.sqrt(inverse))


def discrete_duals(runner: Runner) -> Section:
    section = Section(
        "Discrete duals",
        "A discrete dual is biorthogonal to the shifts of the sampled father function. Ours is "
        "the one of least norm on the shortest window centred on the samples. The paper's table "
        "at q = 2 scales the samples by 2√2 and the dual by its inverse; that is undone here.",
    )
    rows: list[Row] = []
    same, shifted = [], set()
    for q in (2, 4):
        for name in _tabulated(q):
            wavelet, label = Wavelet(name), f"{name} at q = {q}"
            primal, dual = wavelet.sampled(q), wavelet.discrete_dual(q)
            their_primal, their_dual, shift = published_sequences(name, q)
            gaps = (
                distance(primal, their_primal),
                max(distance(dual, their_dual), distance(their_dual, dual)),
            )
            norms = [float(np.linalg.norm(taps.values)) for taps in (dual, their_dual)]
            lengths = Pair(str(len(dual)), str(len(their_dual)), len(dual) != len(their_dual))
            norm = compared(norms[0], norms[1], _ROUNDING)
            rows.append([label, *(number(gap, 1) for gap in gaps), lengths, norm, number(shift, 1)])
            if shift:
                shifted.add(name)
            if max(gaps) < _ROUNDING:
                same.append(max(gaps))
                continue
            section.find(
                False,
                f"The dual of {label} has {len(their_dual)} entries and norm {norm.paper} in the "
                f"paper; ours has {len(dual)} and norm {norm.ours}. The paper's is biorthogonal to "
                f"{number(_defect(primal, their_dual, q), 1)} and ours to "
                f"{number(_defect(primal, dual, q), 1)}.",
            )
    section.find(
        same,
        f"{len(same)} of the {len(rows)} sampled father functions and their duals match to "
        f"{number(max(same, default=0), 1)}.",
    )
    if shifted:
        section.find(
            False,
            f"The paper's indices for {' and '.join(sorted(shifted))} are half a cell lower. Its "
            "data centre B-splines of odd order on 0; ours are centred on ½, where the two-scale "
            "relation puts them.",
        )
    section.findings.sort(key=lambda finding: not finding.agrees)
    columns = ["wavelet", "largest gap: samples", "dual", "entries", "norm", "index shift"]
    section.parts += [
        Table("Our sequences against the published ones, once they are aligned.", columns, rows),
        _stems(_tabulated(4)[:3]),
        _stems(_tabulated(4)[3:]),
        _values(),
    ]
    return section


def published_sequences(name: str, q: int) -> tuple[Taps, Taps, int]:
    """The samples and the dual, unscaled and on our indices; and the paper's index less ours."""
    table, scale = published()[f"discrete_duals_q{q}"][name], 8**0.5 if q == 2 else 1.0
    shift = min(map(int, table["primal"])) - Wavelet(name).sampled(q).start

    def taps(entries: dict[str, float], factor: float) -> Taps:
        first, last = min(map(int, entries)), max(map(int, entries))
        values = [entries.get(str(index), 0.0) for index in range(first, last + 1)]
        return Taps(factor * np.array(values), first - shift).trimmed()

    return taps(table["primal"], 1 / scale), taps(table["dual"], scale), shift


def distance(first: Taps, second: Taps) -> float:
    """The largest difference, on the indices of the second sequence."""
    return float(np.abs(first.at(second.indices) - second.values).max())


def _tabulated(q: int) -> list[str]:
    return [name for name in published()[f"discrete_duals_q{q}"] if name != "note"]


def _defect(primal: Taps, dual: Taps, q: int) -> float:
    shifts = np.arange(-len(primal), len(primal) + 1)
    products = primal.at(dual.indices - q * shifts[:, None]) @ dual.values
    return float(np.abs(products - (shifts == 0)).max())


def _transform_matrices(wavelet: Wavelet, n: int) -> tuple[Array, Array]:
    return wavelet.transform(np.eye(n), axes=[0]), wavelet.inverse_transform(np.eye(n), axes=[0])


def _graphs(names: list[str], duals: list[bool], caption: str) -> Picture:
    figure, grid = panels([[f"{n}, dual" if dual else n for n in names] for dual in duals], 2.3)
    for axes, (dual, name) in zip(grid.flat, product(duals, names), strict=True):
        t, father, mother = Wavelet(name).graph(8, dual=dual)
        axes.plot(t, father, BLUE, t, mother, RED, linewidth=1)
    return picture(figure, caption)


def _transform_pattern() -> Picture:
    figure, grid = panels([["W", "Inverse of W"]], 3.6)
    for axes, matrix in zip(grid.flat, _transform_matrices(Wavelet("db2"), 512), strict=True):
        axes.imshow(np.abs(matrix) > 1e-14, cmap="Greys")
    return picture(figure, "The entries of the db2 transform that are not zero, at n = 512.")


def _stems(names: list[str]) -> Picture:
    figure, grid = panels([names, [""] * len(names)], 1.9, sharex="col")
    for column, name in zip(grid.T, names, strict=True):
        ours = Wavelet(name).sampled(4), Wavelet(name).discrete_dual(4)
        for axes, our, their in zip(column, ours, published_sequences(name, 4)[:2], strict=True):
            axes.stem(our.indices, our.values, BLUE, markerfmt=".", basefmt="0.7")
            axes.plot(their.indices, their.values, "o", color=RED, mfc="none")
            axes.locator_params("x", integer=True)
    return picture(
        figure,
        "Sampled father functions (top) and their duals (bottom) at q = 4. Ours are the blue "
        "dots, the paper's the red rings.",
    )


def _values() -> Table:
    names = _tabulated(2)
    duals = [(Wavelet(name).discrete_dual(2), published_sequences(name, 2)[1]) for name in names]
    sequences = [taps for pair in duals for taps in pair]
    rows = []
    for index in range(min(t.start for t in sequences), max(t.stop for t in sequences)):
        pairs = [(float(ours.at(index)), float(theirs.at(index))) for ours, theirs in duals]
        cells = [compared(*pair, _ROUNDING, 5) if any(pair) else "" for pair in pairs]
        rows.append([str(index).replace("-", "−"), *cells])
    return Table("The duals at q = 2, as in the paper's appendix.", ["index", *names], rows)
