"""Errors next to the known cells, as ratios to those of biharmonic inpainting."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from statistics import geometric_mean

import numpy as np

from waveext_core import extend

from ...engine import Array
from ..table import Table
from . import cases
from .peers import METHODS, biharmonic

_SIZE, _QUICK_SIZE = 256, 128
# maskfill takes seconds a case, so all methods meet on one mask only.
_SHARED_MASK = "coast"
_ON_SHARED = ("extend", "nearest", "maskfill", "fillnodata")
_COLUMNS = ["mean", "worst", "worst mask", *(f"{name} ({_SHARED_MASK})" for name in _ON_SHARED)]


def smooth_functions(quick: bool) -> Table:
    size, rows = _QUICK_SIZE if quick else _SIZE, []
    functions = cases.TUNING_FUNCTIONS | cases.HELD_OUT_FUNCTIONS
    for name in _chosen(functions, quick):
        truth = functions[name](*cases.unit_grid((size, size)))
        rows.append([_label(name, cases.HELD_OUT_FUNCTIONS), *_compared(truth, quick)[0]])
    title = f"Smooth functions, {size}×{size}: error over biharmonic's (target 0.01; * held out)"
    return Table(title, ["function", *_COLUMNS], rows)


def real_fields(quick: bool) -> Table:
    size, rows = _QUICK_SIZE if quick else _SIZE, []
    for name in _chosen(cases.TUNING_FIELDS + cases.HELD_OUT_FIELDS, quick):
        ratios, overshoot = _compared(cases.centre(cases.real_field(name), size), quick)
        rows.append([_label(name, cases.HELD_OUT_FIELDS), *ratios, overshoot])
    title = (
        f"Real fields, up to {size}×{size}: error over biharmonic's (target 1.1), and overshoot "
        "over the data's range (target 0.25; * held out)"
    )
    return Table(title, ["field", *_COLUMNS, "overshoot"], rows)


def _compared(truth: Array, quick: bool) -> tuple[list[object], float]:
    """The cells of `_COLUMNS`, with a geometric mean over the masks, and the worst overshoot."""
    ratios, shared, overshoot = {}, [], 0.0
    for mask in _chosen(cases.MASKS, quick):
        known = cases.MASKS[mask](truth.shape)
        values = np.where(known, truth, np.nan)
        error = partial(cases.near_error, truth=truth, known=known)
        reference, filled = error(biharmonic(values, known)), extend(values, known)
        ratios[mask] = error(filled) / reference
        overshoot = max(overshoot, cases.overshoot(filled, known))
        if mask == _SHARED_MASK:
            shared = [error(METHODS[name](values, known)) / reference for name in _ON_SHARED]
    worst = max(ratios, key=ratios.__getitem__)
    return [geometric_mean(ratios.values()), ratios[worst], worst, *shared], overshoot


def _chosen(names: Iterable[str], quick: bool) -> list[str]:
    return list(names)[slice(1, None, 3) if quick else slice(None)]


def _label(name: str, held_out: Iterable[str]) -> str:
    return f"{name} *" if name in held_out else name
