"""The runs of missing cells along one axis, and interpolation across them."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from .._base.types import Array

_MOST_NODES = 10
_MOST_GAIN = 5.0  # the sum of the sizes of the weights: by so much may noise be magnified


class Runs:
    """For each cell, the index along ``axis`` of the known cell ``before`` and ``after`` it.

    Both are its own if it is known. They are −1 and the axis's length where there is none.
    """

    def __init__(self, known: Array, axis: int, places: Array) -> None:
        self.axis, self.size, self._places = axis, known.shape[axis], places
        self._known = known
        self.index: Array = np.indices(known.shape, sparse=True)[axis]
        self.before = np.maximum.accumulate(np.where(known, self.index, -1), axis)
        backwards = np.flip(np.where(known, self.index, self.size), axis)
        self.after = np.flip(np.minimum.accumulate(backwards, axis), axis)

    @property
    def lengths(self) -> Array:
        """The number of cells in each cell's run; 0 for a known one."""
        return np.maximum(self.after - self.before - 1, 0)

    @property
    def is_open(self) -> Array:
        """Marks the runs that reach an end of the axis."""
        return (self.before < 0) | (self.after == self.size)

    @property
    def is_empty(self) -> Array:
        """Marks the lines that have no known cell."""
        return self.lengths == self.size

    def line(self, values: Array) -> Array:
        """The straight line across each run. Over an open one the last value is held."""
        first, last, share = self._ends
        start = np.take_along_axis(values, first, self.axis)
        return start + share * (np.take_along_axis(values, last, self.axis) - start)

    def polynomial(self, values: Array, noise: Array | None = None) -> tuple[Array, Array]:
        """The polynomial through the known cells nearest to each run, and its squared error.

        Each further cell changes it by a term. Its degree is that with the least error, which is
        estimated by the next two terms and by how much it magnifies ``noise`` of this variance.
        If that is unknown, degrees that would magnify it much are left out. Open runs get their
        `line`.
        """
        fitted, errors = self.line(values), np.zeros(values.shape)
        gaps = np.moveaxis(~self._known & ~self.is_open, self.axis, -1)
        if gaps.any():
            fits, gains, run = self._interpolants(np.moveaxis(values, self.axis, -1), gaps)
            with np.errstate(over="ignore", invalid="ignore"):
                terms = np.diff(fits, axis=0) ** 2
                following = terms[:-1] + terms[1:]
                if noise is None:
                    following[gains[:-2] > _MOST_GAIN] = np.inf
                else:
                    following += (gains[:-2] - 1) ** 2 * np.moveaxis(noise, self.axis, -1)[gaps]
            following[np.isnan(following)] = np.inf
            best = np.argmin([np.bincount(run, row) for row in following], axis=0)[run]
            chosen = best, np.arange(len(best))
            np.moveaxis(fitted, self.axis, -1)[gaps] += np.where(best, fits[chosen] - fits[0], 0)
            np.moveaxis(errors, self.axis, -1)[gaps] = following[chosen]
        return fitted, errors

    def _interpolants(self, values: Array, gaps: Array) -> tuple[Array, Array, Array]:
        """Along the last axis, by degree from 1: the polynomials at the ``gaps``, and their gains.

        These are not finite where a line has no more cells, or two of them coincide. Last comes
        the number of each cell's run.
        """
        known, cells = np.moveaxis(self._known, self.axis, -1), np.flatnonzero(gaps)
        nodes = np.flatnonzero(known)
        right, run = np.unique(nodes.searchsorted(cells), return_inverse=True)
        lines = np.pad(nodes // self.size, _MOST_NODES, constant_values=-1)
        x, y = (np.pad(v, _MOST_NODES) for v in (self._places[nodes % self.size], values[known]))
        right += _MOST_NODES
        left, line, middle = right - 1, lines[right], (x[right - 1] + x[right]) / 2
        offsets, heights, weights = np.ones((3, _MOST_NODES, len(cells)))
        fits, gains = [], []
        for count in range(_MOST_NODES):
            sides = np.array([left, right])
            distances = np.where(lines[sides] == line, np.abs(x[sides] - middle), np.inf)
            goes_left = count == 0 if count < 2 else distances[0] <= distances[1]
            node = np.where(goes_left, left, right)
            left, right = left - goes_left, right + np.logical_not(goes_left)
            offsets[count] = x[node][run] - self._places[cells % self.size]
            heights[count] = np.where(lines[node] == line, y[node], np.nan)[run]
            with np.errstate(all="ignore"):  # Lagrange's weights, with one more node
                apart = offsets[count] - offsets[:count]
                weights[:count] *= offsets[count] / apart
                weights[count] = np.prod(-offsets[:count] / apart, axis=0)
                used = slice(count + 1)
                fits.append((weights[used] * (heights[used] - heights[0])).sum(axis=0))
                gains.append(np.abs(weights[used]).sum(axis=0))
        return np.array(fits[1:]), np.array(gains[1:]), run

    @cached_property
    def _ends(self) -> tuple[Array, Array, Array]:
        first = np.where(self.before < 0, self.after, self.before).clip(0, self.size - 1)
        last = np.where(self.after == self.size, first, self.after)
        start, width = self._places[first], self._places[last] - self._places[first]
        share = np.full(width.shape, 0.5)
        np.divide(self._places[self.index] - start, width, out=share, where=width > 0)
        return first, last, share

    def sums_around(self, values: Array, reach: Array) -> Array:
        """The sum of ``values`` over each cell's run and ``reach`` cells to either side."""
        # A difference of running sums would drown small errors in large ones further back.
        lines = np.moveaxis(values, self.axis, -1)
        offsets = self.size * np.arange(lines.size // self.size).reshape(*lines.shape[:-1], 1)
        first, stop = (
            (np.moveaxis(end, self.axis, -1) + offsets).ravel()
            for end in ((self.before - reach).clip(0), (self.after + reach + 1).clip(0, self.size))
        )
        is_new = np.r_[True, (first[1:] != first[:-1]) | (stop[1:] != stop[:-1])]
        ends = np.column_stack([first[is_new], stop[is_new]]).ravel()
        sums = np.add.reduceat(np.append(lines, 0), ends)[::2]
        return np.moveaxis(sums[np.cumsum(is_new) - 1].reshape(lines.shape), -1, self.axis)
