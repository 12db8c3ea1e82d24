"""The user's HoloViews backend and `pn.config` outlast our plots. Each needs a fresh process."""

import os
import subprocess
import sys

import pytest

START = """
import copy, holoviews as hv, panel as pn
def settings():
    return hv.Store.current_backend, {k: copy.copy(getattr(pn.config, k)) for k in NAMES}
NAMES = [name for name in pn.config.param if name[0] != "_"] + ["comms", "inline"]
"""
IMPORT = """
before = settings()
import waveext_core as wx
from waveext_app import Explorer
from waveext_app.views import timing
timing.rungs = lambda experiment: []  # the sweep gets no turn on a busy machine
explorer = Explorer(n=8)
pn.panel(explorer).get_root()
assert settings() == before
"""
SHOW = {
    "plot": """
picture = explorer.fit.plot(20).opts(hv.opts.Image(title="mine"))
assert len(hv.render(picture, backend="bokeh").right) == 1  # the colour bar
if hv.Store.current_backend == "matplotlib":
    assert len(hv.render(picture).axes) == 2
""",
    "explorer": """
view = explorer.view("az")
explorer._store.wait(60, everything=True)
assert len(view.get_root().select_one({"name": "az.singular.0"}).data["y"])
""",
}


def run(*steps):
    code = "\n".join([*steps, "explorer._store.close()"])
    # In an editor's terminal, `hv.extension` also changes `pn.config.comms`.
    subprocess.run([sys.executable, "-c", code], check=True, env=os.environ | {"VSCODE_PID": "1"})


def test_a_chosen_backend_stays():
    unchanged = "assert settings() == before"
    chosen = START + "hv.extension('matplotlib')"
    run(chosen, IMPORT, SHOW["plot"], unchanged, SHOW["explorer"], unchanged)


@pytest.mark.parametrize("shown", SHOW)
def test_without_a_choice_the_users_plots_work_and_the_choice_stays_open(shown):
    """HoloViews makes the first backend loaded current. Panel fails if the current is unloaded."""
    afterwards = """
assert settings() == ("bokeh", before[1])
assert list(pn.panel(hv.Curve([1, 2])).get_root().select({"type": Line}))
hv.extension("matplotlib")
assert hv.render(hv.Curve([1, 2])).axes
"""
    run("from bokeh.models import Line", START, IMPORT, SHOW[shown], afterwards)


def test_a_notebook_shows_a_fit_after_the_explorer_loaded_bokeh():
    pytest.importorskip("IPython")
    shell = "import IPython; shell = IPython.InteractiveShell.instance()"
    shown = """
with shell.builtin_trap:  # as while a cell runs
    assert "text/html" in shell.display_formatter.format(explorer.fit.plot(20))[0]
"""
    run(shell, START, IMPORT, SHOW["explorer"], shown)
