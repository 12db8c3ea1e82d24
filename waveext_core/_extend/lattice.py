"""Fields with uneven coordinates: fitted on an even lattice, and read off where the cells are."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from .._base.types import Array, Shape
from .._linalg.axis_matrix import AxisMatrix, rows_to_matrix
from .._linalg.axis_operator import apply_all
from .field import Fitter, Report
from .layout import Layout
from .roughness import Roughness

# The lattice has at most this many times the cells of the field, unless it is small anyway.
_MOST_GROWTH, _SMALL = 6, 1 << 15
_NEARLY_ON = 0.15  # of a step; calendar months are, on a lattice of mean months
_STENCIL = 6
_MOST_GAIN = 2.5  # by which moving a value to the lattice may magnify noise


class LatticeFitter:
    """Like `Fitter`. Detail between cells that share a lattice point is fitted by their order."""

    def __init__(self, known: Array, layout: Layout) -> None:
        self._known = known
        self._even = replace(layout, positions=(None,) * known.ndim)
        self._moves: dict[int, _Move] = {}
        self._readers: list[AxisMatrix | None] = [None] * known.ndim
        self._crowded = False
        shape, pad = list(layout.shape), list(layout.pad)
        for axis, size in enumerate(lattice_shape(layout)):
            if layout.positions[axis] is None:
                continue
            wraps, places = layout.wraps[axis], layout.places(axis)
            places = places[:-1] * (size / places[-1] if wraps else (size - 1) / places[-2])
            points = np.rint(places).astype(np.intp).clip(0, size - 1)
            before, after = layout.pad[axis]
            first, last = int(points[before]), int(points[-1 - after])
            if before or after:
                shape[axis], pad[axis] = last + 1 - first, (first, size - 1 - last)
            else:
                shape[axis] = size
            self._crowded |= bool((np.diff(points) == 0).any())
            self._moves[axis] = _Move(np.moveaxis(known, axis, -1), places, points, size)
            self._readers[axis] = _reader(places, size, wraps)
            known = np.moveaxis(self._moves[axis].known, -1, axis)
        lattice = replace(self._even, shape=tuple(shape), pad=tuple(pad))
        self._on_lattice = Fitter(np.ascontiguousarray(known), lattice)

    @property
    def model(self) -> Roughness | None:
        return self._on_lattice.model

    def fit(self, values: Array, report: Report, model: Roughness | None = None) -> Array:
        moved = values
        for axis, move in self._moves.items():
            moved = np.moveaxis(move.apply(np.moveaxis(moved, axis, -1)), -1, axis)
        fitted = apply_all(self._readers, self._on_lattice.fit(moved, report, model))
        if self._crowded:
            fitted += self._by_order.fit(values - fitted, lambda _: report(1.0))
        if self._even.smoothing == 0:
            np.copyto(fitted, values, where=self._known)
        return fitted

    @cached_property
    def _by_order(self) -> Fitter:
        return Fitter(self._known, self._even)


def lattice_shape(layout: Layout) -> Shape:
    """The number of lattice points along each axis, padding included."""
    shape = list(layout.padded_shape)
    uneven = [axis for axis, line in enumerate(layout.positions) if line is not None]
    growth = max(_MOST_GROWTH, _SMALL / math.prod(shape)) ** (1 / len(uneven))
    for axis in uneven:
        wraps, places = layout.wraps[axis], layout.places(axis)
        most = int(growth * shape[axis])
        shape[axis] = _intervals(places if wraps else places[:-1], most) + (not wraps)
    return tuple(shape)


def _intervals(places: Array, most: int) -> int:
    """Those of the lattice that the places nearly lie on, or else of one that parts most."""
    steps = np.diff(places)
    steps = steps[steps > 0]
    count = np.rint(steps / steps[steps < 1.5 * steps.min()].mean()).sum()
    scaled = places * (count / places[-1])
    if count > most or np.abs(scaled - np.rint(scaled)).max() > _NEARLY_ON:
        count = math.ceil(places[-1] / np.quantile(steps, 0.1, method="lower"))
    return int(min(count, most))


class _Move:
    """Takes known values along the last axis to their nearest lattice points.

    Values that share a point are averaged. Each is then shifted along the polynomial through as
    many known neighbours as is stable.
    """

    def __init__(self, known: Array, places: Array, points: Array, size: int) -> None:
        self._given = known
        lines, cells = np.divmod(np.flatnonzero(known), known.shape[-1])
        targets, self._starts, self._counts = np.unique(
            lines * size + points[cells], return_index=True, return_counts=True
        )
        self.known = np.zeros((*known.shape[:-1], size), bool)
        self.known.reshape(-1)[targets] = True
        lines, goals = np.divmod(targets, size)
        at = self._merged(places[cells])
        own = np.arange(len(at))
        first, stop = lines.searchsorted(lines), lines.searchsorted(lines, "right")
        self._columns, self._weights = np.tile(own, (_STENCIL, 1)), np.zeros((_STENCIL, len(at)))
        self._weights[0] = 1
        left = own[np.abs(at - goals) > 1e-9]
        for width in range(_STENCIL, 1, -1):
            rows = left[stop[left] - first[left] >= width]
            start = (rows - (width - 1) // 2).clip(first[rows], stop[rows] - width)
            columns = start + np.arange(width)[:, None]
            weights = _lagrange(at[columns] - goals[rows])
            stable = np.abs(weights).sum(axis=0) <= _MOST_GAIN
            self._columns[:width, rows[stable]] = columns[:, stable]
            self._weights[:width, rows[stable]] = weights[:, stable]
            left = np.setdiff1d(left, rows[stable], assume_unique=True)

    def apply(self, values: Array) -> Array:
        moved, merged = np.zeros(self.known.shape), self._merged(values[self._given].astype(float))
        # By differences, so that a constant stays exactly so.
        moved[self.known] = merged + ((merged[self._columns] - merged) * self._weights).sum(axis=0)
        return moved

    def _merged(self, sample: Array) -> Array:
        return np.add.reduceat(sample, self._starts) / self._counts


def _reader(places: Array, size: int, wraps: bool) -> AxisMatrix:
    """Lattice points to places, by local polynomials."""
    width = min(_STENCIL, size)
    start = np.floor(places).astype(np.intp) - (width - 1) // 2
    columns = (start if wraps else start.clip(0, size - width)) + np.arange(width)[:, None]
    return AxisMatrix(rows_to_matrix(columns.T % size, _lagrange(columns - places).T, size))


def _lagrange(nodes: Array) -> Array:
    """The weights that interpolate at 0, for each column of nodes."""
    weights = np.ones(nodes.shape)
    for j, k in np.ndindex(len(nodes), len(nodes)):
        if j != k:
            weights[j] *= nodes[k] / (nodes[k] - nodes[j])
    return weights
