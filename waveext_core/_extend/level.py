"""One level of the trend. A fine one is fitted in overlapping patches, to keep the cost linear."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable
from functools import cached_property, reduce
from typing import Any, NamedTuple

import numpy as np

from .._base.types import Array, Shape
from .axis import smooth_step
from .band import factorisation_flops
from .line import Line
from .patch import Patch, Prior, Tally

# In knot intervals: the widest patch, the rim that only lends its data, and the blend inside it.
_WIDEST = {1: 2048, 2: 36, 3: 36}
_RIM, _BLEND = 3, 2
_OVERLAP = 2 * _RIM + _BLEND
_PATCH_OVERHEAD_FLOPS = 3e7


class _Span(NamedTuple):
    cells: Array
    line: Line
    share: Array


class Level:
    def __init__(
        self, known: Array, periodic: tuple[bool, ...], intervals: Shape, focus: bool
    ) -> None:
        self._known, self._focus = known, focus and not known.all()
        axes = zip(known.shape, intervals, periodic, strict=True)
        self._blocks = list(
            itertools.product(*(_spans(*axis, _WIDEST[known.ndim]) for axis in axes))
        )

    @cached_property
    def _fitted_blocks(self) -> list[int]:
        """Blocks with no data stay zero. With focus, those with no gaps keep their data."""
        masks = (self._known[_window(block)] for block in self._blocks)
        return [
            i for i, mask in enumerate(masks) if mask.any() and not (self._focus and mask.all())
        ]

    @property
    def flops(self) -> float:
        lines = [span.line for span in self._blocks[0]]
        return len(self._fitted_blocks) * (factorisation_flops(lines) + _PATCH_OVERHEAD_FLOPS)

    @cached_property
    def _patches(self) -> dict[int, Patch]:
        return {}

    def fit(
        self, data: Array, prior: Prior, checkpoint: Callable[[], object]
    ) -> tuple[Array, Tally]:
        """``data`` is 0 in the gaps."""
        result, tallies, fitted = np.zeros(data.shape), [], set(self._fitted_blocks)
        for index, block in enumerate(self._blocks):
            window = _window(block)
            values = data[window]
            if index in fitted:
                checkpoint()
                if index not in self._patches:
                    lines = [span.line for span in block]
                    self._patches[index] = Patch(self._known[window], lines, self._focus)
                values, tally = self._patches[index].fit(values, prior)
                if len(self._blocks) == 1:
                    return values, tally
                tallies.append(tally)
            result[window] += values * reduce(np.multiply.outer, [span.share for span in block])
        return result, Tally(*map(math.fsum, zip(*tallies, strict=True)))


def _window(block: tuple[_Span, ...]) -> Any:
    if all(span.cells[0] <= span.cells[-1] for span in block):
        return tuple(slice(span.cells[0], span.cells[-1] + 1) for span in block)
    return np.ix_(*(span.cells for span in block))


def _spans(cells: int, intervals: int, periodic: bool, widest: int) -> list[_Span]:
    """Cut an axis into overlapping spans whose shares add up to one."""
    step = intervals / cells
    if intervals <= widest:
        return [
            _Span(
                np.arange(cells), Line(cells, intervals, step / 2, step, periodic), np.ones(cells)
            )
        ]
    length = intervals if periodic else intervals - _OVERLAP
    count = math.ceil(length / (widest - _OVERLAP))
    cuts = [length * k // count for k in range(count + 1)]
    spans = []
    for low, following in itertools.pairwise(cuts):
        high = following + _OVERLAP
        own = np.arange(math.ceil(low / step - 0.5), math.ceil(high / step - 0.5))
        positions = (own + 0.5) * step
        share = np.ones(len(own))
        if periodic or low > 0:
            share *= smooth_step((positions - low - _RIM) / _BLEND)
        if periodic or high < intervals:
            share *= smooth_step((high - _RIM - positions) / _BLEND)
        line = Line(len(own), high - low, float(positions[0] - low), step, False)
        spans.append(_Span(own % cells, line, share))
    return spans
