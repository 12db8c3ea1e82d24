"""Local refinement: finer levels only where the error is. docs/local.md explains the method."""

from .cost import typical_cost
from .loading import load
from .refinement import fit_locally

__all__ = ["fit_locally", "load", "typical_cost"]
