"""A file to be read, with the options and limits that apply to it."""

from __future__ import annotations

import codecs
import contextlib
import io
import math
import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import BinaryIO

from .._base.errors import InputError, LimitError

MAX_CELLS = 1 << 26
# Room for a number in full precision and its separator.
_TEXT_BYTES_PER_CELL = 24
_MAX_TEXT_BYTES = 1 << 29
_COMPANION_BYTES_PER_CELL = 64

FileOrBytes = str | os.PathLike[str] | bytes


class ChoiceError(InputError):
    """The file can be read in several ways. Set ``option`` to one of ``choices`` and try again."""

    def __init__(self, message: str, option: str = "", choices: Sequence[str] = ()) -> None:
        super().__init__(message, "file")
        self.option, self.choices = option, tuple(choices)


@dataclass
class Source:
    content: Path | bytes = field(repr=False)
    name: str
    max_cells: int = MAX_CELLS
    options: dict[str, str | None] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    @classmethod
    def of(
        cls, file: FileOrBytes, name: str | None, max_cells: int, **options: str | None
    ) -> Source:
        if isinstance(file, bytes):
            source = cls(file, name or "The file", max_cells, options)
        else:
            path = Path(file).expanduser().resolve()
            source = cls(path, name or Path(file).name, max_cells, options)
            if not path.is_file():
                problem = "is not a regular file" if path.exists() else "does not exist"
                raise InputError(f"{os.fspath(file)} {problem}.", "file")
        if source.size == 0:
            raise source.error("it is empty.")
        return source

    @property
    def size(self) -> int:
        return len(self.content) if isinstance(self.content, bytes) else self.content.stat().st_size

    def open(self) -> BinaryIO:
        return (
            io.BytesIO(self.content) if isinstance(self.content, bytes) else self.content.open("rb")
        )

    def head(self, count: int = 64) -> bytes:
        with self.open() as stream:
            return stream.read(count)

    def error(self, reason: str) -> InputError:
        return InputError(f"{self.name}: {reason}", "file")

    def ambiguity(self, reason: str, option: str, choices: Sequence[str]) -> ChoiceError:
        shown = ", ".join(choice[:40] for choice in choices[:20]) + ", …" * (len(choices) > 20)
        return ChoiceError(
            f"{self.name}: {reason} Choose with --{option}: {shown}.", option, choices
        )

    def choose_variable(self, likely: Sequence[str], possible: Sequence[str]) -> str:
        """The variable that was asked for, or else the only likely one."""
        wanted = self.options.get("variable")
        if not possible:
            raise self.error("it holds no array of numbers.")
        if wanted is not None:
            if wanted in possible:
                return wanted
            raise self.ambiguity(f"it has no field named {wanted!r}.", "variable", possible)
        if len(likely or possible) > 1:
            raise self.ambiguity("it holds several fields.", "variable", likely or possible)
        return (likely or possible)[0]

    def check_shape(self, shape: Sequence[int]) -> None:
        """Refuse an array from its header, before it is decoded."""
        if math.prod(shape) > self.max_cells:
            raise LimitError(
                f"{self.name}: it has {' × '.join(f'{count:,}' for count in shape)} cells; "
                f"the limit is {self.max_cells:,} in all. Crop or coarsen it.",
                "file",
            )
        if min(shape, default=0) <= 0:
            raise self.error(f"its array of shape {tuple(shape)} is no grid of values.")

    def check_companions(self, size: int) -> None:
        """Refuse to copy ``size`` bytes of the file's other arrays into the output."""
        limit = _COMPANION_BYTES_PER_CELL * self.max_cells
        if size > limit:
            raise LimitError(
                f"{self.name}: its other arrays unpack to {size:,} bytes; at most {limit:,} are "
                "copied. Write the field alone, in another format such as .npy.",
                "file",
            )

    @contextlib.contextmanager
    def decoding(self, kind: str) -> Iterator[None]:
        """Report whatever a library raises on a damaged file as bad input."""
        try:
            yield
        except (InputError, MemoryError, PermissionError):
            raise
        except Exception as error:
            detail = str(getattr(error, "strerror", None) or error)[:200] or type(error).__name__
            raise self.error(
                f"it cannot be read as {kind} ({detail}). It may be damaged or incomplete."
            ) from error

    def text(self) -> str:
        """The decoded content, with plain line ends."""
        limit = min(_MAX_TEXT_BYTES, max(1 << 20, _TEXT_BYTES_PER_CELL * self.max_cells))
        if self.size > limit:
            raise LimitError(
                f"{self.name}: it has {self.size:,} bytes; the limit for text is {limit:,}. "
                "Crop it, or use a binary format such as NetCDF.",
                "file",
            )
        raw = self.head(limit)
        try:
            text = raw.decode(_encoding(raw))
        except UnicodeDecodeError:
            # Digits and separators are the same in all legacy code pages; only labels differ.
            text = raw.decode("cp1252", errors="replace")
        text = text.rstrip("\x1a\x00").replace("\ufeff", "")
        if "\x00" in text:
            raise self.error(
                "it is neither text nor a NumPy, NetCDF, PNG, JPEG or TIFF file. "
                "Export it in one of these formats, or as CSV."
            )
        return re.sub(r"\r+\n|\r+", _line_ends, text) if "\r" in text else text


def _line_ends(match: re.Match[str]) -> str:
    return "\n" if match[0].endswith("\n") else "\n" * len(match[0])


def _encoding(raw: bytes) -> str:
    if raw.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    start = raw[:400]
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if abs(even - odd) > len(start) / 4:  # UTF-16 without its mark
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"
