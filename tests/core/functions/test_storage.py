"""Saving and loading fits."""

import json
import os
import pickle
from pathlib import Path

import numpy as np
import pytest

import waveext_core as wx

SAMPLES = Path(__file__).parent / "samples"
FACTS = "wavelet n oversampling box solver basis samples seconds error_estimate notes kept"


@pytest.fixture(scope="module")
def fit():
    domain = wx.Polygon([(0, 0), (2, 0), (1, 2)]) - wx.Disk((1, 0.7), 0.2)
    return wx.approximate("exp(i x y)", domain, wavelet="cdf42", n=(16, 32), tol=0.1)


def rewritten(path, **changes):
    with np.load(path) as archive:
        arrays = dict(archive)
    header = json.loads(arrays["header"].tobytes()) | changes.pop("header", {})
    arrays["header"] = np.frombuffer(json.dumps(header).encode(), np.uint8)
    np.savez(path, **arrays | changes)
    return path


@pytest.mark.parametrize("compressed", [False, True])
def test_round_trip(fit, tmp_path, compressed):
    saved = fit.compress(1e-2) if compressed else fit
    saved.save(tmp_path / "my fit é.wx")
    assert os.listdir(tmp_path) == ["my fit é.wx"]
    loaded = wx.load(tmp_path / "my fit é.wx")
    np.testing.assert_array_equal(loaded.coefficients, saved.coefficients)
    np.testing.assert_equal(loaded.residual, saved.residual)
    assert loaded.domain.to_dict() == saved.domain.to_dict()
    for fact in FACTS.split():
        assert getattr(loaded, fact) == getattr(saved, fact)


def test_a_domain_given_by_a_callable_is_saved_as_a_mask(tmp_path):
    disk = wx.Region(lambda x, y: x**2 + y**2 <= 1, [(-1, 1)] * 2)
    wx.approximate(1, disk, n=8).save(tmp_path / "fit.npz")
    loaded = wx.load(tmp_path / "fit.npz")
    assert loaded.integral() == pytest.approx(np.pi, rel=1e-4)
    assert "saved as a fine mask" in loaded.notes[0]


@pytest.mark.parametrize(("name", "tolerance"), [("v1.npz", 1e-5), ("v1-compressed.npz", 2e-3)])
def test_files_of_version_1_open(name, tolerance):
    """These files are frozen: e^{xy} on a ring. Every release must read them."""
    loaded = wx.load(SAMPLES / name)
    assert (loaded.wavelet.name, loaded.n, loaded.box) == ("cdf33", (32, 16), ((0, 1), (0, 1)))
    assert loaded(0.7, 0.5) == pytest.approx(np.exp(0.35), abs=tolerance)
    assert loaded.domain.contains([0.7, 0.4, 0.9], [0.5, 0.4, 0.5]).tolist() == [True, False, False]


def test_a_failed_save_leaves_the_old_file(fit, tmp_path, monkeypatch):
    def full_disk(file, **_):
        file.write(b"half")
        raise OSError("No space left")

    (tmp_path / "fit.npz").write_bytes(b"old")
    monkeypatch.setattr(np, "savez", full_disk)
    with pytest.raises(OSError, match="No space"):
        fit.save(tmp_path / "fit.npz")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"old"]
    with pytest.raises(ValueError, match="folder does not exist"):
        fit.save(tmp_path / "nowhere" / "fit.npz")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"header": {"version": 4}}, "version 4.*Upgrade"),
        ({"header": {"n": [2**20, 2**20]}}, "limit"),
        ({"header": {"n": [16, 16]}}, "damaged"),
        ({"header": {"wavelet": "db99"}}, "damaged"),
        ({"header": {"domain": None}}, "damaged"),
        ({"header": {"box": [[0, 1]]}}, "damaged"),
        ({"values": np.full((16, 32), print)}, "damaged"),
    ],
)
def test_newer_and_inconsistent_files_are_refused(fit, tmp_path, changes, message):
    fit.save(tmp_path / "fit.npz")
    with pytest.raises(ValueError, match=message):
        wx.load(rewritten(tmp_path / "fit.npz", **changes))


def test_other_files_are_refused(fit, tmp_path):
    np.savez(tmp_path / "arrays.npz", a=np.ones(3))
    (tmp_path / "pickled").write_bytes(pickle.dumps(fit))
    (tmp_path / "empty").touch()
    for path in tmp_path.iterdir():
        with pytest.raises(ValueError, match="not a saved waveext fit"):
            wx.load(path)


@pytest.mark.parametrize("name", ["v1.npz", "v1-compressed.npz"])
def test_damage_is_reported_or_harmless(name, tmp_path):
    whole, rng = (SAMPLES / name).read_bytes(), np.random.default_rng(0)
    expected, refused = wx.load(SAMPLES / name), 0
    for _ in range(300):
        data, place = bytearray(whole), rng.integers(len(whole))
        data[place] ^= 1 << rng.integers(8)
        (tmp_path / name).write_bytes(data[:place] if rng.random() < 0.1 else data)
        try:
            loaded = wx.load(tmp_path / name)
        except wx.InputError as error:
            refused += "damaged" in str(error)
        else:
            np.testing.assert_array_equal(loaded.coefficients, expected.coefficients)
            assert repr(loaded) == repr(expected)
    assert refused > 150
