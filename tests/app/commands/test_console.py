import os
import subprocess
import sys

import numpy as np
import pytest


@pytest.mark.parametrize("encoding", ["cp1252", "ascii"])
def test_any_character_gets_through_a_narrow_pipe(tmp_path, encoding):
    np.save(tmp_path / "in.npy", [1, 2, np.nan, 4, 5])
    done = subprocess.run(
        [sys.executable, "-m", "waveext_core", "extend", "in.npy", "θ≥0.npy"],
        cwd=tmp_path,
        env=os.environ | {"PYTHONIOENCODING": encoding},
        capture_output=True,
    )
    assert done.returncode == 0, done.stderr
    assert rb"\u03b8\u22650.npy" in done.stdout
    assert np.load(tmp_path / "θ≥0.npy")[2] == pytest.approx(3)
