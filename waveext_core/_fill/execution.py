"""Carrying out a plan: all at once, a few layers at a time, or lazily."""

from __future__ import annotations

import time
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from .._base.types import Array
from .._extend.spline import as_approximation
from .._functions.approximation import Approximation
from .._labels.field import Index, parts_of
from .._solvers.base import Progress
from .arguments import check_size, is_instance, is_lazy, result_dtype
from .findings import Findings
from .layers import bridge_layers, layer_axis
from .lazy import fill_lazily
from .plan import Plan
from .stack import Source, Stack


class Result(NamedTuple):
    """``arrays`` are the filled values and, if they were asked for, the standard errors."""

    plan: Plan
    arrays: list[Any]
    findings: Findings | None  # None until a lazy result is computed
    fitted: Array | None = None  # the fit on every cell, the known ones too

    @property
    def is_unchanged(self) -> bool:
        """Whether there was nothing to fill, so that whole numbers can stay whole."""
        return bool(self.findings and not self.findings.gaps and not np.any(self.plan.pads))


def fill_whole(plan: Plan, progress: Progress | None = None, keep_fit: bool = False) -> Result:
    """Dask arrays stay lazy, unless the fit is to be kept."""
    layout, data = plan.layout, plan.field.data
    lazy = not keep_fit and any(map(is_lazy, (data, plan.known, plan.where)))
    if not lazy:
        check_size(layout, plan.rules, plan.count, result_dtype(data.dtype), keep_fit)
    # Layers are read from disk one by one, unless each is scattered all over the file.
    scattered = min(layout.axes) < data.ndim - len(layout.axes)
    if is_instance(data, "xarray", "Variable") and (lazy or scattered):
        data = data.values
    source = _sorted(Source(data, plan.known, plan.where), plan)
    if lazy:
        return Result(plan, _unsorted(fill_lazily(source, plan), plan), None)

    source = Source(*(array.compute() if is_lazy(array) else array for array in source))
    stack = Stack(layout, plan.rules, keep_fit)
    arrays = stack.fill(source, progress)
    if plan.across is not None:
        axis = layer_axis(layout, plan.across)
        runs = bridge_layers(
            stack, plan.across, lambda cut: source.layers(axis, cut), range(data.shape[axis])
        )
        for index, parts in runs:
            for array, part in zip(arrays, parts, strict=True):
                array[index] = part
    arrays = _unsorted(arrays, plan)
    fitted = arrays.pop() if keep_fit else None
    return Result(plan, arrays, stack.findings, fitted)


def fill_with_fit(plan: Plan, progress: Progress | None) -> tuple[Result, Approximation | None]:
    """A single field, and its fit as a function of the indices; None if no cell is known."""
    started = time.perf_counter()
    result = fill_whole(plan, progress, keep_fit=True)
    assert result.findings is not None and result.fitted is not None
    if result.findings.empty:
        return result, None
    stack = Stack(plan.layout, plan.rules)
    masks = (mask.compute() if is_lazy(mask) else mask for mask in (plan.known, plan.where))
    data = plan.field.data.compute() if is_lazy(plan.field.data) else plan.field.data
    values, known, _ = map(stack.padded, stack.read(Source(data, *masks)))
    fitted = result.fitted.transpose(plan.layout.axes)
    return result, as_approximation(fitted, values, known, plan.layout, started)


def fill_in_parts(plan: Plan, findings: Findings) -> Iterator[tuple[Index, list[Array]]]:
    """The results a few layers at a time. Empty layers that get filled come again at the end."""
    layout, data = plan.layout, plan.field.data
    source, stack = Source(data, plan.known, plan.where), Stack(layout, plan.rules)
    stack.findings = findings
    stacked = [axis for axis in range(data.ndim) if axis not in layout.axes]
    check_size(layout, plan.rules, 1, result_dtype(data.dtype), False)
    for index in parts_of(data.shape, {*layout.axes, *plan.orders}):
        origin = [index[axis].start or 0 for axis in stacked]
        arrays = stack.fill(_sorted(source.part(index), plan), origin=origin)
        yield index, _unsorted(arrays, plan)
    if plan.across is None:
        return
    axis = layer_axis(layout, plan.across)
    order = plan.orders.get(axis)

    def read(cut: slice) -> Source:
        if order is None:
            return _sorted(source.layers(axis, cut), plan)
        return _sorted(source.layers(axis, slice(None)), plan).layers(axis, cut)

    for index, arrays in bridge_layers(stack, plan.across, read, range(data.shape[axis])):
        arrays = _unsorted(arrays, plan, but=axis)
        if order is None:
            yield index, arrays
            continue
        for k, layer in enumerate(order[index[axis]].tolist()):
            own = (*index[:axis], slice(layer, layer + 1), *index[axis + 1 :])
            yield own, [array.take([k], axis) for array in arrays]


def _sorted(source: Source, plan: Plan) -> Source:
    return Source(*(_taken(array, plan.orders) for array in source))


def _unsorted(arrays: list[Any], plan: Plan, but: int | None = None) -> list[Any]:
    back = {axis: np.argsort(order) for axis, order in plan.orders.items() if axis != but}
    return [_taken(array, back) for array in arrays]


def _taken(array: Any, orders: dict[int, Array]) -> Any:
    for axis, order in orders.items():
        if array is not None and array.shape[axis] > 1:
            array = array[*(slice(None),) * axis, order]
    return array
