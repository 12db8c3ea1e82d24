"""The quintic splines that points are fitted with, on a block of cells."""

from __future__ import annotations

from .._base.types import Array, Shape
from .._splines import SplineAxis, SplineSpace

ORDER = 6


def lattice(low: Array, widths: Array, cells: Shape) -> SplineSpace:
    """The splines on ``cells`` of ``widths`` from the corner ``low``. Nothing wraps round."""
    return SplineSpace(tuple(SplineAxis.of_order(ORDER, count) for count in cells), low, widths)
