"""The largest error in each cell, sought where the fit was not sampled."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._base.types import Array, Bounds
from .._discrete.accuracy import Error
from .._domains import Domain
from .._domains.probes import probe_points
from .hierarchy import Hierarchy, Terms
from .indices import IndexSet, chunks
from .samples import Points, Samples, coordinates_of

_INTERVALS = 4
# Level 0 is probed at least this finely, since a peak that it misses is never found.
_FIRST_PROBES = {1: 2**16, 2: 768, 3: 96}
# A singular end has its largest error just inside the boundary.
_DEPTHS = {1: (0, 1 / 256, 1 / 32, 1 / 4), 2: (0, 1 / 8), 3: (0,)}
_LANDMARKS = {1: 1024, 2: 768, 3: 48}
_LONE_PEAK = 4
_ZOOMS = 7
_ZOOMED_CELLS = 128
_ZOOM_STENCIL = np.linspace(-1, 1, 5)


class Errors(NamedTuple):
    """For each cell the largest error, or −1 outside the domain, and the point that has it.

    ``peak`` is the largest ``|f|`` seen. ``scale`` leaves out lone values, so it is far smaller
    near a pole.
    """

    largest: Array
    places: Array
    scale: float
    peak: float

    @property
    def worst(self) -> Error:
        cell = np.argmax(self.largest)
        if self.largest[cell] < 0:
            return Error(0.0, self.peak)
        return Error(float(self.largest[cell]), self.peak, tuple(self.places[:, cell].tolist()))


def landmarks_of(domain: Domain, box: Bounds) -> Array:
    """Points on every piece, corner and sliver of the domain, which a lattice could miss."""
    return probe_points(domain, box, [_LANDMARKS[len(box)]] * len(box))


def probe(
    fit: Hierarchy, samples: Samples, cells: IndexSet, landmarks: Array, aim: float, scale: float
) -> Errors:
    """On a lattice, on the boundary and at the landmarks; then closer, where it may matter.

    An error matters from ``aim`` times the largest ``|f|``, which is at least ``scale``.
    """
    search = _Search(fit, samples, cells)
    counts = [_INTERVALS] * samples.grid.ndim
    if samples.level == 0:
        counts = [
            _INTERVALS * -(-_FIRST_PROBES[len(counts)] // (_INTERVALS * n)) for n in samples.grid.n
        ]
    for part in chunks(len(cells), math.prod(count + 1 for count in counts)):
        search.scan(np.arange(*part.indices(len(cells))), counts)
    search.compare(samples.among(cells, landmarks))
    # A probe that lands next to a pole must not excuse the errors everywhere else.
    plausible = max(_LONE_PEAK * search.broad_peak, 1e-16 * search.peak)
    scale = max(scale, min(search.peak, plausible if search.broad_peak else math.inf))
    search.zoom(aim * scale, 1 / min(counts))
    return Errors(search.largest, search.places, scale, search.peak)


class _Search:
    def __init__(self, fit: Hierarchy, samples: Samples, cells: IndexSet) -> None:
        self._fit, self._samples, self._cells = fit, samples, cells.indices
        self._totals: Terms = fit.totals_over(samples.level, cells)
        self.largest, self.places = np.full(len(cells), -1.0), np.zeros(cells.indices.shape)
        self.peak = self.broad_peak = 0.0

    def scan(self, owners: Array, counts: Sequence[int]) -> None:
        fractions = [np.linspace(0, 1, count + 1) for count in counts]
        lattice = self._samples.lattice(self._cells[:, owners], fractions)
        inside, values = self._samples.on(lattice)
        self._samples.require_values(lattice, inside, values)
        self._compare_lattice(owners, fractions, lattice, values)
        sizes, shared = np.abs(values[~np.isnan(values)]), 2 ** len(counts)  # by so many cells
        if len(sizes) > shared:
            self.broad_peak = max(self.broad_peak, np.partition(sizes, -shared - 1)[-shared - 1])
        rim = self._samples.rim(lattice, inside, _DEPTHS[len(counts)])
        self.compare(rim._replace(owners=owners[rim.owners]))

    def compare(self, points: Points) -> None:
        cells, fractions = (
            self._cells[:, points.owners],
            self._samples.fractions(self._cells, points),
        )
        errors = np.abs(self._fit.in_cells(self._totals, cells, fractions) - points.values)
        np.maximum.at(self.largest, points.owners, errors)
        worst = errors == self.largest[points.owners]
        self.places[:, points.owners[worst]] = points.coordinates[:, worst]
        self.peak = max(self.peak, float(np.abs(points.values).max(initial=0)))

    def zoom(self, allowed: float, radius: float) -> None:
        """Close in on the worst point of cells that are about to pass, and of the very worst.

        At the tip of a cone the error is several times that at the nearest probe.
        """
        ranked = np.argsort(-self.largest)
        errors = self.largest[ranked]
        passing = ranked[(errors <= allowed) & (errors > allowed / 16)]
        worst = ranked[:4][errors[:4] > allowed]
        owners = np.concatenate([worst, passing[: _ZOOMED_CELLS + len(ranked) // 32]])
        for _ in range(_ZOOMS):
            if not len(owners):
                break
            cells = self._cells[:, owners]
            centres = self._samples.positions(self.places[:, owners]) - cells
            fractions = list((centres[:, :, None] + radius * _ZOOM_STENCIL).clip(0, 1))
            lattice = self._samples.lattice(cells, fractions)
            found = self._compare_lattice(owners, fractions, lattice, self._samples.on(lattice)[1])
            # Round a smooth maximum the errors soon agree, and there is no more to find.
            least = np.where(found < 0, np.inf, found).min(axis=1)
            largest = self.largest[owners]
            owners = owners[largest - least > np.maximum(abs(allowed - largest) / 3, largest / 20)]
            radius /= 3

    def _compare_lattice(
        self, owners: Array, fractions: Sequence[Array], lattice: Sequence[Array], values: Array
    ) -> Array:
        """The errors, a row for each cell. ``fractions`` are shared, or have a row each too."""
        fit, totals = self._fit, self._totals
        fitted = totals.values[totals.functions.below(self._cells[:, owners], fit.widths)]
        for father, t in zip(fit.fathers, fractions, strict=True):
            weights = father.shifts(t.ravel()).reshape(father.width, *t.shape)
            if t.ndim == 1:
                fitted = np.tensordot(fitted, weights, (1, 0))
            else:
                rows = fitted.reshape(len(owners), father.width, -1).swapaxes(1, 2)
                fitted = (rows @ weights.swapaxes(0, 1)).reshape(len(owners), *fitted.shape[2:], -1)
        errors = np.fmax(np.abs(fitted - values), -1).reshape(len(owners), -1)
        worst = errors.argmax(axis=1)
        largest = errors[np.arange(len(owners)), worst]
        better = np.flatnonzero(largest > self.largest[owners])
        self.largest[owners[better]] = largest[better]
        index = (better, *np.unravel_index(worst[better], values.shape[1:]))
        self.places[:, owners[better]] = coordinates_of(lattice, index)
        self.peak = float(np.fmax.reduce(np.abs(values), axis=None, initial=self.peak))
        return errors
