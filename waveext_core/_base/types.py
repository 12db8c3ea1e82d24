"""Type aliases shared across the engine."""

from typing import Any

from numpy.typing import NDArray

Array = NDArray[Any]
Bounds = tuple[tuple[float, float], ...]
Shape = tuple[int, ...]
