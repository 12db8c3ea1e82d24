"""Points, normals and weights for integrals over a domain's boundary."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._base.errors import LimitError
from .._base.types import Array
from .arcs import Arcs, gauss
from .bisection import PointSet, bisect

MAX_POINTS = 20_000_000
_NODES = 12  # on a whole panel
_WIDEST_GAP = np.diff(gauss(_NODES)[0]).max() / 2  # as a share of the panel


class Boundary(NamedTuple):
    """``points`` (m, d), outward unit ``normals`` (m, d) and quadrature ``weights`` (m,)."""

    points: Array
    normals: Array
    weights: Array


def along_arcs(arcs: Arcs, spacing: float) -> Boundary:
    """Gauss's rule on panels, with neighbouring points at most ``spacing`` apart."""
    with np.errstate(over="ignore"):
        lengths = 2 * arcs.top_speeds() * _WIDEST_GAP / spacing  # in whole panels
    if (total := _NODES * lengths.sum()) > MAX_POINTS:
        raise LimitError(
            f"A spacing of {spacing:g} gives about {total:.2g} points, past the limit of "
            f"{MAX_POINTS:,}. Use a larger spacing.",
            "spacing",
        )
    panels = np.ceil(lengths).astype(int).clip(1)
    # A short, straight arc is integrated as well as a whole panel with fewer nodes.
    halvings = -np.log2(lengths.clip(1e-30, 1))
    bends = abs(arcs.series) > 1e-15 * abs(arcs.chords[:, None])
    degrees = arcs.degree - bends[:, ::-1].argmax(axis=1)
    counts = np.maximum(np.ceil(_NODES * 4 / (4 + halvings)), degrees).clip(2, _NODES).astype(int)

    arc, starts = arcs.divided(panels)
    rules = np.zeros((2, _NODES + 1, _NODES))
    for count in np.unique(counts).tolist():
        rules[:, count, :count] = gauss(count)
    panel, node = np.nonzero(np.arange(_NODES) < counts[arc, None])
    arc = arc[panel]
    nodes, weights = rules[:, counts[arc], node]
    t = starts[panel] + (nodes + 1) / panels[arc]
    points, steps = arcs.points(arc, t), arcs.velocities(arc, t) * weights / panels[arc]
    points, steps = points[steps != 0], steps[steps != 0]
    normals = steps / abs(steps)
    return Boundary(np.c_[points.real, points.imag], np.c_[normals.imag, -normals.real], abs(steps))


def at_ends(intervals: Array) -> Boundary:
    """In 1-D. An interval or a gap that is a single point, to rounding, has no ends."""
    ends = intervals.ravel()
    rounding = 4 * np.spacing(abs(ends).max(initial=0))
    cluster = np.cumsum(np.diff(ends, prepend=-np.inf) > rounding)
    _, first, counts = np.unique(cluster, return_index=True, return_counts=True)
    ends = ends[first[counts % 2 == 1]]
    return Boundary(ends[:, None], np.resize([-1.0, 1.0], (len(ends), 1)), np.ones(len(ends)))


def intervals_of(domain: PointSet, marks: Array) -> Array:
    """The (m, 2) intervals of a 1-D domain that is looked at on and between ascending marks."""
    marks = np.pad(np.union1d(marks, (marks[1:] + marks[:-1]) / 2), 1, mode="edge")
    inside = np.pad(domain.contains(marks[1:-1]), 1)
    change = np.flatnonzero(inside[1:] != inside[:-1])
    inner, outer = change + inside[change + 1], change + inside[change]
    return bisect(domain, marks[None, inner], marks[None, outer], 60).reshape(-1, 2)
