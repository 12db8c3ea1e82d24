"""The boundary value problem on one mesh, and the ways in which it can be ill-posed."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from .._base.errors import InputError
from .._base.types import Array
from .conditions import Datum
from .factors import Factor
from .forms import Forms
from .solution import Solution

# Distances from an eigenvalue, as shares of the reaction.
_RESONANT, _NEARLY_RESONANT = 1e-7, 1e-2
_MOST_PECLET = 2.0


def steady(forms: Forms, f: Datum, imbalance: float) -> Solution:
    """Where only fluxes are given, they may miss the source by the share ``imbalance``."""
    space, source = forms.space, forms.load(f)
    floating = _floating_parts(forms)
    if floating and forms.operator.advection:
        raise InputError(
            "With advection and only Neumann conditions, the solution is not unique and may not "
            "exist. Give a Dirichlet or Robin condition on some part, or add a reaction.",
            "boundary",
        )
    pins = np.zeros(space.size)
    volumes = forms.load(Datum(1, space.ndim, "f")) if floating else pins
    for part in floating:
        pin = part[volumes[part].argmax()]
        pins[pin] = forms.stiffness[pin, pin]
    lower, least = forms.lower + sparse.diags_array(pins), forms.reactions.min()
    if least >= 0 and not forms.operator.advection:
        factor = forms.factorise(lower)
    else:
        forms.factorise(forms.typical_eigenvalue * forms.mass)
        try:
            factor = Factor(forms.stiffness + lower, space, forms.checkpoint, definite=False)
        except np.linalg.LinAlgError:
            raise _resonance() from None

    right, fault, doubts = source + forms.boundary_load, None, []
    for part in floating:
        excess = right[part].sum()
        if abs(excess) > imbalance * (abs(source) + abs(forms.boundary_load))[part].sum():
            fault = InputError(
                "With only Neumann conditions, the integral of f and that of the flux over the "
                f"boundary must sum to 0 on each piece of the domain, but give {excess:.3g}. "
                f"Subtract {excess / volumes[part].sum():.10g} from f, or fix u somewhere.",
                "boundary",
            )
        right[part] -= excess * volumes[part] / volumes[part].sum()
    unknowns = factor.accurately(right)
    residual = factor.residual(unknowns, right)
    for part in floating:
        unknowns[part] -= volumes[part] @ unknowns[part] / volumes[part].sum()

    if least < 0:
        distance = _least_eigenvalue(factor, forms.mass) / -least
        if distance < _RESONANT:
            raise _resonance()
        if distance < _NEARLY_RESONANT:
            doubts.append(
                f"The equation is close to resonance: the reaction is within {distance:.1e} of "
                "minus an eigenvalue, relatively, which magnifies every error. Give tol."
            )
    peclet = (forms.speeds * space.widths.max(axis=0) / (2 * forms.diffusions)).max()
    if peclet > _MOST_PECLET:
        doubts.append(
            f"Advection outweighs diffusion within a cell (the Péclet number is {peclet:.3g}), so "
            "layers are not resolved and the solution may oscillate. Raise n, or leave it out."
        )
    return Solution(forms, unknowns[None], residual, doubts=tuple(doubts), fault=fault)


def _floating_parts(forms: Forms) -> list[Array]:
    """The unknowns of each piece of the domain on which u is fixed only up to a constant."""
    from scipy.sparse.csgraph import connected_components

    space, is_held = forms.space, forms.is_held | forms.reactions.any(axis=0)
    if is_held[space.pieces.owners].all():
        return []
    count, labels = connected_components(forms.stiffness, directed=False)
    totals = np.zeros(space.total_count)
    totals[space.patches[is_held]] = 1
    held = np.bincount(labels, space.to_totals.T @ totals, count)
    return [np.flatnonzero(labels == label) for label in np.flatnonzero(held == 0)]


def _least_eigenvalue(factor: Factor, mass: sparse.csr_array) -> float:
    """About the smallest magnitude of an eigenvalue, by inverse iteration."""
    vector, growth = np.random.default_rng(0).standard_normal(mass.shape[0]), 1.0
    for _ in range(5):
        vector = factor(mass @ vector / growth)
        growth = float(np.sqrt(vector @ (mass @ vector)))
    return 1 / growth


def _resonance() -> InputError:
    return InputError(
        "The equation is at resonance: minus the reaction is an eigenvalue, so there is no "
        "solution, or no single one. Change the reaction; modes gives the eigenvalues.",
        "reaction",
    )
