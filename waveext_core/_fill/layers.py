"""Layers without a known cell, such as a day without a picture, are filled from those nearby."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from .._base.errors import LimitError
from .._base.types import Array
from .._extend.layout import Layout
from .._labels.field import Index
from .arguments import check_size
from .stack import Source, Stack

NEIGHBOURS = 4  # the layers on each side from which an empty one is filled


def layer_axis(layout: Layout, across: Layout) -> int:
    (axis,) = set(across.axes) - set(layout.axes)
    return axis


def bridge_layers(
    stack: Stack, across: Layout, read: Callable[[slice], Source], available: range
) -> Iterator[tuple[Index, list[Array]]]:
    """Fill each run of layers that ``stack`` found empty, and give where the results belong.

    ``read`` gives a range of the ``available`` layers. Those that stay empty stay in the findings.
    """
    findings, axis = stack.findings, layer_axis(stack.layout, across)
    number, head = across.axes.index(axis), (slice(None),) * axis
    empty = {max(index): index for index in findings.empty}  # other stacked axes have length 1
    layers = np.array(sorted(empty))
    for run in np.split(layers, np.flatnonzero(np.diff(layers) > 1) + 1) if empty else ():
        start, stop = int(run[0]), int(run[-1]) + 1
        cut = slice(
            max(available.start, start - NEIGHBOURS), min(available.stop, stop + NEIGHBOURS)
        )
        shape, positions = list(across.shape), list(across.positions)
        shape[number] = cut.stop - cut.start
        if (line := positions[number]) is not None:
            positions[number] = line[cut] - line[cut][0] if np.ptp(line[cut]) else None
        layout = replace(across, shape=tuple(shape), positions=tuple(positions))
        try:
            check_size(layout, stack.rules, 1, np.dtype(float), False)
        except LimitError:
            continue
        volume = Stack(layout, stack.rules, stack.keeps_fit)
        arrays = volume.fill(read(cut))
        if not volume.findings.empty:
            findings.uncalibrated |= volume.findings.uncalibrated
            findings.bridged += len(run)
            findings.empty = [index for index in findings.empty if not start <= max(index) < stop]
            own = slice(start - cut.start, stop - cut.start)
            index = (*head, slice(start, stop), *(slice(None),) * (arrays[0].ndim - axis - 1))
            yield index, [array[*head, own] for array in arrays]
