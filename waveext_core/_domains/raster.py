"""Domains made of the cells of a grid."""

from __future__ import annotations

import base64
import zlib
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base.errors import InputError
from .._base.types import Array
from .arcs import Arcs
from .base import Domain
from .checks import as_bounds


class Raster(Domain):
    """The closed cells where ``mask`` is true. Axis 0 is x, and the array covers ``bounds``."""

    def __init__(self, mask: ArrayLike, bounds: ArrayLike) -> None:
        self.bounds = as_bounds(bounds)
        cells = np.asarray(mask)
        if cells.dtype != bool or cells.ndim != self.ndim:
            raise InputError(
                f"The mask must be a {self.ndim}-D array of booleans, "
                f"not a {cells.ndim}-D array of {cells.dtype}.",
                "domain",
            )
        if not cells.any():
            raise InputError("The domain is empty: no cell of the mask is set.", "domain")
        # A rim of empty cells answers for every point outside the bounds.
        self._padded = np.pad(cells, 1)
        self._padded.flags.writeable = False

    @property
    def mask(self) -> Array:
        return self._padded[(slice(1, -1),) * self.ndim]

    @cached_property
    def rim_cells(self) -> tuple[Array, Array]:
        """The indices of the set cells beside an empty one, and of the empty beside a set one."""
        rim = np.zeros_like(self._padded)
        for axis in range(self.ndim):
            for shift in (-1, 1):
                rim |= np.roll(self._padded, shift, axis) != self._padded
        index = np.array(np.nonzero(rim[(slice(1, -1),) * self.ndim]))
        is_set = self.mask[tuple(index)]
        return index[:, is_set], index[:, ~is_set]

    def _test(self, coords: Sequence[Array], edge: bool) -> Array:
        sides = []  # per axis, the cells below and above; they differ only on a wall
        for axis, (low, high), count in zip(coords, self.bounds, self.mask.shape, strict=True):
            walls = np.linspace(low, high, count + 1)
            sides.append((walls.searchsorted(axis, "left"), walls.searchsorted(axis, "right")))
        join = np.logical_or if edge else np.logical_and
        if all(
            axis.ndim == self.ndim and axis.size == axis.shape[k] for k, axis in enumerate(coords)
        ):
            inside = self._padded
            for k, (below, above) in enumerate(sides):
                cells, inside = inside, inside.take(below.ravel(), k)
                if (below != above).any():
                    join(inside, cells.take(above.ravel(), k), out=inside)
            return inside
        inside = self._padded[tuple(below for below, _ in sides)]
        for corner in list(np.ndindex((2,) * self.ndim))[1:]:
            index = tuple(side[k] for side, k in zip(sides, corner, strict=True))
            join(inside, self._padded[index], out=inside)
        return inside

    def _walls(self) -> Array:
        return np.linspace(*self.bounds[0], len(self.mask) + 1)

    def _trace(self) -> Arcs:
        """One segment for each straight run of walls between a set cell and an empty one."""
        xs, ys = (
            np.linspace(*span, n + 1) for span, n in zip(self.bounds, self.mask.shape, strict=True)
        )
        cells, runs = self._padded.astype(np.int8), []
        for walls, along, across in ((cells.T, xs, 1j * ys), (-cells, 1j * ys, xs)):
            signs = np.diff(walls, axis=0)  # 1 where the boundary runs forwards, -1 backwards
            for sign in (1, -1):
                line, place = np.nonzero(np.diff(signs == sign, axis=1))
                runs.append((across[line] + along[place]).reshape(-1, 2)[:, ::sign])
        return Arcs.segments(*np.concatenate(runs).T)

    def to_dict(self) -> dict[str, Any]:
        return {
            "type": "raster",
            "shape": list(self.mask.shape),
            "bits": base64.b64encode(zlib.compress(np.packbits(self.mask).tobytes())).decode(),
            "bounds": [list(pair) for pair in self.bounds],
        }

    def __repr__(self) -> str:
        cells = " × ".join(map(str, self.mask.shape))
        return f"<Raster within {list(self.bounds)}: {self.mask.sum()} of {cells} cells>"
