"""Dask arrays: one task for each chunk of a stack."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from .._base.types import Array
from .._extend.layout import Layout
from .arguments import Rules, check_size, result_dtype
from .stack import NEIGHBOURS, NoDataError, Source, Stack


def fill_lazily(source: Source, layout: Layout, rules: Rules, across: Layout | None) -> list[Any]:
    """Like `Stack.fill`. Warnings come when the result is computed."""
    import dask.array as da

    values, dtype = da.asanyarray(source.values), result_dtype(source.values.dtype)
    # A field cannot be split. If its pieces must be joined, the stack is cut more finely.
    if any(values.numblocks[axis] > 1 for axis in layout.axes):
        values = values.rechunk(
            [-1 if axis in layout.axes else "auto" for axis in range(values.ndim)]
        )
    stacked = [axis for axis in range(values.ndim) if axis not in layout.axes]
    check_size(layout, rules, math.prod(max(values.chunks[a]) for a in stacked), dtype, False)

    def blocks(array: Any) -> Any:
        shared = zip(array.shape, values.shape, values.chunks, strict=True)
        array = da.asanyarray(array).rechunk([sizes if m == n else -1 for m, n, sizes in shared])
        if across is None or array.numblocks[stacked[0]] == 1:
            return array
        return _with_neighbours(array, stacked[0])

    chunks = list(values.chunks)
    for axis, size in zip(layout.axes, layout.padded_shape, strict=True):
        chunks[axis] = (size,)
    both = da.map_blocks(
        partial(_fill_block, layout, rules, across, values.chunks),
        *(None if array is None else blocks(array) for array in (values, *source[1:])),
        chunks=(*chunks, (1 + rules.std,)),
        new_axis=values.ndim,
        meta=np.empty((0,) * (values.ndim + 1), dtype),
    )
    return [both[..., 0], both[..., 1].real] if rules.std else [both[..., 0]]


def _with_neighbours(array: Any, axis: int) -> Any:
    """Each chunk with `NEIGHBOURS` more layers on each side, however short the chunks are."""
    ends = np.cumsum([0, *array.chunks[axis]])
    starts, stops = (ends[:-1] - NEIGHBOURS).clip(0), (ends[1:] + NEIGHBOURS).clip(0, ends[-1])
    layers = np.concatenate(list(map(np.arange, starts, stops)))
    return array[*(slice(None),) * axis, layers].rechunk({axis: tuple((stops - starts).tolist())})


def _fill_block(
    layout: Layout,
    rules: Rules,
    across: Layout | None,
    chunks: tuple[tuple[int, ...], ...],
    values: Array,
    known: Array | None,
    where: Array | None,
    block_id: Any = None,
) -> Array:
    stacked = [axis for axis in range(values.ndim) if axis not in layout.axes]
    origin = [sum(chunks[axis][: block_id[axis]]) for axis in stacked]
    own = None
    if across is not None:
        axis, lent = stacked[0], min(origin[0], NEIGHBOURS)
        own, origin = range(lent, lent + chunks[axis][block_id[axis]]), [origin[0] - lent]
        lines = list(across.positions)
        if (line := lines[axis]) is not None:
            lines[axis] = line[origin[0] :]
        across = replace(across, positions=tuple(lines))
    stack = Stack(layout, rules, across)
    results = np.stack(stack.fill(Source(values, known, where), own=own), -1)
    if stack.doubts.empty and not stacked:
        raise NoDataError
    stack.doubts.empty = [tuple(np.add(index, origin).tolist()) for index in stack.doubts.empty]
    stack.doubts.warn()
    return results if own is None else results.take(own, stacked[0])
