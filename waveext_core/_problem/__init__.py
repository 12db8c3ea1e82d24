"""The paper's matrices A and Z, and the index sets K, L and M."""

from .projections import system_for
from .system import System

__all__ = ["System", "system_for"]
