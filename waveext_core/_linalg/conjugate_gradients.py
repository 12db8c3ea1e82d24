"""Preconditioned conjugate gradients, with the stopping rule left to the caller."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._base.types import Array


class Iteration(NamedTuple):
    """How far the minimisation of the energy xᵀAx − 2bᵀx has come."""

    steps: int  # taken so far
    excess: float  # rᵀM⁻¹r for the latest residual r: about how much the energy can still fall
    last_gain: float  # how much the energy fell in the last step
    total_gain: float  # and in all steps


def conjugate_gradients(
    apply: Callable[[Array], Array],
    precondition: Callable[[Array], Array],
    solution: Array,
    residual: Array,
    *,
    max_steps: int,
    stop_before: Callable[[Iteration], bool] | None = None,
    stop_after: Callable[[Iteration], bool] | None = None,
) -> Iteration:
    """Improve ``solution`` of Ax = b in place. ``residual`` is b − Ax, and is kept so.

    ``apply`` multiplies by A, and ``precondition`` by M⁻¹ ≈ A⁻¹. Both return new arrays, which
    are overwritten. Where some unknowns are eliminated, ``apply`` may set them in its argument.

    ``stop_before`` is asked before each step, and saves a product with A if it says yes.
    ``stop_after`` is asked after each step, and saves one with M⁻¹. Either may raise to cancel.
    """
    state, direction = Iteration(0, 0.0, 0.0, 0.0), None
    while state.steps < max_steps:
        search = precondition(residual)
        previous, excess = state.excess, float(np.vdot(residual, search))
        state = state._replace(excess=excess)
        if (stop_before and stop_before(state)) or not excess > 0:
            break
        if direction is None:
            direction = search.copy()
        else:
            direction *= excess / previous
            direction += search
        image = apply(direction)
        curvature = float(np.vdot(direction, image))
        if not curvature > 0:  # rounding has used up the residual
            break
        length = excess / curvature
        solution += np.multiply(length, direction, out=search)
        residual -= np.multiply(length, image, out=image)
        gain = length * excess
        state = Iteration(state.steps + 1, excess, gain, state.total_gain + gain)
        if stop_after and stop_after(state):
            break
    return state
