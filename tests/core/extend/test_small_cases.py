"""Small and awkward arrays."""

import numpy as np
import pytest

import waveext_core as wx
from waveext_app.bench.extend.cases import fractal, overshoot, unit_grid

nan = np.nan


def test_one_gap_in_a_list():
    filled = wx.extend([1, 2, 3, nan, 4, 5])
    assert filled[3] == pytest.approx(3.5, abs=0.1)
    assert np.delete(filled, 3).tolist() == [1, 2, 3, 4, 5]


@pytest.mark.parametrize(("dtype", "tolerance"), [(np.float64, 1e-12), (np.float32, 1e-5)])
@pytest.mark.parametrize("slopes", [(1, 1), (0.3, -0.7), (0.1, 0)])
def test_a_ramp_comes_back_in_the_corners(slopes, dtype, tolerance):
    i, j = np.indices((11, 11))
    ramp = (slopes[0] * i + slopes[1] * j).astype(dtype)
    known = (abs(i - 5) < 4) | (abs(j - 5) < 4)
    np.testing.assert_allclose(wx.extend(ramp, known), ramp, atol=tolerance)


def test_a_ramp_and_a_parabola_go_on_far_beyond_their_range():
    x, y = unit_grid((30, 40))
    known = np.broadcast_to(y < 0.5, (30, 40))
    np.testing.assert_allclose(wx.extend(x + 5 * y, known), x + 5 * y, atol=1e-12)
    np.testing.assert_allclose(wx.extend(x * y + y**2, known), x * y + y**2, atol=1e-3)


@pytest.mark.parametrize("shape", [(129, 255), (22, 155, 128), (1, 50), (50, 1), (1, 40, 1)])
def test_any_shape_with_cells_missing_at_random(shape):
    truth = np.sin(sum((axis + 1) * x for axis, x in enumerate(unit_grid(shape))))
    known = np.random.default_rng(0).random(shape) > 0.3
    filled = wx.extend(np.where(known, truth, nan))
    np.testing.assert_array_equal(filled[known], truth[known])
    np.testing.assert_allclose(filled, truth, atol=1e-5)


@pytest.mark.parametrize("shape", [(1,), (7,), (5, 6), (3, 4, 5)])
def test_one_known_cell_gives_a_constant(shape):
    values = np.full(shape, nan)
    values.flat[values.size // 2] = -2.5
    np.testing.assert_array_equal(wx.extend(values), np.full(shape, -2.5))


def test_no_missing_cell_gives_a_copy():
    values = np.random.default_rng(0).random((9, 8))
    filled = wx.extend(values)
    np.testing.assert_array_equal(filled, values)
    assert not np.shares_memory(filled, values)


@pytest.mark.parametrize("size", [12, 30, 90])
@pytest.mark.parametrize("seed", range(3))
def test_noise_on_a_ragged_coast_stays_calm(size, seed):
    rng = np.random.default_rng(seed)
    known = np.arange(size) < rng.integers(size // 4, 3 * size // 4, (size, 1))
    known[::5, 2:] = False  # inlets one cell wide
    filled = wx.extend(28 + 0.1 * rng.normal(size=known.shape), known)
    assert np.abs(filled - 28)[~known].max() < 0.3


@pytest.mark.parametrize("seed", range(60))
def test_random_rough_arrays_stay_near_their_range(seed):
    rng = np.random.default_rng(seed)
    shape = (*rng.choice([1, 2, 3, 5, 9, 16], rng.integers(0, 3)).tolist(), 17)
    values = (fractal(shape, 1.0, seed) + 0.1) * rng.choice([1, 1e-300, 1e300])
    known = rng.random(shape) > rng.choice([0.1, 0.5, 0.8])
    known.flat[[0, 3, 4, 9, 11]] = True
    periodic = (rng.random(len(shape)) < 0.3).tolist()
    smoothing = [None, None, 0, 3, 1e4][seed % 5]
    filled = wx.extend(values, known, periodic=periodic, smoothing=smoothing)
    np.testing.assert_array_equal(filled[known], values[known])
    assert overshoot(filled, known) <= 0.25
