"""The parts of a boundary that a tap can insulate: closed curves, or the ends of intervals."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from waveext_core import Domain

from ..engine import Array, Bounds, outline

_REACH = 0.002  # of the box: how far the boundary may be from the outline that is drawn


@dataclass(frozen=True, eq=False)
class NearRims:
    """A condition that holds on some rims. Each is (m, 2); an end of an interval has y = 0."""

    rims: tuple[Array, ...]
    reach: float

    def __call__(self, x: Array, y: Array | float = 0.0) -> Array:
        lines = shapely.MultiLineString([rim.tolist() for rim in self.rims])
        return shapely.dwithin(lines, shapely.points(*np.broadcast_arrays(x, y)), self.reach)

    def source(self) -> str:
        """The same as a function in a script."""
        rims = [rim.round(6).tolist() for rim in self.rims]
        return (
            f"\ndef insulated(x, y=0.0):\n    rims = shapely.MultiLineString({rims})\n"
            "    places = shapely.points(*np.broadcast_arrays(x, y))\n"
            f"    return shapely.dwithin(rims, places, {self.reach!r})\n\n\n"
        )


def rims_of(domain: Domain, box: Bounds) -> list[Array]:
    parts = outline(domain, box)
    return parts if len(box) == 2 else [np.array([[x, 0.0]] * 2) for ends in parts for x in ends]


def nearest(rims: Sequence[Array], place: Sequence[float]) -> int:
    point = shapely.Point(*(*place, 0.0)[:2])
    return int(np.argmin([shapely.LineString(rim).distance(point) for rim in rims]))


def near_rims(domain: Domain, box: Bounds, places: Sequence[Sequence[float]]) -> NearRims | None:
    """The condition for the rim that is nearest to each place."""
    rims = rims_of(domain, box) if places else []
    if not rims:
        return None
    chosen = sorted({nearest(rims, place) for place in places})
    return NearRims(tuple(rims[k] for k in chosen), _REACH * float(np.diff(box).max()))
