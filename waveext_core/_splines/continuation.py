"""Continuing some values of a periodic grid to its other cells, with little energy.

The energy is that of a `Penalty`, whose order is the number of its shifts. A shift s makes a
continuation fade within about 1/√s cells. Every side of a grid is a power of two.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import cache, lru_cache

import numpy as np

from .._base.types import Array
from .._linalg.conjugate_gradients import conjugate_gradients
from .._linalg.multigrid import Laplacian
from .._linalg.neighbours import grown
from .penalty import Penalty
from .sparse_form import SparseForm
from .stencils import stencil_matrix

# Two factors act on the scale of the box, which keeps the curvature and the overshoot low. The
# others smooth on the scale of a few cells, which grow in number on grids finer than this n.
_BOX_SHIFT, _CELL_SHIFT, _SMOOTHED_N = 12.0, 0.2, 32
_TENSION_STEP, _MOST_TENSION = 5.0, 1e3
_MOST_DIRECT = {1: 1 << 20, 2: 12_000, 3: 512}  # free cells, by dimension
_STEPS, _SMOOTHING_STEPS = 30, 15
_BAND_CELLS, _BAND_STEPS = 4, 8
_WIDEST_STENCIL = 16

Checkpoint = Callable[[], object]


def continued(
    values: Array,
    held: Array,
    order: int,
    checkpoint: Checkpoint,
    *,
    far: complex = 0.0,
    ceiling: float = np.inf,
) -> Array:
    """The smoothest array that equals ``values`` where ``held`` is set.

    The energy has this ``order``, from 2 to 7, with the box scaled to a cube. Away from the held
    cells the result tends to the value ``far``. If it would rise above the ``ceiling`` in
    magnitude, it is put under tension, which makes it get there sooner.
    """

    def least_energy(offsets: Array, shifts: tuple[float, ...]) -> Array:
        return _least_energy(offsets, held, shifts, checkpoint)

    return _continued(values, held, order, least_energy, far, ceiling)


def _continued(
    values: Array,
    held: Array,
    order: int,
    least_energy: Callable[[Array, tuple[float, ...]], Array],
    far: complex,
    ceiling: float,
) -> Array:
    if held.all():
        return values
    offsets = np.where(held, values - far, 0.0)
    tension = _BOX_SHIFT / max(values.shape) ** 2

    def under(tension: float) -> tuple[Array, float]:
        shifts = _shifts(held.shape, tension, order)
        result = np.where(held, values, far + least_energy(offsets, shifts))
        return result, float(np.abs(result).max(where=~held, initial=0))

    result, peak = under(tension)
    while peak > ceiling and (tension := tension * _TENSION_STEP) <= _MOST_TENSION:
        looser, higher = result, peak
        result, peak = under(tension)
        if peak < ceiling:  # a blend of the two depends continuously on the values
            return result + (looser - result) * ((ceiling - peak) / (higher - peak))
    return result


def continued_all(
    stack: Array, held: Array, order: int, checkpoint: Checkpoint, overshoot: float
) -> list[Array]:
    """Several arrays, each `continued` towards its mean and up to ``overshoot`` times its peak.

    A small grid is factorised only once for each tension.
    """
    free = np.flatnonzero(~held)
    direct = cache(lambda shifts: _direct(held.shape, free, shifts, checkpoint))

    def least_energy(offsets: Array, shifts: tuple[float, ...]) -> Array:
        if len(free) <= _MOST_DIRECT[held.ndim]:
            return direct(shifts)(offsets)
        return _least_energy(offsets, held, shifts, checkpoint)

    return [
        _continued(v, held, order, least_energy, v[held].mean(), overshoot * abs(v[held]).max())
        for v in stack
    ]


def _shifts(shape: tuple[int, ...], tension: float, order: int) -> tuple[float, ...]:
    smoothing = _CELL_SHIFT * min(1, _SMOOTHED_N / max(shape))
    return (tension,) * 2 + (max(tension, smoothing),) * (order - 2)


def _laplacian(shape: tuple[int, ...]) -> Laplacian:
    return Laplacian(shape, (True,) * len(shape), tuple((n / max(shape)) ** 2 for n in shape))


def _direct(
    shape: tuple[int, ...], free: Array, shifts: tuple[float, ...], checkpoint: Checkpoint
) -> Callable[[Array], Array]:
    """A function that continues an array that is 0 on the ``free`` cells, by one sparse solve."""
    rows = _Rows(Penalty(_laplacian(shape), shifts), free)
    solve = rows.form().factorise(0.0, checkpoint)

    def extend(values: Array) -> Array:
        result = values.copy()
        result.put(free, solve(-rows.times(values)))
        return result

    return extend


def _least_energy(
    values: Array, held: Array, shifts: tuple[float, ...], checkpoint: Checkpoint
) -> Array:
    """Continue an array that is 0 off the ``held`` cells.

    A large grid starts from the result on a coarser one, and only comes near the least energy.
    """
    shape, free, result = values.shape, np.flatnonzero(~held), values.copy()
    if not len(free):
        return result
    if len(free) <= _MOST_DIRECT[len(shape)]:
        return _direct(shape, free, shifts, checkpoint)(values)

    laplacian = _laplacian(shape)
    cover = laplacian.restricted(held.astype(float))
    averages = np.where(cover > 0.5, laplacian.restricted(values) / np.maximum(cover, 0.5), 0.0)
    coarse = _least_energy(averages, cover > 0.5, (4 * shifts[0],) * 2, checkpoint)
    np.copyto(result, laplacian.subdivided(coarse), where=~held)
    stages = [(shifts[:2], _STEPS)]
    if len(shifts) > 2:  # such an energy is so ill-conditioned that its steps only smooth
        stages.append((shifts, _SMOOTHING_STEPS))
    for own, steps in stages:
        rows = _Rows(Penalty(laplacian, own), free)
        result.ravel()[free] += rows.relaxation(result, steps, checkpoint)
    return result


def faded(values: Array, held: Array, checkpoint: Checkpoint) -> tuple[Array, Array]:
    """Continue an array that is 0 off the ``held`` cells, so that it fades within a few cells.

    Returns the flat indices of those cells, and the values there.
    """
    band = values != 0
    for _ in range(_BAND_CELLS):
        band = grown(band)
    cells = np.flatnonzero(band & ~held)
    laplacian = Laplacian(values.shape, (True,) * values.ndim, (1.0,) * values.ndim)
    rows = _Rows(Penalty(laplacian, (_CELL_SHIFT,) * 2), cells)
    return cells, rows.relaxation(values, _BAND_STEPS, checkpoint)


class _Rows:
    """The rows of a penalty's matrix for the ``cells`` with these flat indices."""

    def __init__(self, penalty: Penalty, cells: Array) -> None:
        self._shape, self._cells, self._reach = penalty.laplacian.shape, cells, len(penalty.shifts)
        offsets, self._weights = _stencil(penalty)
        self._positions = np.array(np.unravel_index(cells, self._shape))
        self._columns = np.zeros((len(self._weights), len(cells)), np.intp)
        for line, steps, n in zip(self._positions, offsets, self._shape, strict=True):
            self._columns *= n
            self._columns += (line + steps[:, None]) & (n - 1)

    def times(self, values: Array) -> Array:
        """The product with an array on the whole grid."""
        return self._weights @ values.take(self._columns)

    def form(self) -> SparseForm:
        """The penalty as a function of these cells alone."""
        count = len(self._cells)
        number = np.full(self._shape, -1, np.int32)
        number.put(self._cells, np.arange(count))
        entries = np.tile(self._weights, (count, 1))
        matrix = stencil_matrix(entries, number.take(self._columns.T), count)
        return SparseForm(matrix, self._positions, [self._reach] * len(self._shape), self._shape)

    def relaxation(self, values: Array, steps: int, checkpoint: Checkpoint) -> Array:
        """The change on these cells that so many steps of conjugate gradients make."""
        if np.iscomplexobj(values):
            real = self.relaxation(values.real, steps, checkpoint)
            return real + 1j * self.relaxation(values.imag, steps, checkpoint)
        scattered, change = np.zeros(values.size), np.zeros(len(self._cells))

        def apply(direction: Array) -> Array:
            checkpoint()
            scattered[self._cells] = direction
            return self.times(scattered)

        conjugate_gradients(apply, np.copy, change, -self.times(values), max_steps=steps)
        return change


@lru_cache(maxsize=128)
def _stencil(penalty: Penalty) -> tuple[Array, Array]:
    """The offsets, one column each, and the weights of the entries in any row of the matrix."""
    shape = tuple(min(n, _WIDEST_STENCIL) for n in penalty.laplacian.shape)
    impulse, centre = np.zeros(shape), np.array(shape) // 2
    impulse[*centre] = 1
    row = Penalty(replace(penalty.laplacian, shape=shape), penalty.shifts).apply(impulse)
    return (np.argwhere(row) - centre).T, row[row != 0]
