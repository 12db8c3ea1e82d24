"""The AZ algorithm taken apart, at a size where its matrices can be looked at."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from waveext_core import Approximation, InputError

from ...engine import Array, Progress, Record, Sampler, Setup, System, reduced_steps, system_for
from .experiment import LIMIT, Experiment
from .function import FunctionExperiment

_LARGEST_N = {1: 256, 2: 32, 3: 8}
_MAX_ENTRIES = 2e7
_PATTERN_PIXELS = 256
_NEGLIGIBLE = 1e-12


@dataclass(frozen=True)
class Dissection:
    """``sets`` has points of the box, one a row: the samples, and the members of K, L and M.

    ``pattern`` is log₁₀ of the largest entry in each block of A − AZ*A, indexed [column, row],
    and NaN where the block is zero. ``remarks`` say how this differs from the fit that was asked.
    """

    n: int
    first: Approximation
    second: Approximation
    total: Approximation
    sets: dict[str, Array]
    shape: tuple[int, int]
    nonzeros: int
    pattern: Array
    singular_values: dict[str, Array]
    rank: int
    remarks: list[str]


def dissect(experiment: Experiment, progress: Progress) -> Dissection:
    if not isinstance(experiment, FunctionExperiment):
        raise InputError(
            "AZ fits functions, not fields or scattered points, and solves no equation. Choose a "
            "shape as the Domain, and Fit as the Problem.",
            "domain",
        )
    setup = _small_setup(experiment)
    first, second, residual = reduced_steps(
        setup,
        Sampler(experiment.f, experiment.ndim),
        lambda done, text: progress(done / 4, text),
        LIMIT,
    )
    system = system_for(setup)
    record = Record("reduced-az", residual, system.equations, 0.0, setup.basis)
    fits = [
        Approximation(values, setup.wavelet, setup.grid, setup.domain, record)
        for values in (first, second, first + second)
    ]
    progress(0.3, "singular values of A")
    of_a = _singular_values(system.matrix())
    progress(0.7, "singular values of A − AZ*A")
    plunge, floor = _plunge(system), _NEGLIGIBLE * of_a[0]
    of_plunge = _singular_values(plunge.tocsr())
    sets, n = _sets(system), setup.grid.n[0]
    remarks = [experiment.az_remark]
    if n < experiment.n:
        remarks.append(f"Shown at n = {n}, where the matrices are small.")
    if len(sets["M"]) == len(sets["samples"]):
        remarks.append("At this size every sample is near the boundary.")
    return Dissection(
        n=n,
        first=fits[0],
        second=fits[1],
        total=fits[2],
        sets=sets,
        shape=plunge.shape,
        nonzeros=int(np.count_nonzero(np.abs(plunge.data) > floor)),
        pattern=_pattern(plunge, floor),
        singular_values={"A": of_a, "A − AZ*A": of_plunge},
        rank=int(np.count_nonzero(of_plunge > floor)),
        remarks=list(filter(None, remarks)),
    )


def near_plane(points: Array, axis: int, position: float) -> Array:
    """The layer of 3-D points closest to a plane, as 2-D points."""
    distance = np.abs(points[:, axis] - position)
    return np.delete(points[distance <= distance.min(initial=np.inf) + 1e-12], axis, axis=1)


def _small_setup(experiment: FunctionExperiment) -> Setup:
    n = min(experiment.n, _LARGEST_N[experiment.ndim])
    while (n * n * experiment.oversampling) ** experiment.ndim > _MAX_ENTRIES:
        n //= 2
    small = replace(experiment, n=n, projection="discrete", outside="smooth")
    return Setup.checked(experiment.domain, **small.options())


def _plunge(system: System) -> sparse.coo_array:
    shape = system.equations, system.unknowns
    if not len(system.K):
        return sparse.coo_array(shape)
    part = system.reduced
    entries = part.matrix().tocoo()
    return sparse.coo_array(
        (entries.data, (part.rows[entries.row], part.columns[entries.col])), shape
    )


def _singular_values(matrix: sparse.csr_array) -> Array:
    """Of the rows and columns that are not empty; the rest would add only zeros."""
    block = matrix[np.flatnonzero(np.diff(matrix.indptr))][:, np.unique(matrix.indices)].toarray()
    return np.linalg.svd(block, compute_uv=False) if block.size else np.empty(0)


def _pattern(matrix: sparse.coo_array, floor: float) -> Array:
    rows, columns = (min(size, _PATTERN_PIXELS) for size in matrix.shape)
    blocks = np.zeros((columns, rows))
    row, column = matrix.row.astype(np.int64), matrix.col.astype(np.int64)
    where = column * columns // matrix.shape[1], row * rows // matrix.shape[0]
    np.maximum.at(blocks, where, np.abs(matrix.data))
    return np.log10(np.where(blocks > floor, blocks, np.nan))


def _sets(system: System) -> dict[str, Array]:
    grid, h, g = system.grid, system.setup.wavelet.h, system.setup.wavelet.g
    n = grid.n[0]
    father, mother = (h.start + h.stop - 1) / 2, (h.start + h.stop + g.start + g.stop - 2) / 4
    scaling = (np.arange(n) + father) / n
    per_level = [(np.arange(2**j) + mother) / 2**j for j in range(n.bit_length() - 1)]
    wavelets = np.concatenate([[0.5], *per_level]) if system.in_wavelets else scaling
    low, high = np.transpose(grid.box)

    def centres(fractions: Array, flat: Array) -> Array:
        return low + (high - low) * (fractions[np.transpose(np.unravel_index(flat, grid.n))] % 1)

    samples = np.transpose(system.setup.sample_points())
    return {
        "samples": samples,
        "K": centres(scaling, system.K),
        "L": centres(wavelets, system.L),
        "M": samples[system.M],
    }
