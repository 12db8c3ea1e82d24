"""Approximate functions and data on domains of any shape with wavelets on a bounding box."""

from ._approximate.api import approximate
from ._approximate.loading import load
from ._approximate.problem import Problem
from ._base.errors import ApproximationWarning, InputError, LimitError
from ._domains import Ball, Box, Curve, Disk, Domain, Interval, Polygon, Region
from ._equations import Dirichlet, Neumann, Robin, evolve, modes, solve
from ._fill import extend
from ._functions.approximation import Approximation
from ._points import fit_points
from ._solvers import solvers
from ._wavelets import Wavelet, wavelets

__all__ = [
    "Approximation",
    "ApproximationWarning",
    "Ball",
    "Box",
    "Curve",
    "Dirichlet",
    "Disk",
    "Domain",
    "InputError",
    "Interval",
    "LimitError",
    "Neumann",
    "Polygon",
    "Problem",
    "Region",
    "Robin",
    "Wavelet",
    "approximate",
    "evolve",
    "extend",
    "fit_points",
    "load",
    "modes",
    "solve",
    "solvers",
    "wavelets",
]
