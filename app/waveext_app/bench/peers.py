"""What one would do with SciPy or SuiteSparse to solve the same least-squares problem."""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.interpolate import LSQBivariateSpline
from scipy.sparse import linalg

from waveext_core import Approximation, Domain

from ..engine import Array, Record, Sampler, Setup, off_grid_error, suitesparse

# Relative to the largest diagonal entry; the normal matrix is singular without it.
_SHIFT = 1e-12
_LSMR_ITERATIONS = 5000


class Outcome(NamedTuple):
    """``max_error`` is a function, so that it is not timed."""

    residual: float
    max_error: Callable[[], float]


def least_squares(
    method: Callable[[sparse.csc_array, Array], Array], f: Sampler, setup: Setup
) -> Outcome:
    """Sample f, assemble the scaling matrix without its empty columns, and solve."""
    factors = [factor.matrix() for factor in setup.scaling_basis.factors]
    rows = reduce(lambda a, b: sparse.kron(a, b, format="csr"), factors)[setup.mask.ravel()]
    used = np.bincount(rows.indices, minlength=setup.grid.unknowns) > 0
    matrix = rows.tocsc()[:, used]
    samples = f(*setup.sample_points())
    values = np.zeros(setup.grid.n)
    values.ravel()[used] = solution = method(matrix, samples)
    residual = float(np.linalg.norm(matrix @ solution - samples))
    record = Record("peer", residual, len(samples), 0.0)
    fit = Approximation(values, setup.wavelet, setup.grid, setup.domain, record)
    return Outcome(residual, lambda: off_grid_error(fit, f, setup.grid).largest)


def normal_equations(matrix: sparse.csc_array, samples: Array) -> Array:
    """SuperLU in symmetric mode, and one step of refinement."""
    normal = (matrix.T @ matrix).tocsc()
    normal += _SHIFT * normal.diagonal().max() * sparse.eye_array(normal.shape[0], format="csc")
    factor = linalg.splu(
        normal, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True}
    )
    solution = factor.solve(matrix.T @ samples)
    return solution + factor.solve(matrix.T @ (samples - matrix @ solution))


def suitesparse_qr(matrix: sparse.csc_array, samples: Array) -> Array:
    """With tiny Tikhonov rows, since the matrix lacks full rank."""
    unknowns = matrix.shape[1]
    damped = sparse.vstack([matrix, _SHIFT * sparse.eye_array(unknowns)], format="csr")
    return suitesparse.least_squares_solver(damped)(np.pad(samples, (0, unknowns))[:, None])[:, 0]


def lsmr(matrix: sparse.csc_array, samples: Array, residual: float) -> Array:
    """Told the cascade's residual, and stopped as soon as it is within 5 % of that."""
    share = 1.05 * residual / np.linalg.norm(samples)
    return linalg.lsmr(matrix, samples, atol=0, btol=share, conlim=0, maxiter=_LSMR_ITERATIONS)[0]


def scaled_lsmr(matrix: sparse.csc_array, samples: Array, residual: float) -> Array:
    """With columns of unit norm, which removes most of the ill-conditioning."""
    scale = 1 / linalg.norm(matrix, axis=0)
    return scale * lsmr((matrix * scale).tocsc(), samples, residual)


def fitpack(f: Sampler, setup: Setup) -> Outcome:
    """Splines of the same degree on the same knots, over the samples' own bounding box."""
    points = setup.sample_points()
    knots = []
    for line, (low, high), n in zip(points, setup.grid.box, setup.grid.n, strict=True):
        every = np.linspace(low, high, n + 1)
        knots.append(every[(every > line.min()) & (every < line.max())])
    degree = setup.wavelet.order - 1
    extent = [end for bounds in setup.domain.bounds for end in bounds]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # it reports the splines that miss the domain
        spline = LSQBivariateSpline(*points, f(*points), *knots, bbox=extent, kx=degree, ky=degree)
    fit = _Spline(spline, setup.domain)
    return Outcome(
        math.sqrt(spline.get_residual()), lambda: off_grid_error(fit, f, setup.grid).largest
    )


@dataclass
class _Spline:
    spline: LSQBivariateSpline
    domain: Domain

    def __call__(self, *coordinates: Array) -> Array:
        return self.spline.ev(*coordinates)

    def on_grid(self, *axes: Array) -> Array:
        return self.spline(*axes)
