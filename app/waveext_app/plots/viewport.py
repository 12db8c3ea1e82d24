"""The part of the box that a plot shows. It follows from the box and the zoom alone."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from bokeh.models import Plot

from ..engine import Bounds
from ..model.experiments.pictures import zoomed

_DIGITS = 7  # of a zoom
_NARROWEST, _FURTHEST = 1e-5, 9.0  # of the box
_UNNOTICED = 1e-3  # of what is in view


class Viewport:
    """Sets the ranges of a plot, so that lengths along x and y look alike.

    The ranges have no ``bounds``: a browser that clamps them while they change would disagree
    with Python about them for good. Their limits are in their ``tags``, for zoom.js.
    """

    def __init__(self, plot: Plot) -> None:
        self._ranges: tuple[Any, Any] = plot.x_range, plot.y_range
        self._box: Bounds = ((0.0, 1.0), (0.0, 1.0))
        self._whole: Bounds = self._box
        self._zoom: Bounds | None = None

    def show(self, box: Bounds, whole: Bounds | None = None) -> None:
        """``whole`` is all that is drawn, if that is more than the box.

        Only a new box moves the view, so that a late picture cannot undo the visitor's zoom.
        """
        if (box, whole or box) != (self._box, self._whole) or not self._ranges[0].tags:
            self._box, self._whole = box, whole or box
            self.aim()

    @property
    def is_zoomed(self) -> bool:
        return self._zoom is not None

    def zoom_to(self, zoom: Bounds | None) -> None:
        if zoom != self._zoom:
            self._zoom = zoom
            self.aim()

    def aim(self) -> None:
        """Move the ranges to where they belong, unless the visitor just did."""
        limits = seen = _square(self._whole)
        if self._zoom and len(self._zoom) == len(self._box):
            seen = _square(zoomed(self._box, self._zoom))
        for axis, target in enumerate(self._ranges):
            target.tags = list(limits[axis]) if axis < len(limits) else []
        for target, (start, end) in zip(self._ranges, seen, strict=False):
            slack = _UNNOTICED * (end - start) * bool(self._zoom)
            if max(abs(target.start - start), abs(target.end - end)) > slack:
                target.update(start=start, end=end)

    def zoom_of(self, spans: Sequence[Sequence[float]]) -> tuple[float, ...]:
        """The ends of ranges in fractions of the box, or nothing if all is in view."""
        if len(spans) != len(self._box) or not np.isfinite(spans).all():
            return ()
        if (np.diff(spans) > (1 - _UNNOTICED) * np.diff(_square(self._whole))).all():
            return ()
        box = np.array(self._box)
        ends = (np.array(spans) - box[:, :1]) / np.diff(box)
        ends[:, 0] = ends[:, 0].clip(-_FURTHEST, _FURTHEST - _NARROWEST)
        ends[:, 1] = ends[:, 1].clip(ends[:, 0] + _NARROWEST, _FURTHEST)
        return tuple(ends.round(_DIGITS).ravel().tolist())


def _square(bounds: Bounds) -> Bounds:
    """The bounds padded to equal lengths, unless that would leave a sliver."""
    lengths = [high - low for low, high in bounds]
    side = max(lengths)
    if side > 5 * min(lengths):
        return bounds
    return tuple(((low + high - side) / 2, (low + high + side) / 2) for low, high in bounds)
