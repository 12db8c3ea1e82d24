"""The smoothest continuation of values on a periodic grid: a thin plate clamped to them.

The energy is ‖Lu‖², for L the discrete Laplacian. A small grid is solved directly. A large one
starts from the solution on a coarser grid, and improves it by multigrid.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import cached_property, lru_cache

import numpy as np
from scipy import sparse
from scipy.linalg import lapack
from scipy.sparse.linalg import lsqr

from .._base.types import Array
from .multigrid import Laplacian, VCycle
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
# Conjugate gradients stop once a step gains less than this share of the energy. A coarser grid's
# energy is the yardstick of all finer ones, so it is found more closely.
_TOLERANCE, _COARSE_TOLERANCE = 0.06, 0.03
_MAX_ITERATIONS = 60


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
    laplacian = Laplacian(
        values.shape, (True,) * values.ndim, tuple(each / scale for each in stiffness)
    )
    return _continued(laplacian, values, held.astype(np.float32), _TOLERANCE, checkpoint)[0]


def _continued(
    laplacian: Laplacian,
    values: Array,
    cover: Array,
    tolerance: float,
    checkpoint: Callable[[], object],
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
        field, least = _continued(laplacian.coarser, coarse, cover, _COARSE_TOLERANCE, checkpoint)
        field = laplacian.subdivided(field)
    else:
        field, least = np.full(values.shape, values[held].mean()), 0.0
    np.copyto(field, values, where=held)
    curvature = laplacian.apply(field)
    plate.mend_band(field, curvature)
    if held.size <= _ALWAYS_MINIMISED or plate.energy(curvature) > _NEAR_LEAST * least:
        least = plate.minimise(field, curvature, tolerance, checkpoint)
    return field, least


class _Plate(VCycle):
    """The matrix L² on the ``free`` cells.

    A coarser grid keeps only the splines that lie wholly among the free cells, so that every
    grid has the same stencil whatever the shape.
    """

    def __init__(self, laplacian: Laplacian, free: Array) -> None:
        self._laplacian, self._free = laplacian, free
        self._affected = grown(free)
        self.inverse = free * np.float32(laplacian.largest**-2)
        self.direct: _Forces | None = None
        if free.size <= _MOST_DIRECT_CELLS and _condition(laplacian) <= _WORST_CONDITION:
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
        rows, matrix = _columns(self._laplacian, band)
        change = lsqr(matrix, curvature.take(rows), atol=0, btol=0, iter_lim=_BAND_ITERATIONS)[0]
        field[band] -= change
        curvature.ravel()[rows] -= matrix @ change

    def minimise(
        self, field: Array, curvature: Array, tolerance: float, checkpoint: Callable[[], object]
    ) -> float:
        """Lower the energy of ``field`` in place by conjugate gradients, and return it."""
        laplacian, free = self._laplacian, self._free
        dtype = np.float32 if _condition(laplacian) <= _WORST_SINGLE else np.float64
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
            if step * slope <= tolerance * free.size * self.energy(curvature):
                break
        return self.energy(curvature)

    @cached_property
    def _coarser(self) -> _Plate | None:
        free = self._free
        for axis in self._laplacian.stiffest:
            around = combine_neighbours(np.logical_and, free, axis, np.empty_like(free))
            free = np.logical_and(*_pairs(around, axis))
        return _Plate(self._laplacian.coarser, free) if free.any() else None

    def apply(self, field: Array) -> Array:
        return self._laplacian.apply(self._laplacian.apply(field))

    def correction(self, residual: Array) -> Array | float:
        if self._coarser is None:
            return 0.0
        return self._laplacian.subdivided(self._coarser.cycle(self._laplacian.restricted(residual)))

    def cycle(self, load: Array) -> Array:
        """Only the free cells of ``load`` count."""
        if self.direct is None:
            return super().cycle(load)
        return (self.direct.under(load * self._free) * self._free).astype(load.dtype)


class _Forces:
    """The direct solve: point forces on the ``rim``, the held cells that a free one feels."""

    def __init__(self, laplacian: Laplacian, rim: Array) -> None:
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
def _green(laplacian: Laplacian) -> tuple[Array, Array]:
    """The spectrum of L⁻², and two periods of its kernel. The mean is left nearly free."""
    shape = laplacian.shape
    waves = np.ix_(*map(np.arange, (*shape[:-1], shape[-1] // 2 + 1)))
    axes = zip(laplacian.stiffness, waves, shape, strict=True)
    symbol = np.square(sum(4 * s * np.sin(np.pi / n * k) ** 2 for s, k, n in axes))
    symbol.flat[0] = symbol.ravel()[1:].min() / _MEAN_COMPLIANCE
    return 1 / symbol, np.tile(
        np.fft.irfftn(1 / symbol, shape, range(len(shape))), (2,) * len(shape)
    )


def _condition(laplacian: Laplacian) -> float:
    axes = zip(laplacian.stiffness, laplacian.shape, strict=True)
    return laplacian.largest / min(4 * s * math.sin(math.pi / n) ** 2 for s, n in axes if s)


def _columns(laplacian: Laplacian, cells: Array) -> tuple[Array, sparse.csc_array]:
    """The rows in which the columns of the marked cells have entries, and that matrix."""
    own, rows = np.flatnonzero(cells), np.flatnonzero(grown(cells))
    touched, entries = [own], [2 * sum(laplacian.stiffness)]
    for axis, line in enumerate(np.unravel_index(own, laplacian.shape)):
        if stiffness := laplacian.stiffness[axis]:
            n, stride = laplacian.shape[axis], math.prod(laplacian.shape[axis + 1 :])
            touched += [own + (((line + by) & (n - 1)) - line) * stride for by in (-1, 1)]
            entries += [-stiffness, -stiffness]
    number = np.empty(cells.size, np.int32)
    number[rows] = np.arange(len(rows))
    pointers = np.arange(len(own) + 1, dtype=np.int32) * len(entries)
    return rows, sparse.csc_array(
        (np.tile(entries, len(own)), number.take(np.stack(touched, 1)).ravel(), pointers),
        (len(rows), len(own)),
    )


def _pairs(array: Array, axis: int) -> tuple[Array, Array]:
    head = (slice(None),) * axis
    return array[*head, ::2], array[*head, 1::2]
