"""Dask arrays: one task for each chunk of a stack."""

from __future__ import annotations

import math
from functools import partial
from typing import Any

import numpy as np

from .._base.types import Array
from .._extend.layout import Layout
from .arguments import Rules, check_size, result_dtype
from .findings import warn_of
from .layers import NEIGHBOURS, bridge_layers, layer_axis
from .plan import Plan
from .stack import NoDataError, Source, Stack


def fill_lazily(source: Source, plan: Plan) -> list[Any]:
    """Like `Stack.fill`. Warnings come when the result is computed."""
    import dask.array as da

    layout, rules, across = plan.layout, plan.rules, plan.across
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
        if across is None or array.numblocks[layer_axis(layout, across)] == 1:
            return array
        return _with_neighbours(array, layer_axis(layout, across))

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
    source, stack = Source(values, known, where), Stack(layout, rules)
    if across is None:
        results = stack.fill(source, origin=origin)
    else:
        axis = layer_axis(layout, across)
        start = origin[stacked.index(axis)]
        first = max(0, start - NEIGHBOURS)  # of the layers in this block

        def read(cut: slice) -> Source:
            return source.layers(axis, slice(cut.start - first, cut.stop - first))

        results = stack.fill(read(slice(start, start + chunks[axis][block_id[axis]])), None, origin)
        available = range(first, first + values.shape[axis])
        for index, parts in bridge_layers(stack, across, read, available):
            own = slice(index[axis].start - start, index[axis].stop - start)
            for result, part in zip(results, parts, strict=True):
                result[*index[:axis], own] = part
    if stack.findings.empty and all(sum(chunks[axis]) == 1 for axis in stacked):
        raise NoDataError
    warn_of(stack.findings.notes())
    return np.stack(results, -1)
