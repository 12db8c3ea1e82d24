"""Results on their way to a file."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from .._files import fields_to_bytes, write_fields
from .._fill.filling import Filling
from .._labels.field import Blocks, Field


@dataclass(frozen=True)
class Output:
    """With a ``filling``, the values of the ``fields`` are computed as they are written."""

    fields: Sequence[Field]
    notes: Callable[[], list[str]]
    filling: Filling | None = None

    @classmethod
    def of(cls, filling: Filling) -> Output:
        return cls(filling.outputs, lambda: filling.notes, filling)

    def write(self, path: str | os.PathLike[str]) -> list[str]:
        """Write in the format that the suffix names. Returns the notes on all of the route."""
        losses = write_fields(self.fields, path, self._blocks())
        return [*self.notes(), *losses]

    def to_bytes(self, name: str) -> bytes:
        return fields_to_bytes(self.fields, name, self._blocks())

    def _blocks(self) -> Blocks | None:
        return None if self.filling is None else self.filling.blocks()
