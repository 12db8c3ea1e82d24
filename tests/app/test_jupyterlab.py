"""The example notebook, in a real JupyterLab."""

import json
import os
import re
import secrets
import shutil
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

pytestmark = pytest.mark.browser

NOTEBOOK = Path(__file__).parents[2] / "examples" / "explorer.ipynb"
LAYOUTS = (
    "pn.Row(a, pn.Column(b))",
    "pn.Column(pn.Row(a), pn.Row(pn.Row(b), pn.Spacer(width=900)))",
    "pn.GridBox(a, b, ncols=2)",
    "pn.FlexBox(a, pn.WidgetBox(b))",
    "pn.Row(pn.Tabs(a), pn.Card(b))",
)
OFFLINE = (
    "--log-level=WARN",
    "--LabApp.news_url=",
    "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    "--LabApp.extension_manager=readonly",
)


@pytest.fixture
def lab(tmp_path):
    """The address of the example in a JupyterLab that keeps all its files in ``tmp_path``."""
    pytest.importorskip("jupyterlab")
    shutil.copy(NOTEBOOK, tmp_path)
    token = secrets.token_hex()
    folders = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR")
    environment = os.environ | {name: str(tmp_path / f".{name}") for name in folders}
    command = [sys.executable, "-m", "jupyterlab", "--no-browser", "--allow-root", *OFFLINE]
    command += ["--ip=127.0.0.1", "--port=0", "--expose-app-in-browser"]
    with subprocess.Popen(command, cwd=tmp_path, env=environment | {"JUPYTER_TOKEN": token}) as lab:
        try:
            port = None
            while port is None:
                assert lab.poll() is None, "JupyterLab did not start"
                time.sleep(0.1)
                for file in tmp_path.glob(".JUPYTER_RUNTIME_DIR/jpserver-*.json"):
                    port = json.loads(file.read_text() or "{}").get("port")
            yield f"http://127.0.0.1:{port}/lab/tree/{NOTEBOOK.name}?token={token}"
        finally:
            lab.terminate()


def run_cell(page, index):
    page.evaluate(
        """index => {
          jupyterapp.shell.currentWidget.content.activeCellIndex = index
          return jupyterapp.commands.execute("notebook:run-cell").then(() => {})
        }""",
        index,
    )
    return page.locator(".jp-Cell").nth(index).locator(".jp-OutputArea")


def wait_for(page, name, condition):
    """In the latest output. Unlike a page of its own, its document never counts as idle."""
    page.wait_for_function(
        f"""name => {{
          const model = window.Bokeh?.documents.at(-1)?.get_model_by_name(name)
          return model && Bokeh.index.find_one(model.document.roots()[0])?.is_idle && {condition}
        }}""",
        arg=name,
    )


def run_code(page, code):
    """In place of the example's first code cell."""
    page.evaluate(
        "code => jupyterapp.shell.currentWidget.model.cells.get(1).sharedModel.setSource(code)",
        code,
    )
    return run_cell(page, 1)


@pytest.fixture
def notebook(lab, visit):
    opened = visit(lab, height=1300)
    opened.page.goto(lab)
    opened.page.wait_for_function(
        "window.jupyterapp?.shell.currentWidget?.sessionContext?.kernelDisplayStatus == 'idle'"
    )
    opened.errors.clear()  # JupyterLab's own, before any of ours has run
    return opened


def test_example_notebook_with_a_drawing(notebook):
    page = notebook.page
    output = run_cell(page, 1)
    wait_for(page, "approximation.image", "model.get_length() > 0")
    x, y, values = notebook.image()
    shown = np.isfinite(values)
    np.testing.assert_allclose(values[shown], (np.sin(3 * x) * np.exp(y))[shown], atol=0.01)
    assert shown.sum() > 1000 and output.bounding_box()["height"] < 800
    assert output.evaluate("area => area.scrollWidth <= area.clientWidth")
    for name in ("approximation", "extension"):
        size = notebook.evaluate(name, "Bokeh.index.find_one(model).frame.bbox.size")
        assert min(size.values()) >= 260

    notebook.drag([(-0.8, -0.5), (0.6, -0.5), (0.6, 0.7), (-0.8, 0.7), (-0.8, -0.45)])
    wait_for(page, "approximation.outline", "Math.max(...model.data.x.filter(isFinite)) < 0.9")
    notebook.choose("n", 16)
    output.locator("dd").get_by_text("256", exact=True).wait_for()
    notebook.click("Share")
    with page.expect_download() as download:
        notebook.click("Data (.npz)")
    assert np.load(download.value.path())["coefficients"].shape == (16, 16)

    printed = run_cell(page, 3).get_by_text("integral").inner_text()
    left, right, bottom, top, error, integral = map(float, re.findall(r"-?\d[\d.e+-]*", printed))
    assert [left, right, bottom, top] == pytest.approx([-0.8, 0.6, -0.5, 0.7], abs=0.04)
    exact = (np.cos(3 * left) - np.cos(3 * right)) / 3 * (np.exp(top) - np.exp(bottom))
    assert error < 0.05 and integral == pytest.approx(exact, abs=0.02)

    finest_level = "Math.round(Math.max(...model.data.x))"
    run_cell(page, 5)
    wait_for(page, "spectrum.dots", f"{finest_level} == 7")
    run_cell(page, 7)
    wait_for(page, "spectrum.dots", f"{finest_level} == 6")
    assert notebook.control("n").evaluate("select => select.selectedOptions[0].text") == "16"


def test_views_keep_their_size_in_any_layout_and_leave_the_configuration_alone(notebook):
    page = notebook.page
    start = """import copy, panel as pn
def settings():
    return {name: copy.copy(getattr(pn.config, name)) for name in pn.config.param}
before = settings()
from waveext_app import Explorer
from waveext_app.work import connection_probe
connection_probe._CONNECT_SECONDS = 1e9  # so that results wait for the browser's greeting
e = Explorer(n=16)
"""
    views = 'a, b = e.view("approximation"), e.view("extension")'
    for index, layout in enumerate(LAYOUTS):
        page.evaluate("window.earlier = window.Bokeh?.documents.at(-1), null")
        run_code(page, f"{start * (index == 0)}{views}\n{layout}")
        wait_for(page, "extension.image", "model.document != earlier && model.get_length() > 0")
        for name in ("approximation", "extension"):
            size = notebook.evaluate(name, "Bokeh.index.find_one(model).frame.bbox.size")
            assert min(size.values()) >= 220, (layout, name, size)
    page.evaluate("window.earlier = Bokeh.documents.at(-1), null")
    plane = "import numpy as np\nplane = np.add.outer(np.arange(30.0), np.arange(30.0))\n"
    run_code(page, f"{plane}e = Explorer(np.ma.masked_greater(plane, 50))\ne")
    wait_for(page, "approximation.image", "model.document != earlier && model.get_length() > 0")
    notebook.drag([(8, 8), (8, 16), (16, 16), (16, 8), (9, 8)])
    wait_for(
        page,
        "approximation.image",
        "model.data.image[0].filter(isNaN).length > 0.09 * model.data.image[0].length",
    )
    notebook.button("Enlarge").first.click()
    wait_for(page, "approximation", "Bokeh.index.find_one(model).frame.bbox.width > 700")
    result = "print(e.domain.contains(12, 12), abs(e.filled - plane).max() < 0.1)"
    assert run_code(page, result).inner_text().strip() == "False True"
    changed = "[name for name, value in settings().items() if value != before[name]]"
    assert run_code(page, f"print('changed:', {changed})").inner_text().strip() == "changed: []"
