"""Three slices through one point of a solid, laid out as in a technical drawing.

The main slice keeps its coordinates. The slice to its right shares its vertical axis, and the
slice above shares its horizontal one.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...engine import Array, Bounds
from .pictures import Picture, Worst
from .scales import Limits

_GAP = 0.09
_THINNEST = 0.3


@dataclass(frozen=True)
class Sheet:
    """Where the slices of ``box`` lie, if the main one is across the axis ``depth``."""

    box: Bounds
    depth: int

    @property
    def plane(self) -> list[int]:
        return [axis for axis in range(3) if axis != self.depth]

    @property
    def beside(self) -> list[Limits]:
        """Where the depth runs: across for the right slice, and up for the upper one."""
        lengths = [high - low for low, high in self.box]
        side = max(lengths[axis] for axis in self.plane)
        spans = []
        for axis in self.plane:
            scale = side if side <= 5 * lengths[axis] else lengths[axis]
            start = self.box[axis][1] + _GAP * scale
            spans.append((start, start + min(max(lengths[self.depth], _THINNEST * scale), scale)))
        return spans

    @property
    def bounds(self) -> Bounds:
        pairs = zip(self.plane, self.beside, strict=True)
        return tuple((self.box[axis][0], end) for axis, (_, end) in pairs)

    def spots(self, centre: Sequence[float]) -> list[tuple[float, float]]:
        """Where a point, in fractions of the box, is on the main, right and upper slices."""
        x, y = (_at(self.box[axis], centre[axis]) for axis in self.plane)
        right, up = (_at(span, centre[self.depth]) for span in self.beside)
        return [(x, y), (right, y), (x, up)]

    def slice_at(self, x: float, y: float) -> int | None:
        """The number of the slice under a point, in the order of `spots`."""
        right, up = (
            at > (self.box[axis][1] + start) / 2
            for at, axis, (start, _) in zip((x, y), self.plane, self.beside, strict=True)
        )
        return None if right and up else right + 2 * up

    def moved(self, centre: Sequence[float], which: int, x: float, y: float) -> list[float]:
        """The centre after it was dragged to a point of a slice."""
        moved = list(centre)
        for direction, (at, axis) in enumerate(zip((x, y), self.plane, strict=True)):
            is_depth = which == direction + 1
            low, high = self.beside[direction] if is_depth else self.box[axis]
            moved[self.depth if is_depth else axis] = (at - low) / (high - low)
        return moved

    def placed(self, shown: Picture, direction: int) -> Picture:
        """The slice across ``plane[direction]``, turned and moved to its place."""
        shared = self.plane[1 - direction]
        order = [0, 1] if (self.depth < shared) == (direction == 0) else [1, 0]
        extent = [self.box[shared]]
        extent.insert(direction, self.beside[direction])
        old, new = np.array(shown.box)[order], np.array(extent)
        stretch = np.diff(new).ravel() / np.diff(old).ravel()

        def move(points: Array) -> Array:
            return np.asarray(new[:, 0] + (points[..., order] - old[:, 0]) * stretch)

        dots, worst = shown.dots, shown.worst
        if worst and worst.position:
            worst = Worst(worst.error, tuple(move(np.array(worst.position))))
        return replace(
            shown,
            values=shown.values.transpose(order),
            extent=tuple(extent),
            box=tuple(extent),
            names=tuple(shown.names[axis] for axis in order),
            outline=[move(curve) for curve in shown.outline],
            dots=dots and dots._replace(points=move(dots.points.T).T),
            worst=worst,
        )


@dataclass(frozen=True, kw_only=True)
class Slices(Picture):
    """A main slice, the two ``sides`` in their places, and the point where all three meet."""

    sheet: Sheet
    centre: tuple[float, ...]
    sides: list[Picture]

    @property
    def point(self) -> list[float]:
        return list(map(_at, self.sheet.box, self.centre))


def _at(span: Limits, fraction: float) -> float:
    return span[0] + (span[1] - span[0]) * fraction
