"""Fitting scattered points."""

from .api import fit_points

__all__ = ["fit_points"]
