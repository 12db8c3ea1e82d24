"""What kind of value a field holds."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class ValueRules:
    """The fill keeps within ``bounds``, wraps round with period ``turn``, or takes class codes."""

    bounds: tuple[float, float]
    turn: float | None
    classes: bool
