"""Differential equations, by Galerkin's method on the box's B-splines."""

from .api import evolve, modes, solve
from .conditions import Dirichlet, Neumann, Robin

__all__ = ["Dirichlet", "Neumann", "Robin", "evolve", "modes", "solve"]
