"""Filling the fields of an array one after another, so that only one is worked on at a time."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from .._base.errors import InputError
from .._base.threads import blas_threads
from .._base.types import Array
from .._extend.field import Report, part_of
from .._extend.gaps import gap_sizes
from .._extend.kinds import Filler
from .._extend.layout import Layout
from .._extend.uncertainty import ErrorBars
from .._labels.markers import UNLIMITED, stray_markers, usual_markers
from .._solvers.base import Progress
from .arguments import Rules, result_dtype
from .findings import Findings
from .outages import cells_with_absent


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
            return array[tuple(i if n > 1 else _shared(i) for i, n in axes)]

        return Source(*(None if array is None else cut(array) for array in self))

    def layers(self, axis: int, cut: slice) -> Source:
        return self.part(tuple(cut if k == axis else slice(None) for k in range(self.values.ndim)))


def _shared(index: int | slice) -> int | slice:
    return slice(None) if isinstance(index, slice) else 0


class Stack:
    """Fills arrays of one layout. Consecutive fields with the same gaps share a `Filler`.

    With ``keeps_fit``, the last of the results is the fit on every cell, the known ones too.
    """

    def __init__(self, layout: Layout, rules: Rules, keeps_fit: bool = False) -> None:
        self.layout, self.rules, self.keeps_fit = layout, rules, keeps_fit
        self._inner = layout.without_repeats()
        self._filler: Filler | None = None
        self._bars: ErrorBars | None = None
        self.findings = Findings()

    def fill(
        self, source: Source, progress: Progress | None = None, origin: Sequence[int] | int = 0
    ) -> list[Array]:
        """The filled array and, if asked for, its standard errors.

        ``origin`` is where the source begins along the stacked axes, if it is part of a stack.
        """
        axes, shape = self.layout.axes, source.values.shape
        stacked = [axis for axis in range(len(shape)) if axis not in axes]
        stack = tuple(shape[axis] for axis in stacked)
        results, fits = self._allocated(stack, source.values.dtype), []
        for count, index in enumerate(np.ndindex(stack)):
            report = partial(_report, progress, count, math.prod(stack))
            report(0.0)
            place = dict(zip(stacked, index, strict=True))
            part = source.part(tuple(place.get(a, slice(None)) for a in range(len(shape))))
            field, mask, where = self.read(part)
            self._survey(field[mask], mask.size)
            fitted = None
            if mask.any():
                fitted = self._fill(field, mask, where, [r[index] for r in results], report)
            else:
                self.findings.empty.append(tuple(np.add(index, origin).tolist()))
                for result in results:
                    result[index] = np.nan
            if self.keeps_fit:
                fits.append(results[0][index] if fitted is None else fitted)
        if fits:
            results.append((np.stack(fits) if stack else fits[0]).reshape(results[0].shape))
        return [np.moveaxis(r, range(len(stack), r.ndim), axes) for r in results]

    def _allocated(self, stack: tuple[int, ...], given: np.dtype[Any]) -> list[Array]:
        dtype = result_dtype(given)
        dtypes = [dtype, np.finfo(dtype).dtype][: 1 + self.rules.std]
        return [np.empty((*stack, *self.layout.padded_shape), each) for each in dtypes]

    def read(self, part: Source) -> tuple[Array, Array, Array]:
        """Plain values, the known cells and those that may be filled, in the layout's order."""
        values = np.asanyarray(part.values)
        data = np.ma.getdata(values, subok=False)
        markers, findings = self.rules.markers, self.findings
        mask = markers.present(data)
        if np.ma.is_masked(values):
            mask &= ~np.ma.getmaskarray(values)
        if markers.valid != UNLIMITED:
            findings.invalid += int(np.count_nonzero(mask))
            mask &= markers.in_range(data)
            findings.invalid -= int(np.count_nonzero(mask))
        if part.known is not None:
            mask &= _as_flags(part.known, "known")
        where = True if part.where is None else _as_flags(part.where, "where")
        order = np.argsort(np.argsort(self.layout.axes))
        allowed = np.broadcast_to(where, data.shape)
        return data.transpose(order), mask.transpose(order), allowed.transpose(order)

    def _survey(self, sample: Array, cells: int) -> None:
        """Look over the known values of a field of so many cells."""
        if np.isinf(sample).any():
            raise InputError(
                "Some known values are infinite. To fill those cells too, pass "
                "known=np.isfinite(values).",
                "values",
            )
        if not self.rules.classes:
            self.findings.stray.update(stray_markers(sample))
            self.findings.usual.update(usual_markers(sample, self.rules.packing))
        self.findings.gaps += cells - sample.size

    def _fill(
        self,
        field: Array,
        mask: Array,
        where: Array,
        results: list[Array],
        report: Report,
    ) -> Array:
        """Write one field's results, and return its fit."""
        data, known, allowed = self._joined(field, mask, where)
        wanted = self.padded(allowed & ~known, True)
        if self.rules.max_gap < math.inf:
            gaps = allowed & ~known
            sizes = gap_sizes(gaps, self.layout.periodic, cells_with_absent(gaps, self.layout))
            wanted &= self.padded(sizes <= self.rules.max_gap, True)
        data, known = self.padded(data), np.ascontiguousarray(self.padded(known))
        if self._filler is None or not np.array_equal(known, self._filler.known):
            self._filler, self._bars = Filler(known, self._inner, self.rules), None
        if self.rules.max_distance < math.inf:
            wanted &= self._filler.distances <= self.rules.max_distance
        fitted, std = data, np.zeros(())
        with blas_threads(parallel=False):
            if self.keeps_fit or wanted.any():
                share = 1 / 3 if self.rules.std else 1
                fitted = self._filler.fit(data, part_of(report, 0, share))
            if self.rules.std and wanted.any():
                self._bars = self._bars or ErrorBars(self._filler, self._inner, self.rules)
                std = self._bars.estimate(data, fitted, wanted, part_of(report, 1 / 3, 2 / 3))
                self.findings.uncalibrated |= self._bars.uncalibrated
                self.findings.classes |= self.rules.classes
        inner = tuple(map(slice, known.shape))
        _store(fitted, results[0][inner], self.rules.bounds)
        np.copyto(results[0][inner], data, where=known)
        if self.rules.std:
            _store(np.where(known, 0, std), results[1][inner], (0, math.inf))
        for result in results:
            result[inner][~(known | wanted)] = np.nan
        if any(self.layout.repeated):
            ends = [(0, int(repeated)) for repeated in self.layout.repeated]
            for result in results:
                result[...] = np.pad(result[inner], ends, "wrap")
                result[self.padded(~(mask | where))] = np.nan
            np.copyto(results[0], self.padded(field), where=self.padded(mask))
            fitted = np.pad(fitted, ends, "wrap")
        return fitted

    def _joined(self, field: Array, mask: Array, where: Array) -> tuple[Array, Array, Array]:
        """Without the repeated end of a periodic axis, whose data go to the first cell."""
        for axis in np.flatnonzero(self.layout.repeated):
            head: Any = (slice(None),) * axis
            field, mask, where = field.copy(), mask.copy(), where.copy()
            field[*head, 0] = np.where(mask[*head, 0], field[*head, 0], field[*head, -1])
            mask[*head, 0] |= mask[*head, -1]
            where[*head, 0] |= where[*head, -1]
            field, mask, where = field[*head, :-1], mask[*head, :-1], where[*head, :-1]
        return field, mask, where

    def padded(self, array: Array, value: bool = False) -> Array:
        pad = self.layout.pad
        return np.pad(array, pad, constant_values=value) if any(map(any, pad)) else array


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
