"""One level of the trend. A fine one is fitted in overlapping patches, to keep the cost linear."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable
from functools import cached_property, reduce
from typing import Any, NamedTuple

import numpy as np

from .._base.types import Array, Shape
from .._splines import SplineAxis
from .._splines.assembly import SampledAxis
from .._splines.tensor_form import factorisation_flops
from .blending import smooth_step
from .patch import ORDER, FitStatistics, Patch, Prior

# In knot intervals: the widest patch, the rim that only lends its data, and the blend inside it.
_WIDEST = {1: 2048, 2: 36, 3: 36}
_RIM, _BLEND = 3, 2
_OVERLAP = 2 * _RIM + _BLEND
_PATCH_OVERHEAD_FLOPS = 3e7


class _Span(NamedTuple):
    cells: Array
    line: SampledAxis
    share: Array


class Patchwork:
    """The splines with so many knot ``intervals``, cut into patches whose fits are blended."""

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
        """About how many operations one fit takes."""
        axes = [span.line.axis for span in self._blocks[0]]
        return len(self._fitted_blocks) * (factorisation_flops(axes) + _PATCH_OVERHEAD_FLOPS)

    @cached_property
    def _patches(self) -> dict[int, Patch]:
        return {}

    def fit(
        self, data: Array, prior: Prior, checkpoint: Callable[[], object]
    ) -> tuple[Array, FitStatistics]:
        """The fit on every cell, and its statistics. ``data`` is 0 in the gaps."""
        result, parts, fitted = np.zeros(data.shape), [], set(self._fitted_blocks)
        for index, block in enumerate(self._blocks):
            window = _window(block)
            values = data[window]
            if index in fitted:
                checkpoint()
                if index not in self._patches:
                    lines = [span.line for span in block]
                    self._patches[index] = Patch(self._known[window], lines, self._focus)
                values, statistics = self._patches[index].fit(values, prior)
                if len(self._blocks) == 1:
                    return values, statistics
                parts.append(statistics)
            result[window] += values * reduce(np.multiply.outer, [span.share for span in block])
        return result, FitStatistics(*map(math.fsum, zip(*parts, strict=True)))


def _window(block: tuple[_Span, ...]) -> Any:
    if all(span.cells[0] <= span.cells[-1] for span in block):
        return tuple(slice(span.cells[0], span.cells[-1] + 1) for span in block)
    return np.ix_(*(span.cells for span in block))


def _spans(cells: int, intervals: int, periodic: bool, widest: int) -> list[_Span]:
    """Cut an axis into overlapping spans whose shares add up to one."""
    step = intervals / cells
    if intervals <= widest:
        line = SampledAxis(SplineAxis.of_order(ORDER, intervals, periodic), cells, step / 2, step)
        return [_Span(np.arange(cells), line, np.ones(cells))]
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
        line = SampledAxis(
            SplineAxis.of_order(ORDER, high - low), len(own), float(positions[0] - low), step
        )
        spans.append(_Span(own % cells, line, share))
    return spans
