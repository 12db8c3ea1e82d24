"""A uniform spline plus a sparse correction on each finer level.

Level j has 2ʲ cells for each cell of the uniform grid, which is level 0. A function is indexed
by the first cell of its support, so cell c lies under the functions c, c − 1, …. Only level 0
is periodic.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .._base.types import Array
from .._splines.axis import parent_weights
from .._wavelets import Refinable
from .indices import IndexSet, children, chunks


class Terms(NamedTuple):
    """Coefficients of some functions of one level."""

    functions: IndexSet
    values: Array

    def at(self, indices: Array) -> Array:
        """The coefficients of any functions: zero for those not held."""
        return np.append(self.values, 0)[self.functions.find(indices)]


class Hierarchy:
    """The corrections define the function; their running totals make it quick to evaluate.

    The total on a level is the sum of all levels up to it, written in that level's basis. It
    is computed only where it is asked for.
    """

    def __init__(
        self, base: Array, fathers: Sequence[Refinable], corrections: Sequence[Terms] = ()
    ) -> None:
        self.fathers, self.corrections = tuple(fathers), tuple(corrections)
        self.widths = [father.width for father in fathers]
        self.dtype = np.result_type(base, *{terms.values.dtype for terms in corrections})
        self.base = base.astype(self.dtype, copy=False)
        self._totals: dict[int, Terms] = {}

    @property
    def depth(self) -> int:
        return len(self.corrections)

    @property
    def size(self) -> int:
        return self.base.size + sum(len(terms.values) for terms in self.corrections)

    def up_to(self, level: int) -> Hierarchy:
        return Hierarchy(self.base, self.fathers, self.corrections[:level])

    def extended(self, correction: Terms) -> Hierarchy:
        deeper = Hierarchy(self.base, self.fathers, [*self.corrections, correction])
        deeper._totals.update(self._totals)
        return deeper

    def functions_over(self, cells: IndexSet) -> IndexSet:
        return cells.dilated([width - 1 for width in self.widths], [0] * len(self.widths))

    def cells_under(self, functions: IndexSet) -> IndexSet:
        return functions.dilated([0] * len(self.widths), [width - 1 for width in self.widths])

    def totals_over(self, level: int, cells: IndexSet) -> Terms:
        """The total's terms that reach these cells. The next level starts from them."""
        functions = self.functions_over(cells)
        terms = self._totals[level] = Terms(functions, self.total(level, functions.indices))
        return terms

    def total(self, level: int, indices: Array) -> Array:
        if level == 0:
            wrapped = zip(indices, self.fathers, self.base.shape, strict=True)
            return self.base[tuple((line - f.start) % n for line, f, n in wrapped)]
        result, missing = np.empty(indices.shape[1], self.dtype), np.ones(indices.shape[1], bool)
        if (known := self._totals.get(level)) is not None:
            place = known.functions.find(indices)
            missing = place < 0
            result[~missing] = known.values[place[~missing]]
        if missing.any():
            rest = indices[:, missing]
            result[missing] = self.subdivided(level, rest) + self.corrections[level - 1].at(rest)
        return result

    def subdivided(self, level: int, indices: Array) -> Array:
        """The total of the level before, in this level's basis: the two-scale relation."""
        masks = [parent_weights(father) for father in self.fathers]
        counts = [len(mask) for mask in masks]
        parents = IndexSet(indices >> 1).dilated([c - 1 for c in counts], [0] * len(counts))
        values = self.total(level - 1, parents.indices)
        result = np.empty(indices.shape[1], self.dtype)
        for part in chunks(len(result), math.prod(counts)):
            own = indices[:, part]
            weights = [mask[:, line & 1] for mask, line in zip(masks, own, strict=True)]
            result[part] = _contracted(values[parents.below(own >> 1, counts)], weights)
        return result

    def in_cells(self, terms: Terms, cells: Array, fractions: Array) -> Array:
        """The sum of ``terms`` at one point in each of these cells."""
        result = np.empty(cells.shape[1], terms.values.dtype)
        for part in chunks(len(result), math.prod(self.widths)):
            patches = terms.values[terms.functions.below(cells[:, part], self.widths)]
            weights = [f.shifts(t) for f, t in zip(self.fathers, fractions[:, part], strict=True)]
            result[part] = _contracted(patches, weights)
        return result

    @cached_property
    def tree(self) -> list[tuple[IndexSet, Terms]]:
        """From level 1 on: the cells that this or a finer level changes, and the total there."""
        nested: list[IndexSet] = []
        for terms in reversed(self.corrections):
            cells = self.cells_under(terms.functions)
            nested.append(cells | IndexSet(nested[-1].indices >> 1) if nested else cells)
        return [
            (cells, self.totals_over(level, cells)) for level, cells in enumerate(nested[::-1], 1)
        ]

    def leaves(self) -> Iterator[Array]:
        """For each level, its cells that are not divided further. Together they tile the box."""
        cells = np.indices(self.base.shape).reshape(self.base.ndim, -1)
        for finer, _ in self.tree:
            divided = IndexSet(finer.indices >> 1).find(cells) >= 0
            yield cells[:, ~divided]
            cells = children(cells[:, divided])
        yield cells

    def correct(self, values: Array, positions: Sequence[Array]) -> None:
        """Turn the values of level 0 into the total. Positions are in its cells, and broadcast."""
        if not self.depth:
            return
        flat, lines = values.reshape(-1), np.broadcast_arrays(*positions)
        for part in chunks(len(flat), 1):
            points = np.array([line.flat[part] for line in lines])
            for chosen, totals in self._on_finest_levels(points):
                flat[part][chosen] = totals

    def _on_finest_levels(self, points: Array) -> Iterator[tuple[Array, Array]]:
        """Level by level: which points lie in its cells and in no finer ones, and their values."""
        chosen, totals = np.arange(points.shape[1]), None
        for cells, finer_totals in [*self.tree, (IndexSet(np.zeros((len(points), 0), int)), None)]:
            deeper = cells.find(_cells(2 * points)) >= 0
            if totals is not None and not deeper.all():
                own = _cells(points[:, ~deeper])
                yield chosen[~deeper], self.in_cells(totals, own, points[:, ~deeper] - own)
            chosen, points, totals = chosen[deeper], 2 * points[:, deeper], finer_totals
            if not len(chosen):
                return

    def differentiated(self, axis: int, cells_per_unit: float) -> Hierarchy:
        """From the corrections, since differences of the totals would cancel on fine levels."""
        step = (np.arange(self.base.ndim) == axis).astype(int)
        corrections = []
        for level, terms in enumerate(self.corrections, 1):
            functions = terms.functions.dilated([0] * len(step), step.tolist())
            rise = terms.at(functions.indices) - terms.at(functions.indices - step[:, None])
            corrections.append(Terms(functions, rise * (cells_per_unit * 2**level)))
        fathers = [f.differentiated if s else f for f, s in zip(self.fathers, step, strict=True)]
        base = (self.base - np.roll(self.base, 1, axis)) * cells_per_unit
        return Hierarchy(base, fathers, corrections)

    def affine(self, weight: complex, constant: complex) -> Hierarchy:
        corrections = [Terms(functions, weight * values) for functions, values in self.corrections]
        return Hierarchy(weight * self.base + constant, self.fathers, corrections)

    def __add__(self, other: Hierarchy) -> Hierarchy:
        """Both have the same basis on level 0."""
        shorter, longer = sorted([self.corrections, other.corrections], key=len)
        corrections = list(longer)
        for level, terms in enumerate(shorter):
            both = terms.functions | longer[level].functions
            corrections[level] = Terms(
                both, terms.at(both.indices) + longer[level].at(both.indices)
            )
        return Hierarchy(self.base + other.base, self.fathers, corrections)


def _cells(positions: Array) -> Array:
    """NaN goes to a cell that no level holds."""
    return np.floor(np.fmax(positions, -(2.0**62))).astype(np.int64)


def _contracted(patches: Array, weights: Sequence[Array]) -> Array:
    """Σ patches[p, i, j, …] · weights[0][i, p] · weights[1][j, p] ⋯"""
    for table in reversed(weights):
        patches = np.einsum("p...j,jp->p...", patches, table)
    return patches
