"""Approximate functions and data on domains of any shape with wavelets on a bounding box."""

from ._approximate import refit as _refit  # noqa: F401 (gives fits their arithmetic)
from ._approximate.api import approximate
from ._base.errors import ApproximationWarning, InputError, LimitError
from ._domains import Ball, Box, Disk, Domain, Interval, Polygon, Region
from ._fill import extend
from ._functions.approximation import Approximation
from ._local import load
from ._points import fit_points
from ._problem import Problem
from ._solvers import solvers
from ._wavelets import Wavelet, wavelets

__all__ = [
    "Approximation",
    "ApproximationWarning",
    "Ball",
    "Box",
    "Disk",
    "Domain",
    "InputError",
    "Interval",
    "LimitError",
    "Polygon",
    "Problem",
    "Region",
    "Wavelet",
    "approximate",
    "extend",
    "fit_points",
    "load",
    "solvers",
    "wavelets",
]
