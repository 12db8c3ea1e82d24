"""Periodic axes, padding, smoothing, kinds of input, and the fit behind the result."""

import numpy as np
import pytest

import waveext_core as wx
from waveext_app.bench.extend import cases

X, Y = cases.unit_grid((40, 52))
SMOOTH = np.exp(X * Y) + np.sin(3 * X)
ROUGH = cases.fractal((40, 52), 1.5, 0)
KNOWN = np.hypot(X - 0.4, Y - 0.6) > 0.15


@pytest.mark.parametrize("pad", [0, 2])
def test_longitude_wraps_round(pad):
    lon, lat = np.arange(0, 360, 10), np.arange(-35, 40, 10)
    truth = np.cos(np.radians(lon)) + lat[:, None] / 90
    filled = wx.extend(np.where((lon < 15) | (lon > 345), np.nan, truth), periodic=1, pad=pad)
    np.testing.assert_allclose(filled[pad : pad + len(lat)], truth, atol=1e-5)


def test_only_a_periodic_axis_feels_its_other_end():
    values = ROUGH / ROUGH.std() + 20 * (Y > 0.5)
    known = np.broadcast_to(Y > 0.1, values.shape)
    assert abs(wx.extend(values, known)[:, 0].mean()) < 3
    assert wx.extend(values, known, periodic=1)[:, 0].mean() > 14


def test_padding_makes_the_spectrum_decay():
    padded = wx.extend(SMOOTH, pad=(16, 20))
    assert padded.shape == (72, 92)
    np.testing.assert_array_equal(padded[16:-16, 20:-20], SMOOTH)

    def tail(array):
        spectrum = np.abs(np.fft.rfft2(array - array.mean()))
        rows, columns = spectrum.shape
        high = spectrum[rows // 3 : -rows // 3].max(), spectrum[:, 2 * columns // 3 :].max()
        return max(high) / spectrum.max()

    assert tail(padded) < 1e-3 * tail(SMOOTH)


def test_padded_rough_data_have_no_seam():
    padded = wx.extend(ROUGH + 10 * ROUGH.std() * X, pad=12)
    steps = np.abs(np.diff(padded, axis=0, append=padded[:1]))
    assert steps[-1].max() < 0.1 * np.ptp(padded)


def test_smoothing_trades_the_residual_for_calm():
    noisy = SMOOTH + 0.05 * np.random.default_rng(0).normal(size=SMOOTH.shape)
    results = [wx.extend(noisy, KNOWN, smoothing=s, return_fit=True) for s in (0, 1, 2, 6)]
    residuals = [fit.residual / np.sqrt(fit.samples) for _, fit in results]
    errors = [cases.near_error(filled, SMOOTH, KNOWN) for filled, _ in results]
    assert residuals == sorted(residuals)
    assert residuals[0] < 1e-14
    assert residuals[-1] == pytest.approx(0.05, rel=0.15)
    assert errors[-1] < errors[0]
    assert max(errors) < 0.05


@pytest.mark.parametrize(
    ("given", "returned"),
    [("u1", "f8"), ("i8", "f8"), ("?", "f8"), ("f2", "f4"), (">f4", "f4"), ("c8", "c8")],
)
def test_types(given, returned):
    values = np.round(50 * SMOOTH).astype(given)
    filled = wx.extend(values, KNOWN)
    assert filled.dtype == returned
    np.testing.assert_array_equal(filled[KNOWN], values[KNOWN])
    np.testing.assert_allclose(filled, values, atol=1.5)


def test_complex_values():
    truth = np.exp(1j * (5 * X + 3 * Y))
    np.testing.assert_allclose(wx.extend(np.where(KNOWN, truth, np.nan)), truth, atol=1e-5)


def test_every_way_to_mark_gaps_agrees_and_leaves_the_input_alone():
    spoilt = np.where(KNOWN, ROUGH, np.inf)
    spoilt.flags.writeable = False
    expected = wx.extend(np.where(KNOWN, ROUGH, np.nan))
    for filled in (
        wx.extend(spoilt, KNOWN),
        wx.extend(spoilt, KNOWN.astype(int).tolist()),
        wx.extend(np.ma.array(spoilt, mask=~KNOWN)),
        wx.extend(np.asfortranarray(spoilt), np.asfortranarray(KNOWN)),
        wx.extend(np.ma.array(spoilt, mask=~KNOWN & (X < 0.4)), KNOWN | (X < 0.4)),
    ):
        assert type(filled) is np.ndarray
        np.testing.assert_array_equal(filled, expected)


@pytest.mark.parametrize(
    ("values", "options"),
    [(SMOOTH, {}), (ROUGH, {"periodic": 1}), (ROUGH, {"pad": 6}), (SMOOTH + 1j * ROUGH, {})],
)
def test_the_fit_gives_the_filled_values_and_can_be_saved(values, options, tmp_path):
    filled, fit = wx.extend(values, KNOWN, return_fit=True, **options)
    np.testing.assert_array_equal(filled, wx.extend(values, KNOWN, **options))
    pad = options.get("pad", 0)
    known = np.pad(KNOWN, pad)
    cells = np.indices(filled.shape) - pad
    fit.save(tmp_path / "fit.npz")
    for function in (fit, wx.load(tmp_path / "fit.npz")):
        difference = function(*cells) - filled
        assert np.abs(difference[~known]).max() < 1e-12
        assert np.linalg.norm(difference) == pytest.approx(function.residual, abs=1e-11)
        np.testing.assert_array_equal(function.domain.contains(*cells), known)


def test_the_fit_is_accurate_between_the_cells():
    _, fit = wx.extend(SMOOTH, KNOWN, return_fit=True)
    i, j = np.random.default_rng(0).uniform(8, 31, (2, 200))
    x, y = i / 39, j / 51
    np.testing.assert_allclose(fit(i, j), np.exp(x * y) + np.sin(3 * x), atol=1e-6)
    slope = (y * np.exp(x * y) + 3 * np.cos(3 * x)) / 39
    np.testing.assert_allclose(fit.derivative(0)(i, j), slope, atol=1e-5)


def test_progress_rises_and_can_cancel():
    fractions = []
    stack = np.stack([SMOOTH, ROUGH])
    wx.extend(stack, KNOWN, axes=(1, 2), progress=lambda done, text: fractions.append(done))
    assert fractions == sorted(fractions)
    assert fractions[0] == 0
    assert 0.5 < fractions[-1] <= 1

    def cancel(done, text):
        if done > 0:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        wx.extend(ROUGH, KNOWN, progress=cancel)


@pytest.mark.parametrize(
    ("values", "options", "argument", "message"),
    [
        (np.full((3, 4), np.nan), {}, "values", "no known cell"),
        (ROUGH, {"known": np.zeros_like(KNOWN)}, "values", "no known cell"),
        ([], {}, "values", "no known cell"),
        (np.full((2, 2), np.nan), {"axes": 1}, "values", "no known cell"),
        (ROUGH, {"known": KNOWN.T}, "known", r"shape \(52, 40\), but values has \(40, 52\)"),
        (ROUGH, {"known": KNOWN * 0.5}, "known", "only True and False"),
        ([1, np.inf, np.nan], {}, "values", "infinite"),
        (["a", "b"], {}, "values", "numbers"),
        ([[1, 2], [3]], {}, "values", "rectangular"),
        (3.0, {}, "values", "1 to 3 dimensions"),
        (np.ones((2, 2, 2, 2)), {}, "values", "stack"),
        (ROUGH, {"axes": (0, 0)}, "axes", "twice"),
        (ROUGH, {"periodic": 2}, "periodic", "from -2 to 1"),
        (ROUGH, {"pad": -1}, "pad", "from 0 up"),
        (ROUGH, {"pad": (1, 1), "periodic": 0}, "pad", "cannot be padded"),
        (ROUGH, {"smoothing": np.nan}, "smoothing", "length in cells"),
        (ROUGH, {"axes": 0, "return_fit": True}, "return_fit", "single field"),
    ],
)
def test_bad_input(values, options, argument, message):
    with pytest.raises(wx.InputError, match=message) as caught:
        wx.extend(values, **options)
    assert caught.value.argument == argument


def test_too_much_is_refused_before_memory_is_taken():
    for values, pad in ((np.broadcast_to(np.nan, (10**6, 10**6)), 0), (ROUGH, 10**6)):
        with pytest.raises(wx.LimitError, match="max_bytes"):
            wx.extend(values, pad=pad)
