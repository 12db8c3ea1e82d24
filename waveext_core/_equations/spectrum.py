"""The lowest eigenpairs on one mesh."""

from __future__ import annotations

import numpy as np

from .._base.errors import InputError
from .._base.types import Array
from .forms import Forms
from .solution import Solution

UNKNOWNS_PER_MODE = 4
SPARE = 3  # further modes, so that a multiple eigenvalue is not cut in two
_MOST_PHASE = 2.0  # radians a cell, of a mode that is resolved


def lowest(forms: Forms, k: int) -> Solution:
    """The first k modes and `SPARE` more, by Lanczos's method on the shifted inverse."""
    from scipy.sparse.linalg import LinearOperator, eigsh

    size, mass = forms.space.size, forms.mass
    if UNKNOWNS_PER_MODE * k > size or k + 2 * SPARE > size:
        raise InputError(
            f"This grid has {size} unknowns, too few for {k} modes. Raise n, or leave it out.", "n"
        )
    least = forms.reactions.min()
    shift = least - forms.typical_eigenvalue
    factor = forms.factorise(forms.lower - shift * mass)

    def inverse(right: Array) -> Array:
        forms.checkpoint()
        return factor(right)

    matrix = forms.stiffness + forms.lower
    _, vectors = eigsh(
        matrix,
        k + SPARE,
        mass,
        sigma=shift,
        OPinv=LinearOperator(matrix.shape, inverse, dtype=float),
        v0=inverse(mass @ np.random.default_rng(0).standard_normal(size)),
        tol=1e-11,
    )
    # Lanczos's vectors are loose where the mass is tiny, and one more solve settles them there.
    vectors = np.array([inverse(mass @ vector) for vector in vectors.T])
    vectors /= np.sqrt((vectors * (mass @ vectors.T).T).sum(axis=1))[:, None]
    values = (vectors * (matrix @ vectors.T).T).sum(axis=1)
    order = np.argsort(values)
    values, vectors = values[order], vectors[order]
    weighted = (mass @ vectors.T).T
    residual = factor.residual(vectors[k - 1], (values[k - 1] - shift) * weighted[k - 1])
    vectors *= np.sign(weighted[np.arange(len(vectors)), abs(weighted).argmax(axis=1)])[:, None]

    wavenumbers = np.sqrt((values[k - 1] - forms.reactions[0]).clip(0) / forms.diffusions)
    phase = (wavenumbers * forms.space.widths.max(axis=0)).max()
    doubt = (
        f"Mode {k} has only {2 * np.pi / max(phase, 1e-300):.2g} cells to a wavelength, so the "
        "highest eigenvalues are too large. Raise n, or leave it out."
    )
    return Solution(
        forms, vectors, residual, values, doubts=(doubt,) if phase > _MOST_PHASE else ()
    )
