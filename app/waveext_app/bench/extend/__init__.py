"""`extend` against biharmonic inpainting, nearest-neighbour fill, maskfill and GDAL."""

from __future__ import annotations

from collections.abc import Iterator

from ..table import Table
from . import accuracy, speed, uneven


def run(quick: bool) -> Iterator[Table]:
    yield accuracy.smooth_functions(quick)
    yield accuracy.real_fields(quick)
    yield uneven.against_lines(quick)
    yield speed.against_peers(quick)
    yield speed.growth(quick)
    yield speed.stacks(quick)
