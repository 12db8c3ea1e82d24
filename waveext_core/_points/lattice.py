"""The lattices of quintic splines that points are fitted on, and what each costs."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from .._base.types import Array, Shape
from .._splines import SplineAxis, SplineSpace
from .._splines.tensor_form import factor_bytes, factorisation_flops, form_bytes
from .sample import Sample

ORDER = 6
# Of one factorisation. The search on a lattice takes about ten.
TRIVIAL_FLOPS, MOST_FLOPS = 3e7, 4e10
_MOST_CELLS = 1 << 18
_COARSEST = 5  # cells across
_FACTORS_HELD, _FORMS_HELD = 2.2, {1: 48, 2: 6, 3: 12}  # at the peak, which is in `std`


def lattice(low: Array, widths: Array, cells: Shape) -> SplineSpace:
    """The splines on ``cells`` of ``widths`` from the corner ``low``. Nothing wraps round."""
    return SplineSpace(tuple(SplineAxis.of_order(ORDER, count) for count in cells), low, widths)


def covering(sample: Sample, cell: float) -> SplineSpace:
    """The lattice over the sample's region whose cells have this width, in its units."""
    widths = cell * sample.units
    cells = np.ceil((sample.high - sample.low) / widths)
    return lattice((sample.low + sample.high - cells * widths) / 2, widths, tuple(map(int, cells)))


def flops(space: SplineSpace) -> float:
    """About how many operations one fit on a lattice takes."""
    return factorisation_flops(space.axes)


def peak_bytes(space: SplineSpace) -> float:
    """About the most memory that the fits on a lattice and their standard errors take."""
    forms = _FORMS_HELD[len(space.axes)] * form_bytes(space.axes)
    return _FACTORS_HELD * factor_bytes(space.axes) + forms


def coarsest(sample: Sample) -> SplineSpace:
    """No lattice of `coarse_to_fine` needs to be smaller than this."""
    return covering(sample, sample.diameter / _COARSEST)


def coarse_to_fine(sample: Sample, needed: float, max_bytes: float) -> Iterator[SplineSpace]:
    """Lattices with halving cells, among which are those of the width that is ``needed``.

    The first is the finest that costs next to nothing, and the last the finest affordable.
    """

    def is_affordable(cell: float) -> bool:
        space = covering(sample, cell)
        is_small = flops(space) <= MOST_FLOPS and math.prod(space.cells) <= _MOST_CELLS
        return cell * _COARSEST >= sample.diameter or (is_small and peak_bytes(space) <= max_bytes)

    cell = min(needed, sample.diameter / (2 * _COARSEST))
    while not is_affordable(cell):
        cell *= 1.05
    while 2 * cell * _COARSEST <= sample.diameter and (
        flops(covering(sample, cell)) > TRIVIAL_FLOPS or cell < sample.diameter / 64
    ):
        cell *= 2
    while is_affordable(cell):
        yield covering(sample, cell)
        cell /= 2
    finest = last = 2 * cell
    while is_affordable(finest / 1.05):
        finest /= 1.05
    if finest < last / 1.3:
        yield covering(sample, finest)
