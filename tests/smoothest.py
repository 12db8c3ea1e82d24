"""The size and curvature of a fit over its box, and the least curvature that it could have."""

from functools import reduce

import numpy as np
from scipy import sparse
from scipy.interpolate import BSpline
from scipy.sparse.linalg import spsolve


def _circulant(stencil, n):
    rows = np.repeat(np.arange(n), len(stencil))
    columns = (rows + np.tile(np.arange(len(stencil)) - len(stencil) // 2, n)) % n
    return sparse.csr_array((np.tile(stencil, n), (rows, columns)), (n, n))


def _gram(wavelet, derivative, n, length):
    """The mean products of the basis functions' derivatives of this order, along one axis.

    Where φ has no second derivative, differences of the coefficients stand for them.
    """
    if wavelet.family == "cdf" and wavelet.order > 2:
        p = wavelet.order
        correlation = BSpline.basis_element(np.arange(-p, p + 1))
        stencil = (-1) ** derivative * correlation(np.arange(1 - p, p), 2 * derivative)
    else:
        stencil = reduce(np.convolve, [[-1, 2, -1]] * derivative, [1.0])
    return _circulant(stencil, n) * (n / length) ** (2 * derivative) / n


def _on_domain(fit):
    """The functions whose support holds a point of the domain, on a fine grid."""
    fine = {1: 256, 2: 16, 3: 6}[len(fit.n)]
    within = np.linspace(1e-6, 1 - 1e-6, fine)
    axes = [
        low + (high - low) * (np.arange(n)[:, None] + within).ravel() / n
        for (low, high), n in zip(fit.box, fit.n, strict=True)
    ]
    marked, h = fit.domain.contains(*np.ix_(*axes)), fit.wavelet.h
    for axis, n in enumerate(fit.n):
        cells = np.logical_or.reduceat(marked, np.arange(n) * fine, axis)
        marked = np.any([np.roll(cells, -k, axis) for k in range(h.start, h.stop - 1)], axis=0)
    return marked.ravel()


def largest_in_box(fit):
    count = {1: 2001, 2: 257, 3: 49}[fit.ndim]
    return abs(fit.on_grid(*(np.linspace(*bounds, count) for bounds in fit.box))).max()


def _energy(fit):
    """The matrix of the mean squared Laplacian over the box, and the fit's coefficients."""
    axes = range(len(fit.n))
    grams = [
        [_gram(fit.wavelet, derivative, n, high - low) for derivative in range(3)]
        for (low, high), n in zip(fit.box, fit.n, strict=True)
    ]
    energy = sum(
        reduce(sparse.kron, [grams[k][(k == i) + (k == j)] for k in axes]).tocsr()
        for i in axes
        for j in axes
    )
    return energy, fit.wavelet.inverse_transform(fit.coefficients).ravel() * np.sqrt(np.prod(fit.n))


def rms_laplacian(fit):
    energy, own = _energy(fit)
    return np.sqrt(own @ energy @ own)


def least_rms_laplacian(fit):
    """Of all splines that equal the fit on its domain, by a direct solve."""
    (energy, best), free = _energy(fit), ~_on_domain(fit)
    if free.any():
        matrix = energy[free][:, free].tocsc()
        best[free] -= spsolve(matrix, (energy @ best)[free], permc_spec="MMD_AT_PLUS_A")
    return np.sqrt(best @ energy @ best)
