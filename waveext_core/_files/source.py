"""A file to be read, with the options and limits that apply to it."""

from __future__ import annotations

import contextlib
import importlib
import io
import math
import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, BinaryIO

from .._base.errors import InputError, LimitError
from .._labels.notes import ChoiceError, ambiguity

MAX_CELLS = 1 << 26
# Room for a number in full precision and its separator.
_TEXT_BYTES_PER_CELL = 24
_MAX_TEXT_BYTES = 1 << 29
_COMPANION_BYTES_PER_CELL = 64

# A stack that is read layer by layer may be this many times the largest field.
_MOST_LAYERS = 1024

_PURPOSES = {
    "rasterio": "TIFF files, ESRI grids and coordinate systems",
    "netCDF4": "NetCDF files",
}

FileOrBytes = str | os.PathLike[str] | bytes


class ScatteredError(InputError):
    """The file holds scattered points, and a grid was expected."""


def library(name: str) -> Any:
    """Import a format's library, which is left out on systems for which it has no wheel."""
    try:
        return importlib.import_module(name)
    except ModuleNotFoundError as error:
        if (missing := str(error.name).split(".")[0]) not in _PURPOSES:
            raise
        raise InputError(
            f"{_PURPOSES[missing]} need {missing}, which is not installed. It has no wheel for "
            f"some systems, such as Apple silicon before macOS 14; conda-forge has it for those.",
            "file",
        ) from None


@dataclass
class Source:
    content: Path | bytes = field(repr=False)
    name: str
    max_cells: int = MAX_CELLS
    options: dict[str, Any] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    several: bool = False  # whether the caller takes several fields
    streamed: bool = False  # whether it takes them in parts

    @classmethod
    def of(cls, file: FileOrBytes, name: str | None, max_cells: int, **options: Any) -> Source:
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

    def beside(self, name: str) -> Path | None:
        """The file next to this one whose name follows a pattern such as "{stem}.prj"."""
        if isinstance(self.content, bytes):
            return None
        stem, own = self.content.stem, self.content.name
        start, _, suffix = name.format(stem=stem, name=own).rpartition(".")
        paths = (self.content.with_name(f"{start}.{end}") for end in (suffix, suffix.upper()))
        return next((path for path in paths if path.is_file()), None)

    def error(self, reason: str) -> InputError:
        return InputError(f"{self.name}: {reason}", "file")

    def ambiguity(self, reason: str, option: str, choices: Sequence[str]) -> ChoiceError:
        return ambiguity(f"{self.name}: {reason}", option, choices)

    @contextlib.contextmanager
    def named_in_errors(self) -> Iterator[None]:
        """For code that knows of a table, but not of its file."""
        try:
            yield
        except InputError as error:
            error.args = (f"{self.name}: {error}",)
            raise

    def choose(
        self, likely: Sequence[str], possible: Sequence[str], together: bool = False
    ) -> list[str]:
        """The variables asked for, or else the only likely one, or all that belong ``together``."""
        wanted, likely = self.options.get("variable"), list(likely or possible)
        if not possible:
            raise self.error("it holds no array of numbers.")
        if wanted is not None and wanted in possible:
            return [wanted]
        if wanted is None or wanted == "all":
            if len(likely) > 1 and not (self.several and (together or wanted)):
                more = " Name one, or several with commas, or all." * self.streamed
                raise self.ambiguity(f"it holds several fields.{more}", "variable", likely)
            return likely
        names = [name.strip() for name in wanted.split(",")] if self.several else [wanted]
        for name in names:
            if name not in possible:
                raise self.ambiguity(f"it has no field named {name!r}.", "variable", possible)
        return list(dict.fromkeys(names))

    def check_stack(self, shape: Sequence[int]) -> None:
        """Like `check_shape`, but a long stack passes if the caller takes it in parts."""
        streams = self.streamed and 0 < math.prod(shape) <= _MOST_LAYERS * self.max_cells
        self.check_shape(shape[-2:] if streams else shape)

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
        limit = _COMPANION_BYTES_PER_CELL * self.max_cells + 16 * self.size * self.streamed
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
            cause = getattr(error, "strerror", None) or error.__cause__ or error
            detail = re.sub(r"/vsi\w+/", "", str(cause))[:200] or type(error).__name__
            raise self.error(
                f"it cannot be read as {kind} ({detail}). It may be damaged or incomplete."
            ) from error

    def check_text(self, size: int) -> None:
        limit = min(_MAX_TEXT_BYTES, max(1 << 20, _TEXT_BYTES_PER_CELL * self.max_cells))
        if size > limit:
            raise LimitError(
                f"{self.name}: it has {size:,} bytes; the limit for text is {limit:,}. "
                "Crop it, or use a binary format such as NetCDF.",
                "file",
            )

    def decoded(self) -> tuple[str, str]:
        """The content as text, and the encoding that turns it back into the same bytes."""
        self.check_text(self.size)
        raw = self.head(self.size)
        try:
            return raw.decode(_encoding(raw)), _encoding(raw)
        except UnicodeDecodeError:
            # Digits and separators are the same in all legacy code pages; only labels differ.
            encoding = "latin-1" if re.search(b"[\x81\x8d\x8f\x90\x9d]", raw) else "cp1252"
            return raw.decode(encoding), encoding

    def text(self) -> str:
        """The decoded content, with plain line ends."""
        text = self.decoded()[0].rstrip("\x1a\x00").replace("\ufeff", "")
        if "\x00" in text or text.startswith("\xd0\xcf\x11"):
            raise self.error(
                "it is neither text nor a NumPy, NetCDF, PNG, JPEG, TIFF or .xlsx file. "
                "Export it in one of these formats, or as CSV."
            )
        return re.sub(r"\r+\n|\r", "\n", text) if "\r" in text else text


def _encoding(raw: bytes) -> str:
    for encoding in ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be"):
        if raw.startswith("\ufeff".encode(encoding)):
            return encoding
    start = raw[:400]
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if abs(even - odd) > len(start) / 4:  # UTF-16 without its mark
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"
