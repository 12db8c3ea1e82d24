"""The exceptions and the warning that waveext raises."""

from __future__ import annotations


class InputError(ValueError):
    """Bad input. ``argument`` names the parameter at fault, such as ``"n"`` or ``"f"``."""

    def __init__(self, message: str, argument: str | None = None) -> None:
        super().__init__(message)
        self.argument = argument


class LimitError(InputError):
    """A request past a limit on time or memory. ``largest_n`` would fit, if any does."""

    def __init__(
        self, message: str, argument: str | None = "n", largest_n: int | None = None
    ) -> None:
        super().__init__(message, argument)
        self.largest_n = largest_n


class ApproximationWarning(UserWarning):
    """The result was computed, but there is a reason to doubt it."""
