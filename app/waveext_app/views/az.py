"""The tab that shows the AZ algorithm at work."""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

import numpy as np
from bokeh.models import Plot

from ..model.experiments.az import Dissection, dissect, near_plane
from ..model.experiments.coefficients import CoefficientMap
from ..model.experiments.experiment import Outcome
from ..model.experiments.pictures import (
    Picture,
    Window,
    about_zero,
    cut_position,
    on_one_scale,
    picture,
)
from ..model.experiments.scales import limits_of
from ..plots import base, load_charts
from ..plots.coefficients import MapPlot
from ..plots.field import FieldPlot
from ..work.jobs import Job, Place
from ..work.outputs import SlowOutput
from ..work.store import Store
from . import parts
from .base import View
from .binding import switch_for
from .card import Card
from .toolbar import Toolbar

_STEPS = {
    "Step 1: x₁": "Solves (A − AZ*A)x₁ = (I − AZ*)b, a small problem at the boundary.",
    "Step 2: x₂": "x₂ = Z*(b − Ax₁) fits all that is left, with no solve at all.",
    "Step 3: x = x₁ + x₂": "The sum fits the whole domain.",
}
_SETS = {
    "k": "scaling functions, drawn at their centres, are cut by the boundary.",
    "l": "wavelets, drawn at their centres, cross the boundary: the columns that count.",
    "m": "samples lie near enough to the boundary to matter: the rows that count.",
}
_HINT = "AZ solves Ax ≈ b in three steps, with a matrix Z that almost inverts A."
_FLOOR = 1e-18


class Drawing(NamedTuple):
    dissection: Dissection
    steps: list[Picture]
    members: str
    sets: Plot
    singular_values: Plot | None  # None if the one on the page still holds


class InsideAZ(View):
    def __init__(self, store: Store, tab: str | None = None) -> None:
        super().__init__(store, tab)
        self._charts = load_charts()
        self._known: tuple[Outcome, Dissection] | None = None
        self._shown: Dissection | None = None
        self._steps = [FieldPlot(f"az.step{index}") for index in (1, 2, 3)]
        self._pattern = MapPlot("az.pattern")
        self._sets = Card("Samples and sets", None, switch_for(store, "members", "small"))
        self._sparsity = Card("Sparsity of A − AZ*A", self._pattern.model, classes="double")
        self._singular = Card("Singular values", None, classes="double")
        cards = [Card(title, None) for title in _STEPS]
        for card, plot, caption in zip(cards, self._steps, _STEPS.values(), strict=True):
            card.display(plot.model, caption)
        self._cards = [*cards, self._sets, self._sparsity, self._singular]
        self._status, self._remarks = parts.markup(), parts.markup(classes="grow")
        self.layout = parts.box(
            "stack",
            parts.box("line", self._status, self._remarks, Toolbar(store, tab=tab).layout),
            parts.box("cards six", *self._cards),
        )
        key = self.in_view(lambda kind: (kind.state.members, kind.state.window()))
        self._output = SlowOutput(
            store.new_runner(), key, self._compute, self._show, self._clear, follows=True
        )
        store.add(self._output)
        self.watch(self._render)

    def _render(self) -> None:
        self._status.object = parts.status_of(self._output, "Taking AZ apart", _HINT)
        for card in self._cards:
            card.lags = self._output.lags

    def _compute(self, outcome: Outcome, key: tuple[str, Window], job: Job) -> Drawing:
        (members, window), known, experiment = key, self._known, outcome.experiment
        if known is None or known[0] is not outcome:
            place: Place = "worker" if experiment.portable else "thread"
            known = self._known = outcome, job.run(partial(dissect, experiment), place)
        found, charts = known[1], self._charts
        steps = [picture(outcome, fit, window) for fit in (found.first, found.second, found.total)]
        points = [found.sets["samples"], found.sets[members.upper()]]
        if window.cut:
            position = cut_position(experiment.box, window.cut)
            points = [near_plane(group, window.cut[0], position) for group in points]
        frame = steps[0]
        labels = frame.names[0], frame.names[-1]
        sets = charts.point_sets("az.sets", points[0], points[1], frame.outline, frame.box, labels)
        singular = None
        if found is not self._shown:
            spectra = {
                label: (np.arange(1, len(values) + 1), np.maximum(values, _FLOOR))
                for label, values in found.singular_values.items()
            }
            labels = "index", "singular value"
            singular = charts.graphs("az.singular", spectra, labels, "dots", "y")
        steps = on_one_scale([about_zero(step) for step in steps])
        return Drawing(found, steps, members, sets, singular)

    def _show(self, drawing: Drawing) -> None:
        found = self._shown = drawing.dissection
        for plot, step in zip(self._steps, drawing.steps, strict=True):
            plot.show(step, base.SIGNED)
        count = len(found.sets[drawing.members.upper()])
        total = found.shape[drawing.members != "m"]
        caption = f"Grey: samples. Orange: {count:,} of {total:,} {_SETS[drawing.members]}"
        self._sets.display(drawing.sets, caption)
        self._remarks.object = parts.alert(" ".join(found.remarks), "hint")
        rows, columns = found.shape
        names = "column: wavelet", "row: sample"
        limits = limits_of(found.pattern)
        self._pattern.show(CoefficientMap(found.pattern, limits, (columns, rows), names, ([], [])))
        base.set_range(self._pattern.model.y_range, rows, 0)
        self._sparsity.display(
            self._pattern.model,
            f"{100 * found.nonzeros / (rows * columns):.2g} % of its {rows:,} × {columns:,} "
            "entries are not zero, all in rows M and columns L.",
        )
        if drawing.singular_values is not None:
            self._singular.display(
                drawing.singular_values,
                f"The singular values of A plunge to zero. A − AZ*A has rank "
                f"{found.rank}, at most #K = {len(found.sets['K'])}.",
            )

    def _clear(self) -> None:
        self._shown, self._remarks.object = None, ""
        for plot in self._steps:
            plot.clear()
        self._pattern.clear()
        self._sets.display(None, "")
        self._singular.display(None, "")
        self._sparsity.display(self._pattern.model, "")
