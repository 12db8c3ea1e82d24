"""How values are written as text, in a link or in a box to type in, and checked when read."""

from __future__ import annotations

import math
import re
import string
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from waveext_core import InputError, Wavelet

from ..engine import GALLERY, parse_formula
from .sketch import MAX_POINTS, Stroke

MAX_STROKES = 40
MAX_STROKE_NUMBERS = 1600

_DIGITS = string.ascii_uppercase + string.ascii_lowercase + string.digits + "-_"
_OPERATIONS = {"n": "new", "a": "add", "c": "cut"}
_KINDS = {"": "outline", "d": "disk", "b": "box", "p": "point"}
_STROKE = re.compile(r"([nac])([db](?=.{8}$)|p(?=(?:..){2,4}$)|(?=(?:.{4})*$))([\w-]*)", re.ASCII)


class Codec(NamedTuple):
    """``read`` raises ValueError, with what it expected. A choice has a label for each value."""

    read: Callable[[str], Any]
    write: Callable[[Any], str] = str
    labels: Mapping[Any, str] | None = None


def _require(condition: object, expected: str) -> None:
    if not condition:
        raise ValueError(f"expected {expected}")


def choice(*words: str, **labelled: str) -> Codec:
    """One of these words, each of which is its own label unless it is given one."""
    labels = {word: word for word in words} | labelled

    def read(text: str) -> str:
        spelled = text.strip().lower().replace("_", "-")
        _require(spelled in labels, f"one of {', '.join(labels)}")
        return spelled

    return Codec(read, labels=labels)


def any_text(longest: int) -> Codec:
    def read(text: str) -> str:
        _require(len(text) <= longest, f"at most {longest} characters")
        return text

    return Codec(read)


def whole(low: int, high: int) -> Codec:
    def read(text: str) -> int:
        valid = re.fullmatch(r" *[0-9]{1,12} *", text) and low <= int(text) <= high
        _require(valid, f"a whole number from {low} to {high}")
        return int(text)

    return Codec(read)


def number(low: float, high: float) -> Codec:
    """A number, or a formula for one, such as ``2pi``."""

    def read(text: str) -> float:
        value = _constant(text)
        _require(low <= value <= high, f"a number from {low:g} to {high:g}")
        return value

    return Codec(read, lambda value: repr(float(value)).removesuffix(".0"))


def _constant(text: str) -> float:
    """NaN for what is no real number."""
    try:
        return float(text.replace("−", "-"))
    except ValueError:
        pass
    try:
        value = complex(parse_formula(text, 1)(math.nan))  # NaN if it depends on x
    except InputError:
        return math.nan
    return math.nan if value.imag else value.real


def several(item: Codec, counts: Sequence[int], rising_pairs: bool = False) -> Codec:
    """Values with commas between them, perhaps in brackets."""

    def read(text: str) -> tuple[Any, ...]:
        text = re.sub(r"^[(\[](.*,.*)[)\]]$", r"\1", text.strip())
        parts = text.split(",") if text else []
        span = " or ".join(map(str, counts)) if len(counts) < 4 else f"up to {counts[-1]}"
        _require(len(parts) in counts, f"{span} values with commas between them")
        values = tuple(map(item.read, parts))
        if rising_pairs:
            pairs = zip(values[::2], values[1::2], strict=True)
            _require(all(high - low >= 1e-6 for low, high in pairs), "the lower end first")
        return values

    return Codec(read, lambda values: ",".join(map(item.write, values)))


def words_or(words: dict[str, Any], other: Codec) -> Codec:
    """Words for special values, and another codec for the rest."""
    names = {value: word for word, value in words.items()}
    return Codec(
        lambda text: words[text.strip()] if text.strip() in words else other.read(text),
        lambda value: names[value] if value in names else other.write(value),
    )


def _read_domain(text: str) -> str:
    name = " ".join(any_text(40).read(text).replace("_", " ").split()).lower()
    return {known.lower(): known for known in GALLERY}.get(name.replace("-", " "), name)


def _read_flag(text: str) -> bool:
    yes, no = ("1", "true", "yes", "on"), ("0", "false", "no", "off")
    return choice(*yes, *no).read(text or "1") in yes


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


DOMAIN = Codec(_read_domain)
FLAG = Codec(_read_flag, lambda on: str(int(on)))
STROKES = Codec(_read_strokes, _write_strokes)
WAVELET = Codec(lambda text: Wavelet(any_text(40).read(text)).name)
