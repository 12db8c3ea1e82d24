"""Setting up and starting on systems that differ from the developer's."""

import importlib.util
import os
import subprocess
import sys
import tomllib
from pathlib import Path

import numpy as np
import pytest
from packaging.requirements import Requirement

ROOT = Path(__file__).parents[3]
posix = pytest.mark.skipif(os.name == "nt", reason="Windows has neither links nor this limit")


@pytest.fixture
def run(monkeypatch, tmp_path):
    """run.py with an environment of its own, into which pip is only said to install."""
    monkeypatch.setenv("WAVEEXT_VENV", str(tmp_path / "env"))
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr("venv.EnvBuilder._setup_pip", lambda *_: None)
    spec = importlib.util.spec_from_file_location("run", ROOT / "run.py")
    spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
    module.calls = []
    monkeypatch.setattr(module, "python", lambda *words: module.calls.append(words) or 0)
    return module


@posix
def test_an_environment_whose_python_has_gone_is_mended(run):
    assert run.install("sparse") and run.install("dev") and run.PYTHON.is_symlink()
    (run.ENVIRONMENT / "mine.txt").write_text("kept")
    for link in list(run.PYTHON.parent.glob("python*")):
        link.unlink()
        link.symlink_to(run.ENVIRONMENT / "uninstalled")
    run.calls.clear()
    assert run.install("sparse")
    assert subprocess.run([run.PYTHON, "-c", "pass"]).returncode == 0
    assert any("install" in words for words in run.calls)
    assert not (run.ENVIRONMENT / "installed-dev").exists()
    assert (run.ENVIRONMENT / "mine.txt").read_text() == "kept"


@pytest.mark.parametrize(
    ("machine", "version", "has_wheels"),
    [
        ("arm64", "Darwin Kernel Version 22.6.0: Wed Jul  5 22:22:05 PDT 2023", False),
        ("arm64", "Darwin Kernel Version 23.1.0: Mon Oct  9 21:27:24 PDT 2023", True),
        ("x86_64", "Darwin Kernel Version 22.6.0: Wed Jul  5 22:21:56 PDT 2023", True),
        ("aarch64", "#22.04.1-Ubuntu SMP PREEMPT_DYNAMIC", True),
        ("AMD64", "10.0.22631", True),
    ],
)
def test_libraries_without_a_wheel_are_not_asked_for(machine, version, has_wheels):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    system = {"platform_machine": machine, "platform_version": version}
    needs = map(Requirement, project["dependencies"])
    names = {need.name for need in needs if not need.marker or need.marker.evaluate(system)}
    assert {"rasterio", "netCDF4"} & names == ({"rasterio", "netCDF4"} if has_wheels else set())


def test_without_those_libraries_only_their_formats_are_refused(tmp_path):
    rows = np.random.default_rng(0).random((30, 3))
    np.savetxt(tmp_path / "in.csv", rows, delimiter=",", header="lon,lat,v", comments="")
    script = (
        "import sys\n"
        "sys.modules['rasterio'] = sys.modules['netCDF4'] = None\n"
        "import waveext_app.model.kinds\n"
        "from waveext_app.commands import main\n"
        "for name in ('out.csv', 'out.tif', 'out.nc'):\n"
        "    print('status', main(['extend', 'in.csv', name, '--spacing', '0.1']))\n"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True
    )
    assert [line[-1] for line in done.stdout.splitlines() if "status" in line] == ["0", "1", "1"]
    assert "need rasterio" in done.stderr and "need netCDF4" in done.stderr


@posix
def test_the_server_raises_a_low_limit_on_open_files():
    import resource

    from waveext_app.server import _allow_more_files

    before = resource.getrlimit(resource.RLIMIT_NOFILE)
    try:
        resource.setrlimit(resource.RLIMIT_NOFILE, (256, before[1]))
        _allow_more_files()
        assert resource.getrlimit(resource.RLIMIT_NOFILE)[0] >= 1024
    finally:
        resource.setrlimit(resource.RLIMIT_NOFILE, before)
