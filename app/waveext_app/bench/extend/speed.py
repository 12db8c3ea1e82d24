"""Time and memory."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy import ndimage

from waveext_core import extend

from ...engine import Array
from ..memory import in_fresh_process
from ..table import Table, best_time
from . import cases
from .peers import METHODS

_MASKS = ("disk", "coast", "scattered")  # each hides 60 % of the cells
_STACKED = 10


def _franke(size: int) -> Array:
    return cases.TUNING_FUNCTIONS["Franke"](*cases.unit_grid((size, size)))


def _fractal(size: int) -> Array:
    return cases.fractal((size, size), 1.8, 0)


def _eddies(size: int) -> Array:
    """Smooth, but with detail everywhere: the costliest kind of field."""
    return ndimage.gaussian_filter(np.random.default_rng(0).normal(size=(size, size)), 6.0)


def _camera(size: int) -> Array:
    return cases.centre(cases.real_field("camera"), size)


_ANY_SIZE: dict[str, Callable[[int], Array]] = {"fractal": _fractal, "Franke": _franke}


def against_peers(quick: bool) -> Table:
    size = 128 if quick else 512
    rows: list[list[object]] = []
    for name, field in {"camera": _camera, "Franke": _franke, "eddies": _eddies}.items():
        for mask in _MASKS[: 1 if quick else None]:
            values, known = _with_gaps(field(size), mask)
            seconds = {
                method: best_time(partial(fill, values, known), 2 if fill is extend else 1)[0]
                for method, fill in METHODS.items()
                if method != "maskfill" or not rows  # slow, and the same for every field
            }
            ratio = seconds["biharmonic"] / seconds["extend"]
            rows.append([name, mask, *map(seconds.get, METHODS), ratio])
    title = f"Seconds at {size}×{size} with 60 % missing (target: 10 times faster than biharmonic)"
    return Table(title, ["field", "mask", *METHODS, "biharmonic / extend"], rows)


def growth(quick: bool) -> Table:
    rows = []
    for size in (256, 512) if quick else (512, 1024, 2048, 4096):
        fields, cells = (field(size) for field in _ANY_SIZE.values()), size**2
        runs = [in_fresh_process(_fill, *_with_gaps(field, "coast")) for field in fields]
        seconds, memory = [run.seconds for run in runs], [run.peak_bytes / cells for run in runs]
        rows.append([cells, *seconds, *(1e6 * each / cells for each in seconds), *memory])
    columns = [f"{name}, {unit}" for unit in ("s", "µs/cell", "B/cell") for name in _ANY_SIZE]
    title = "Growth of time and peak memory, with 60 % missing behind a coast"
    return Table(title, ["cells", *columns], rows, plotted=columns[: len(_ANY_SIZE)])


def stacks(quick: bool) -> Table:
    size, rows = 64 if quick else 256, []
    for name, field in _ANY_SIZE.items():
        values, _ = _with_gaps(field(size), "coast")
        stack = np.multiply.outer(np.linspace(1, 2, _STACKED), values)
        together = best_time(partial(extend, stack, axes=(1, 2)), 2)[0]
        apart = best_time(partial(_fill_each, stack), 2)[0]
        rows.append([name, together, apart, apart / together])
    title = f"Seconds for {_STACKED} fields of {size}×{size} that share a mask"
    return Table(title, ["field", "as a stack", "one by one", "ratio"], rows)


def _with_gaps(truth: Array, mask: str) -> tuple[Array, Array]:
    known = cases.MASKS[mask](truth.shape)
    return np.where(known, truth, np.nan), known


def _fill(values: Array, known: Array) -> None:
    extend(values, known)


def _fill_each(stack: Array) -> None:
    for values in stack:
        extend(values)
