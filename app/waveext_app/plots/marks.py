"""What is drawn over a picture to vouch for it: samples, the largest error, what is clipped."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from bokeh.models import ColumnDataSource, Line, Plot, Scatter

from ..model.experiments.pictures import Features, Picture
from ..model.numerals import plain
from . import base

_OVERSHOOT = 0.01  # of the colour scale: less is too little to mention
_LINES: dict[str, Any] = {
    "nodal": {"line_color": base.DARK, "line_width": 1.2},
    "insulated": {"line_color": "#ff9d00", "line_width": 4, "line_join": "round"},
}


class Marks:
    """The glyphs are added when first needed, since each costs the browser time in every frame."""

    def __init__(self, plot: Plot) -> None:
        self._plot = plot
        self._samples: ColumnDataSource | None = None
        self._worst: ColumnDataSource | None = None
        self._features: list[ColumnDataSource] = []
        self._lines: dict[str, ColumnDataSource] = {}

    def show(self, pictures: Sequence[Picture]) -> list[str]:
        """``pictures`` are a main one and perhaps the slices beside it. Gives what to remark."""
        remarks = [_clipping(pictures), self._show_samples(pictures), self._show_worst(pictures)]
        remarks += [self._show_features(pictures[0].features), pictures[0].remark]
        remarks.append(self._show_lines(pictures[0]))
        return list(filter(None, remarks))

    def clear(self) -> None:
        base.clear_data(*filter(None, (self._samples, self._worst)), *self._features)
        base.clear_data(*self._lines.values())

    def _show_samples(self, pictures: Sequence[Picture]) -> str:
        main = pictures[0]
        if main.dots is None:
            base.clear_data(*filter(None, [self._samples]))
            return ""
        if self._samples is None:
            self._samples, self._dot = self._source("samples"), Scatter(line_width=0.7)
            self._plot.add_glyph(self._samples, self._dot, level="guide")
        x, y = np.hstack([p.dots.points for p in pictures if p.dots])
        if main.values.ndim == 1:
            y = np.maximum(y, main.limits[0])
        few = main.values.ndim == 1 or len(x) < 500
        self._dot.update(
            size=5.5 if few else 2.2,
            fill_color="white",
            line_color=base.DARK,
            line_alpha=0.9 if few else 0.5,
        )
        base.set_data(self._samples, x=x, y=y)
        if main.dots.one_in == 1:
            return ""
        return f"1 sample in {main.dots.one_in}; zoom in for all"

    def _show_worst(self, pictures: Sequence[Picture]) -> str:
        found = [p.worst for p in pictures if p.worst]
        if not found:
            base.clear_data(*filter(None, [self._worst]))
            return ""
        if self._worst is None:
            self._worst = self._source("worst")
            for colour, width in ((base.DARK, 4.5), (base.CYAN, 2.2)):
                ring = Scatter(size=17, fill_color=None, line_color=colour, line_width=width)
                self._plot.add_glyph(self._worst, ring, level="annotation")
        error = max(worst.error for worst in found)
        spots = [
            (*worst.position, np.log10(error))[:2]
            for worst in found
            if worst.position and worst.error == error
        ]
        base.set_data(self._worst, x=[x for x, _ in spots], y=[y for _, y in spots])
        if spots and pictures[0].extent != pictures[0].box and len(pictures) == 1:
            pairs = zip(spots[0], pictures[0].extent, strict=False)
            spots *= all(low <= at <= high for at, (low, high) in pairs)
        return (
            f"◯ largest error {plain(error)}"
            if spots
            else f"largest error {plain(error)}; not in view"
        )

    def _show_features(self, features: Features | None) -> str:
        if features is None:
            base.clear_data(*self._features)
            return ""
        if not self._features:
            self._features = [self._source(name) for name in ("curves", "roots", "min", "max")]
            self._plot.add_glyph(self._features[0], Line(line_color=base.INK, line_width=2.2))
            markers = "circle", "inverted_triangle", "triangle"
            for source, marker in zip(self._features[1:], markers, strict=True):
                colour, size = (base.INK, 8) if marker == "circle" else ("white", 14)
                mark = Scatter(marker=marker, size=size, fill_color=colour, line_color=base.DARK)
                self._plot.add_glyph(source, mark, level="annotation")
        base.set_curves(self._features[0], features.roots)
        singles = [curve for curve in features.roots if len(curve) == 1]
        groups = singles, [features.extremes[:1]], [features.extremes[1:]]
        for source, group in zip(self._features[1:], groups, strict=True):
            x, y = np.concatenate([np.empty((0, 2)), *group]).T
            base.set_data(source, x=x, y=y)
        return "▼ minimum  ▲ maximum"

    def _show_lines(self, picture: Picture) -> str:
        """On a curve's plot, an insulated end is an upright line."""
        insulated = picture.insulated
        if picture.values.ndim == 1:
            insulated = [np.column_stack([rim[:, 0], picture.limits]) for rim in insulated]
        for name, curves in {"nodal": picture.nodal, "insulated": insulated}.items():
            if curves and name not in self._lines:
                self._lines[name] = self._source(name)
                self._plot.add_glyph(self._lines[name], Line(**_LINES[name]))
            if curves:
                base.set_curves(self._lines[name], curves)
            elif name in self._lines:
                base.clear_data(self._lines[name])
        return "orange: insulated" if insulated else ""

    def _source(self, name: str) -> ColumnDataSource:
        return ColumnDataSource({"x": [], "y": []}, name=f"{self._plot.name}.{name}")


def _clipping(pictures: Sequence[Picture]) -> str:
    """Small errors that are off the scale are left to the colour bar, which marks its end."""
    main = pictures[0]
    if main.values.ndim == 1 or main.logarithmic:
        return ""
    low, high = main.limits
    least = min(np.fmin.reduce(p.values, axis=None, initial=low) for p in pictures)
    most = max(np.fmax.reduce(p.values, axis=None, initial=high) for p in pictures)
    slack = _OVERSHOOT * (high - low)
    ends = [f"min {plain(least)}"] * bool(least < low - slack)
    ends += [f"max {plain(most)}"] * bool(most > high + slack)
    return f"colours clipped: {', '.join(ends)}" if ends else ""
