"""The scripts are modules, and only one of them knows Bokeh's views."""

import re
from pathlib import Path

import pytest

from waveext_app import resources
from waveext_app.resources import module

FOLDER = Path(resources.__file__).with_name("static")
MODULES = sorted(path.name for path in FOLDER.glob("*.js"))
INTERNALS = re.compile(
    r"canvas_view|shadow_el|child_views|all_views|find_one|\.frame\.|\.repainted|\.properties\b"
    r"|request_repaint|get_ticks|\.inspectors|_scale\b"
)
# Each is true of the first plot of a page that has just opened.
USES = {
    "a plot's surface": """["left", "top", "width"].every((side) => Math.abs(
        screen.surface.getBoundingClientRect()[side] - screen.element.getBoundingClientRect()[side]
    ) < 2)""",
    "a plot's frame": "screen.frame().width > 300 && screen.frame().left > 10",
    "data to pixels": "Math.abs(screen.to_pixels([0, 1])[0] - screen.frame().left) < 1",
    "pixels to data": """screen.to_data(screen.to_pixels([0.3, 0.3]))
        .every((x) => Math.abs(x - 0.3) < 1e-9)""",
    "repainting": """new Promise((done) => {
        screen.on_repaint(() => done(true))
        views.repaint_all(Bokeh.index)
    })""",
    "tooltips": """(screen.allow_tooltips(false),
        plot.toolbar.tools.some((tool) => tool.type == "HoverTool" && !tool.active))""",
    "a property's signal": """new Promise((done) => {
        views.on_change(plot, "hidpi", () => done(true))
        plot.hidpi = false
    })""",
    "pictures of plots": """views.pictures_beside(Bokeh.index, plot)
        .map(({ title, canvas }) => canvas.width > 100 && title)
        .join() == 'Approximation,Extension,Coefficients,Timing'""",
    "round ticks": "views.round_ticks(plot.left[0].ticker, 0, 10, 5).join() == '0,2,4,6,8,10'",
    "following a plot's size": """new Promise((done) => {
        const before = screen.frame().height
        screen.on_repaint(() => screen.frame().height < before - 100 && done(true))
        screen.element.style.maxHeight = "200px"
    })""",
    "pressing a button": """new Promise((done) => {
        addEventListener("click", () => done(true), { capture: true })
        views.press_buttons(Bokeh.index, "Clear")
    })""",
}


def test_only_one_script_touches_bokehs_views():
    files = [*FOLDER.glob("*.js"), *FOLDER.glob("*.html")]
    assert [path.name for path in files if INTERNALS.search(path.read_text())] == ["bokeh_views.js"]


@pytest.mark.parametrize("name", MODULES)
def test_every_import_is_an_export(name):
    source = (FOLDER / name).read_text()
    imports = re.findall(r'(?m)^import \{(.*)\} from "\./(.*)"$', source)
    assert len(imports) == len(re.findall("(?m)^import ", source))
    for names, other in imports:
        exports = re.findall(r"(?m)^export (?:function|const) (\w+)", (FOLDER / other).read_text())
        assert set(re.findall(r"\w+", names)) <= set(exports)
    assert not re.search("(?m)^(import|export) ", module(name))


@pytest.mark.browser
def test_bokeh_still_has_what_the_scripts_use(dashboard):
    page = dashboard.open(n=8).page
    broken = []
    for use, expression in USES.items():
        works = page.evaluate(
            f"""async () => {{
              try {{
                const views = {module("bokeh_views.js")}
                const plot = Bokeh.documents[0].get_model_by_name("approximation")
                const screen = views.plot_on_screen(Bokeh.index, plot)
                const late = new Promise((done) => setTimeout(() => done("no answer"), 30000))
                return await Promise.race([{expression}, late])
              }} catch (error) {{ return String(error) }}
            }}"""
        )
        broken += [] if works is True else [f"{use} ({works})"]
    assert not broken, f"Bokeh has changed. Mend static/bokeh_views.js: {'; '.join(broken)}"
