"""A file that a visitor sent, and how to read it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from ..engine import Progress
from .library import Entry, domain_entry, field_entry, points_entry

_READERS = {"field": field_entry, "points": points_entry, "domain": domain_entry}


@dataclass(frozen=True)
class Upload:
    content: bytes
    name: str
    kind: str
    options: Mapping[str, Any] = field(default_factory=dict)

    def read(self, progress: Progress) -> Entry:
        return _READERS[self.kind](self.content, self.name, **self.options)
