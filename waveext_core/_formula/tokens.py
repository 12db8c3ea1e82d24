"""Split a formula into numbers, names and symbols, each with its place in the text."""

from __future__ import annotations

import difflib
import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from .._base.errors import InputError
from .vocabulary import CONSTANTS, FUNCTIONS, KEYWORDS, VARIABLES

MAX_LENGTH = 2000


class FormulaError(InputError):
    """A mistake in a formula. ``position`` is the index of the character at fault."""

    def __init__(self, message: str, argument: str | None = "f", position: int = 0) -> None:
        super().__init__(message, argument)
        self.position = position


class Mistake(Exception):
    """What the parser raises; the caller, who has the text, turns it into a FormulaError."""

    def __init__(self, reason: str, position: int) -> None:
        super().__init__(reason, position)
        self.reason, self.position = reason, position


class Token(NamedTuple):
    kind: str  # "number", "variable", "constant", "letter", "function", "end", or the symbol
    text: str
    position: int
    spaced: bool = False  # whether white space comes before it


_SUPERSCRIPTS = dict(zip("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁽⁾ˣʸᶻⁱ", "0123456789+-()xyzi", strict=True))
_SPELLINGS = {
    **dict.fromkeys("−–—‐‑", "-"),
    **dict.fromkeys("×·⋅∙∗", "*"),
    **dict.fromkeys("÷∕⁄", "/"),
    **dict.fromkeys("\u200b\u2061\u2062\ufeff$", " "),
    **{"π": " pi ", "τ": " tau ", "√": " sqrt ", "∛": " cbrt ", "ˆ": "^", "∣": "|"},
    **{"≤": "<=", "⩽": "<=", "≥": ">=", "⩾": ">=", "≠": "!=", "∧": "&", "∨": " or ", "¬": "~"},
}
_SYNONYMS = {"**": "^", "&": "and", "&&": "and", "~": "not", "!": "not", "~=": "!="}
_LATEX = {"cdot": "*", "times": "*", "le": "<=", "leq": "<=", "ge": ">=", "geq": ">="}

_HEADING = re.compile(
    r"\s*(?:lambda\b([\w,\s]*):|@\(([\w,\s]*)\)"
    r"|(?P<name>[a-zα-ω]\w*)\s*(?:\(([\w,\s]*)\)\s*)?:?=(?!=))"
)
_SUBSCRIPTED = re.compile(r"(?:log(?:₂|₁₀)|j[₀₁])(?![₀-₉])", re.IGNORECASE)
_TOKEN = re.compile(
    r"(?P<skip>\s+|\\(?:left|right)\b|\\[,; ]|(?:np|numpy|math|cmath)\.(?=[a-z]))"
    r"|(?P<fraction>\d*[¼-¾⅐-⅞])"
    r"|(?P<greek>[α-ω])"
    r"|(?P<number>(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?(?:j(?![a-z0-9]))?)"
    r"|\\?(?P<word>[a-z_][a-z0-9_]*)"
    r"|(?P<symbol>\*\*|&&|[<>=!~]=|\.[*/^]|[-+*/^%<>=&|~!,()\[\]{}])",
    re.ASCII,
)
_KINDS = {
    **dict.fromkeys(FUNCTIONS, "function"),
    **dict.fromkeys(CONSTANTS, "constant"),
    **dict.fromkeys(VARIABLES, "variable"),
    **{word: word for word in KEYWORDS},
}
# Only these may run together, as in "xy", "2pix" and "xsiny". Short or rare names are left out,
# or a misspelt word would too often be read as a product.
_JOINED_FUNCTIONS = "(?:arc|a)?(?:sin|cos|tan)h?|exp|log|ln|sqrt|abs"
_JOINED_PART = re.compile(f"{_JOINED_FUNCTIONS}|pi|[xyzei]")
_JOINED = re.compile(f"(?:(?:{_JOINED_FUNCTIONS})(?=[xyz]|pi|$)|pi|[xyzei])+")
# A free letter runs together only with coordinates, as in "kx", for the same reason.
_LETTER_FIRST = re.compile("[a-df-hk-w](?:(?:pi)?[xyz]+)?")


def tokenize(text: str, ndim: int, heading: bool) -> list[Token]:
    """The tokens of ``text``, then an "end". With ``heading``, a leading "f(x) =" is skipped."""
    pieces = list(_plain_pieces(text))
    plain = "".join(piece for piece, _ in pieces)
    origin = [position for piece, position in pieces for _ in piece]
    found = _HEADING.match(plain) if heading else None
    at = 0
    if found and _is_heading(found, ndim, origin):
        at = found.end()

    tokens = []

    def add(kind: str, spelling: str, start: int) -> None:
        position = origin[start]
        if kind == "letter":  # unlike other names, A is not a
            spelling = _letter(text, position)
        tokens.append(Token(kind, spelling, position, text[position - 1 : position].isspace()))

    while at < len(plain):
        match = _TOKEN.match(plain, at)
        if match is None:
            raise Mistake(f"{text[origin[at]]!r} has no meaning in a formula", origin[at])
        at = match.end()
        if match["number"]:
            add("number", match["number"], match.start())
        elif match["fraction"]:
            add("number" if match[0][1:] else "constant", match[0], match.start())
        elif match["greek"]:
            add("letter", match[0], match.start())
        elif match["symbol"]:
            symbol = match["symbol"].lstrip(".")
            add(_SYNONYMS.get(symbol, symbol), symbol, match.start())
        elif match["word"] in _LATEX and match[0].startswith("\\"):
            add(_LATEX[match["word"]], match[0], match.start())
        elif match["word"]:
            at = match.start("word")
            called = plain[match.end() :].lstrip().startswith("(")
            for name in _names(match["word"], called, ndim, origin[at]):
                add(_KINDS.get(name, "letter"), name, at)
                at += len(name)
    return [*tokens, Token("end", "", len(text))]


def value_of(token: Token) -> complex:
    """The value of a number or a constant."""
    text = token.text
    if text in CONSTANTS:
        return CONSTANTS[text]
    if not text.isascii():  # 1½
        return float(text[:-1] or 0) + unicodedata.numeric(text[-1])
    return complex(text) if text[-1] == "j" else float(text)


def variables_in_words(ndim: int) -> str:
    return ("the variable is x", "the variables are x and y", "the variables are x, y and z")[
        ndim - 1
    ]


def _is_heading(found: re.Match[str], ndim: int, origin: list[int]) -> bool:
    """Whether this only names the function. Arguments that rename or swap axes are refused."""
    name = found["name"] or ""
    if name in (*VARIABLES[:ndim], *FUNCTIONS) or (name[1:] and _JOINED.fullmatch(name)):
        return False  # an equation
    group = next((group for group in (1, 2, 4) if found[group]), None)
    if group:
        names = re.findall(r"\w+", found[group])
        axes, others = names[:ndim], names[ndim:]
        if axes != [v for v in VARIABLES if v in axes] or {*others} & {*CONSTANTS, *axes}:
            raise Mistake(
                f"the arguments cannot be renamed or reordered; {variables_in_words(ndim)}",
                origin[found.start(group)],
            )
    return True


def _letter(text: str, position: int) -> str:
    letter = unicodedata.normalize("NFKC", text[position])
    if len(letter) != 1 or not letter.isalpha():
        raise Mistake(f"{text[position]!r} has no meaning in a formula", position)
    return letter


def _plain_pieces(text: str) -> Iterator[tuple[str, int]]:
    """Lower-case ASCII for each character that has such a spelling, with its position."""
    named = {at for match in _SUBSCRIPTED.finditer(text) for at in range(*match.span())}
    for position, character in enumerate(text):
        form = unicodedata.decomposition(character)
        if character in _SUPERSCRIPTS:
            opens = text[position - 1 : position] not in _SUPERSCRIPTS
            closes = text[position + 1 : position + 2] not in _SUPERSCRIPTS
            yield "^(" * opens + _SUPERSCRIPTS[character] + ")" * closes, position
        elif position not in named and (
            form.startswith(("<super>", "<sub>", "<circle>", "<fraction>", "<square>"))
            or unicodedata.category(character) in ("Nl", "No")
        ):
            yield character, position  # flattening it would change the meaning
        else:
            for plain in unicodedata.normalize("NFKC", character).lower():
                yield _SPELLINGS.get(plain, plain), position


def _names(word: str, called: bool, ndim: int, position: int) -> list[str]:
    """The known names that ``word`` starts with; digits after them are read as a number."""
    if word in _KINDS:
        return [word]
    if re.match(r"log\d", word):
        raise Mistake(f"{word[:30]!r} is ambiguous; write log(2x), log2(x) or log10(x)", position)
    letters = re.split(r"\d", word)[0]
    if _LETTER_FIRST.fullmatch(word) and not (called and word[1:]):
        return [word[0], *_JOINED_PART.findall(word[1:])]
    if _JOINED.fullmatch(letters) and not (called and word == "ei"):
        names = _JOINED_PART.findall(letters)
        # "sinpi(x)" and "sin2(x)" look like functions of their own.
        tail = names if letters != word else names[:-1]
        if not (called and any(name in FUNCTIONS for name in tail)):
            return names
    close = difflib.get_close_matches(word[:30], [*FUNCTIONS, "pi"], n=1)
    hint = f"did you mean {close[0]}?" if close and len(word) > 1 else variables_in_words(ndim)
    raise Mistake(f"unknown name {word[:30]!r}; {hint}", position)
