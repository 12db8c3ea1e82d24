"""How each field of the state is written in a link, and checked when it is read."""

from __future__ import annotations

import math
import re
import string
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import waveext_core as wx

from ..engine import GALLERY, MAX_LENGTH
from .experiments.function import ZERO_PADDING
from .sketch import MAX_POINTS, Stroke

MAX_LETTERS = 12
MAX_STROKES = 40
MAX_STROKE_NUMBERS = 1600
TABS = ("fit", "compare", "az", "levels", "calculus", "wavelets")

_DIGITS = string.ascii_uppercase + string.ascii_lowercase + string.digits + "-_"
_OPERATIONS = {"n": "new", "a": "add", "c": "cut"}
_KINDS = {"": "outline", "d": "disk", "b": "box", "p": "point"}
_STROKE = re.compile(r"([nac])([db](?=.{8}$)|p(?=(?:..){2,4}$)|(?=(?:.{4})*$))([\w-]*)", re.ASCII)


class Codec(NamedTuple):
    """``read`` raises ValueError, with what it expected."""

    read: Callable[[str], Any]
    write: Callable[[Any], str] = str


def solver_names() -> list[str]:
    return [*wx.solvers(), ZERO_PADDING]


def _require(condition: object, expected: str) -> None:
    if not condition:
        raise ValueError(f"expected {expected}")


def _choice(*choices: str) -> Codec:
    def read(text: str) -> str:
        spelled = text.strip().lower().replace("_", "-")
        _require(spelled in choices, f"one of {', '.join(choices)}")
        return spelled

    return Codec(read)


def _text(longest: int) -> Codec:
    def read(text: str) -> str:
        _require(len(text) <= longest, f"at most {longest} characters")
        return text

    return Codec(read)


def _read_domain(text: str) -> str:
    name = " ".join(_text(40).read(text).replace("_", " ").split()).lower()
    return {known.lower(): known for known in GALLERY}.get(name.replace("-", " "), name)


def _whole(low: int, high: int) -> Codec:
    def read(text: str) -> int:
        valid = re.fullmatch(r" *[0-9]{1,12} *", text) and low <= int(text) <= high
        _require(valid, f"a whole number from {low} to {high}")
        return int(text)

    return Codec(read)


def _number(low: float, high: float) -> Codec:
    def read(text: str) -> float:
        try:
            value = float(text.replace("−", "-"))
        except ValueError:
            value = math.nan
        _require(low <= value <= high, f"a number from {low:g} to {high:g}")
        return value

    return Codec(read, lambda value: repr(float(value)).removesuffix(".0"))


def _several(item: Codec, counts: Sequence[int], rising_pairs: bool = False) -> Codec:
    def read(text: str) -> tuple[Any, ...]:
        parts = text.split(",") if text.strip() else []
        span = " or ".join(map(str, counts)) if len(counts) < 4 else f"up to {counts[-1]}"
        _require(len(parts) in counts, f"{span} values with commas between them")
        values = tuple(map(item.read, parts))
        if rising_pairs:
            pairs = zip(values[::2], values[1::2], strict=True)
            _require(all(high - low >= 1e-6 for low, high in pairs), "the lower end first")
        return values

    return Codec(read, lambda values: ",".join(map(item.write, values)))


def _words_or(words: dict[str, Any], other: Codec) -> Codec:
    names = {value: word for word, value in words.items()}
    return Codec(
        lambda text: words[text] if text in words else other.read(text),
        lambda value: names[value] if value in names else other.write(value),
    )


def _read_strokes(text: str) -> tuple[Stroke, ...]:
    """Dots part the strokes: a letter for the operation, one for the kind, two digits a number.

    An outline has no letter for its kind. The last number of a point is its draw.
    """
    matches = [_STROKE.fullmatch(part) for part in text.split(".")] if text else []
    _require(all(matches), "a drawing")
    strokes = tuple(_read_stroke(*match.groups()) for match in matches if match)
    _require(fits_in_link(strokes), "a drawing with fewer corners")
    return strokes


def _read_stroke(operation: str, kind: str, digits: str) -> Stroke:
    numbers = [
        64 * _DIGITS.index(high) + _DIGITS.index(low)
        for high, low in zip(digits[::2], digits[1::2], strict=True)
    ]
    draw = numbers.pop() if kind == "p" else 0
    return Stroke(_OPERATIONS[operation], tuple(numbers), _KINDS[kind], draw)


def _write_strokes(strokes: Sequence[Stroke]) -> str:
    letters = {kind: letter for letter, kind in _KINDS.items()}
    return ".".join(
        operation[0]
        + letters[kind]
        + "".join(_DIGITS[n // 64] + _DIGITS[n % 64] for n in points + (draw,) * (kind == "point"))
        for operation, points, kind, draw in strokes
    )


def fits_in_link(strokes: Sequence[Stroke]) -> bool:
    numbers = sum(len(stroke.points) for stroke in strokes)
    points = sum(stroke.kind == "point" for stroke in strokes)
    is_few = points <= MAX_POINTS and len(strokes) - points <= MAX_STROKES
    return is_few and numbers <= MAX_STROKE_NUMBERS


def _flag() -> Codec:
    word = _choice("1", "true", "yes", "on", "0", "false", "no", "off")
    return Codec(
        lambda text: word.read(text or "1") in ("1", "true", "yes", "on"), lambda on: str(int(on))
    )


_SOLVER = _choice(*solver_names())
CODECS = {
    "dimension": _whole(1, 3),
    "domain": Codec(_read_domain),
    "inequality": _text(MAX_LENGTH),
    "box": _several(_number(-1e9, 1e9), [2], rising_pairs=True),
    "function": _text(MAX_LENGTH),
    "wavelet": Codec(lambda text: wx.Wavelet(_text(40).read(text)).name),
    "solver": _SOLVER,
    "n": _whole(2, 2**30),
    "oversampling": _whole(2, 8),
    "weights": _words_or(
        {"none": "none", "adaptive": "adaptive"}, _several(_number(1e-16, 1e16), range(1, 18))
    ),
    "basis": _choice("wavelet", "scaling"),
    "projection": _choice("discrete", "continuous"),
    "dual": _choice("default", "shortest", "long"),
    "smoothing": _words_or({"auto": None}, _number(0, 1e6)),
    "refine": _choice("uniform", "local"),
    "tol": _number(1e-13, 1),
    "points": _whole(0, MAX_POINTS),
    "noise": _number(0, 1e12),
    "max_gap": _words_or({"": None}, _number(0, 1e12)),
    "max_distance": _words_or({"": None}, _number(0, 1e12)),
    "where": _text(MAX_LENGTH),
    "bounds": _several(_number(-math.inf, math.inf), [0, 2], rising_pairs=True),
    "angles": _words_or({"": None}, _choice("degrees", "radians")),
    "pad": _several(_whole(0, 2**20), [0, 1, 2, 4, 6]),
    "tab": _choice(*TABS),
    "tool": _choice("auto", "none", "move", "freehand", "corners", "disk", "box"),
    "operation": _choice(*_OPERATIONS.values()),
    "show": _choice("values", "error", "truth"),
    "extension": _choice("box", "profile", "error", "std"),
    "coefficients": _choice("levels", "map"),
    "sweep": _choice("time", "error"),
    "overlay": _several(_SOLVER, range(len(solver_names()) + 1)),
    "axis": _choice("x", "y", "z"),
    "slice": _number(0, 1),
    "zoom": _several(_number(0, 1), [0, 2, 4], rising_pairs=True),
    "members": _choice("k", "l", "m"),
    "level": _whole(0, 64),
    "threshold": _number(-12, 0),
    "picked": _several(_whole(0, 2**16), range(4)),
    "lesson": _text(40),
    "step": _whole(1, 99),
    "scheme": _choice("auto", "light", "dark"),
    "embed": _text(40),
    "present": _flag(),
    "enlarged": _text(40),
    "samples": _flag(),
    "point": _several(_number(0, 1), [0, 3]),
    "strokes": Codec(_read_strokes, _write_strokes),
}
# Fields with a value for each letter of the formula, by the prefix of their names in a link.
BY_LETTER = {
    "param.": ("params", _number(-1e12, 1e12)),
    "range.": ("ranges", _several(_number(-1e12, 1e12), [2], rising_pairs=True)),
}
