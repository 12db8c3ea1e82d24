"""Notation that the grammar could read, but that people often write to mean something else."""

from __future__ import annotations

import re

from .tokens import Mistake, Token
from .vocabulary import COMPARISONS

# The rules match a formula's outline, which has one character for each token:
#   0 whole number   1 other number   h fraction   c constant   i imaginary unit
#   x, y, z variable   k letter   g letter that usually names a function
#   r square root   G gamma   F other function   < comparison   w other word
# Symbols stand for themselves, and a space for white space. The group marks the place.
_RULES = [
    (
        r"(?<![rGF])(?<![rGF] )(?<=[xyzkg)\]]) ?(\[) ?-?[0ik] ?\]|[xyz]([({])0[)}]",
        "a formula has no indices; name the coordinates x, y and z, and multiply with *",
    ),
    (
        r"r ?(\[) ?[0k] ?\](?: ?\{|[(0-1xyz])",
        "a root takes no index here; write cbrt(x) or x^(1/4)",
    ),
    (r"[01] ?(h)", "a mixed number is written without a space or a point, as in 1½"),
    (
        r"(g) ?\(|(k)\([xyz](?:, ?[xyz])*\)",
        "this letter is no known function; for a product write *",
    ),
    (r"(G)(?! ?[(\[{^])", "gamma is a function and needs brackets; for a letter write γ"),
    (
        r"\^ ?-?[cikgxyz]([cikgxyz])",
        "it is ambiguous where the exponent ends; write e^(xy) or e^x * y",
    ),
    (
        r"/ ?[cikgxyz]([cikgxyz])|/ ?[01](c)|[^01 ] ?/ ?[01]([kgxyz])",
        "it is ambiguous where the divisor ends; write x/(2y) or x/2 * y",
    ),
    (r"[01](%)[ +*/)-]", "% is the remainder; for a percentage write 0.5"),
    (
        r"[01hck] ?< ?(?:x ?(,) ?[yz]|y ?(,) ?z) ?<",
        "bounds shared by two variables are ambiguous; write 0 < x < 1 and 0 < y < 1",
    ),
]
_PATTERNS = [(re.compile(pattern), reason) for pattern, reason in _RULES]


def refuse_ambiguity(tokens: list[Token], text: str) -> None:
    """Raise at the first rule that the tokens of ``text`` match."""
    outline, positions = "", []
    for token in tokens[:-1]:
        part = " " * token.spaced + _character(token)
        outline += part
        positions += [token.position] * len(part)
    for pattern, reason in _PATTERNS:
        if match := pattern.search(outline):
            raise Mistake(reason, positions[match.start(match.lastindex or 0)])
    if match := re.search(r"\\sqrt\s*(\[)", text):  # in LaTeX this is always an index
        raise Mistake(_RULES[1][1], match.start(1))


def _character(token: Token) -> str:
    match token.kind:
        case "number":
            return "0" if token.text.isdecimal() else "1"
        case "constant":
            return "i" if token.text in ("i", "j") else "c" if token.text.isascii() else "h"
        case "variable":
            return token.text
        case "letter":
            return "g" if token.text in "fgΓζΣ" else "k"
        case "function":
            return {"sqrt": "r", "gamma": "G"}.get(token.text, "F")
    return "<" if token.kind in COMPARISONS else token.kind if len(token.kind) == 1 else "w"
