"""Filling the fields of an array one after another, so that only one is worked on at a time."""

from __future__ import annotations

import math
import time
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from .._base.errors import InputError, LimitError
from .._base.threads import blas_threads
from .._base.types import Array
from .._extend.field import Report, part_of
from .._extend.gaps import gap_sizes
from .._extend.kinds import Filler
from .._extend.layout import Layout
from .._extend.spline import as_approximation
from .._extend.uncertainty import ErrorBars
from .._functions.approximation import Approximation
from .._solvers.base import Progress
from .arguments import Rules, check_size, result_dtype
from .doubts import Doubts
from .markers import stray_markers

NEIGHBOURS = 4  # the layers on each side from which an empty one is filled


class NoDataError(InputError):
    def __init__(self, *_: object) -> None:
        super().__init__(
            "There is no known cell: every one is NaN, masked or False in known.", "values"
        )


class Source(NamedTuple):
    """Values, which may still be on disk, and masks with the same number of axes or None."""

    values: Any
    known: Any
    where: Any

    def part(self, index: tuple[Any, ...]) -> Source:
        """A mask with one entry along an axis is shared along it."""

        def cut(array: Any) -> Any:
            axes = zip(index, array.shape, strict=True)
            return array[tuple(i if n > 1 or isinstance(i, slice) else 0 for i, n in axes)]

        return Source(*(None if array is None else cut(array) for array in self))


class Stack:
    """Fills arrays of one layout. Consecutive fields with the same gaps share a `Filler`.

    ``across`` is the layout of the whole array, if empty layers are to be filled across it.
    """

    def __init__(self, layout: Layout, rules: Rules, across: Layout | None = None) -> None:
        self._layout, self._rules, self._across = layout, rules, across
        self._inner = layout.without_repeats()
        self._filler: Filler | None = None
        self._bars: ErrorBars | None = None
        self.doubts = Doubts()

    def fill(
        self, source: Source, progress: Progress | None = None, own: range | None = None
    ) -> list[Array]:
        """The filled array and, if asked for, its standard errors.

        Along a single axis of layers, those not in ``own`` only serve as neighbours.
        """
        axes, shape = self._layout.axes, source.values.shape
        stacked = [axis for axis in range(len(shape)) if axis not in axes]
        stack = tuple(shape[axis] for axis in stacked)
        results = self._allocated(stack, source.values.dtype)
        empty = []
        for count, index in enumerate(np.ndindex(stack)):
            if own is not None and count not in own:
                continue
            report = partial(_report, progress, count, math.prod(stack))
            report(0.0)
            place = dict(zip(stacked, index, strict=True))
            part = source.part(tuple(place.get(a, slice(None)) for a in range(len(shape))))
            field, mask, where = self._read(part)
            if mask.any():
                self._fill(field, mask, where, [result[index] for result in results], report)
            else:
                empty.append(index)
                for result in results:
                    result[index] = np.nan
        results = [np.moveaxis(r, range(len(stack), r.ndim), axes) for r in results]
        if self._across is not None and empty:
            empty = self._fill_across(source, stacked[0], [k for (k,) in empty], results)
        self.doubts.empty += empty
        return results

    def fill_and_fit(
        self, source: Source, progress: Progress | None
    ) -> tuple[list[Array], Approximation]:
        """Fill a single field, and keep the fit."""
        started, layout = time.perf_counter(), self._layout
        field, mask, where = self._read(source)
        if not mask.any():
            raise NoDataError
        results = self._allocated((), field.dtype)
        fitted = self._fill(field, mask, where, results, partial(_report, progress, 0, 1), True)
        fit = as_approximation(fitted, self._padded(field), self._padded(mask), layout, started)
        return [np.moveaxis(result, range(result.ndim), layout.axes) for result in results], fit

    def _allocated(self, stack: tuple[int, ...], given: np.dtype[Any]) -> list[Array]:
        dtype = result_dtype(given)
        dtypes = [dtype, np.finfo(dtype).dtype][: 1 + self._rules.std]
        return [np.empty((*stack, *self._layout.padded_shape), each) for each in dtypes]

    def _read(self, part: Source) -> tuple[Array, Array, Array]:
        """Plain values, the known cells and those that may be filled, in the layout's order."""
        values = np.asanyarray(part.values)
        data = np.ma.getdata(values, subok=False)
        mask = self._rules.markers.unmarked(data)
        if np.ma.is_masked(values):
            mask &= ~np.ma.getmaskarray(values)
        if part.known is not None:
            mask &= _as_flags(part.known, "known")
        sample = data[mask]
        if np.isinf(sample).any():
            raise InputError(
                "Some known values are infinite. To fill those cells too, pass "
                "known=np.isfinite(values).",
                "values",
            )
        if not self._rules.classes:
            self.doubts.markers.update(stray_markers(sample))
        where = True if part.where is None else _as_flags(part.where, "where")
        order = np.argsort(np.argsort(self._layout.axes))
        allowed = np.broadcast_to(where, data.shape)
        return data.transpose(order), mask.transpose(order), allowed.transpose(order)

    def _fill(
        self,
        field: Array,
        mask: Array,
        where: Array,
        results: list[Array],
        report: Report,
        needs_fit: bool = False,
    ) -> Array:
        """Write one field's results, and return its fit."""
        data, known, allowed = self._joined(field, mask, where)
        wanted = self._padded(allowed & ~known, True)
        if self._rules.max_gap < math.inf:
            sizes = gap_sizes(allowed & ~known, self._layout.periodic)
            wanted &= self._padded(sizes <= self._rules.max_gap, True)
        data, known = self._padded(data), np.ascontiguousarray(self._padded(known))
        if self._filler is None or not np.array_equal(known, self._filler.known):
            self._filler, self._bars = Filler(known, self._inner, self._rules), None
        if self._rules.max_distance < math.inf:
            wanted &= self._filler.distances <= self._rules.max_distance
        fitted, std = data, np.zeros(())
        with blas_threads(parallel=False):
            if needs_fit or wanted.any():
                share = 1 / 3 if self._rules.std else 1
                fitted = self._filler.fit(data, part_of(report, 0, share))
            if self._rules.std and wanted.any():
                self._bars = self._bars or ErrorBars(self._filler, self._inner, self._rules)
                std = self._bars.estimate(data, fitted, wanted, part_of(report, 1 / 3, 2 / 3))
                self.doubts.uncalibrated |= self._bars.uncalibrated
                self.doubts.classes |= self._rules.classes
        inner = tuple(map(slice, known.shape))
        _store(fitted, results[0][inner], self._rules.bounds)
        np.copyto(results[0][inner], data, where=known)
        if self._rules.std:
            _store(np.where(known, 0, std), results[1][inner], (0, math.inf))
        for result in results:
            result[inner][~(known | wanted)] = np.nan
        if any(self._layout.repeated):
            ends = [(0, int(repeated)) for repeated in self._layout.repeated]
            for result in results:
                result[...] = np.pad(result[inner], ends, "wrap")
                result[self._padded(~(mask | where))] = np.nan
            np.copyto(results[0], self._padded(field), where=self._padded(mask))
            fitted = np.pad(fitted, ends, "wrap")
        return fitted

    def _joined(self, field: Array, mask: Array, where: Array) -> tuple[Array, Array, Array]:
        """Without the repeated end of a periodic axis, whose data go to the first cell."""
        for axis in np.flatnonzero(self._layout.repeated):
            head: Any = (slice(None),) * axis
            field, mask, where = field.copy(), mask.copy(), where.copy()
            field[*head, 0] = np.where(mask[*head, 0], field[*head, 0], field[*head, -1])
            mask[*head, 0] |= mask[*head, -1]
            where[*head, 0] |= where[*head, -1]
            field, mask, where = field[*head, :-1], mask[*head, :-1], where[*head, :-1]
        return field, mask, where

    def _padded(self, array: Array, value: bool = False) -> Array:
        pad = self._layout.pad
        return np.pad(array, pad, constant_values=value) if any(map(any, pad)) else array

    def _fill_across(
        self, source: Source, axis: int, empty: list[int], results: list[Array]
    ) -> list[tuple[int, ...]]:
        """Fill each run of empty layers from its neighbours. Returns the layers left empty."""
        assert self._across is not None
        left: list[tuple[int, ...]] = []
        head: Any = (slice(None),) * axis
        count = source.values.shape[axis]
        for run in np.split(np.array(empty), np.flatnonzero(np.diff(empty) > 1) + 1):
            cut = slice(max(0, run[0] - NEIGHBOURS), min(count, run[-1] + 1 + NEIGHBOURS))
            window = Source(
                *(a if a is None or a.shape[axis] == 1 else a[*head, cut] for a in source)
            )
            positions = list(self._across.positions)
            if (line := positions[axis]) is not None:
                positions[axis] = line[cut] - line[cut][0] if np.ptp(line[cut]) else None
            layout = replace(self._across, shape=window.values.shape, positions=tuple(positions))
            try:
                check_size(layout, self._rules, 1, results[0].dtype, False)
            except LimitError:
                left += [(k,) for k in run.tolist()]
                continue
            volume = Stack(layout, self._rules)
            for result, filled in zip(results, volume.fill(window), strict=True):
                result[*head, run] = filled[*head, run - cut.start]
            self.doubts.uncalibrated |= volume.doubts.uncalibrated
            if volume.doubts.empty:
                left += [(k,) for k in run.tolist()]
        return left


def _as_flags(given: Array, argument: str) -> Array:
    flags = np.ma.filled(given, False)
    if flags.dtype != bool and (flags.dtype.kind not in "iuf" or not np.isin(flags, (0, 1)).all()):
        raise InputError(f"{argument} must hold only True and False, or 1 and 0.", argument)
    return flags.astype(bool, copy=False)


def _store(fitted: Array, result: Array, bounds: tuple[float, float]) -> None:
    """Rounding to the result's precision neither overflows nor crosses a bound."""
    largest = np.finfo(result.dtype).max
    low, high = (type(largest)(np.clip(np.float64(end), -largest, largest)) for end in bounds)
    low = np.nextafter(low, largest) if float(low) < bounds[0] else low
    high = np.nextafter(high, -largest) if float(high) > bounds[1] else high
    np.clip(fitted.real, low, high, out=result.real)
    if np.iscomplexobj(result):
        np.clip(fitted.imag, low, high, out=result.imag)


def _report(progress: Progress | None, count: int, total: int, done: float) -> None:
    if progress is not None:
        text = "Filling the gaps" if total == 1 else f"Filling field {count + 1} of {total}"
        progress((count + done) / total, text)
