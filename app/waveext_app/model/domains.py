"""Choosing the space and the domain, which all kinds of problem have."""

from __future__ import annotations

from dataclasses import replace

from .controls import control, listing
from .kinds import kind_of
from .library import Library
from .presets import functions_on
from .sketch import EmptyDomainError
from .state import INEQUALITY, State, names_in_scope

DRAWN = "drawn"


def with_domain(state: State, library: Library, name: str) -> State:
    """Choose a domain, with nothing drawn on it. A preset function moves along to the new box."""
    dimension = library.dimension_of(name) or state.dimension
    if dimension != state.dimension:
        state = state.in_dimension(dimension)
    if name == state.domain:
        return replace(state, strokes=())
    changed = replace(state.taking(State(), names_in_scope("domain")), domain=name)
    before, after = functions_on(library.box(state)), functions_on(library.box(changed))
    moved = {formula: after[label] for label, formula in before.items()}
    changed = replace(changed, function=moved.get(state.function, state.function))
    drawing = kind_of(changed, library).drawing
    if drawing != kind_of(state, library).drawing:  # these settings mean something else now
        changed = changed.taking(State(), ("show", "smoothing", "refine", "equation"))
        changed = replace(changed, operation=drawing.first_operation)
    return changed


def with_revision(state: State, library: Library, name: str) -> State:
    """The same file read in another way. What was drawn and set stays, if the cells do."""
    changed = replace(state, domain=name)
    old, new = library.entry(state), library.entry(changed)
    if old is None or new is None or (old.field is None) != (new.field is None):
        return with_domain(state, library, name)
    return changed if old.box == new.box else replace(changed, strokes=(), zoom=())


def chosen_domain(state: State, library: Library) -> str:
    """Holes in a field, or moved points, leave it the same choice."""
    is_drawn = state.strokes and kind_of(state, library).drawing.is_own_domain
    return DRAWN if is_drawn else library.newest(state.domain)


def is_typed(state: State) -> bool:
    """Whether the domain stems from an inequality, which a new drawing replaces."""
    return state.domain == INEQUALITY and all(s.operation != "new" for s in state.strokes)


def is_empty(state: State, library: Library) -> bool:
    """Whether the strokes have left nothing."""
    try:
        kind_of(state, library).experiment()
    except ValueError as error:  # any other is reported when the state is solved
        return isinstance(error, EmptyDomainError)
    return False


def _domain_choices(state: State, library: Library) -> dict[str, str]:
    drawn = {DRAWN: "Your drawing"} if chosen_domain(state, library) == DRAWN else {}
    return library.choices(state.dimension) | drawn


SPACE = replace(
    control("dimension"),
    write=lambda state, library, dimension: state.in_dimension(
        dimension, library.last_states.get(dimension)
    ),
)
DOMAIN = listing("domain", _domain_choices, read=chosen_domain, write=with_domain)
TYPED = control("inequality"), control("box")
