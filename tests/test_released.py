"""What each release offered is still there: names, arguments, flags, link parameters, commands.

`released/COMMIT.json` holds what `interface` gave on that release, with examples of each link
parameter (its default first) and of the settings of `Explorer`. The files never change.
``panel serve app`` is driven in a browser in app/test_server.py.
"""

import contextlib
import inspect
import io
import json
import re
import subprocess
import sys
import sysconfig
from importlib.metadata import entry_points
from pathlib import Path

import numpy as np
import pytest

import waveext_app
import waveext_core as wx
from waveext_app.model import link

RELEASES = [
    pytest.param(json.loads(path.read_text()), id=path.stem)
    for path in sorted(Path(__file__).parent.glob("released/*.json"))
]
BINARY = ("or", "and", "add", "sub", "mul", "truediv", "pow")
OPERATORS = (
    *("__call__", "__panel__", "__neg__", "__pos__", "__abs__"),
    *(f"__{side}{name}__" for name in BINARY for side in ("", "r")),
)
COMMANDS = ("serve", "extend", "bench", "reproduce")


def arguments(function):
    return [
        f"{each.name} {each.kind.name} {'required' if each.default is each.empty else each.default}"
        for each in inspect.signature(function).parameters.values()
    ]


def members(thing):
    """The arguments of each public method, and None for each other public attribute."""
    has_foreign_base = isinstance(thing, waveext_app.Explorer | tuple)
    inherited = set(dir(type(thing).__base__)) if has_foreign_base else set()
    names = [name for name in dir(thing) if not name.startswith("_") and name not in inherited]
    found = {}
    for name in (*names, *(name for name in OPERATORS if name in dir(thing))):
        is_method = inspect.isfunction(inspect.getattr_static(thing, name))
        found[name] = arguments(getattr(thing, name)) if is_method else None
    return found


def examples():
    disk = wx.Disk((0, 0), 1)
    fit = wx.approximate("x y", disk, n=16)
    local = wx.approximate("x^2", disk, tol=1e-3, refine="local")
    line = np.linspace(0, 1, 12)
    return {
        "Approximation": fit,
        "derivative": fit.derivative(),
        "laplacian": fit.laplacian(),
        "local fit": local,
        "local derivative": local.derivative(),
        "local level": local.levels[0],
        "point fit": wx.fit_points(line, np.exp(line)),
        "fit of a field": wx.extend([1, 2, np.nan, 4, 5], return_fit=True)[1],
        "Ball": wx.Ball((0, 0, 0), 1),
        "Box": wx.Box([(0, 1), (0, 1)]),
        "Disk": disk,
        "Interval": wx.Interval(0, 1),
        "Polygon": wx.Polygon([(0, 0), (1, 0), (0, 1)]),
        "Region": wx.Region("x < y", [(0, 1), (0, 1)]),
        "union": disk | disk,
        "Problem": wx.Problem(disk, n=16),
        "Wavelet": wx.Wavelet("cdf33"),
        "InputError": wx.InputError("message"),
        "LimitError": wx.LimitError("message"),
        "Explorer": waveext_app.Explorer("x", "disk", n=16),
    }


def help_text(command):
    (script,) = entry_points(group="console_scripts", name="waveext")
    with contextlib.redirect_stdout(io.StringIO()) as text, pytest.raises(SystemExit):
        script.load()([*command.split(), "--help"])
    return text.getvalue()


def interface():
    """Every public function and method with its arguments, and every other name and flag."""
    found = {}
    for module in (wx, waveext_app):
        for name in module.__all__:
            thing = getattr(module, name)
            # These are only raised, subclassed or returned, never made by users.
            is_made = name not in ("Approximation", "ApproximationWarning", "Domain")
            found[name] = arguments(thing) if is_made else None
    for name, thing in examples().items():
        found |= {f"{name}.{member}": value for member, value in members(thing).items()}
    found |= {f"solver {name}": None for name in wx.solvers()}
    found |= {f"wavelet {name}": None for name in wx.wavelets()}
    for command in ("", *COMMANDS):
        for flag, choices in re.findall(r"(?m)^  (--[\w-]+)(?: \[?\{(.*?)\})?", help_text(command)):
            found[f"waveext {command} {flag}"] = None
            found |= {f"waveext {command} {flag} {c}": None for c in choices.split(",") if c}
    return found


@pytest.fixture(scope="module")
def today():
    return interface()


def is_positional(argument):
    return " POSITIONAL" in argument


@pytest.mark.parametrize("release", RELEASES)
def test_every_name_and_flag_is_there(release, today):
    assert release["interface"].keys() - today.keys() == set()


@pytest.mark.parametrize("release", RELEASES)
def test_every_call_keeps_its_meaning(release, today):
    for name, old in release["interface"].items():
        if old is not None:
            new, positional = today[name], list(filter(is_positional, old))
            assert new[: len(positional)] == positional, name
            assert set(old) <= set(new), name
            assert not [each for each in set(new) - set(old) if each.endswith("required")], name


@pytest.mark.parametrize("release", RELEASES)
def test_every_link_parameter_is_read_and_written(release):
    for name, texts in release["link"].items():
        for text in texts:
            state, complaints = link.from_texts({name: text})
            assert complaints == []
            written = link.parameters(link.encode(state)).get(name)
            assert written == text or (written is None and text == texts[0]), (name, text)


@pytest.mark.parametrize("release", RELEASES)
def test_every_setting_of_the_explorer_reaches_the_fit(release):
    for settings in release.get("settings", []):
        fit = waveext_app.Explorer("x", "interval", **settings).fit
        assert fit(0.3) == pytest.approx(0.3, abs=1e-3)
        assert fit.wavelet.name == settings.get("wavelet", "cdf33")
        for name in {"solver", "basis", "refine"} & settings.keys():
            assert getattr(fit, name) == settings[name]


@pytest.mark.parametrize("release", RELEASES)
def test_every_view_and_suite_is_there(release):
    explorer = waveext_app.Explorer("x", "disk", n=16)
    with pytest.raises(wx.InputError) as refusal:
        explorer.view("?")
    assert set(release["views"]) <= set(re.findall(r"\w+", str(refusal.value)))
    assert set(release["suites"]) <= set(re.findall(r"(\w+):", help_text("bench")))


@pytest.mark.parametrize(
    "command",
    [[Path(sysconfig.get_path("scripts"), "waveext")], [sys.executable, "-m", "waveext_core"]],
)
def test_both_ways_to_start_a_command(command, tmp_path):
    (tmp_path / "in.csv").write_text("1,2,3\n2,,4\n3,4,5\n")
    subprocess.run([*command, "extend", "in.csv", "out.csv"], cwd=tmp_path, check=True)
    assert float((tmp_path / "out.csv").read_text().split()[1].split(",")[1]) == pytest.approx(3)
