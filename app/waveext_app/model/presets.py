"""Ready-made functions, each there to show one kind of behaviour."""

from __future__ import annotations

import re

from ..engine import Bounds

FUNCTIONS = {
    1: {
        "Exponential": "exp(x)",
        "Waves": "sin(40 x^2)",
        "Peak": "1 / (1 + 400 (x - 0.3)^2)",
        "Kink": "abs(x - 0.3)",
        "Jump": "sign(x - 0.3)",
    },
    2: {
        "Exponential": "exp(x*y)",
        "Waves": "sin(4 pi x) cos(3 pi y)",
        "Ripples": "cos(35 hypot(x - 0.3, y - 0.35))",
        "Peak": "1 / (1 + 100 ((x - 0.4)^2 + (y - 0.3)^2))",
        "Kink": "abs(x + y - 0.8)",
        "Jump": "sign(x + y - 0.81)",
    },
    3: {
        "Exponential": "exp(x*y*z)",
        "Waves": "sin(2 pi x) cos(2 pi y) cos(3z)",
        "Peak": "1 / (1 + 20 ((x - 0.4)^2 + (y - 0.3)^2 + (z - 0.5)^2))",
        "Kink": "abs(x + y + z - 1.4)",
    },
}


def functions_on(box: Bounds) -> dict[str, str]:
    """The presets, moved and stretched if the box is nothing like the unit box."""
    presets = FUNCTIONS[len(box)]
    if all(-2 <= low <= 0.5 <= high <= 2 for low, high in box):
        return presets
    scaled = {
        name: f"(({name} {'+' if low < 0 else '-'} {abs(low):.7g})/{high - low:.3g})"
        for name, (low, high) in zip("xyz", box, strict=False)
    }
    return {
        label: re.sub(r"(?<![a-z])[xyz](?![a-z])", lambda name: scaled[name[0]], formula)
        for label, formula in presets.items()
    }
