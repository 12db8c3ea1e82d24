"""Polygons with holes."""

from __future__ import annotations

import functools
import threading
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike

from .._base.errors import InputError
from .._base.types import Array
from .arcs import Arcs
from .base import Domain, within
from .checks import as_bounds
from .repair import build_geometry, edges_of, polygons_of, rings_of
from .scanline import on_any_points, scan

# GEOS builds a prepared geometry's index on first use, which is not safe across threads.
_PREPARED = threading.Lock()


class Polygon(Domain):
    """The area enclosed by straight edges. An outline that crosses itself is repaired.

    Parameters
    ----------
    vertices : array_like, shape (m, 2)
        The corners in order, in either direction. The first need not be repeated.
    holes : sequence of array_like, optional
        The corners of each hole.

    Examples
    --------
    >>> Polygon([(0, 0), (2, 0), (0, 2)]).contains([1, 2], 1).tolist()
    [True, False]
    """

    def __init__(self, vertices: ArrayLike, holes: Iterable[ArrayLike] = ()) -> None:
        if not isinstance(holes, Iterable):
            raise InputError("holes must be a list with one list of corners per hole.", "domain")
        self._adopt(build_geometry([[vertices, *holes]]))

    @classmethod
    def _from_geometry(cls, geometry: Any) -> Polygon:
        """Wrap valid Shapely geometry, which may have several parts."""
        polygon = cls.__new__(cls)
        polygon._adopt(geometry)
        return polygon

    def _adopt(self, geometry: Any) -> None:
        self._geometry = shapely.MultiPolygon(polygons_of(geometry))
        # Corners on a line may enclose a sliver as wide as their rounding error.
        rounding = np.spacing(np.abs(self._geometry.bounds).max()) * self._geometry.length
        if not self._geometry.area > rounding:
            raise InputError(
                "The polygon is empty: its corners lie on one line, or its holes cover it.",
                "domain",
            )
        self.bounds = as_bounds(np.reshape(self._geometry.bounds, (2, 2)).T)
        self._parts = [rings_of(part) for part in self._geometry.geoms]
        ends = np.concatenate(
            [np.stack([ring[:-1], ring[1:]], axis=1) for part in self._parts for ring in part]
        )
        leftward = ends[:, 0, 0] > ends[:, 1, 0]
        ends[leftward] = ends[leftward, ::-1]
        self._segments = ends.T.reshape(4, -1)

    def _test(self, coords: Sequence[Array], edge: bool) -> Array:
        exact = functools.partial(self._test_points, edge=edge)
        return on_any_points(coords, functools.partial(scan, self._segments, exact=exact), exact)

    def _trace(self) -> Arcs:
        starts, stops, _ = edges_of(self._geometry)
        arcs = Arcs.segments(starts @ [1, 1j], stops @ [1, 1j])
        return arcs[arcs.chords != 0]

    def _test_points(self, x: Array, y: Array, edge: bool) -> Array:
        inside = within(self.bounds, (x, y))
        x, y = (np.broadcast_to(axis, inside.shape)[inside] for axis in (x, y))
        test = shapely.intersects_xy if edge else shapely.contains_xy
        with _PREPARED:
            shapely.prepare(self._geometry)
            inside[inside] = test(self._geometry, x, y)
        return inside

    def to_dict(self) -> dict[str, Any]:
        parts = [[ring[:-1].tolist() for ring in part] for part in self._parts]
        return {"type": "polygon", "parts": parts}

    def __repr__(self) -> str:
        corners = self._segments.shape[1]
        if corners > 12 or len(self._parts) > 1:
            holes = sum(len(part) - 1 for part in self._parts)
            return (
                f"<Polygon within {list(self.bounds)}: "
                f"corners={corners}, pieces={len(self._parts)}, holes={holes}>"
            )
        shell, *inner = ([tuple(point) for point in ring[:-1].tolist()] for ring in self._parts[0])
        return f"Polygon({shell}, holes={inner})" if inner else f"Polygon({shell})"
