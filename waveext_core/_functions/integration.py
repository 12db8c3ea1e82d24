"""Integrals over a domain.

Along the last axis they are exact. In 2-D, Green's theorem leaves a polynomial on each arc of the
boundary within a cell, so the whole is exact. Regions and solids take adaptive panels on the
other axes.
"""

from __future__ import annotations

import functools
import itertools
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import shapely
from numpy.polynomial import Legendre

from .._base.types import Array, Bounds
from .._domains import Ball, Box, Curve, Domain, Polygon, Raster
from .._domains.arcs import Arcs, gauss
from .._domains.base import pieces_of
from .._domains.repair import edges_of
from .._domains.scanline import ranges
from .._splines import evaluation
from .._wavelets import Refinable, Wavelet
from .breaks import as_polygons, stretches

# The integrals along the last axis from starts to ends, for columns of leading coordinates.
Along = Callable[[Array, Array, Array], Array]

_TOLERANCE = {2: 1e-14, 3: 1e-9}  # of each panel, relative to the whole
_FIRST_PANELS = {2: 64, 3: 4}
_MOST_PANELS = {2: 2048, 3: 12}
_DEPTH = {2: 30, 3: 14}
_CELL_EFFORT = {1: 0, 2: 1 / 64, 3: 0}  # on one cut cell, as a share of those panels
_FRACTAL_NODES = 48  # a cell of a Daubechies function is no polynomial
_CHUNK_CELLS = 1 << 13

_NODES = np.concatenate([[-1], Legendre.basis(6).deriv().roots().real, [1]])
_WEIGHTS = 2 / (42 * Legendre.basis(6)(_NODES) ** 2)


def integrate(values: Array, fathers: Sequence[Refinable], box: Bounds, domain: Domain) -> Any:
    """The integral of an expansion, whose antiderivative is another expansion."""
    if isinstance(domain, Box):
        domain = Raster(np.ones((1,) * domain.ndim, bool), domain.bounds)
    if isinstance(domain, Raster):
        return _over_raster(values, fathers, box, domain)
    corner, far = np.transpose(box)
    widths = (far - corner) / values.shape
    sums, shift = _antiderivative(values, fathers[-1], values.ndim - 1)
    integrated = [*fathers[:-1], fathers[-1].integrated]

    def primitive(fixed: Array, last: Array) -> Array:
        cells = (np.vstack([fixed, last]) - corner[:, None]) / widths[:, None]
        cells[-1] += shift
        return widths[-1] * evaluation.at_points(sums, integrated, list(cells))

    def along(fixed: Array, starts: Array, ends: Array) -> Array:
        return primitive(fixed, ends) - primitive(fixed, starts)

    lows, highs = np.clip(np.transpose(domain.bounds), corner, far)
    if domain.ndim != 2 or domain._is_traced:
        typical = float(np.abs(values).mean())
        return _nested(along, typical, domain, np.zeros((0, 1)), lows[None], highs[None], 1)[0, 0]
    knots = [np.linspace(*span, n + 1) for span, n in zip(box, values.shape, strict=True)]
    arcs = domain._arcs.split_at_lines(*knots)
    is_spline = all(father.is_spline for father in fathers)
    nodes = max(father.width for father in fathers) if is_spline else _FRACTAL_NODES
    return _under_arcs(along, arcs, np.full(len(arcs), lows[1]), nodes + arcs.degree - 1)


def measure(domain: Domain) -> float:
    """The length, area or volume."""
    ones = np.ones((1,) * domain.ndim)
    return integrate(ones, [Wavelet("cdf11")._father] * domain.ndim, domain.bounds, domain)


def integrate_samples(samples: Array, box: Bounds, domain: Domain) -> Any:
    """The integral of the periodic quintic spline through values on the corners of the cells."""
    from scipy import ndimage

    values = ndimage.spline_filter(samples, 5, mode="grid-wrap")
    return integrate(values, [Wavelet("cdf66")._father] * samples.ndim, box, domain)


def integrate_cells(
    function: Callable[..., Array], domain: Domain, lows: Array, widths: Array, degree: int
) -> Any:
    """The integral over the domain's part of cells with corners ``lows`` (m, d).

    On each cell, ``function`` is a polynomial of at most ``degree`` along each axis.
    """
    nodes, weights = _gauss(degree // 2 + 1)
    widths, geometry = np.asarray(widths, float), as_polygons(domain)
    offsets = widths * list(itertools.product(nodes, repeat=domain.ndim))
    volumes = widths.prod() * functools.reduce(np.kron, [weights] * domain.ndim)

    def along(fixed: Array, starts: Array, ends: Array) -> Array:
        points = np.broadcast_arrays(
            *fixed[:, :, None], starts[:, None] + np.outer(ends - starts, nodes)
        )
        return (
            function(*(line.ravel() for line in points)).reshape(-1, len(nodes))
            @ weights
            * (ends - starts)
        )

    total = 0.0
    for part in np.array_split(lows, 1 + len(lows) // _CHUNK_CELLS):
        whole, cut = _classified(domain, geometry, part, widths)
        points = (whole[:, None] + offsets).reshape(-1, domain.ndim)
        total += function(*points.T).reshape(-1, len(volumes)).sum(axis=0) @ volumes
        if geometry is not None:
            clipped = shapely.intersection(shapely.box(*cut.T, *(cut + widths).T), geometry)
            starts, ends, cell = edges_of(clipped)
            edges = Arcs.segments(starts @ [1, 1j], ends @ [1, 1j])
            total += _under_arcs(along, edges, cut[cell, 1], degree + 1)
        elif len(cut):
            effort = _CELL_EFFORT[domain.ndim]
            fixed = np.zeros((0, len(cut)))
            total += _nested(along, 0, domain, fixed, cut, cut + widths, effort)[:, 0].sum()
    return total


def _classified(domain: Domain, geometry: Any, lows: Array, widths: Array) -> tuple[Array, Array]:
    """The cells that lie in the domain, and those that its boundary may cross."""
    if geometry is not None:
        cells = shapely.box(*lows.T, *(lows + widths).T)
        tree = shapely.STRtree(cells)
        whole = tree.query(geometry, "covers")
        return lows[whole], lows[np.setdiff1d(tree.query(geometry, "intersects"), whole)]
    cut = np.zeros(len(lows), bool)
    for piece in pieces_of(domain):
        low, high = np.transpose(piece.bounds)
        near = np.flatnonzero(((lows <= high) & (lows + widths >= low)).all(axis=1))
        cut[near] |= _crosses(piece, lows[near], lows[near] + widths)
    return lows[~cut & domain.contains(*(lows + widths / 2).T)], lows[cut]


def _crosses(piece: Domain, lows: Array, highs: Array) -> Array:
    """Whether its boundary may cross each of these cells, which meet its bounds."""
    low, high = np.transpose(piece.bounds)
    sticks_out = ((lows < low) | (highs > high)).any(axis=1)
    if isinstance(piece, Box):
        return sticks_out
    if isinstance(piece, Polygon):
        return shapely.intersects(shapely.box(*lows.T, *highs.T), piece._geometry.boundary)
    if isinstance(piece, Curve):
        arcs = piece._arcs.split_at_lines(
            *(np.union1d(*ends) for ends in zip(lows.T, highs.T, strict=True))
        )
        met = shapely.STRtree(arcs.boxes()).query(shapely.box(*lows.T, *highs.T))[0]
        return np.bincount(met, minlength=len(lows)) > 0
    if isinstance(piece, Ball):
        below, above = lows - piece.center, highs - piece.center
        nearest = np.linalg.norm(np.clip(0, below, above), axis=1)
        furthest = np.linalg.norm(np.maximum(-below, above), axis=1)
        return (nearest < piece.radius) & (furthest > piece.radius)
    shares = list(itertools.product(np.linspace(-0.1, 1.1, 5), repeat=piece.ndim))
    inside = piece.contains(*np.moveaxis(lows[:, None] + (highs - lows)[:, None] * shares, 2, 0))
    return sticks_out | (inside.any(axis=1) & ~inside.all(axis=1))


def _gauss(count: int) -> tuple[Array, Array]:
    nodes, weights = gauss(count)
    return (nodes + 1) / 2, weights / 2


def _under_arcs(along: Along, arcs: Arcs, floors: Array, count: int) -> Any:
    """Green's theorem: the signed integrals between each arc and its floor."""
    points, steps = (array.ravel() for array in arcs.quadrature(count))
    return -steps.real @ along(points.real[None], np.repeat(floors, count), points.imag)


def _nested(
    along: Along,
    typical: float,
    domain: Domain,
    fixed: Array,
    lows: Array,
    highs: Array,
    effort: float,
) -> Array:
    """For each column of leading coordinates, the integral over the other axes of its box.

    Beside each comes its size if nothing cancelled, for values that are ``typical`` or larger.
    Errors are judged by that: an integral that cancels is all rounding, and would never settle.
    """
    axis = len(fixed)
    column, starts, ends = stretches(domain, fixed, lows[:, axis], highs[:, axis])

    def slices(stretch: Array, t: Array) -> Array:
        # The cosine takes out the square root with which a round piece begins and ends.
        length, owner = (ends - starts)[stretch], column[stretch]
        positions = starts[stretch] + length * (1 - np.cos(np.pi * t)) / 2
        points = np.vstack([fixed[:, owner], positions])
        rest = _nested(along, typical, domain, points, lows[owner], highs[owner], effort)
        return rest * (length * np.sin(np.pi * t) * (np.pi / 2))[:, None]

    if axis == domain.ndim - 1:
        integrals = along(fixed[:, column], starts, ends)
        parts = np.c_[integrals, np.maximum(abs(integrals), typical * (ends - starts))]
    else:
        shares = (ends - starts) / (highs - lows)[column, axis]
        counts = np.ceil(effort * _FIRST_PANELS[domain.ndim] * shares).astype(int).clip(1)
        parts = _adaptive(slices, counts, len(lows) * effort, domain.ndim)
    totals = np.zeros((len(lows), 2), parts.dtype)
    np.add.at(totals, column, parts)
    return totals


def _adaptive(
    integrand: Callable[[Array, Array], Array], counts: Array, effort: float, ndim: int
) -> Array:
    """Integrals over [0, 1] from ``counts`` panels each; one call of the integrand a refinement."""

    def rule(owners: Array, starts: Array, widths: Array) -> Array:
        points = starts[:, None] + np.outer(widths, (_NODES + 1) / 2)
        samples = integrand(np.repeat(owners, len(_NODES)), points.ravel())
        return _WEIGHTS @ samples.reshape(*points.shape, 2) * (widths[:, None] / 2)

    owners, rank = ranges(np.zeros_like(counts), counts)
    starts, widths = rank / counts[owners], 1 / counts[owners]
    estimates = rule(owners, starts, widths)
    tolerance = _TOLERANCE[ndim] * np.abs(estimates[:, 1]).sum() / max(effort, 1)
    totals = np.zeros((len(counts), 2), estimates.dtype)
    for _ in range(_DEPTH[ndim]):
        if not (len(owners) and effort):
            break
        owners, widths = np.repeat(owners, 2), np.repeat(widths / 2, 2)
        starts = np.repeat(starts, 2) + widths * (np.arange(len(widths)) % 2)
        halves = rule(owners, starts, widths)
        errors = np.abs(halves[::2] + halves[1::2] - estimates)[:, 0]
        worst = np.argsort(errors)[::-1][: 1 + int(effort * _MOST_PANELS[ndim])]
        unsettled = np.zeros(len(errors), bool)
        unsettled[worst] = errors[worst] > tolerance
        unsettled = np.repeat(unsettled, 2)
        np.add.at(totals, owners[~unsettled], halves[~unsettled])
        owners, starts, widths, estimates = (a[unsettled] for a in (owners, starts, widths, halves))
    np.add.at(totals, owners, estimates)
    return totals


def _over_raster(values: Array, fathers: Sequence[Refinable], box: Bounds, domain: Raster) -> Any:
    """Exact, axis by axis. Panels would have to chase a jump at every cell."""
    for axis, (father, (low, high)) in enumerate(zip(fathers, box, strict=True)):
        cell = (high - low) / values.shape[axis]
        walls = np.clip(np.linspace(*domain.bounds[axis], domain.mask.shape[axis] + 1), low, high)
        sums, shift = _antiderivative(values, father, axis)
        primitive = evaluation.along_axis(
            sums, father.integrated, axis, (walls - low) / cell + shift
        )
        values = cell * np.diff(primitive, axis=axis)
    return values.sum(where=domain.mask)


def _antiderivative(values: Array, father: Refinable, axis: int) -> tuple[Array, int]:
    """Coefficients for ``father.integrated``, and the cells to add to a position.

    An antiderivative is not periodic, so it is laid out on a longer period.
    """
    size = 1 << (values.shape[axis] + father.width + 1).bit_length()
    shift = father.start + father.width
    return np.cumsum(values.take(np.arange(size) - shift, axis, mode="wrap"), axis), shift
