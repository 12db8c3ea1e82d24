"""Numbers and gaps as spreadsheets and people write them."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable

UNCOMPUTED = "#UNCOMPUTED"  # stands for a formula in a workbook that has no stored value
_GAPS = frozenset(
    [
        *("", "na", "n/a", "n.a.", "nan", "-nan", "null", "none", "nil", "missing", "nd", "n.d."),
        *(
            "-",
            "--",
            "---",
            "—",
            "?",
            ".",
            "<na>",
            "#n/a",
            "#na",
            "#nv",
            "\\n",
            "no data",
            "nodata",
        ),
        *("#div/0!", "#value!", "#num!", "#ref!", "#null!", UNCOMPUTED.lower()),
    ]
)
_PLAIN = str.maketrans("−–\u00a0\u202f\u2009’", "--   '", '"\u200b')
_PLAIN |= {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}  # full-width forms
_STYLES = {
    style: re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{group} ']\d{{3}})+)(?:[{mark}]\d*)?|[{mark}]\d+)"
        r"(?:[ed][+-]?\d+)?"
    )
    for style, mark, group in (("point", ".", ","), ("comma", ",", "."))
}
# Negative numbers as accountants write them. "(3)" is rather the number of a column or a note.
_OWED = re.compile(r"\((\d[\d ']*[.,][\d.,]+)\)|(\d[\d.,' ]*)-")
_TO_PYTHON = {"point": str.maketrans("d", "e", ", '"), "comma": str.maketrans(",d", ".e", ". '")}


def read_number(cell: str, decimal: str) -> float | None:
    """The number in a cell, NaN for a gap, or None for text. ``decimal``: "point" or "comma"."""
    text = cell.translate(_PLAIN).strip().lower().lstrip("='").rstrip("'")
    if text in _GAPS:
        return math.nan
    if text.lstrip("+-") in ("inf", "infinity"):
        return -math.inf if text[0] == "-" else math.inf
    if text[-1] in ")-" and (owed := _OWED.fullmatch(text)):
        text = f"-{owed[1] or owed[2]}"
    if len(text) < 400 and _STYLES[decimal].fullmatch(text):
        return float(text.translate(_TO_PYTHON[decimal]))
    return None


def is_text(cell: str) -> bool:
    return all(read_number(cell, decimal) is None for decimal in _STYLES)


def is_number(cell: str) -> bool:
    values = (read_number(cell, decimal) for decimal in _STYLES)
    return any(value is not None and not math.isnan(value) for value in values)


def is_long_code(cell: str) -> bool:
    """Whether it has more digits than a float holds, as serial numbers do."""
    digits = cell.strip().lstrip("+-")
    return digits.isdecimal() and len(digits) > 15


def decimal_votes(cells: Iterable[str]) -> dict[str, list[str]]:
    """The cells that only read with a decimal "point", only with a "comma", or with "either"."""
    votes: dict[str, list[str]] = {"point": [], "comma": [], "either": []}
    for cell in cells:
        if "," in cell or "." in cell:
            fits = [style for style in _STYLES if read_number(cell, style) is not None]
            if fits and is_number(cell):
                votes[fits[0] if len(fits) == 1 else "either"].append(cell.strip())
    return votes
