"""Numbers as people write them."""

from __future__ import annotations

import math

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def plain(value: float) -> str:
    """Three digits, as text."""
    digits, exponent = _split(value)
    if not exponent:
        return digits
    return f"{digits}×10{exponent.translate(_RAISED)}".removeprefix("1.00×")


def number(value: float) -> str:
    """Three digits, as HTML."""
    digits, exponent = _split(value)
    return f"{digits}×10<sup>{exponent.replace('-', '−')}</sup>" if exponent else digits


def correct_digits(value: float, error: float) -> str:
    """As many digits as an error leaves right, as HTML. Without an estimate, three."""
    if not (error > 0 and value):
        return number(value)
    if abs(value) <= error:
        return "0"
    count = min(
        max(math.floor(math.log10(abs(value))) - math.ceil(math.log10(2 * error)) + 1, 1), 13
    )
    digits, _, exponent = f"{value:#.{count}g}".replace("-", "−").partition("e")
    power = f"×10<sup>{'−' * exponent.startswith('−')}{exponent[1:].lstrip('0')}</sup>"
    return digits.removesuffix(".") + power * bool(exponent)


def duration(seconds: float) -> str:
    return f"{1000 * seconds:.0f} ms" if seconds < 1 else f"{seconds:.1f} s"


def _split(value: float) -> tuple[str, str]:
    if not math.isfinite(value):
        return "–", ""
    if value < 0:
        digits, exponent = _split(-value)
        return f"−{digits}", exponent
    if value == 0 or 1e-2 <= value < 999.5:
        return f"{value:.3g}", ""
    if 999.5 <= value < 1e5:
        return f"{float(f'{value:.3g}'):,.0f}", ""
    digits, exponent = f"{value:.2e}".split("e")
    return digits, str(int(exponent))
