"""Continuing some values of a periodic grid to its other cells, with little energy.

An energy is cᵀKc, for K a product of factors L + shift, where L is minus the discrete Laplacian.
Its order is the number of factors. A shift s makes a continuation fade within about 1/√s cells.
Every side of a grid is a power of two.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from scipy import sparse

from .._base.types import Array
from . import cholesky
from .conjugate_gradients import conjugate_gradients
from .multigrid import Laplacian
from .neighbours import grown

# Two factors act on the scale of the box, which keeps the curvature and the overshoot low. The
# others smooth on the scale of a few cells.
_BOX_SHIFT, _CELL_SHIFT = 12.0, 0.2
_MOST_DIRECT = {1: 1 << 20, 2: 12_000, 3: 512}  # free cells, by dimension
_STEPS, _SMOOTHING_STEPS = 30, 15
_BAND_CELLS, _BAND_STEPS = 5, 10
_WIDEST_STENCIL = 16


def continued(values: Array, held: Array, order: int, checkpoint: Callable[[], object]) -> Array:
    """The array of least energy that equals ``values`` where ``held`` is set.

    The energy has this ``order``, from 2 to 7, with the box scaled to a cube. Far from the held
    cells the result tends to 0. A large grid starts from the result on a coarser one, and comes
    only near the least energy.
    """
    if np.iscomplexobj(values):
        real, imaginary = (
            continued(v, held, order, checkpoint) for v in (values.real, values.imag)
        )
        return real + 1j * imaginary
    shape, free, result = values.shape, np.flatnonzero(~held), np.where(held, values, 0.0)
    if not len(free):
        return result
    stiffness = tuple((n / max(shape)) ** 2 * (n > 1) for n in shape)
    laplacian = Laplacian(shape, (True,) * len(shape), stiffness)
    shifts = (_BOX_SHIFT / max(shape) ** 2,) * 2 + (_CELL_SHIFT,) * (order - 2)
    if len(free) <= _MOST_DIRECT[len(shape)]:
        rows, positions = _rows(laplacian, shifts, free), np.array(np.unravel_index(free, shape))
        plan = cholesky.plan(rows[:, free], positions, [order] * len(shape), shape)
        solve = plan.factorise(np.zeros(len(free)), checkpoint)
        result.put(free, solve(-(rows @ result.ravel())))
        return result

    cover = laplacian.restricted(held.astype(float))
    averages = laplacian.restricted(result) / np.maximum(cover, 0.5)
    guess = laplacian.subdivided(continued(averages, cover > 0.5, 2, checkpoint))
    np.copyto(result, guess, where=~held)
    # An energy of high order is so ill-conditioned that its steps only smooth.
    for factors, steps in [(2, _STEPS), (order, _SMOOTHING_STEPS)][: 1 + (order > 2)]:
        rows = _rows(laplacian, shifts[:factors], free)
        result.ravel()[free] += _relaxation(rows, free, result, steps, checkpoint)
    return result


def faded(values: Array, held: Array, checkpoint: Callable[[], object]) -> tuple[Array, Array]:
    """Continue an array that is 0 off the ``held`` cells, so that it fades within a few cells.

    Returns the flat indices of those cells, and the values there.
    """
    band = values != 0
    for _ in range(_BAND_CELLS):
        band = grown(band)
    cells = np.flatnonzero(band & ~held)
    laplacian = Laplacian(values.shape, (True,) * values.ndim, (1.0,) * values.ndim)
    rows = _rows(laplacian, (_CELL_SHIFT,) * 2, cells)
    result = _relaxation(rows, cells, values.real, _BAND_STEPS, checkpoint)
    if np.iscomplexobj(values):
        result = result + 1j * _relaxation(rows, cells, values.imag, _BAND_STEPS, checkpoint)
    return cells, result


def _relaxation(
    rows: sparse.csr_array,
    cells: Array,
    values: Array,
    steps: int,
    checkpoint: Callable[[], object],
) -> Array:
    """The change on these ``cells`` that so many steps of conjugate gradients make."""
    scattered, change = np.zeros(values.size), np.zeros(len(cells))

    def apply(direction: Array) -> Array:
        checkpoint()
        scattered[cells] = direction
        return rows @ scattered

    conjugate_gradients(apply, np.copy, change, -(rows @ values.ravel()), max_steps=steps)
    return change


def _rows(laplacian: Laplacian, shifts: tuple[float, ...], cells: Array) -> sparse.csr_array:
    """The rows of K for the cells with these flat indices."""
    shape = laplacian.shape
    small = tuple(min(n, _WIDEST_STENCIL) for n in shape)
    offsets, weights = _stencil(Laplacian(small, laplacian.periodic, laplacian.stiffness), shifts)
    columns = np.zeros((len(cells), len(weights)), np.int32)
    for line, steps, n in zip(np.unravel_index(cells, shape), offsets, shape, strict=True):
        columns *= n
        columns += (line.astype(np.int32)[:, None] + steps) & (n - 1)
    pointers = np.arange(len(cells) + 1, dtype=np.int32) * len(weights)
    entries = np.tile(weights, len(cells))
    return sparse.csr_array((entries, columns.ravel(), pointers), (len(cells), np.prod(shape)))


@lru_cache(maxsize=64)
def _stencil(laplacian: Laplacian, shifts: tuple[float, ...]) -> tuple[Array, Array]:
    """The offsets, one column each, and the weights of the entries in a row of K."""
    kernel, centre = np.zeros(laplacian.shape), np.array(laplacian.shape) // 2
    kernel[*centre] = 1
    for shift in shifts:
        kernel = laplacian.apply(kernel, shift)
    return (np.argwhere(kernel) - centre).T.astype(np.int32), kernel[kernel != 0]
