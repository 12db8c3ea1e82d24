"""Adding levels where the error is, until the tolerance or a limit is reached."""

from __future__ import annotations

import math
import time
from dataclasses import replace

import numpy as np

from .._base.errors import InputError
from .._base.threads import blas_threads
from .._base.types import Array
from .._discrete.budget import Cost, check_budget
from .._discrete.grid import place
from .._discrete.setup import NoSampleError, Setup
from .._domains.slivers import in_slivers
from .._functions.refit import Approximator
from .._functions.storage import Record
from .._solvers.base import Job, Solution, Solver
from .correction import correction
from .functions import LocalApproximation
from .hierarchy import Hierarchy
from .indices import IndexSet, children
from .limits import StopError, require_bytes
from .probing import Errors, landmarks_of, probe
from .samples import Samples

# Shares of tol: what a cell may show at its probes, and the size of a term that is left out.
_AIM = 0.8
_NEGLIGIBLE = 0.4
_ROUNDING = 1e-13
# Level 0 is refined as a whole while three cells in four fail, with this share of the worst error.
_EVEN = 3e-3
_LAST_UNIFORM = {1: 2**14, 2: 2**18, 3: 2**18}
_MOST_COEFFICIENTS = 2_000_000
# An error that has not halved in so many levels is a jump, and is followed only so far.
_STALLED_LEVELS = 4
_MOST_WHEN_STALLED = 250_000
_FEWEST_CELLS_WHEN_STALLED = 2**21  # in the box; a coarser level may just not resolve f yet
_FINEST_CELL_ULPS = 8
_LANDMARKS_PER_CELL = 4
_BLOCK_CELLS = 12  # a correction reaches no further than this from a wanted cell
_BYTES_PER_CELL = {1: 400, 2: 800, 3: 1600}


def fit_locally(
    method: Solver, job: Job, tol: float, approximator: Approximator, *, fixed_n: bool
) -> LocalApproximation:
    """Level 0 starts from the job's grid, and stays on it if ``fixed_n``."""
    if method.name != "cascade":
        raise InputError(
            f"Local refinement continues the cascade, not {method.name}. Leave solver out, or "
            'use refine="uniform".',
            "solver",
        )
    if not job.setup.wavelet._father.is_spline:
        raise InputError(
            f"Local refinement needs splines, and {job.setup.wavelet.name} is none. Use a CDF "
            'wavelet such as cdf44, or refine="uniform".',
            "wavelet",
        )
    refinement = _Refinement(method, job, tol)
    notes: tuple[str, ...] = ()
    refinement.start(fixed_n)
    obstacle = "That is the level of rounding errors; raise tol."
    try:
        with blas_threads(parallel=False):
            while refinement.failing.any():
                refinement.add_level()
    except StopError as stop:
        obstacle = str(stop)
    error, setup = refinement.error, refinement.setup
    if error > tol:
        notes = (
            f"The relative error is about {error:.1e}, above tol = {tol:g}; it is largest at "
            f"{refinement.worst_place}. {obstacle}",
        )
    job.progress(1.0, "Done")
    record = Record(
        method.name,
        refinement.solution.residual,
        int(np.count_nonzero(setup.mask)),
        refinement.seconds,
        setup.basis,
        error,
        notes,
    )
    return LocalApproximation(
        refinement.fit, setup.wavelet, setup.grid, setup.domain, record, approximator
    )


class _Refinement:
    """The fit so far, with the errors in the cells of its last level."""

    setup: Setup
    solution: Solution
    fit: Hierarchy
    _cells: IndexSet
    _errors: Errors

    def __init__(self, method: Solver, job: Job, tol: float) -> None:
        self._method, self._job, self._started = method, job, time.perf_counter()
        self._aim = max(_AIM * tol, _ROUNDING)
        self._landmarks = landmarks_of(job.setup.domain, job.setup.grid.box)
        self._scale = self._peak = self._passed = self._fraction = 0.0
        self._history: list[float] = []
        self._deadline = math.inf

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._started

    @property
    def failing(self) -> Array:
        return self._errors.largest > self._aim * self._scale

    @property
    def error(self) -> float:
        return max(self._passed, float(self._errors.largest.max())) / (self._peak or 1.0)

    @property
    def worst_place(self) -> str:
        return place(self._errors.places[:, np.argmax(self._errors.largest)].tolist())

    def start(self, fixed_n: bool) -> None:
        """Fit level 0, on a grid that is doubled while most of the domain needs it."""
        method, limit = self._method, self._job.limit
        job = replace(self._job, progress=lambda _, text: self._job.progress(self._fraction, text))
        while True:
            grid = job.setup.grid
            is_last = fixed_n or grid.unknowns >= _LAST_UNIFORM[grid.ndim]
            finer = job.setup.with_n(tuple(2 * n for n in grid.n))
            check_budget(method.name, method.cost, job.setup, limit)
            try:
                with blas_threads(parallel=True):
                    self.solution, self.setup = method.solve(job), job.setup
            except NoSampleError:
                if is_last:
                    raise
                job = replace(job, setup=finer)
                continue
            fit = Hierarchy(self.solution.coefficients, [job.setup.wavelet._father] * grid.ndim)
            self._adopt(fit, IndexSet(np.indices(grid.n).reshape(grid.ndim, -1)))
            errors = self._errors.largest
            quartile = np.quantile(errors[errors >= 0], 0.25) if errors.max() >= 0 else 0.0
            mostly = quartile > max(self._aim * self._scale, _EVEN * errors.max())
            left = Cost(limit.seconds - 8 * self.seconds, limit.bytes)
            if is_last or not mostly or not method.cost(finer).within(left):
                break
            job = replace(job, setup=finer, coarser=self.solution)
        self._deadline = limit.seconds

    def add_level(self) -> None:
        """Nothing changes unless the whole level is fitted and probed."""
        failing, samples = self.failing, self._samples(self.fit.depth + 1)
        seeds = IndexSet(self._cells.indices[:, failing])
        ones = [1] * samples.grid.ndim
        wanted = IndexSet(children(seeds.dilated(ones, ones).indices))
        self._check_limits(samples, len(wanted))
        self._explore_slivers(samples, wanted)
        # A feature narrower than the samples' spacing stays in sight through these.
        landmarks = np.hstack([self._landmarks, self._errors.places[:, failing]])
        passed = float(self._errors.largest.max(where=~failing, initial=self._passed))
        terms = correction(
            self.fit,
            samples,
            wanted,
            landmarks,
            negligible=self._aim * self._scale * _NEGLIGIBLE / _AIM,
            scale=self._scale,
            max_bytes=self._job.limit.bytes,
        )
        fit = self.fit.extended(terms)
        changed = fit.cells_under(terms.functions) | IndexSet(children(seeds.indices))
        self._adopt(fit, changed, landmarks)
        self._passed = passed

    def _explore_slivers(self, samples: Samples, wanted: IndexSet) -> None:
        """A sliver's landmarks are all its samples, so they must get denser as the cells do."""
        ones = [1] * samples.grid.ndim
        blocks = IndexSet(wanted.indices // _BLOCK_CELLS).dilated(ones, ones)
        own = (samples.positions(self._landmarks) // _BLOCK_CELLS).astype(np.int64)
        near = self._landmarks[:, blocks.find(own) >= 0]
        more = in_slivers(samples.domain, near, samples.cell_widths / _LANDMARKS_PER_CELL)
        self._landmarks = np.hstack([self._landmarks, more])

    def _adopt(self, fit: Hierarchy, cells: IndexSet, landmarks: Array | None = None) -> None:
        points = self._landmarks if landmarks is None else landmarks
        errors = probe(fit, self._samples(fit.depth), cells, points, self._aim, self._scale)
        self.fit, self._cells, self._errors = fit, cells, errors
        self._scale, self._peak = errors.scale, max(self._peak, errors.peak, errors.scale)
        self._history.append(self.error)
        if self._aim < self.error < 1:
            self._fraction = max(self._fraction, math.log(self.error) / math.log(self._aim))

    def _samples(self, level: int) -> Samples:
        def checkpoint() -> None:
            self._job.progress(self._fraction, f"Level {level}")
            if self.seconds > self._deadline:
                raise StopError(
                    f"Refinement stopped at the limit of {self._deadline:.3g} s; in Python, "
                    "max_seconds raises the limit."
                )

        return Samples(self._job.f, self.setup.domain, self.setup.grid, level, checkpoint)

    def _check_limits(self, samples: Samples, more: int) -> None:
        box = np.array(samples.grid.box)
        rounding = np.spacing(np.maximum(np.abs(box).max(axis=1), np.diff(box)[:, 0]))
        if (samples.cell_widths < _FINEST_CELL_ULPS * rounding).any():
            raise StopError(
                "The cells there are as small as rounding allows, so f has a jump, a pole or too "
                "sharp a cusp. Cut that place out of the domain, or raise tol."
            )
        count = more + self.fit.size
        recent = self._history[-_STALLED_LEVELS - 1 :]
        is_fine = self.fit.base.size << (len(box) * self.fit.depth) >= _FEWEST_CELLS_WHEN_STALLED
        is_stalled = is_fine and len(recent) > _STALLED_LEVELS and recent[-1] > recent[0] / 2
        if is_stalled and count > _MOST_WHEN_STALLED:
            raise StopError(
                "Finer levels do not reduce it, so f has a jump, a pole, noise or a very steep "
                "front there. Fit each side of it by itself, or raise tol."
            )
        if count > _MOST_COEFFICIENTS:
            raise StopError(
                f"Refinement stops at {_MOST_COEFFICIENTS:,} coefficients. If f is smooth, use a "
                "wavelet of higher order; if it has a crease, fit each side; or raise tol."
            )
        require_bytes(count * _BYTES_PER_CELL[len(box)], self._job.limit.bytes)
