"""The heat and the wave equation on one mesh.

The data do not depend on time, so the solution is a function of the discrete operator applied to
them. That is evaluated in a Krylov space of the shifted inverse, which grows until the tolerance
is met. One factorisation serves all times, and there is no step size to be stable for.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy import linalg, special

from .._base.types import Array
from .conditions import Datum
from .factors import Factor
from .forms import Forms
from .solution import Solution

# From eigenvalues to the factor of each mode at each time, one row a time.
Response = Callable[[Array], Array]

_MOST_VECTORS = 1500
_MOST_DENSE = 900  # unknowns, up to which all modes cost less than the Krylov space of a wave
# Without a tolerance: data that need many vectors are not resolved in space to many digits either.
_TIGHT, _FEW, _LOOSE = 1e-6, 100, 1e-3
_FIRST_CHECK, _GROWTH = 12, 1.3


def evolved(
    forms: Forms, initial: Datum, velocity: Datum, times: Array, is_wave: bool, tol: float | None
) -> Solution:
    """The initial state, and then the state at each time."""
    gram = Factor(forms.mass, forms.space, forms.checkpoint)
    start = gram.accurately(load := forms.load(initial))
    residual = gram.residual(start, load)
    if not times.any():
        return Solution(forms, np.tile(start, (len(times) + 1, 1)), residual)
    t, last = np.append(0, times)[:, None], times.max()
    rate = (20 / last) ** 2 if is_wave else 5 / np.sqrt(last * times[times > 0].min())
    fastest = (forms.diffusions / forms.space.mesh.widths().min() ** 2).min()
    shift = float(np.clip(rate, forms.typical_eigenvalue, max(fastest, forms.typical_eigenvalue)))
    flow = _Flow(forms, shift, tol, is_dense=is_wave and forms.space.size <= _MOST_DENSE)

    def free(values: Array) -> Array:
        return np.cos(t * np.sqrt(values)) if is_wave else np.exp(-t * values)

    def pushed(values: Array) -> Array:
        return t * np.sinc(t * np.sqrt(values) / np.pi)

    def forced(values: Array) -> Array:
        if is_wave:
            return shift * t**2 / 2 * np.sinc(t * np.sqrt(values) / (2 * np.pi)) ** 2
        return shift * t * special.exprel(-t * values)

    # u − lift has no data on the boundary, and the source shift·lift.
    lift = flow.factor.accurately(forms.boundary_load)
    states = lift + flow.applied(free, start - lift) + flow.applied(forced, lift)
    if not velocity.is_zero:
        states += flow.applied(pushed, gram.accurately(forms.load(velocity)))
    note = (
        f"The evolution in time is accurate only to about {flow.miss:.1e}, as the data are rough "
        "or the times long. Use smoother data that agree with the boundary, or raise tol."
    )
    return Solution(forms, states, residual, notes=(note,) if flow.miss else ())


class _Flow:
    """Functions of the operator M⁻¹A. ``miss`` is the largest error that stayed above ``tol``."""

    def __init__(self, forms: Forms, shift: float, tol: float | None, is_dense: bool) -> None:
        self._mass, self._checkpoint = forms.mass, forms.checkpoint
        self._shift, self._tol, self._is_dense = shift, tol, is_dense
        self.factor, self.miss = forms.factorise(shift * forms.mass), 0.0

    def applied(self, response: Response, vector: Array) -> Array:
        if not vector.any():
            return np.zeros((len(response(np.zeros(1))), len(vector)))
        if self._is_dense:
            inverses, modes = self._modes
            shares = modes.T @ (self.factor.matrix @ vector)
            return (response(self._eigenvalues(inverses)) * shares) @ modes.T
        return self._by_lanczos(response, vector)

    @cached_property
    def _modes(self) -> tuple[Array, Array]:
        return linalg.eigh(self._mass.toarray(), self.factor.matrix.toarray())

    def _eigenvalues(self, inverses: Array) -> Array:
        return (1 / inverses.clip(1e-30 / self._shift) - self._shift).clip(0)

    def _by_lanczos(self, response: Response, vector: Array) -> Array:
        mass, most = self._mass, min(_MOST_VECTORS, len(vector))
        norm, check = np.sqrt(vector @ (mass @ vector)), min(_FIRST_CHECK, most)
        basis, diagonal, beside = np.zeros((check + 1, len(vector))), list[float](), list[float]()
        basis[0], before = vector / norm, np.zeros((1, 1))
        for count in range(1, most + 1):
            self._checkpoint()
            known, weighted = basis[:count], mass @ basis[count - 1]
            new = self.factor(weighted)
            diagonal.append(new @ weighted)
            for _ in range(2):
                new -= (known @ (mass @ new)) @ known
            length = np.sqrt(max(new @ (mass @ new), 0))
            is_complete = length <= 1e-13 * diagonal[0] or count == len(vector)
            if count == check or is_complete:
                inverses, modes = linalg.eigh_tridiagonal(np.array(diagonal), np.array(beside))
                shares = (response(self._eigenvalues(inverses)) * modes[0]) @ modes.T
                change = shares.copy()
                change[:, : before.shape[1]] -= before
                error = np.linalg.norm(change, axis=1).max()
                error /= np.linalg.norm(shares, axis=1).max()
                if is_complete or error <= (self._tol or (_TIGHT if count < _FEW else _LOOSE)):
                    break
                if count == most:
                    self.miss = max(self.miss, error)
                    break
                before, check = shares, min(most, int(_GROWTH * count) + 4)
                basis = np.pad(basis, ((0, check - count), (0, 0)))
            basis[count] = new / length
            beside.append(length)
        return norm * shares @ known
