"""The controls that choose the domain."""

from __future__ import annotations

from ..model.library import INEQUALITY
from ..model.link_fields import CODECS
from ..model.state import State
from ..work.store import Mistake, Store
from . import explanations as explain
from . import parts
from .group import Group

DRAWN = "drawn"


class DomainControls(Group):
    def __init__(self, store: Store) -> None:
        super().__init__(store)
        dimension = parts.bind(
            parts.select("Space", explain.DIMENSION, "narrow"),
            store,
            "dimension",
            lambda value: store.go(store.state.in_dimension(value)),
            lambda _: {1: "1-D", 2: "2-D", 3: "3-D"},
        )
        self._domain = parts.bind(
            parts.select("Domain", explain.DOMAIN, "wide"),
            store,
            lambda _: chosen_domain(store),
            lambda name: store.go(store.library.with_domain(store.state, name)),
            self._choices,
        )
        self.arrange("domain", [dimension, self._domain], {"domain": [self._domain]})
        self._message.css_classes = ["whole", "spills"]

    def is_answerable(self) -> bool:
        return not is_typed(self.store.state)

    def _choices(self, state: State) -> dict[str, str]:
        choices = self.store.library.choices(state.dimension)
        return choices | {DRAWN: "Your drawing"} if chosen_domain(self.store) == DRAWN else choices


class InequalityControls(Group):
    def __init__(self, store: Store) -> None:
        super().__init__(store)
        inequality = parts.text_input("Inequality", explain.INEQUALITY, "formula")
        box = parts.text_input("Box", explain.BOX, "medium")
        parts.bind(inequality, store, "inequality")
        parts.bind(box, store, _box_text, self._set_box)
        self.arrange("typed", [inequality, box], {"domain": [inequality], "box": [box]})

    def _set_box(self, text: str) -> None:
        try:
            box = CODECS["box"].read(text.strip(" []()"))
        except ValueError as error:
            self.store.mistake = Mistake("box", f"The box is like −1.5, 1.5: {error}.")
        else:
            self.store.update(box=box, zoom=())
            self.store.refresh()  # clears the complaint if the box is as it was


def chosen_domain(store: Store) -> str:
    """Holes in a field, or moved points, leave it the same choice."""
    state = store.state
    return DRAWN if state.strokes and store.library.kind(state) == "function" else state.domain


def is_typed(state: State) -> bool:
    """Whether the domain stems from an inequality, which a new drawing replaces."""
    return state.domain == INEQUALITY and all(s.operation != "new" for s in state.strokes)


def _box_text(state: State) -> str:
    return CODECS["box"].write(state.box).replace(",", ", ")
