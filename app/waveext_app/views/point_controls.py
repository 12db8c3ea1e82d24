"""The controls for scattered points."""

from __future__ import annotations

from ..work.store import Store
from . import explanations as explain
from . import parts
from .field_controls import smoothing_select
from .group import Group

_COUNTS = (5, 10, 30, 100, 300)
_NOISES = (0.001, 0.01, 0.03, 0.1, 0.3)
_OWN = "own"


class PointControls(Group):
    """What takes the place of the method: a fit to points chooses its own."""

    def __init__(self, store: Store) -> None:
        super().__init__(store)
        self._count = parts.bind(
            parts.select("Points", explain.POINTS, "medium"),
            store,
            lambda state: _OWN if state.strokes else state.points,
            lambda count: store.update(points=count, strokes=()),
            lambda state: (
                {count: f"{count} random" for count in (*_COUNTS, state.points)}
                | ({_OWN: "Your own"} if state.strokes else {})
            ),
        )
        self._noise = parts.bind(
            parts.select("Noise", explain.NOISE, "short"),
            store,
            "noise",
            choices=lambda _: {0.0: "None"} | {size: f"{size:g}" for size in _NOISES},
        )
        lengths = {float(share): f"{share} % of the box" for share in (2, 5, 10, 20, 50)}
        smoothing = smoothing_select(store, explain.POINT_SMOOTHING, lengths)
        self._about = parts.markup(classes="grow beside")
        controls = [self._count, self._noise, smoothing, self._about]
        self.arrange("scattered", controls, {"smoothing": [smoothing], "solver": [], "n": []})
        parts.watch(store, self._show)

    def _show(self) -> None:
        entry = self.store.library.entry(self.store.state)
        points = entry.points if entry else None
        self._count.visible = self._noise.visible = points is None
        self._about.visible = points is not None
        if points is not None:
            about = f"{points.name} at {len(points.values):,} points ({', '.join(points.axes)})."
            self._about.object = parts.alert(" ".join([about, *points.notes]), "hint")
