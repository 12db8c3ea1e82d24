"""The exported script and data give the dashboard's result again."""

import ast
import io
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import waveext_core as wx
from waveext_app.model import link
from waveext_app.model.kinds import kind_of
from waveext_app.model.library import Entry, Library, domain_entry, field_entry
from waveext_app.model.script import DATA_FILE
from waveext_app.model.state import State

HOSTILE_NAME = 'a"\'\'\'"""<script>\nimport os'


def solved(state, library=None):
    kind = kind_of(state, library or Library())
    return kind, kind.experiment().run(lambda *_: None)


def linked(query):
    state, complaints = link.decode(query)
    assert not complaints
    return solved(state)


def run(script):
    names = {}
    exec(script, names)
    return names


@pytest.mark.parametrize(
    "query",
    [
        "domain=two intervals&function=exp(i x)&wavelet=db3&n=32",
        "domain=interval&strokes=nYAcA.agAkA",
        "domain=crescent&solver=reduced-az&weights=1,0.1&dual=long",
        "domain=L&solver=svd&basis=scaling",
        "domain=star&strokes=ceAeAiAeAgAiA.aUAUAYAUAUAYA",
        "strokes=nYAYAoAoAoAYAYAoA",
        "domain=inequality&inequality=x^2 + y^2 < 1 and x + y + 0.000001 x y < 1.2 and y > -0.9",
        "domain=coastline",
        "outside=compact&wavelet=cdf22",
        "domain=ring&solver=zero-padding",
        "domain=torus&n=8",
        "domain=shell&n=8",
        "domain=points&noise=0.1",
        "dimension=1&domain=points&smoothing=0.2",
    ],
)
def test_script_reproduces_the_fit(query):
    kind, outcome = linked(f"n=16&{query}")
    script = kind.script(outcome)
    assert "._" not in script
    fit = run(script)["fit"]
    np.testing.assert_allclose(fit.coefficients, outcome.fit.coefficients, atol=1e-9)
    assert fit.residual == pytest.approx(outcome.fit.residual, rel=1e-6)


def test_a_local_fit_is_exported_with_its_levels():
    kind, outcome = linked("n=16&function=hypot(x-0.6,y-0.45)&refine=local&tol=1e-3")
    fit = run(kind.script(outcome))["fit"]
    assert (fit.kept, fit(0.6, 0.45)) == (outcome.fit.kept, outcome.fit(0.6, 0.45))
    data = np.load(io.BytesIO(kind.data_file(outcome)))
    assert len(data["levels"]) == len(data["centres"]) == len(data["coefficients"]) == fit.kept
    finest = data["centres"][data["levels"] == data["levels"].max()]
    assert abs(finest - (0.6, 0.45)).max() < 0.01


def test_the_letters_of_a_formula_are_variables_in_the_script():
    kind, outcome = linked("n=32&function=sin(k x) %2B f e^{y}&param.k=3&param.f=2")
    script = kind.script(outcome)
    fit = run(script.replace("k = 3.0\n", "k = 4.0\n"))["fit"]
    assert fit(0.5, 0.5) == pytest.approx(np.sin(2) + 2 * np.exp(0.5), abs=1e-4)


def test_script_runs_by_itself(tmp_path):
    kind, outcome = linked("function=√x + sin(2π y)&n=16")
    (tmp_path / "result.py").write_text(kind.script(outcome), encoding="utf-8")
    printed = subprocess.check_output([sys.executable, "result.py"], cwd=tmp_path, text=True)
    numbers = [float(line.split()[-1]) for line in printed.splitlines()]
    assert numbers == pytest.approx([outcome.fit.residual, outcome.error])


def test_script_holds_an_uploaded_mask_and_not_its_name():
    pixels = np.zeros((30, 40), np.uint8)
    pixels[5:25, 8:30] = pixels[2:8, 20:36] = 255
    Image.fromarray(pixels).save(file := io.BytesIO(), "png")
    library = Library()
    name = library.add(domain_entry(file.getvalue(), f"{HOSTILE_NAME}.png"))
    kind, outcome = solved(State(domain=name, n=16), library)
    script = kind.script(outcome)
    assert "<script>" not in script
    np.testing.assert_allclose(run(script)["fit"].coefficients, outcome.fit.coefficients, atol=1e-9)


def test_script_holds_a_curve():
    blob = wx.Curve(lambda t: ((2 + np.cos(3 * t)) * np.cos(t), np.sin(t)), (0, 2 * np.pi))
    library = Library()
    name = library.add(Entry("Blob", blob - wx.Disk((0, 0), 0.3), ((-4, 4), (-2, 2))))
    kind, outcome = solved(State(domain=name, function="x y", n=16), library)
    fit = run(kind.script(outcome))["fit"]
    assert fit.domain.boundary(0.1).weights.sum() == pytest.approx(
        outcome.fit.domain.boundary(0.1).weights.sum(), abs=1e-9
    )
    np.testing.assert_allclose(fit.coefficients, outcome.fit.coefficients, atol=1e-9)


def test_script_refills_a_field_from_the_exported_data(tmp_path, monkeypatch):
    values = np.sin(np.add.outer(np.arange(24), np.arange(20)) / 7)
    values[3:6, 4:9] = np.nan
    np.save(file := io.BytesIO(), values)
    library = Library()
    name = library.add(field_entry(file.getvalue(), f"{HOSTILE_NAME}.npy"))
    kind, outcome = solved(link.decode(f"domain={name}&strokes=ceAeAiAeAgAiA")[0], library)
    monkeypatch.chdir(tmp_path)
    (tmp_path / DATA_FILE).write_bytes(kind.data_file(outcome))
    assert "<script>" not in kind.script(outcome)
    np.testing.assert_allclose(run(kind.script(outcome))["filled"], outcome.filled)


def test_a_formula_is_one_string_in_the_script():
    kind, outcome = linked("n=8")
    experiment = replace(outcome.experiment, f=HOSTILE_NAME)
    script = kind.script(type(outcome)(experiment, outcome.fit, 0.0))
    statements = ast.parse(script).body
    assert len(statements) == len(ast.parse(kind.script(outcome)).body)
    assert statements[2].value.value == HOSTILE_NAME


def test_data_holds_the_fit_on_a_grid():
    kind, outcome = linked("domain=ring&function=x + 2y^2&n=16")
    data = np.load(io.BytesIO(kind.data_file(outcome)))
    assert set(data) == {"version", "x", "y", "values", "inside", "error", "coefficients"} | {
        *("x_between", "y_between", "error_between", "max_error", "max_error_at")
    }
    x, y = np.meshgrid(data["x"], data["y"], indexing="ij")
    inside = data["inside"]
    assert data["version"] == 1 and (inside == outcome.fit.domain.contains(x, y)).all()
    np.testing.assert_allclose(data["values"][inside], (x + 2 * y**2)[inside], atol=1e-4)
    assert data["error"][inside].max() < 1e-4 and np.isnan(data["error"][~inside]).all()
    np.testing.assert_array_equal(data["coefficients"], outcome.fit.coefficients)


def test_data_holds_the_error_that_the_samples_miss():
    kind, outcome = linked("domain=interval&function=cos(64 pi x)&n=16&oversampling=2")
    data = np.load(io.BytesIO(kind.data_file(outcome)))
    assert np.nanmax(data["error"]) < 1e-10
    x = data["x_between"]
    assert ((data["x"] < x) & (x < data["x"] + 1 / 32)).all()
    expected = np.where(x <= 0.6, 1 - np.cos(64 * np.pi * x), np.nan)
    np.testing.assert_allclose(data["error_between"], expected, atol=1e-9)
    assert data["max_error"] == pytest.approx(2, abs=0.01)
    assert np.cos(64 * np.pi * data["max_error_at"]) == pytest.approx([-1], abs=0.01)


def test_a_data_export_holds_all_that_version_1_held():
    query = "domain=interval&function=exp(x)&n=16"
    old = np.load(Path(__file__).parent / "samples" / "data-v1.npz")
    kind, outcome = linked(query)
    new = np.load(io.BytesIO(kind.data_file(outcome)))
    for name in old:
        assert (new[name].shape, new[name].dtype) == (old[name].shape, old[name].dtype)
    inside = old["inside"]
    np.testing.assert_array_equal(new["inside"], inside)
    np.testing.assert_allclose(new["x"], old["x"])
    np.testing.assert_allclose(new["values"][inside], old["values"][inside], atol=1e-4)
