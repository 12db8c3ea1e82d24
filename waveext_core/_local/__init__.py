"""Local refinement: finer levels only where the error is. docs/local.md explains the method."""

from .cost import typical_cost
from .functions import LocalApproximation, local_error, up_to_level
from .refinement import fit_locally

__all__ = [
    "LocalApproximation",
    "fit_locally",
    "local_error",
    "typical_cost",
    "up_to_level",
]
