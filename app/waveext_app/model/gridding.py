"""Putting scattered points on a grid."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from waveext_core import Box, InputError, extend

from ..engine import Field, Points, compute_points, error_field, noted
from .filling import FillOptions

_WITHOUT_MEANING = ("periodic", "max_gap", "angles")


def gridded(points: Points, spacing: float, options: FillOptions, notes: list[str]) -> list[Field]:
    """The fit on a grid that covers the points, and its standard errors if they are asked for."""
    for name in (name for name in _WITHOUT_MEANING if getattr(options, name)):
        raise InputError(f"--{name.replace('_', '-')} does not apply to scattered points.", name)
    if options.pad != FillOptions.pad:
        raise InputError("--pad does not apply to scattered points.", "pad")
    grid = points.grid(spacing)
    lines = [axis.centers for axis in grid.axes[::-1]]
    mesh = np.meshgrid(*(axis.centers for axis in grid.axes), indexing="ij")[::-1]
    wanted = np.ones(grid.data.shape, bool)
    for mask in filter(None, (options.known, options.where)):
        wanted &= mask(grid)
    if options.max_distance is not None:
        distances, _ = KDTree(points.coordinates).query(np.stack(mesh, axis=-1))
        wanted &= distances <= options.max_distance * spacing

    with noted(notes.append):
        fit = compute_points(
            points.coordinates,
            points.values,
            Box([(line.min() - spacing / 2, line.max() + spacing / 2) for line in lines]),
            smoothing=options.smoothing and options.smoothing * spacing,
            max_bytes=options.max_bytes,
        )
        notes += fit.notes
        values = fit.on_grid(*lines).T
        low, high = options.bounds or (-math.inf, math.inf)
        if (beyond := (values < low) | (values > high)).any():  # refilled, to level off smoothly
            values = extend(values, ~beyond, bounds=(low, high), max_bytes=options.max_bytes)
        fields = [replace(grid, data=np.where(wanted, values, np.nan))]
        if options.std:
            errors = np.where(wanted, fit.std(*mesh), np.nan)
            fields.append(replace(error_field(grid), data=errors))
    return fields
