"""Find out how a delimited text file is written, from a sample of its lines."""

from __future__ import annotations

import csv
import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from .._labels.dates import is_date
from .numbers import decimal_votes, is_number, is_text
from .source import Source

# In order of preference: where tabs or semicolons separate cells, a comma is a decimal mark.
_DELIMITERS = ("\t", ";", "|", ",", " ")
_SAMPLE_LINES = 120
_SAMPLE_CHARACTERS = 60_000
COMMENT_MARKS = ("#", "%", "//")


class Dialect(NamedTuple):
    delimiter: str  # " " stands for any run of white space
    decimal: str
    width: int
    text_columns: frozenset[int]


def split(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return re.findall(r'"[^"]*"|\S+', line) if '"' in line else line.split()
    if '"' in line:
        whole = line.replace("\n", "\u2028")  # the reader refuses a line break outside quotes
        cells = next(csv.reader([whole], delimiter=delimiter, skipinitialspace=True))
        return [cell.replace("\u2028", "\n") for cell in cells] if "\n" in line else cells
    return line.split(delimiter)


def spans(line: str, delimiter: str) -> list[tuple[int, int]]:
    """Where the cells that `split` gives lie in the line, with their quotes and spaces."""
    mark = re.escape(delimiter)
    cell = rf'(?:^|(?<={mark}))(?: *"(?:[^"]|"")*")?[^{mark}]*'
    return [m.span() for m in re.finditer(r'"[^"]*"|\S+' if delimiter == " " else cell, line)]


def join_quoted(lines: list[str], glue: str) -> list[str]:
    """Put a row whose quoted text runs over several lines in the first, and empty the others."""
    for index in [k for k, line in enumerate(lines) if line.count('"') % 2]:
        if re.search(r'(?:^|[,;\t|]) *"(?:[^"]|"")*$', lines[index]) and not is_comment(
            lines[index]
        ):
            later = range(index + 1, min(index + 50, len(lines)))
            if last := next((k for k in later if lines[k].count('"') % 2), None):
                lines[index : last + 1] = [
                    glue.join(lines[index : last + 1]),
                    *[""] * (last - index),
                ]
    return lines


def is_comment(line: str) -> bool:
    start = line[:40].lstrip()
    return start.startswith(COMMENT_MARKS) and is_text(re.split(r"[,;\t| ]", start)[0])


def sniff(lines: Sequence[str], source: Source) -> Dialect:
    sample = _sample(lines)
    scored = [(_score(sample, delimiter), delimiter) for delimiter in _DELIMITERS]
    best = max(score for score, _ in scored)
    delimiter = next(delimiter for score, delimiter in scored if score >= 0.9 * best)
    if delimiter == " " and any(", " in re.sub('"[^"]*"', "", line) for line in sample[-3:]):
        delimiter = ","
    for mark in ";," * (delimiter == " "):  # the spaces are within cells, as in "5 m,3"
        if all(re.search(rf"[^\W\d]{mark}", re.sub('"[^"]*"', "", line)) for line in sample[-3:]):
            delimiter = mark
    if delimiter == "," and source.options.get("decimal") == "comma" and '"' not in sample[-1]:
        delimiter = " "
    rows = [row for line in sample if _holds_numbers(row := split(line, delimiter))]
    rows = rows or [
        row for line in sample[1:] if any(map(is_number, row := split(line, delimiter)))
    ]
    if not rows:
        raise source.error(
            "it holds no rows of numbers. A table needs numbers separated by commas, semicolons, "
            "tabs or spaces."
        )
    # The last of the commonest lengths, since titles come first.
    width = Counter(len(row) for row in reversed(rows)).most_common(1)[0][0]
    rows = [row for row in rows if len(row) == width]
    text_columns = frozenset(
        k
        for k in range(min(width, 64))
        if sum(is_text(row[k]) for row in rows[len(rows) > 1 :])
        > sum(is_number(row[k]) for row in rows)
    )
    return Dialect(delimiter, _decimal(rows, delimiter, source), width, text_columns)


def _sample(lines: Sequence[str]) -> list[str]:
    """Lines with digits from all over the file: its top may be all title or all gaps."""
    digit = re.compile(r"\d")
    filled = [line for line in lines if digit.search(line) and not is_comment(line)]
    longest = max(map(len, filled), default=1)
    count = max(3, min(_SAMPLE_LINES, _SAMPLE_CHARACTERS // longest))
    return filled[:: -max(1, len(filled) // count)][::-1] or [""]


def _holds_numbers(row: Sequence[str]) -> bool:
    step = max(1, len(row) // 200)
    cells = [cell for cell in row if cell.strip()][::step]
    return any(map(is_number, cells)) and 3 * sum(map(is_text, cells)) <= 2 * len(cells)


def _score(sample: Sequence[str], delimiter: str) -> float:
    """How well ``delimiter`` cuts the sample into numbers."""
    score = 0.0
    for line in sample:
        try:
            row = split(line, delimiter)[:200]
        except csv.Error:
            continue
        if delimiter == " " and re.search(r'[,;|]"', line):  # it would cut a quoted text in two
            continue
        if len(row) > 1 and any(not is_text(cell) for cell in row):
            score += 1 - sum(map(_is_garbled, row)) / len(row)
    # A single column: "1,5" is two numbers, but "1.5" must not lose to a title with a comma.
    single = sum(is_number(line) and not re.search(r"[,\s]", line.strip()) for line in sample)
    return score + single * (delimiter == ",")


def _is_garbled(cell: str) -> bool:
    """Whether it is text that holds numbers. A name such as "Site 12" is not, nor is a date."""
    is_name = re.fullmatch(r"\s*[^\W\d][^\d,;\t|]*\d+[^\W\d]*\s*", cell)
    is_time = is_date(cell) and not re.search(r"[,;\t|]", cell)
    return is_text(cell) and any(map(str.isdigit, cell)) and not (is_name or is_time)


def _decimal(rows: Sequence[Sequence[str]], delimiter: str, source: Source) -> str:
    if chosen := source.options.get("decimal"):
        return chosen
    votes = decimal_votes(cell for row in rows for cell in row[:: max(1, len(row) // 200)])
    if votes["point"] or votes["comma"]:
        return "comma" if len(votes["comma"]) > len(votes["point"]) else "point"
    doubtful = [cell for cell in votes["either"] if "," in cell]
    if doubtful and delimiter != ";":
        raise source.ambiguity(
            f"the comma in {doubtful[0]!r} may mark decimals or thousands.",
            "decimal",
            ("comma", "point"),
        )
    return "comma" if doubtful else "point"
