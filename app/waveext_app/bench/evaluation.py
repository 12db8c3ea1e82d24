"""Evaluating a fit, against SciPy's evaluation of the same spline."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import numpy as np

from waveext_core import approximate

from ..engine import GALLERY
from .table import Table, best_time

_CASES = [
    ("interval", "cdf33", 1024),
    ("disk", "cdf22", 256),
    ("disk", "cdf33", 256),
    ("disk", "cdf44", 256),
    ("ball", "cdf33", 32),
    ("disk", "db4", 256),
]
_PEER_COLUMNS = ("SciPy, s", "ratio", "difference")


def run(quick: bool) -> Iterator[Table]:
    count, rows = 4096 if quick else 10**6, []
    for shape, wavelet, n in _CASES:
        domain, size = GALLERY[shape], 8 if quick else n
        fit = approximate("exp(x)", domain, wavelet=wavelet, n=size, box=[(0, 1)] * domain.ndim)
        points = np.random.default_rng(0).random((count, domain.ndim))
        seconds, values = best_time(partial(fit, *points.T.copy()))
        axes = [np.linspace(0, 1, round(count ** (1 / domain.ndim)))] * domain.ndim
        on_grid = best_time(partial(fit.on_grid, *axes))[0]
        peer: list[float | None] = [None] * len(_PEER_COLUMNS)
        if fit.wavelet.family == "cdf":
            reference, expected = best_time(partial(fit.to_scipy(), points))
            peer = [reference, seconds / reference, float(np.abs(values - expected.ravel()).max())]
        rows.append([f"{domain.ndim}-D", wavelet, size, seconds, *peer, on_grid])
    columns = ["", "wavelet", "n", "scattered, s", *_PEER_COLUMNS, "on a grid, s"]
    yield Table(f"Evaluation at {count:,} points", columns, rows)
