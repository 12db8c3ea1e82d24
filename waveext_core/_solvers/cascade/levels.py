"""The levels of one solve: their grids, and the part of the domain that each one sees."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..._base.errors import LimitError
from ..._base.types import Array, Shape
from ..._discrete.basis import ScalingBasis
from ..._discrete.grid import Grid
from ..._discrete.room import margins
from ..._discrete.setup import Setup
from ..._domains.cells import entered_cells
from ..._wavelets.wavelet import MAX_OVERSAMPLING
from ..base import Job
from . import cache
from .level import Level
from .weights import coarse_order
from .window import Window, extent_of, window_around

_COARSEST = 4
_FEWEST_SAMPLES = {1: 256, 2: 64, 3: 16}


class Stage(NamedTuple):
    """One fit of the cascade. It ``has_room`` from the extension's base level on."""

    grid: Grid
    finest: bool
    has_room: bool


def stages_for(setup: Setup, base: Shape, has_start: bool) -> list[Stage]:
    """The fits from coarse to fine; only those on the last grid if the job has a start."""
    grids = [setup.grid] if has_start else _grids(setup.grid, base)
    stages = [Stage(grid, grid == setup.grid, grid.unknowns >= math.prod(base)) for grid in grids]
    # The finest fit needs a start that was extrapolated at the coarse order. That takes a grid
    # on which no function bridges the gap to the domain's periodic copy.
    wavelet, n = setup.wavelet, setup.grid.n
    if coarse_order(wavelet) < wavelet.order and (has_start or n == base):
        gaps = np.sum(margins(setup.domain.bounds, setup.grid.box), axis=1) * n
        if gaps.min() >= wavelet._father.width:
            stages.insert(-1, Stage(setup.grid, False, True))
    return stages


def _grids(grid: Grid, base: Shape) -> list[Grid]:
    """The grids from coarse to fine, of which one has the size ``base``.

    Coarse levels sample more densely, or they would miss small features of the domain.
    """
    sizes = [grid.n]
    for floor in (base, (_COARSEST,) * grid.ndim):
        while any(size > least for size, least in zip(sizes[-1], floor, strict=True)):
            axes = zip(sizes[-1], floor, strict=True)
            sizes.append(tuple(size // 2 if size > least else size for size, least in axes))
    grids = []
    for n in reversed(sizes):
        q = list(grid.q)
        for axis, size in enumerate(n):
            wanted = min(_FEWEST_SAMPLES[grid.ndim], grid.shape[axis])
            while size * q[axis] < wanted and 2 * q[axis] <= MAX_OVERSAMPLING:
                q[axis] *= 2
        grids.append(Grid(grid.box, n, tuple(q)))
    return grids


class PlacedLevel(NamedTuple):
    """A level on its window, where ``mask`` marks the samples in the domain.

    ``held`` marks the functions that the level fits and that are not zero on the domain.
    """

    level: Level
    window: Window
    mask: Array
    held: Array


class Levels:
    """Builds the levels of one job as they are asked for, each once."""

    def __init__(self, job: Job) -> None:
        grid = job.setup.grid
        self._job, self._extent = job, extent_of(job.setup.mask)
        edges = [np.linspace(*bounds, n + 1) for bounds, n in zip(grid.box, grid.n, strict=True)]
        self._entered = {grid.n: entered_cells(job.setup.domain, edges)}
        self._built: dict[Stage, PlacedLevel | None] = {}

    def of(self, stage: Stage) -> PlacedLevel | None:
        """The level of this stage, or None if none of its samples is in the domain."""
        if stage not in self._built:
            self._built[stage] = self._build(stage.grid, stage.finest)
        return self._built[stage]

    def _functions_on_domain(self, n: Shape) -> Array:
        """Marks the functions of a level that are not zero on the domain, between samples too."""
        marked, father = self._cells_on_domain(n), self._job.setup.wavelet._father
        for axis, size in enumerate(n):
            head = (slice(None),) * axis
            cells = np.arange(size + father.width - 1) + father.start
            padded = marked.take(cells, axis, mode="wrap")
            marked = padded[*head, :size].copy()
            for cell in range(1, father.width):
                marked |= padded[*head, cell : cell + size]
        return marked

    def _cells_on_domain(self, n: Shape) -> Array:
        if n not in self._entered:
            finer = tuple(map(min, np.multiply(n, 2).tolist(), self._job.setup.grid.n))
            marked = self._cells_on_domain(finer)
            for axis in np.flatnonzero(np.not_equal(finer, n)):
                head = (slice(None),) * axis
                marked = marked[*head, ::2] | marked[*head, 1::2]
            self._entered[n] = marked
        return self._entered[n]

    def _build(self, grid: Grid, finest: bool) -> PlacedLevel | None:
        job, setup = self._job, self._job.setup
        window = window_around(self._extent, grid, setup.grid, margin=len(setup.wavelet.h) + 1)
        mask = np.ascontiguousarray(setup.mask[window.samples])
        if not mask.any():
            return None
        build = cache.level_for if job.reuse else Level
        on_domain = self._functions_on_domain(grid.n)[window.cells]
        basis = ScalingBasis(setup.wavelet, window.n, grid.q)
        level = build(basis, mask, on_domain if finest else None)
        # The estimate made beforehand cannot see a boundary that is rough on a fine scale.
        if level.factor_bytes > job.limit.bytes:
            raise LimitError(
                f"The boundary is so long that n = {max(grid.n)} needs "
                f"{level.factor_bytes / 1e9:.3g} GB. Use a smaller n; in Python, max_bytes raises "
                "the limit.",
                largest_n=max(grid.n) // 2,
            )
        return PlacedLevel(level, window, mask, level.sampled | (on_domain & level.strip.members))
