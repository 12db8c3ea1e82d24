"""The dashboard without a browser: set its widgets, and read what it would send."""

import base64
import html
import itertools
import json
import re
from dataclasses import replace

import numpy as np
import panel as pn
import pytest
from bokeh.models import Plot, Spacer
from bokeh.models.dom import HTML
from browsing import located

from waveext_app.model.state import State
from waveext_app.views import timing
from waveext_app.views.page import Page
from waveext_app.work.store import Store

_SERIAL = itertools.count()


class Screen:
    def __init__(self, dimension=2, **fields):
        self.store = Store(replace(State.start(dimension), **fields))
        self.layout = Page(self.store).layout
        self.store.refresh()
        self.settle()

    def settle(self):
        """Wait for all work but the timing sweep."""
        self.store.release()
        self.store.wait(120, everything=self.store.state.tab != "fit")

    @property
    def fit(self):
        assert self.store.mistake is None
        return self.store.solved.outcome.fit

    def visible(self, kind, within=None):
        node = self.layout if within is None else within
        if not node.visible:
            return []
        children = node.objects if isinstance(node, pn.Row) else []
        return [node] * isinstance(node, kind) + [
            found for child in children for found in self.visible(kind, child)
        ]

    def control(self, label):
        (found,) = (w for w in self.visible(pn.widgets.Widget) if w.label == label)
        return found

    def set(self, label, value, settle=True):
        """Type into a control, or choose one of its options by its text."""
        control = self.control(label)
        control.value = control.options[str(value)] if hasattr(control, "options") else value
        if settle:
            self.settle()

    def click(self, label):
        for control in self.visible(pn.widgets.Widget):
            if isinstance(control, pn.widgets.Button) and control.label == label:
                assert not control.disabled
                control.clicks += 1
            elif isinstance(control, pn.widgets.RadioButtonGroup) and label in control.options:
                control.value = control.options[label]
            elif isinstance(control, pn.widgets.CheckButtonGroup) and label in control.options:
                control.value = [*control.value, label]
            else:
                continue
            return self.settle()
        raise LookupError(label)

    def model(self, name):
        """A visible plot, or one of its sources, whose names begin with the plot's."""
        for plot in (p.object for p in self.visible(pn.pane.Bokeh) if isinstance(p.object, Plot)):
            if name.startswith(plot.name):
                sources = [renderer.data_source for renderer in plot.renderers]
                for model in (plot, *sources):
                    if model.name == name:
                        return model
        raise LookupError(name)

    def data(self, name):
        return self.model(name).data

    def image(self, plot="approximation"):
        data = self.data(f"{plot}.image")
        return located(data["image"][0], data)

    def curve(self, plot="approximation"):
        data = self.data(f"{plot}.curve")
        return np.asarray(data["x"]), np.asarray(data["y"])

    def send(self, callbacks, message):
        """Act as the script among these callbacks does in a browser."""
        callbacks[0].args["inbox"].tags = [json.dumps(message), next(_SERIAL)]

    def pen(self, **message):
        callbacks = self.model("approximation").js_event_callbacks["mouseenter"]
        pen = [each for each in callbacks if each.args["inbox"].name == "approximation.pen"]
        self.send(pen, {"serial": 0} | message)
        self.store.wait(120)

    def upload(self, kind, name, content):
        panes = self.visible(pn.pane.Bokeh)
        (button,) = (p.object for p in panes if kind in getattr(p.object, "label", ""))
        file = {"name": name, "size": len(content), "content": base64.b64encode(content).decode()}
        self.send(button.js_event_callbacks["button_click"], file)
        self.finish_reading()

    def finish_reading(self):
        self.store._runners[-1].wait(120)
        self.settle()

    def text(self, within=None):
        pieces = [pane.object for pane in self.visible(pn.pane.HTML, within)]
        for pane in self.visible(pn.pane.Bokeh, within):
            if isinstance(pane.object, Spacer):
                pieces += [part.html for part in pane.object.elements if isinstance(part, HTML)]
        return html.unescape(re.sub("<[^>]*>", " ", " ".join(pieces)))

    def complaint_beside(self, label):
        """The text in the group of a control that is marked as wrong."""
        control = self.control(label)
        assert "invalid" in control.css_classes
        (group,) = (row for row in self.visible(pn.Row) if control in row.objects)
        return self.text(group)


@pytest.fixture
def show(monkeypatch):
    """``show(**state)`` gives a solved `Screen`, whose timing sweep does not get going."""
    monkeypatch.setattr(timing, "_SETTLE_SECONDS", 3600)
    screens = []

    def new_screen(dimension=2, **fields):
        screens.append(Screen(dimension, **fields))
        return screens[-1]

    yield new_screen
    for screen in screens:
        screen.store.close()
