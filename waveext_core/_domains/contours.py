"""The loops round a plane domain that is known only through its ``contains``."""

from __future__ import annotations

import math
from typing import cast

import contourpy
import numpy as np

from .._base.types import Array
from .arcs import Arcs, evaluated, interpolated, monotone, stretched, units_of
from .bisection import PointSet, bisect
from .overlay import overlay
from .panels import DEGREE, NODES, Panels, merged
from .scanline import ranges

LATTICE = 769
# Relative to the size: the accuracy sought, the shortest panel, the distance within which traced
# edges are one, and the length of boundary that may be lost without a warning.
_ACCURACY = 2e-13
_SHORTEST = 1e-11
TRACED = 1e-11
_NEGLIGIBLE = 1e-4
_MOST_PANELS = 40_000
_SIDESTEPS = np.array([1e2, 1e4])  # times the noise: a thin part needs the first
_TIP_REACH = 64  # times the length of the chord that cuts a tip off
_LADDER = 2.0 ** np.r_[-40, -30, -22, -17, -14, -12, -10:1]


def contours(domain: PointSet, xs: Array, ys: Array, bisections: int) -> list[list[Array]]:
    """For each part, its outline and then its holes, as closed (m, 2) rings round its inside.

    The rings have a vertex wherever the boundary crosses a line of this lattice.
    """
    xs, ys = (np.pad(line, 1, mode="edge") for line in (xs, ys))
    inside = np.pad(domain.contains(xs[1:-1, None], ys[1:-1]), 1)
    generator = contourpy.contour_generator(z=inside.T.astype(float), fill_type="OuterOffset")
    parts, offsets = cast("tuple[list[Array], list[Array]]", generator.filled(0.5, 1.5))
    if not parts:
        return []
    halves = np.rint(2 * np.concatenate(parts)).astype(int)
    below, above = halves // 2, (halves + 1) // 2
    starts_inside = inside[tuple(below.T)][:, None]
    inner, outer = np.where(starts_inside, below, above), np.where(starts_inside, above, below)
    ends = [np.stack([xs[index[:, 0]], ys[index[:, 1]]]) for index in (inner, outer)]
    points = bisect(domain, ends[0], ends[1], bisections).T
    each = np.split(points, np.cumsum([len(part) for part in parts])[:-1])
    return [np.split(part, breaks[1:-1]) for part, breaks in zip(each, offsets, strict=True)]


def traced_arcs(domain: PointSet, xs: Array, ys: Array) -> tuple[Arcs, complex | None]:
    """Arcs that follow the contours on this lattice, and a place where they could not, if any."""
    tracer = _Tracer(domain)
    rings = [ring for part in contours(domain, xs, ys, 48) for ring in part]
    loops = [stretched(ring @ [1, 1j], 1 / tracer.units) for ring in rings]
    loops = [loop[1:][abs(np.diff(loop)) > 8 * tracer.noise] for loop in loops]
    loops = [np.append(loop, loop[0]) for loop in loops if len(loop) > 2]
    if not loops:
        return Arcs.segments(np.zeros(0, complex), np.zeros(0, complex)), None
    panels = merged(tracer.panels(loops), tracer.fit)
    arcs = monotone(panels.trimmed(), panels.ends, 8 * tracer.noise).scaled(tracer.units)
    # The lattice breaks a thin tip into specks, whose loops grow into each other.
    arcs = overlay([arcs], lambda holds: holds(0), domain.bounds, TRACED, may_cross_themselves=True)
    return arcs, tracer.lost_place(arcs)


class _Tracer:
    """Finds the boundary across chords, in units in which the domain is about 1 wide and high."""

    def __init__(self, domain: PointSet) -> None:
        self._domain, self.units = domain, units_of(domain.bounds)
        self._rounding = float(np.spacing(abs(np.transpose(domain.bounds) / self.units).max()))
        self.noise = _ACCURACY + 4 * self._rounding

    def panels(self, loops: list[Array]) -> Panels:
        """Panels along closed rings of boundary points, with chords where they fail.

        A panel is halved at a vertex of its ring while it spans any, and then across its chord.
        """
        vertices, sizes = np.concatenate(loops), np.array([len(loop) for loop in loops])
        thirds = (np.cumsum(sizes) - sizes)[:, None] + np.outer(sizes - 1, np.arange(4)) // 3
        spans = np.stack([thirds[:, :-1], thirds[:, 1:]], axis=2).reshape(-1, 2)
        panels, is_open = self.fit(vertices[spans]), np.ones(len(spans), bool)
        # Beyond its vertices a loop may grow by its own size, to reach a tip.
        room, count = (
            np.repeat([abs(loop - loop[0]).max() + 4 / LATTICE for loop in loops], sizes),
            0,
        )
        while len(new := np.flatnonzero(is_open)):
            fresh, (first, last) = panels.take(new), spans[new].T
            failed = ~(fresh.tails <= fresh.noise) | self._misses(fresh, vertices, first, last)
            lengths, has_vertex = abs(np.diff(fresh.marks))[:, 0], last - first > 1
            middles = vertices[(first + last) // 2]
            across = np.flatnonzero(failed & ~has_vertex)
            middles[across] = self._middles(fresh.marks[across])
            count += 2 * len(across)
            can_halve = (lengths > _SHORTEST + 8 * self.noise) & (count < _MOST_PANELS)
            halved = failed & (
                has_vertex | (can_halve & (abs(middles - vertices[first]) < room[first]))
            )
            panels.series[new] = fresh.straightened(failed).series

            copies = np.ones(len(spans), int)
            copies[new[halved]] = 2
            index = np.repeat(np.arange(len(spans)), copies)
            panels, spans, is_open = panels.take(index), spans[index], copies[index] == 2
            left = np.flatnonzero(is_open)[::2]
            panels.marks[left, 1] = panels.marks[left + 1, 0] = middles[halved]
            spans[left, 1] = spans[left + 1, 0] = ((first + last) // 2)[halved]
            for array, halves in zip(panels, self.fit(panels.marks[is_open]), strict=True):
                array[is_open] = halves
        return panels

    def fit(self, marks: Array) -> Panels:
        """The boundary as a graph over each chord. The series are NaN where it is none."""
        points = np.c_[marks[:, 0], self._beside(marks, NODES[1:-1], 0.5), marks[:, 1]]
        series = interpolated(points).reshape(-1, DEGREE + 1)
        return Panels(marks, marks.copy(), series, np.full(len(marks), self.noise))

    def lost_place(self, arcs: Arcs) -> complex | None:
        """A point of these arcs that is not on the boundary, unless next to none are such."""
        unit = arcs.scaled(1 / self.units)
        arc, t = np.arange(len(arcs))[:, None], np.array([-0.6, 0.1, 0.7])
        points = unit.points(arc, t)[..., None]
        inward = 1j * np.sign(unit.velocities(arc, t))[..., None] * self.noise * _SIDESTEPS
        is_off = (~self._contains(points + inward) | self._contains(points - inward)).all(axis=2)
        lengths = abs(unit.chords) * is_off.mean(axis=1)
        return complex(arcs.ends[lengths.argmax()].mean()) if lengths.sum() > _NEGLIGIBLE else None

    def _middles(self, marks: Array) -> Array:
        """Boundary points at which to halve panels; NaN where there is none."""
        t = np.array([0, -0.5, 0.5])
        points = self._beside(marks, t, _TIP_REACH)
        distances = abs(points - marks[:, :1] - np.diff(marks) * (t + 1) / 2)
        distances = np.nan_to_num(distances, nan=np.inf)
        # Where two corners touch, the middle may pass between them. A lone corner is at most
        # twice as far from the middle as from the points beside it.
        is_sound = distances[:, 0] <= 2.5 * distances[:, 1:].max(axis=1)
        choice = np.where(is_sound & np.isfinite(points[:, 0]), 0, distances.argmin(axis=1))
        return points[np.arange(len(marks)), choice]

    def _misses(self, panels: Panels, vertices: Array, first: Array, last: Array) -> Array:
        """Whether each panel passes by any of the vertices that it spans."""
        panel, vertex = ranges(first, last)
        (start, stop), points = panels.marks[panel].T, vertices[vertex]
        with np.errstate(all="ignore"):
            t = 2 * ((points - start) / (stop - start)).real - 1
            is_off = abs(evaluated(panels.series, panel, t) - points) > 32 * self.noise
        return (np.bincount(panel, is_off, len(first)) > 0) & (last - first > 1)

    def _beside(self, marks: Array, t: Array, reach: float) -> Array:
        """The nearest boundary points across chords, within ``reach`` of their lengths; or NaN."""
        chords = np.diff(marks)
        starts = marks[:, :1] + chords * (t + 1) / 2
        is_inside = self._contains(starts)
        steps = np.where(is_inside, -1j, 1j) * np.sign(chords)
        distances = np.maximum(reach * abs(chords) * _LADDER, self.noise / 4)[:, None]
        rungs = starts[..., None] + steps[..., None] * distances
        has_changed = self._contains(rungs) != is_inside[..., None]
        rung = has_changed.argmax(axis=2)[..., None]
        rungs = np.concatenate([starts[..., None], rungs], axis=2)
        found = has_changed.any(axis=2)
        near, far = (np.take_along_axis(rungs, rung + k, 2)[found, 0] for k in (0, 1))
        inner, outer = np.where(is_inside[found], [near, far], [far, near])
        widest = abs(far - near).max(initial=self._rounding)
        count = math.ceil(math.log2(widest / max(self._rounding, self.noise / 64))) + 1
        points = np.full(starts.shape, np.nan, complex)
        xy = bisect(self._domain, self._coordinates(inner), self._coordinates(outer), count)
        points[found] = stretched(xy[0] + 1j * xy[1], 1 / self.units)
        return points

    def _contains(self, points: Array) -> Array:
        return self._domain.contains(*self._coordinates(points))

    def _coordinates(self, points: Array) -> Array:
        return np.array([points.real * self.units[0], points.imag * self.units[1]])
