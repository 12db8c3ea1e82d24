"""Reasons to add no further level."""

from __future__ import annotations


class StopError(Exception):
    """Ends the refinement, and says why. The levels that are finished make the result."""


def require_bytes(needed: float, allowed: float) -> None:
    if needed > allowed:
        raise StopError(
            f"The next level would take about {needed / 1e9:.3g} GB, past the limit of "
            f"{allowed / 1e9:.3g} GB; in Python, max_bytes raises the limit."
        )
