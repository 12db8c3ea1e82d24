"""Galerkin's matrices and vectors, with Nitsche's terms and the ghost penalty."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy import sparse

from .._base.errors import InputError
from .._base.types import Array
from .._discrete.grid import place
from .._local.indices import chunks
from .._splines.stencils import Stencils, stencil_matrix
from .conditions import Datum, Operator
from .factors import Factor
from .quadrature import edge_points, edge_rows, rules
from .space import Space

# Nitsche's penalty is order² times the larger of these over the cell's width and over the
# domain's local thickness. It is raised in steps while the form is not positive definite.
_PER_WIDTH, _PER_THICKNESS = 20.0, 4.0
_RAISES = (1.0, 8.0, 64.0, 1e3, 1e5)
# The weight of the ghost penalty, by order. More costs accuracy at corners, and less stability.
_GHOST = {2: 1e-1, 3: 1e-2, 4: 1e-3, 5: 1e-4, 6: 2e-5}
_MASS_GHOST = 1e-4  # of that, so that a function outside the domain has a high eigenvalue
# An island that is far smaller than its cell leaves most polynomials undetermined. The diagonal
# is raised where the domain fills less than this share of the cells nearby.
_FLOOR, _SPARSE = 1e-13, 0.05


class Forms:
    """The discrete operator on a space.

    ``stiffness`` holds the diffusion and the boundary's terms, ``lower`` the advection and the
    reaction, and ``boundary_load`` the boundary's data. `factorise` settles Nitsche's penalty.
    """

    def __init__(self, space: Space, operator: Operator, checkpoint: Callable[[], object]) -> None:
        self.space, self.operator, self.checkpoint = space, operator, checkpoint
        self.rules = list(rules(space))
        count = len(space.volumes)
        self.measures, self.diffusions = np.zeros(count), np.zeros(count)
        self.reactions, self.speeds = np.zeros((2, count)), np.zeros(count)  # least and largest
        self._inner, lower = self._stencils(), self._stencils()
        self._edge_points = edge_points(space)
        self._edge_diffusion = operator.diffusion(self._edge_points)
        for rule in self.rules:
            checkpoint()
            leaves, a = rule.leaves, rule.sample(operator.diffusion)
            self.measures[leaves] = rule.weights.sum(axis=1)
            self.diffusions[leaves] = a.mean(axis=1)
            blocks = sum(rule.matrices(a, axis, axis) for axis in range(space.ndim))
            self._inner.add(space.patches[leaves], np.asarray(blocks))
            for axis, datum in [(None, operator.reaction), *enumerate(operator.advection)]:
                if not datum.is_zero:
                    values = rule.sample(datum)
                    lower.add(space.patches[leaves], rule.matrices(values, None, axis))
                    if axis is None:
                        self.reactions[0, leaves] = values.min(axis=1)
                        self.reactions[1, leaves] = values.max(axis=1)
                    else:
                        self.speeds[leaves] = np.hypot(self.speeds[leaves], abs(values).max(axis=1))
        # A polynomial that is fitted to a thin part says little about the rest of its leaf.
        self.diffusions[space.pieces.owners] = self._edge_diffusion.mean(axis=1)
        self.lower = space.reduced(self._matrix(lower))
        self.is_held = np.zeros(count, bool)  # by Dirichlet's or Robin's condition
        self._add_boundary()
        self._set_penalty(1.0)

    @cached_property
    def mass(self) -> sparse.csr_array:
        """The Gram matrix on the domain, with a slight ghost penalty that keeps it definite."""
        space, stencils = self.space, self._stencils()
        for rule in self.rules:
            self.checkpoint()
            stencils.add(space.patches[rule.leaves], rule.matrices(1.0, None, None))
        squares = space.widths.min(axis=0) ** 2
        ghost = self._ghost(_MASS_GHOST * squares, _FLOOR * squares / 100)
        return space.reduced(self._matrix(stencils) + ghost)

    @property
    def typical_eigenvalue(self) -> float:
        """Of the order of the lowest eigenvalues of the diffusion."""
        return float(self.diffusions.min()) / self.space.border.size**2

    def load(self, datum: Datum) -> Array:
        """The integrals of a function times each basis function."""
        totals = np.zeros(self.space.total_count)
        for rule in [] if datum.is_zero else self.rules:
            self.checkpoint()
            np.add.at(totals, self.space.patches[rule.leaves], rule.vectors(rule.sample(datum)))
        return self.space.to_totals.T @ totals

    def factorise(self, added: sparse.csr_array) -> Factor:
        """The factor of the stiffness plus a symmetric matrix that should make it definite."""
        for factor in _RAISES:
            if factor > 1:
                self._set_penalty(factor)
            self.checkpoint()
            try:
                return Factor(self.stiffness + added, self.space, self.checkpoint)
            except np.linalg.LinAlgError:
                continue
        raise InputError(
            "The discrete equation is not stable on this grid: the domain has a part that is far "
            "smaller than a cell, or the diffusion changes abruptly in one. Raise n, or leave "
            "that part out.",
            "domain",
        )

    def _set_penalty(self, factor: float) -> None:
        stencils = self._stencils()
        stencils.entries = self._inner.entries + factor * self._penalty.entries
        self.stiffness = self.space.reduced(self._matrix(stencils) + self._stiff_ghost)
        self.boundary_load = self.space.to_totals.T @ (self._loads[0] + factor * self._loads[1])

    @cached_property
    def _stiff_ghost(self) -> sparse.csr_array:
        return self._ghost(self.diffusions, _FLOOR * self.diffusions)

    def _ghost(self, strengths: Array, floors: Array) -> sparse.csr_array:
        """The penalty on jumps, scaled like a diffusion of these strengths on the leaves."""
        space, (jumps, depths, axes) = self.space, self.space.jumps
        widths = space.mesh.widths()
        by_total, diagonal = np.zeros((2, space.total_count))
        by_total[space.patches] = strengths[:, None]
        scales = widths.prod() / widths[axes] ** 2 * 2.0 ** (depths * (2 - space.ndim))
        local = by_total[jumps.indices.reshape(-1, space.order + 1)].max(axis=1)
        floors = floors * space.volumes / space.widths.min(axis=0) ** 2
        lonely = space.pieces.owners[self._filled < _SPARSE]
        diagonal[space.patches[lonely]] = floors[lonely, None]
        weighted = sparse.diags_array(_GHOST[space.order] * scales * local) @ jumps
        return sparse.csr_array(jumps.T @ weighted + sparse.diags_array(diagonal))

    def _add_boundary(self) -> None:
        space, pieces = self.space, self.space.pieces
        self._penalty, self._loads = self._stencils(), np.zeros((2, space.total_count))
        lengths = np.linalg.norm(pieces.normals, axis=0)
        penalties = self._penalties(lengths)
        for number, part in enumerate(self.operator.parts):
            listed = np.flatnonzero(space.border.labels[pieces.sources] == number)
            for chunk in chunks(len(listed), space.order ** (2 * space.ndim)):
                self.checkpoint()
                own = listed[chunk]
                points, patches = self._edge_points[:, own], space.patches[pieces.owners[own]]
                rows, data = edge_rows(space, own), part.value(points)[:, None]
                weighted = rows * lengths[own, :, None]
                if part.alpha is not None:
                    np.add.at(self._loads[0], patches, (data @ weighted)[:, 0])
                    alpha = _not_negative(part.alpha(points), points)
                    self.is_held[pieces.owners[own][alpha.any(axis=1)]] = True
                    self._inner.add(patches, weighted.mT @ (rows * alpha[..., None]))
                    continue
                self.is_held[pieces.owners[own]] = True
                conormals = pieces.normals[:, own, :, None] * self._edge_diffusion[own, :, None]
                fluxes = sum(edge_rows(space, own, i) * line for i, line in enumerate(conormals))
                consistency = rows.mT @ fluxes
                self._inner.add(patches, -consistency - consistency.mT)
                np.add.at(self._loads[0], patches, -(data @ fluxes)[:, 0])
                weighted *= penalties[own, :, None]
                self._penalty.add(patches, weighted.mT @ rows)
                np.add.at(self._loads[1], patches, (data @ weighted)[:, 0])

    def _penalties(self, lengths: Array) -> Array:
        """Nitsche's penalty at each point of the boundary."""
        space, pieces = self.space, self.space.pieces
        perimeters = np.bincount(pieces.owners, lengths.sum(axis=1), len(self.measures))
        thinness = self._density(perimeters) / self._filled.clip(1e-16)
        across = np.linalg.norm(pieces.normals / space.widths[:, pieces.owners, None], axis=0)
        across /= lengths.clip(1e-300)
        inverse_lengths = np.maximum(_PER_WIDTH * across, _PER_THICKNESS * thinness[:, None])
        penalties = space.order**2 * inverse_lengths * self._edge_diffusion
        return penalties + self.speeds[pieces.owners, None]

    @cached_property
    def _filled(self) -> Array:
        """The share of the box that the domain fills round each piece of the boundary."""
        return self._density(self.measures)

    def _density(self, by_leaf: Array) -> Array:
        """A quantity per volume round each piece, on the leaves that share its B-splines."""
        space, owners = self.space, self.space.pieces.owners
        count = space.patches.shape[1]
        by_total = np.bincount(space.patches.ravel(), by_leaf.repeat(count), space.total_count)
        return by_total[space.patches[owners]].sum(axis=1) / (count**2 * space.volumes[owners])

    def _stencils(self) -> Stencils:
        return Stencils(self.space.total_count, (self.space.order,) * self.space.ndim)

    def _matrix(self, stencils: Stencils) -> sparse.csr_array:
        return stencil_matrix(stencils.entries, self.space.neighbours, self.space.total_count)


def _not_negative(alpha: Array, points: Array) -> Array:
    if (alpha < 0).any():
        where = place(points.reshape(len(points), -1)[:, alpha.argmin()])
        raise InputError(
            f"Robin's alpha is {alpha.min():.3g} at {where}, and must not be negative. Check its "
            "sign: the normal points outwards.",
            "boundary",
        )
    return alpha
