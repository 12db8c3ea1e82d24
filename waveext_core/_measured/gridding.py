"""Scattered points from a file, and their fit on a grid."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from .._base.errors import InputError
from .._base.types import Array
from .._discrete.grid import place as place_text
from .._domains import Box
from .._files import Points, read_points
from .._files.source import FileOrBytes
from .._fill.arguments import Options, checked_bounds, is_padded
from .._fill.execution import fill_whole
from .._fill.plan import plan_for
from .._functions.point_fit import PointFit
from .._labels.field import Field
from .._points.api import compute_points
from .._points.readings import distinct_places
from .._points.strays import strays
from .output import Output

_WITHOUT_MEANING = ("periodic", "max_gap", "angles", "classes")


class Survey(Points):
    """Measured points."""

    @classmethod
    def read(cls, file: FileOrBytes, name: str | None = None, **options: Any) -> Survey:
        """From a path, or from the bytes of a file called ``name``; see `read_points`.

        Stray places are left out as `fit_points` leaves them out, or a grid would stretch to them.
        """
        survey = cls(*read_points(file, name, **options))
        first, place = distinct_places(survey.coordinates)
        is_stray = strays(survey.coordinates[first])[place]
        if not is_stray.any():
            return survey
        note = (
            f"Rows far from all other points were left out ({is_stray.sum():,}), such as that at "
            f"{place_text(survey.coordinates[is_stray][0])}. Check their coordinates."
        )
        coordinates, values = survey.coordinates[~is_stray], survey.values[~is_stray]
        return cls(
            *survey._replace(coordinates=coordinates, values=values, notes=(*survey.notes, note))
        )

    def gridded(self, grid: Field, options: Options, fit: PointFit | None = None) -> Output:
        """The fit on the cells of a `grid`, and its standard errors if they are asked for.

        Lengths in the options are in cells. A ``fit`` that is at hand is not computed again.
        """
        unused = [name for name in _WITHOUT_MEANING if getattr(options, name)]
        for name in unused + ["pad"] * is_padded(options):
            raise InputError(
                f"--{name.replace('_', '-')} does not apply to scattered points.", name
            )
        checked_bounds(options.bounds)
        lines, spacing = [axis.centers for axis in grid.axes[::-1]], abs(grid.axes[-1].step)
        wanted = np.ones(grid.data.shape, bool)
        for mask in (options.known, options.where):
            wanted &= True if mask is None else mask
        if options.max_distance is not None:
            mesh = np.meshgrid(*lines[::-1], indexing="ij")[::-1]
            distances, _ = KDTree(self.coordinates).query(np.stack(mesh, axis=-1))
            wanted &= distances <= options.max_distance * spacing
        if fit is None:
            fit = compute_points(
                self.coordinates,
                self.values,
                Box([(line.min() - spacing / 2, line.max() + spacing / 2) for line in lines]),
                smoothing=options.smoothing and options.smoothing * spacing,
                max_bytes=options.max_bytes,
            )
        # The outer cells of a coarse grid may lie past the box of a fit that was given.
        lines = [line.clip(*ends) for line, ends in zip(lines, fit.box, strict=True)]
        values = self.within(fit.on_grid(*lines).T, options.bounds, options.max_bytes)
        fields = [replace(grid, data=np.where(wanted, values, np.nan))]
        if options.return_std:
            errors = np.where(wanted, fit.std(*np.ix_(*lines)).T, np.nan)
            fields.append(replace(grid.for_errors(), data=errors))
        notes = [*self.notes, *fit.notes, *self.crossings(values[wanted], options.bounds)]
        return Output(fields, notes.copy)

    def crossings(self, fitted: Array, bounds: Any) -> list[str]:
        """A note if the fit is negative though no value is, as happens beside dry stations."""
        lowest = float(fitted.min(initial=0))
        if bounds or lowest >= 0 or self.values.min() < 0:
            return []
        return [
            f"No value is negative, but the fit falls to {lowest:.2g}. If it must not, pass "
            "--bounds 0,inf."
        ]

    @staticmethod
    def within(values: Array, bounds: Any, max_bytes: float = Options.max_bytes) -> Array:
        """Cells beyond the bounds are filled again from the others, so that they level off."""
        low, high = bounds or (-math.inf, math.inf)
        beyond = (values < low) | (values > high)
        if beyond.all() or not beyond.any():
            return values.clip(low, high)
        options = Options(known=~beyond, bounds=(low, high), max_bytes=max_bytes)
        return fill_whole(plan_for(Field(values, ()), options)).arrays[0]
