"""`extend` on axes whose steps differ widely, against straight lines across the gaps."""

from __future__ import annotations

from collections.abc import Callable
from statistics import geometric_mean

import numpy as np
from numpy.random import Generator

from waveext_core import extend

from ...engine import Array
from ..table import Table

_CELLS, _DRAWS = 100, 4
_INDEX = np.arange(_CELLS)
_AXES: dict[str, Callable[[Generator], Array]] = {
    "logarithmic": lambda random: np.geomspace(1, 10 ** random.uniform(1, 7), _CELLS),
    "two rates": lambda random: np.cumsum(
        np.where(random.integers(20, 80) > _INDEX, 1.0, random.choice([6, 24, 1000]))
    ),
    "bursts": lambda random: np.cumsum(np.where(_INDEX % random.integers(5, 20), 1.0, 100)),
    "random": lambda random: np.sort(random.random(_CELLS)),
}
_CURVES: dict[str, Callable[[Generator, Array], Array]] = {
    "logarithm": lambda random, u: np.log(u + u[1]),
    "sine": lambda random, u: np.sin(random.uniform(3, 25) * u),
    "noisy sine": lambda random, u: np.sin(9 * u) + 0.05 * random.normal(size=_CELLS),
    "random walk": lambda random, u: np.cumsum(random.normal(0, np.diff(u, prepend=0) ** 0.5)),
}


def against_lines(quick: bool) -> Table:
    """For each axis and curve, the mean and the worst ratio of the RMS errors."""
    rows = []
    for axis in ["random"] if quick else _AXES:
        row = [axis]
        for curve in _CURVES:
            ratios = [_error_ratio(axis, curve, seed) for seed in range(1 if quick else _DRAWS)]
            row.append(f"{geometric_mean(ratios):.2g} ({max(ratios):.2g})")
        rows.append(row)
    title = "Uneven axes: error over that of straight lines, mean (worst)"
    return Table(title, ["axis", *_CURVES], rows)


def _error_ratio(axis: str, curve: str, seed: int) -> float:
    """With a fifth of the cells missing at random, and a run of six."""
    random = np.random.default_rng(seed)
    x = _AXES[axis](random)
    truth = _CURVES[curve](random, (x - x[0]) / np.ptp(x))
    known = (random.random(_CELLS) > 0.2) & (abs(_INDEX - random.integers(10, 90) - 0.5) > 3)
    known[[0, -1]] = True
    filled = extend(truth, known=known, coordinates={0: x})
    line = np.interp(x, x[known], truth[known])
    return float(np.linalg.norm(filled - truth) / np.linalg.norm(line - truth))
