"""Section 6 of the paper: smooth extensions by weighting the levels."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.colors import LogNorm

from waveext_core import Approximation

from ..engine import levels, outline
from ..model.paper.problems import RING, SMOOTHING_1D, SMOOTHING_2D, Experiment, published
from ..model.paper.runner import Runner
from .document import Pair, Picture, Section, Table, compared, number
from .drawing import BLUE, BROWN, RED, panels, picture

Fits = Mapping[str, Approximation]

# The rows of the paper's table, by its names for them.
VARIANTS: dict[str, tuple[str, dict[str, Any]]] = {
    "reduced-az": ("reduced-az", {}),
    "weighted reduced-az": ("reduced-az", {"weights": "adaptive"}),
    "pivoted-qr": ("pivoted-qr", {}),
    "sparse-az": ("sparse-az", {}),
    "weighted sparse-az": ("sparse-az", {"weights": "adaptive"}),
    "spline basis": ("reduced-az", {"basis": "scaling"}),
}
_PLOTTED = {"reduced-az": BROWN, "weighted reduced-az": RED, "pivoted-qr": BLUE}
_FIRST_COEFFICIENT = 1.345  # of the weighted fit, in the data of the paper's 1-D figure


def smooth_extensions(runner: Runner) -> Section:
    section = Section(
        "Smooth extensions",
        "Adaptive weights make fine levels expensive in step 1. The fit in the domain stays the "
        "same, and the extension becomes smooth.",
    )
    line = _fits(runner, SMOOTHING_1D, list(_PLOTTED), "cdf33", 256, oversampling=2)
    _compare_line(section, line)
    section.parts += [_line(line), _summary("The fits of that figure.", line)]

    n = 64 if runner.full else 32
    square = _fits(runner, SMOOTHING_2D, list(_PLOTTED), "cdf33", n)
    splines = _fits(runner, SMOOTHING_2D, ["reduced-az", "pivoted-qr"], "cdf44", n, basis="scaling")
    section.parts += [_square(square, splines, n), _summary("The cdf33 fits above.", square)]

    _compare_table(section, _fits(runner, RING, list(VARIANTS), "cdf31", 64))
    return section


def _fits(
    runner: Runner, experiment: Experiment, names: list[str], wavelet: str, n: int, **options: Any
) -> Fits:
    fits = {}
    for name in names:
        solver, variant = VARIANTS[name]
        if fit := runner.fit(experiment, solver, wavelet, n, **variant, **options):
            fits[name] = fit
    return fits


def _finest(fit: Approximation) -> float:
    level = levels(fit.n)
    return float(np.abs(fit.coefficients[level == level.max()]).max())


def _compare_line(section: Section, fits: Fits) -> None:
    plain, weighted = fits.get("reduced-az"), fits.get("weighted reduced-az")
    if not (plain and weighted):
        return
    factor, first = _finest(plain) / _finest(weighted), float(weighted.coefficients[0])
    section.find(
        factor >= 100 and weighted.residual <= 1.01 * plain.residual,
        f"In 1-D, adaptive weights make the largest coefficient of the finest level "
        f"{number(factor, 2)} times smaller. The residual is {number(weighted.residual)} with "
        f"them and {number(plain.residual)} without.",
    )
    section.find(
        abs(first / _FIRST_COEFFICIENT - 1) < 0.01,
        f"The first coefficient of that weighted fit is {first:.3f}, and {_FIRST_COEFFICIENT} in "
        "the paper's figure.",
    )


def _compare_table(section: Section, fits: Fits) -> None:
    table, rows, matching, pairs = published()["weighted_table"], [], 0, {}
    norms = {name: float(np.linalg.norm(fit.coefficients)) for name, fit in fits.items()}
    for name, their_norm in table["coefficient_norm"].items():
        ours, theirs = number(fits[name].residual if name in fits else None), table["residual"]
        matching += ours == number(theirs)
        residual = Pair(ours, number(theirs), name in fits and ours != number(theirs))
        pairs[name] = compared(norms.get(name), their_norm, 0.02)
        rows.append([name, residual, pairs[name]])
    caption = (
        "The paper's table of weighted methods: exp(xy) on a disk with a hole, cdf31, n = 64, "
        "q = 4. The paper's text ties the table to the square above, but its residual is that of "
        "this problem."
    )
    section.parts.append(Table(caption, ["method", "residual", "‖x‖"], rows))
    if not fits:
        return
    section.find(
        matching == len(fits),
        f"{matching} of {len(fits)} rows of the weighted table give its residual of "
        f"{number(table['residual'])}. That takes cdf31 on a disk with a hole, not the square "
        "that the paper's text names.",
    )
    text = "The table's coefficient norms, with the paper's in brackets: " + ", ".join(
        f"{name} {pairs[name].ours} ({pairs[name].paper})" for name in fits
    )
    if "spline basis" in norms:
        text += (
            ". Without the factor √N that normalises our splines, our last figure would be "
            f"{number(64 * norms['spline basis'])}"
        )
    section.find(not any(pair.differs for pair in pairs.values()), f"{text}.")


def _summary(caption: str, fits: Fits) -> Table:
    rows = [
        [name, *map(number, (fit.residual, float(np.linalg.norm(fit.coefficients)), _finest(fit)))]
        for name, fit in fits.items()
    ]
    return Table(caption, ["method", "residual", "‖x‖", "largest on the finest level"], rows)


def _line(fits: Fits) -> Picture:
    titles = "The fit and its extension", "Size of the coefficients"
    figure, ((values, sizes),) = panels([titles], 3.4)
    x = np.linspace(0, 1, 2049)
    values.axvspan(*SMOOTHING_1D.domain.bounds[0], color="0.93")
    for name, fit in fits.items():
        style = {"color": _PLOTTED[name], "label": name, "zorder": 2 + ("weighted" in name)}
        values.plot(x, fit(x), linewidth=1.2, **style)
        sizes.semilogy(np.abs(fit.coefficients).clip(1e-17), ".", markersize=4, **style)
    values.set(xlabel="x")
    sizes.set(xlabel="index, coarse to fine")
    if fits:
        figure.legend(handles=values.lines, loc="outside lower center", ncols=3, frameon=False)
    return picture(
        figure,
        "exp(x) on [0, 0.6] with cdf33, n = 256, q = 2. Zero coefficients are drawn at 1e−17.",
    )


def _square(fits: Fits, splines: Fits, n: int) -> Picture:
    figure, grid = panels([[""] * len(_PLOTTED)] * 3, 3.1)
    x = (np.arange(256) + 0.5) / 256
    for axes in grid.flat:
        axes.set_axis_off()
    images = {}
    for column, name in enumerate(_PLOTTED):
        for row, (kind, group) in enumerate({"cubic splines": splines, "cdf33": fits}.items()):
            if name in group:
                axes, values = grid[row, column], group[name].on_grid(x, x).T
                images[row] = axes.imshow(
                    values, origin="lower", extent=(0, 1, 0, 1), vmin=0, vmax=1.5
                )
                axes.plot(*outline(SMOOTHING_2D.domain, SMOOTHING_2D.box)[0].T, "w", linewidth=1)
                axes.set_title(f"{name}, {kind}")
        if name in fits:
            sizes = np.abs(fits[name].coefficients).T.clip(1e-12)
            images[2] = grid[2, column].imshow(sizes, "magma", LogNorm(1e-12, 1), origin="lower")
            grid[2, column].set_title("its coefficients")
    for row, image in images.items():
        figure.colorbar(image, ax=grid[row], extend="both", shrink=0.9)
    return picture(
        figure,
        f"exp(xy) on the square [0, ½]², outlined, shown on the unit square; n = {n}, q = 4. "
        "The paper has n = 64. Splines have no levels to weight. The coefficients run from coarse "
        "at the lower left to fine.",
    )
