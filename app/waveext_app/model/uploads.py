"""A file that a visitor sent, and how to read it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from ..engine import Progress
from .library import Entry, domain_entry, field_entry


@dataclass(frozen=True)
class Upload:
    content: bytes
    name: str
    is_field: bool
    options: Mapping[str, Any] = field(default_factory=dict)

    def read(self, progress: Progress) -> Entry:
        reader = field_entry if self.is_field else domain_entry
        return reader(self.content, self.name, **self.options)
