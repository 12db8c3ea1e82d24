"""The result of a fit."""

from __future__ import annotations

import math
import os
import warnings
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from .._base.errors import ApproximationWarning, InputError
from .._base.types import Array, Bounds, Shape
from .._discrete.accuracy import off_grid_error
from .._discrete.arguments import checked_positive
from .._discrete.grid import AXIS_NAMES, Grid, inside, points_where
from .._discrete.sampling import Function, Sampler
from .._domains import Domain
from .._wavelets import Wavelet
from . import storage
from .arithmetic import common_domain
from .compression import thresholded
from .expansion import Expansion
from .refit import Approximator
from .storage import Record

_NO_LONGER_COMPACT = (
    "The compressed fit is no longer 0 at the box's edge, since wavelets that cancelled there were "
    "dropped. Use the fit itself where its extension has to be compact."
)


class Approximation(Expansion):
    """A wavelet approximation on a domain, and its extension to the whole box.

    Made by `approximate` or `load`. Call it like a function.

    Attributes
    ----------
    wavelet, n, oversampling, box, domain, solver, basis
        What was used.
    residual
        ‖Ax − b‖₂ over the samples, not normalised. NaN once the coefficients were changed.
    samples, seconds
        The number of samples in the domain, and how long the fit took.
    error_estimate
        The largest error found off the grid, relative to the largest ``|f|``; None unless the
        fit had a tolerance to meet.
    notes
        The text of each warning about this fit.

    Examples
    --------
    >>> from waveext_core import Interval, approximate
    >>> fit = approximate("exp(x)", Interval(0, 1))
    >>> round(float(fit(1.0)), 4), round(float(fit.integral()), 4)
    (2.7183, 1.7183)
    """

    def __init__(
        self,
        values: Array,
        wavelet: Wavelet,
        grid: Grid,
        domain: Domain,
        record: Record,
        approximator: Approximator | None = None,
    ) -> None:
        super().__init__(values, [wavelet._father] * grid.ndim, grid.box, domain)
        self._grid, self._record, self._approximator = grid, record, approximator
        self.wavelet, self.solver, self.basis = wavelet, record.solver, record.basis
        self.residual, self.samples, self.seconds = record.residual, record.samples, record.seconds
        self.error_estimate, self.notes = record.error_estimate, record.notes

    def __repr__(self) -> str:
        facts = [self.wavelet.name, f"n={'×'.join(map(str, self.n))}", f"solver={self.solver}"]
        if self._record.is_edited:
            facts.append(f"{self.kept} of {self._values.size} coefficients kept")
        else:
            facts.append(f"residual={self.residual:.2e}")
        if self.error_estimate is not None:
            facts.append(f"relative error≈{self.error_estimate:.1e}")
        return f"<Approximation {', '.join(facts)} on {self.domain!r}>"

    @property
    def oversampling(self) -> Shape:
        return self._grid.q

    @property
    def scaling_coefficients(self) -> Array:
        """The coefficients of the functions √N·φ(n·x − k), with the box scaled to [0, 1]."""
        return self._values / math.sqrt(self._values.size)

    @cached_property
    def coefficients(self) -> Array:
        """The wavelet coefficients, of shape ``n``, coarse to fine along each axis.

        With ``basis="scaling"`` they are the scaling coefficients.
        """
        result = self.scaling_coefficients
        if self.basis == "wavelet":
            result = self.wavelet.transform(result)
        result.flags.writeable = False
        return result

    @property
    def kept(self) -> int:
        """The number of coefficients that are not zero."""
        return int(np.count_nonzero(self.coefficients))

    def with_coefficients(self, coefficients: ArrayLike) -> Approximation:
        """The function with these `coefficients` in the same basis."""
        given = np.asarray(coefficients)
        if given.shape != self.n or given.dtype.kind not in "biufc" or not np.isfinite(given).all():
            raise InputError(
                f"coefficients must be finite numbers of shape {self.n}; got {given.dtype} of "
                f"shape {given.shape}.",
                "coefficients",
            )
        given = given.astype(np.result_type(given, float))
        given.flags.writeable = False
        scaling = self.wavelet.inverse_transform(given) if self.basis == "wavelet" else given
        record = replace(self._record, residual=math.nan, error_estimate=None)
        values = scaling * math.sqrt(given.size)
        changed = self._derived(
            Approximation(values, self.wavelet, self._grid, self.domain, record)
        )
        changed.coefficients = given  # a round trip would blur the zeros
        return changed

    def compress(self, tol: float) -> Approximation:
        """Drop small coefficients while the values in the domain change by at most ``tol``.

        The tolerance is relative to the largest value, and is checked on the sample grid. The
        extension may change more. `kept` of the result counts what is left.
        """
        tol, axes = checked_positive(tol, "tol"), self._grid.axes()
        mask = inside(self.domain, axes)

        def sampled(coefficients: Array) -> Array:
            return self.with_coefficients(coefficients).on_grid(*axes)[mask]

        result = self.with_coefficients(thresholded(self.coefficients, self.basis, sampled, tol))
        if self._is_compact and not result._is_compact:
            warnings.warn(_NO_LONGER_COMPACT, ApproximationWarning, stacklevel=2)
        return result

    def sample_points(self) -> Array:
        """The points of the sample grid that lie in the domain, as an (m, d) array."""
        axes = self._grid.axes()
        return np.transpose(points_where(inside(self.domain, axes), axes))

    def _with_values(self, values: Array, sources: Sequence[Expansion]) -> Approximation:
        notes = tuple(dict.fromkeys(note for source in sources for note in source.notes))
        record = replace(self._record, residual=math.nan, error_estimate=None, notes=notes)
        grid, domain = replace(self._grid, n=values.shape), common_domain(sources)
        return self._derived(Approximation(values, self.wavelet, grid, domain, record))

    def _estimated_error(self) -> float:
        misfit = 0.0 if self._record.is_edited else self.residual / math.sqrt(max(self.samples, 1))
        return max(super()._estimated_error(), misfit if self.refine == "uniform" else 0.0)

    def max_error(self, f: Function) -> float:
        """The largest ``|fit − f|`` found between the samples and on the domain's boundary."""
        return off_grid_error(self, Sampler(f, self.ndim), self._grid).largest

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the fit to a file that `load` reads back."""
        storage.write(self._stored(), path)

    def _stored(self) -> storage.Stored:
        is_named = self.axis_names != tuple(AXIS_NAMES[: self.ndim])
        record = replace(self._record, axis_names=self.axis_names if is_named else ())
        array = self.coefficients if record.is_edited and self.refine == "uniform" else self._values
        return storage.Stored(array, self.wavelet, self._grid, self.domain, record)


def moved(fit: Approximation, box: Bounds, domain: Domain) -> Approximation:
    """The same coefficients on another box."""
    grid = replace(fit._grid, box=box)
    return Approximation(fit._values, fit.wavelet, grid, domain, fit._record, fit._approximator)
