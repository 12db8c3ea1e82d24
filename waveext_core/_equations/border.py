"""The domain's boundary, divided by its conditions, with the points where u may be singular."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from .._base.errors import InputError
from .._base.types import Array
from .._discrete.grid import place
from .._domains import Domain
from .._domains.arcs import Arcs
from .._domains.base import pieces_of
from .._domains.scanline import ranges
from .conditions import Part

_LOOKS = 1024  # for a change of condition, along a length of the domain's size
_BLUR = 1e-9  # of that size: a condition that holds so near to the boundary holds on it
_ALIGNED = 1e-10  # of that size: coordinates of corners that differ by less are made equal
_LEAST_TURN = 1e-4  # in radians, of a corner
_BISECTIONS = 44


def as_rows(z: Array) -> Array:
    """Points x + iy as an array whose first axis holds x and y."""
    return np.array([z.real, z.imag])


def _aligned(arcs: Arcs, distance: float) -> Arcs:
    """With edges that nearly follow an axis made to follow it exactly.

    Otherwise rounding would decide, anew on each level, on which side of a grid line they lie.
    """
    lines = []
    for line in as_rows(arcs.ends.ravel()):
        values, places = np.unique(line, return_inverse=True)
        is_new = np.diff(values, prepend=-np.inf) > distance
        lines.append(values[is_new][np.cumsum(is_new) - 1][places])
    ends = (lines[0] + 1j * lines[1]).reshape(-1, 2)
    return Arcs.through(arcs.series, ends)[ends[:, 0] != ends[:, 1]]


class Border:
    """In 2-D ``arcs``, each under one condition; in 1-D the ``ends`` with their ``normals``."""

    def __init__(self, domain: Domain, parts: Sequence[Part]) -> None:
        self.domain, self._parts = domain, parts
        self.size = float(np.diff(domain.bounds).max())
        self.notes: tuple[str, ...] = ()
        if domain.ndim == 1:
            points, normals, _ = domain.boundary(1.0)
            self.ends, self.normals = points[:, 0], normals[:, 0]
            middles, normals = points.T, normals.T
        else:
            self.arcs = self._divided(_aligned(domain._arcs, _ALIGNED * self.size))
            middles, normals = self._at(self.arcs, np.arange(len(self.arcs)), 0.0)
            lost = [at for piece in pieces_of(domain) if (at := piece._lost_near) is not None]
            self.notes = tuple(
                f"The boundary of the Region could not be followed near "
                f"{place([at.real, at.imag])}, so the solution belongs to a slightly different "
                "shape. Tighten the bounds, or use a Polygon or a Curve."
                for at in lost[:1]
            )
        if not middles.size:
            raise InputError("The domain is empty. Give one with some extent.", "domain")
        self.labels = self.parts_at(middles, normals)
        if (self.labels < 0).any():
            raise InputError(
                f"The boundary has no condition at {place(middles[:, self.labels.argmin()])}. End "
                "the list with one that has no where, such as Neumann(0).",
                "boundary",
            )
        for number, part in enumerate(parts):
            if part.region is not None and number not in self.labels:
                self.notes += (
                    f"Boundary condition {number + 1} applies nowhere: its where holds on no part "
                    "of the boundary that the earlier ones leave.",
                )

    def parts_at(self, points: Array, normals: Array) -> Array:
        """The number of the first condition that holds at each point, or −1."""
        labels = np.full(points.shape[1], -1)
        probes = points[..., None] + normals[..., None] * (_BLUR * self.size * np.arange(-1, 2))
        for number, part in reversed(list(enumerate(self._parts))):
            labels[part.holds(probes).any(axis=-1)] = number
        return labels

    @cached_property
    def corners(self) -> tuple[Array, Array]:
        """The corners and changes of condition, one column each, and the power of r in u there."""
        if self.domain.ndim == 1:
            return np.zeros((1, 0)), np.zeros(0)
        # Arcs that meet agree on the point to the last bit.
        starts, stops = self.arcs.ends.T
        after, before = np.argsort(starts), np.argsort(stops)
        turns = np.angle(
            self.arcs.velocities(after, -1.0) * self.arcs.velocities(before, 1.0).conj()
        )
        is_fixed = np.array([part.alpha is None for part in self._parts])[self.labels]
        powers = np.pi / (np.pi - turns).clip(0.1) / (1 + (is_fixed[after] != is_fixed[before]))
        chosen = (abs(turns) > _LEAST_TURN) | (self.labels[after] != self.labels[before])
        return as_rows(starts[after][chosen]), powers[chosen]

    @cached_property
    def measure(self) -> float:
        """The domain's length or area."""
        if self.domain.ndim == 1:
            return float(self.ends @ self.normals)
        z, dz = self.arcs.quadrature(self.arcs.degree)
        return float(((z - z[0, 0]).real * dz.imag).sum())

    @cached_property
    def extents(self) -> Array:
        """The size along each axis of each arc's loop, or of each end's interval."""
        if self.domain.ndim == 1:
            return np.repeat(np.diff(self.ends)[::2], 2)[None]
        starts, stops = self.arcs.ends.T
        firsts = np.flatnonzero(np.append(True, starts[1:] != stops[:-1]))
        lows = np.minimum.reduceat(self.arcs.spans[:, 0], firsts, axis=1)
        highs = np.maximum.reduceat(self.arcs.spans[:, 1], firsts, axis=1)
        return np.repeat(highs - lows, np.diff(firsts, append=len(starts)), axis=1)

    def _divided(self, arcs: Arcs) -> Arcs:
        """Cut where the condition changes."""
        if not len(arcs) or not self._parts or self._parts[0].region is None:
            return arcs
        counts = np.ceil(_LOOKS * abs(arcs.chords) / self.size).astype(int) + 2
        arc, rank = ranges(np.zeros_like(counts), counts)
        t = (2 * rank / (counts[arc] - 1) - 1) * (1 - 1e-6)
        labels = self.parts_at(*self._at(arcs, arc, t))
        change = np.flatnonzero((labels[1:] != labels[:-1]) & (arc[1:] == arc[:-1]))
        if not len(change):
            return arcs
        arc, low, high = arc[change], t[change], t[change + 1]
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            is_same = self.parts_at(*self._at(arcs, arc, middle)) == labels[change]
            low, high = np.where(is_same, middle, low), np.where(is_same, high, middle)
        return arcs.split(arc, high)[0]

    @staticmethod
    def _at(arcs: Arcs, arc: Array, t: Array | float) -> tuple[Array, Array]:
        normals = np.exp(1j * np.angle(-1j * arcs.velocities(arc, t)))
        return as_rows(arcs.points(arc, t)), as_rows(normals)
