"""The kinds of problem. Views ask a `Kind` what to show, and never which one it is."""

from __future__ import annotations

from typing import Any

from ..library import Library
from ..state import State
from .base import Kind
from .equations import EvolutionKind, ModesKind, PoissonKind
from .field import FieldKind
from .function import FunctionKind
from .given import GivenFitKind, GivenLocalFitKind
from .local import LocalKind
from .points import MeasuredPointsKind, PlacedPointsKind

# The first that applies to a state is its kind.
KINDS: list[type[Kind[Any]]] = [
    FieldKind,
    MeasuredPointsKind,
    PlacedPointsKind,
    PoissonKind,
    ModesKind,
    EvolutionKind,
    GivenLocalFitKind,
    GivenFitKind,
    LocalKind,
    FunctionKind,
]


def kind_of(state: State, library: Library) -> Kind[Any]:
    return next(kind for each in KINDS if (kind := each(state, library)).applies())
