"""The smoothest continuation of values on a periodic grid: a thin plate clamped to them.

The energy is ‖Lu‖², for L the discrete Laplacian. A small grid is solved directly. A large one
starts from the solution on a coarser grid, and improves it by multigrid.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from scipy import sparse
from scipy.linalg import lapack
from scipy.sparse.linalg import lsqr

from .._base.types import Array, Shape
from .neighbours import combine_neighbours, grown

_LONGEST_RIM = 500
_MOST_DIRECT_CELLS = 1 << 13
_WORST_CONDITION = 1e5  # of L, for a direct solve
_WORST_SINGLE = 1e6  # and for a cycle in single precision
_MOST_ELONGATED = 1e3
_MEAN_COMPLIANCE = 1e3

# A coarser grid's solution is off mainly in a band along the held cells. Multigrid is spared
# if mending that band leaves the energy within this factor of a coarser grid's least.
_BAND_CELLS, _BAND_ITERATIONS = 5, 12
_NEAR_LEAST = 1.2
_ALWAYS_MINIMISED = 128**2
# Conjugate gradients stop once a step gains less than this share of the energy.
_TOLERANCE = 0.03
_MAX_ITERATIONS = 60
# Chebyshev's step lengths for the eigenvalues from 1/12 of the largest up to it.
_RELAXATION = tuple(24 / (13 + 11 * math.cos(math.pi * (k + 0.5) / 2)) for k in range(2))


def continued(
    values: Array, held: Array, lengths: Sequence[float], checkpoint: Callable[[], object]
) -> Array:
    """The array of nearly least energy that equals ``values`` where ``held`` is set.

    The grid has a power of two of cells along each axis, and sides of these ``lengths``. Just
    outside the held cells, ``values`` should be a fair guess: coarser grids average it in.
    """
    shortest = min(lengths)
    stiffness = [
        (n / min(length / shortest, _MOST_ELONGATED)) ** 2 * (n > 1)
        for n, length in zip(values.shape, lengths, strict=True)
    ]
    scale = max(stiffness) or 1.0
    laplacian = _Laplacian(values.shape, tuple(each / scale for each in stiffness))
    return _continued(laplacian, values, held.astype(np.float32), checkpoint)[0]


def _continued(
    laplacian: _Laplacian, values: Array, cover: Array, checkpoint: Callable[[], object]
) -> tuple[Array, float]:
    """Holds the cells with a ``cover`` above a half. Also gives an estimate of the least energy."""
    held = cover > 0.5
    if held.all():
        return values, 0.0
    plate = _Plate(laplacian, ~held)
    if plate.direct is not None:
        field = np.where(held, values, plate.direct.through(values))
        return field, plate.energy(laplacian.apply(field))
    coarse = values
    for axis in laplacian.stiffest:
        coarse, cover = np.add(*_pairs(coarse, axis)), np.add(*_pairs(cover, axis))
    coarse *= 0.5 ** len(laplacian.stiffest)
    cover *= 0.5 ** len(laplacian.stiffest)
    if cover.max() > 0.5:
        field, least = _continued(laplacian.coarser, coarse, cover, checkpoint)
        field = _subdivided(field, laplacian.stiffest)
    else:
        field, least = np.full(values.shape, values[held].mean()), 0.0
    np.copyto(field, values, where=held)
    curvature = laplacian.apply(field)
    plate.mend_band(field, curvature)
    if held.size <= _ALWAYS_MINIMISED or plate.energy(curvature) > _NEAR_LEAST * least:
        least = plate.minimise(field, curvature, checkpoint)
    return field, least


@dataclass(frozen=True)
class _Laplacian:
    """Minus the sum of the periodic second differences, each times its axis' ``stiffness``."""

    shape: Shape
    stiffness: tuple[float, ...]

    @property
    def largest(self) -> float:
        return 4 * sum(self.stiffness)

    @property
    def condition(self) -> float:
        axes = zip(self.stiffness, self.shape, strict=True)
        return self.largest / min(4 * s * math.sin(math.pi / n) ** 2 for s, n in axes if s)

    @cached_property
    def stiffest(self) -> list[int]:
        """The axes to halve: relaxation smooths along no other."""
        return [axis for axis, s in enumerate(self.stiffness) if s > max(self.stiffness) / 2]

    @cached_property
    def coarser(self) -> _Laplacian:
        shape = tuple(n // 2 if axis in self.stiffest else n for axis, n in enumerate(self.shape))
        axes = zip(self.stiffness, shape, self.shape, strict=True)
        return _Laplacian(shape, tuple(s * (m / n) ** 2 * (m > 1) for s, m, n in axes))

    def columns(self, cells: Array) -> tuple[Array, sparse.csc_array]:
        """The rows in which the columns of the marked cells have entries, and that matrix."""
        own, rows = np.flatnonzero(cells), np.flatnonzero(grown(cells))
        touched, entries = [own], [2 * sum(self.stiffness)]
        for axis, line in enumerate(np.unravel_index(own, self.shape)):
            if stiffness := self.stiffness[axis]:
                n, stride = self.shape[axis], math.prod(self.shape[axis + 1 :])
                touched += [own + (((line + by) & (n - 1)) - line) * stride for by in (-1, 1)]
                entries += [-stiffness, -stiffness]
        number = np.empty(cells.size, np.int32)
        number[rows] = np.arange(len(rows))
        pointers = np.arange(len(own) + 1, dtype=np.int32) * len(entries)
        return rows, sparse.csc_array(
            (np.tile(entries, len(own)), number.take(np.stack(touched, 1)).ravel(), pointers),
            (len(rows), len(own)),
        )

    def apply(self, field: Array) -> Array:
        result, sums = field * (2 * sum(self.stiffness)), np.empty_like(field)
        for axis, stiffness in enumerate(self.stiffness):
            if stiffness:
                combine_neighbours(np.add, field, axis, sums)
                if stiffness != 1:
                    sums *= stiffness
                result -= sums
        return result


class _Plate:
    """The matrix L² on the ``free`` cells.

    A coarser grid keeps only the splines that lie wholly among the free cells, so that every
    grid has the same stencil whatever the shape.
    """

    def __init__(self, laplacian: _Laplacian, free: Array) -> None:
        self._laplacian, self._free = laplacian, free
        self._affected = grown(free)
        self.direct: _Forces | None = None
        if free.size <= _MOST_DIRECT_CELLS and laplacian.condition <= _WORST_CONDITION:
            rim = np.flatnonzero(grown(self._affected) & ~free)
            if len(rim) <= _LONGEST_RIM:
                self.direct = _Forces(laplacian, rim)

    def energy(self, curvature: Array) -> float:
        """The mean over the box of the squared curvature, where the free cells affect it."""
        outside = curvature * self._affected
        return float(np.vdot(outside, outside)) / outside.size

    def mend_band(self, field: Array, curvature: Array) -> None:
        """Lower the energy next to the held cells. Updates both arrays."""
        band = ~self._free
        for _ in range(_BAND_CELLS):
            band = grown(band)
        band &= self._free
        rows, matrix = self._laplacian.columns(band)
        change = lsqr(matrix, curvature.take(rows), atol=0, btol=0, iter_lim=_BAND_ITERATIONS)[0]
        field[band] -= change
        curvature.ravel()[rows] -= matrix @ change

    def minimise(self, field: Array, curvature: Array, checkpoint: Callable[[], object]) -> float:
        """Lower the energy of ``field`` in place by conjugate gradients, and return it."""
        laplacian, free = self._laplacian, self._free
        dtype = np.float32 if laplacian.condition <= _WORST_SINGLE else np.float64
        curvature = curvature.astype(dtype, copy=False)
        direction, previous = np.zeros_like(curvature), 1.0
        for _ in range(_MAX_ITERATIONS):
            checkpoint()
            gradient = laplacian.apply(curvature)
            gradient *= free
            search = self.cycle(gradient)
            slope = float(np.vdot(gradient, search))
            direction *= slope / previous
            direction += search
            bending = laplacian.apply(direction)
            stiffness = float(np.vdot(bending, bending))
            if min(slope, stiffness) <= 1e-30:
                break
            step, previous = slope / stiffness, slope
            field -= np.multiply(step, direction, out=search)
            curvature -= np.multiply(step, bending, out=bending)
            if step * slope <= _TOLERANCE * free.size * self.energy(curvature):
                break
        return self.energy(curvature)

    @cached_property
    def _coarser(self) -> _Plate | None:
        free = self._free
        for axis in self._laplacian.stiffest:
            around = combine_neighbours(np.logical_and, free, axis, np.empty_like(free))
            free = np.logical_and(*_pairs(around, axis))
        return _Plate(self._laplacian.coarser, free) if free.any() else None

    @cached_property
    def _inverse(self) -> Array:
        return self._free * np.float32(self._laplacian.largest**-2)

    def cycle(self, load: Array) -> Array:
        """About the inverse times ``load``, of which only the free cells count."""
        if self.direct is not None:
            return (self.direct.under(load * self._free) * self._free).astype(load.dtype)
        field = load * self._inverse
        field *= _RELAXATION[0]
        self._relax(field, load, _RELAXATION[1:])
        if self._coarser is not None:
            axes = self._laplacian.stiffest
            coarse = self._coarser.cycle(_restricted(self._residual(field, load), axes))
            field += _subdivided(coarse, axes)
        self._relax(field, load, _RELAXATION)
        return field

    def _residual(self, field: Array, load: Array) -> Array:
        image = self._laplacian.apply(self._laplacian.apply(field))
        return np.subtract(load, image, out=image)

    def _relax(self, field: Array, load: Array, lengths: Sequence[float]) -> None:
        for length in lengths:
            step = self._residual(field, load)
            step *= self._inverse
            step *= length
            field += step


class _Forces:
    """The direct solve: point forces on the ``rim``, the held cells that a free one feels."""

    def __init__(self, laplacian: _Laplacian, rim: Array) -> None:
        self._shape, self._rim = laplacian.shape, rim
        self._spectrum, green = _green(laplacian)
        at = np.ravel_multi_index(np.unravel_index(rim, self._shape), green.shape)
        centre = np.ravel_multi_index(self._shape, green.shape)
        matrix = green.take((at + centre)[:, None] - at)
        self._factor, failed = lapack.dpotrf(matrix.T, lower=1, overwrite_a=1, clean=0)
        if failed:
            raise np.linalg.LinAlgError("The matrix is not positive definite.")

    def through(self, values: Array) -> Array:
        """The unloaded plate that takes these values on the rim."""
        forces = np.zeros(self._shape)
        forces.put(self._rim, lapack.dpotrs(self._factor, values.take(self._rim), lower=1)[0])
        return self._deflection(forces)

    def under(self, load: Array) -> Array:
        """The loaded plate that is zero on the rim."""
        loose = self._deflection(load.astype(float))
        return loose - self.through(loose)

    def _deflection(self, forces: Array) -> Array:
        return np.fft.irfftn(np.fft.rfftn(forces) * self._spectrum, self._shape, range(forces.ndim))


@lru_cache(maxsize=32)
def _green(laplacian: _Laplacian) -> tuple[Array, Array]:
    """The spectrum of L⁻², and two periods of its kernel. The mean is left nearly free."""
    shape = laplacian.shape
    waves = np.ix_(*map(np.arange, (*shape[:-1], shape[-1] // 2 + 1)))
    axes = zip(laplacian.stiffness, waves, shape, strict=True)
    symbol = np.square(sum(4 * s * np.sin(np.pi / n * k) ** 2 for s, k, n in axes))
    symbol.flat[0] = symbol.ravel()[1:].min() / _MEAN_COMPLIANCE
    return 1 / symbol, np.tile(
        np.fft.irfftn(1 / symbol, shape, range(len(shape))), (2,) * len(shape)
    )


def _pairs(array: Array, axis: int) -> tuple[Array, Array]:
    head = (slice(None),) * axis
    return array[*head, ::2], array[*head, 1::2]


def _subdivided(array: Array, axes: Sequence[int]) -> Array:
    """By the two-scale relation of quadratic B-splines."""
    for axis in reversed(axes):
        shape = (*array.shape[:axis], 2 * array.shape[axis], *array.shape[axis + 1 :])
        own, other, array = 0.75 * array, 0.25 * array, np.empty(shape, array.dtype)
        for half, shift in zip(_pairs(array, axis), (1, -1), strict=True):
            np.add(own, np.roll(other, shift, axis), out=half)
    return array


def _restricted(array: Array, axes: Sequence[int]) -> Array:
    """The transpose of `_subdivided`, scaled to keep constants."""
    for axis in axes:
        even, odd = _pairs(array, axis)
        array = even + odd
        array *= 3
        array += np.roll(odd, 1, axis)
        array += np.roll(even, -1, axis)
        array *= 0.125
    return array
