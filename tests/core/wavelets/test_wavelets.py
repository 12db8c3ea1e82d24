"""Filters, transforms, functions and duals, against PyWavelets, SciPy and the paper."""

import pickle

import numpy as np
import pytest
import pywt
from scipy.interpolate import BSpline

import waveext_core as wx
from waveext_app.model.paper.problems import published
from waveext_core._linalg.banded import Banded
from waveext_core._linalg.taps import Taps

SHARED_WITH_PYWT = ["cdf11", "cdf13", "cdf15", "cdf22", "cdf24", "cdf26", "cdf31", "cdf33", "cdf35"]


def test_all_wavelets_are_there():
    cdf = [f"cdf{p}{q}" for p in range(1, 7) for q in range(1, 7) if p % 2 == q % 2]
    assert wx.wavelets() == [f"db{p}" for p in range(1, 11)] + cdf


@pytest.mark.parametrize(
    ("typed", "name"),
    [
        ("DB4", "db4"),
        ("cdf3.3", "cdf33"),
        ("haar", "db1"),
        ("bior3.3", "cdf33"),
        (" CDF(2,4)", "cdf24"),
    ],
)
def test_names_as_people_type_them(typed, name):
    assert wx.Wavelet(typed).name == name
    assert pickle.loads(pickle.dumps(wx.Wavelet(typed))) == wx.Wavelet(name)


@pytest.mark.parametrize(
    ("typed", "hint"),
    [
        ("bior4.4", "not the spline"),
        ("cdf34", "both even"),
        ("CDF 9/7", "taps"),
        ("db11", "db10"),
        (4, "name"),
    ],
)
def test_a_wrong_name_lists_the_right_ones(typed, hint):
    with pytest.raises(ValueError, match=f"{hint}.*cdf33"):
        wx.Wavelet(typed)


@pytest.mark.parametrize("name", SHARED_WITH_PYWT)
def test_cdf_filters_are_those_of_pywavelets(name):
    ours, theirs = wx.Wavelet(name), pywt.Wavelet(f"bior{name[3]}.{name[4]}")
    np.testing.assert_allclose(ours.h.values, np.trim_zeros(theirs.rec_lo), atol=1e-14)
    np.testing.assert_allclose(ours.h_dual.values, np.trim_zeros(theirs.dec_lo), atol=1e-14)


@pytest.mark.parametrize("name", wx.wavelets())
def test_vanishing_moments(name):
    wavelet = wx.Wavelet(name)
    for taps, count in ((wavelet.g_dual, wavelet.order), (wavelet.g, wavelet.dual_order)):
        centred = (taps.indices - taps.indices.mean()) / len(taps)
        moments = [abs(taps.values @ centred**power) for power in range(count + 1)]
        assert max(moments[:-1]) < 1e-13 < moments[-1] / 100


@pytest.mark.parametrize("shape", [(1,), (2,), (256,), (4, 128), (8, 2, 16)])
@pytest.mark.parametrize("name", wx.wavelets())
def test_perfect_reconstruction_and_adjoints(name, shape):
    wavelet, (a, b) = wx.Wavelet(name), np.random.default_rng(0).normal(size=(2, *shape))
    for dual in (False, True):
        there = wavelet.transform(a, dual=dual)
        back = wavelet.inverse_transform(b, dual=not dual)
        scale = np.linalg.norm(there) * np.linalg.norm(back)
        assert abs(wavelet.inverse_transform(there, dual=dual) - a).max() < 1e-14 * scale + 1e-14
        assert abs(np.vdot(there, b) - np.vdot(a, back)) <= 1e-13 * scale


def test_the_haar_transform_is_the_fully_separable_one_of_pywavelets():
    a = np.random.default_rng(1).normal(size=(16, 8, 4))
    theirs = pywt.fswavedecn(a, "haar", "periodization").coeffs
    np.testing.assert_allclose(wx.Wavelet("haar").transform(a), theirs, atol=1e-13)


@pytest.mark.parametrize("order", range(1, 11))
def test_a_daubechies_step_is_that_of_pywavelets(order):
    a = np.random.default_rng(order).normal(size=128)
    # The two libraries count a filter's position from different taps.
    details = pywt.dwt(np.roll(a, order - 1), f"db{order}", "periodization")[1]
    np.testing.assert_allclose(wx.Wavelet(f"db{order}").transform(a)[64:], details, atol=1e-13)


def test_the_transform_refuses_other_lengths():
    with pytest.raises(ValueError, match="power of two"):
        wx.Wavelet("db2").transform(np.ones(12))


@pytest.mark.parametrize(("name", "norms"), published()["dwt_norms_n1024"].items())
def test_transform_norms_are_the_papers(name, norms):
    wavelet = wx.Wavelet(name)
    for key, transform in (("forward", wavelet.transform), ("inverse", wavelet.inverse_transform)):
        matrix = transform(np.eye(1024), axes=[0])
        largest = np.linalg.eigvalsh(matrix @ matrix.T)[-1]
        assert float(f"{largest**0.5:.3g}") == norms[key]


@pytest.mark.parametrize("order", range(1, 7))
def test_cdf_fathers_are_b_splines(order):
    knots = np.arange(order + 1) - order // 2
    t = np.random.default_rng(order).uniform(-4, 4, 500)
    expected = np.nan_to_num(BSpline.basis_element(knots, extrapolate=False)(t))
    np.testing.assert_allclose(wx.Wavelet(f"cdf{order}{order}").phi(t), expected, atol=1e-14)


def test_db2_has_its_closed_form_at_dyadic_points():
    root = 3**0.5
    expected = [0, (2 + root) / 4, (1 + root) / 2, 0, (1 - root) / 2, (2 - root) / 4, 0]
    np.testing.assert_allclose(wx.Wavelet("db2").phi(np.arange(7) / 2), expected, atol=1e-15)


@pytest.mark.parametrize("order", range(2, 11))
def test_daubechies_functions_at_any_point(order):
    wavelet, t = wx.Wavelet(f"db{order}"), np.random.default_rng(order).uniform(0, 1, 200)
    t = np.round(t * 2**46) / 2**46  # so that shifting it is exact
    shifts = np.arange(2 * order)
    np.testing.assert_allclose(wavelet.phi(t[:, None] + shifts).sum(1), 1, atol=1e-13)
    refined = 2**0.5 * wavelet.phi(2 * (t[:, None] + 1) - shifts) @ wavelet.h.values
    np.testing.assert_allclose(wavelet.phi(t + 1), refined, atol=1e-13)


@pytest.mark.parametrize("order", [3, 4, 8])
def test_daubechies_functions_are_the_limit_of_pywavelets_iteration(order):
    father, mother, t = pywt.Wavelet(f"db{order}").wavefun(13)
    wavelet = wx.Wavelet(f"db{order}")
    np.testing.assert_allclose(wavelet.phi(t[::97]), father[::97], atol=2e-3)
    np.testing.assert_allclose(wavelet.psi(t[::97] - order + 1), mother[::97], atol=3e-3)


@pytest.mark.parametrize("support", ["long", 2])
@pytest.mark.parametrize("q", [2, 4])
@pytest.mark.parametrize("name", wx.wavelets())
def test_discrete_duals_are_biorthogonal(name, q, support):
    primal, dual = wx.Wavelet(name).sampled(q), wx.Wavelet(name).discrete_dual(q, support)
    shifts = np.arange(-30, 31)
    products = primal.at(dual.indices - q * shifts[:, None]) @ dual.values
    np.testing.assert_allclose(products, shifts == 0, atol=1e-9)


@pytest.mark.parametrize("name", ["db2", "db3", "cdf31", "cdf42"])
def test_the_shortest_duals_are_the_papers_table(name):
    table, wavelet = published()["discrete_duals_q2"][name], wx.Wavelet(name)
    primal = wavelet.sampled(2).values
    np.testing.assert_allclose(8**0.5 * primal[abs(primal) > 1e-14], list(table["primal"].values()))
    dual = wavelet.discrete_dual(2).values / 8**0.5
    np.testing.assert_allclose(dual, list(table["dual"].values()), rtol=1e-8)


@pytest.mark.parametrize("seed", range(30))
def test_banded_products_are_the_dense_ones(seed):
    rng = np.random.default_rng(seed)
    n, step = rng.choice([2, 8, 80, 128, 272]), rng.integers(1, 5)
    taps = Taps(rng.normal(size=rng.integers(1, 40)), int(rng.integers(-30, 5)))
    dense = np.zeros((step * n, n))
    for k in range(n):
        np.add.at(dense[:, k], (taps.indices + step * k) % (step * n), taps.values)
    banded, others = Banded(taps, int(step), int(n)), rng.integers(1, 25, rng.integers(3))
    axis = int(rng.integers(len(others) + 1))
    for matrix, product in ((dense, banded.apply), (dense.T, banded.apply_transpose)):
        array = rng.normal(size=np.insert(others, axis, matrix.shape[1]))
        expected = np.moveaxis(np.tensordot(matrix, array, (1, axis)), 0, axis)
        np.testing.assert_allclose(product(array, axis), expected, atol=1e-12)


def test_a_line_longer_than_the_cache_is_convolved_in_pieces():
    line, taps = np.random.default_rng(0).normal(size=2**17), Taps(np.arange(1.0, 6), -3)
    expected = sum(tap * np.roll(line, k) for k, tap in zip(taps.indices, taps.values, strict=True))
    np.testing.assert_allclose(Banded(taps, 1, 2**17).apply(line, 0), expected, atol=1e-12)


@pytest.mark.parametrize("axes", [1, -1, np.int64(1), [-1], np.array([1])])
def test_one_axis_may_be_given_in_any_form(axes):
    wavelet, rows = wx.Wavelet("db3"), np.random.default_rng(0).random((5, 16))
    result = wavelet.transform(rows, axes=axes)
    assert np.allclose(result[2], wavelet.transform(rows[2]))
    assert np.allclose(wavelet.inverse_transform(result, axes=axes), rows)


@pytest.mark.parametrize("axes", [2, -3, (1, -1), "x", 0.5])
def test_axes_that_the_array_lacks_are_refused(axes):
    with pytest.raises(wx.InputError, match="axes must"):
        wx.Wavelet("db3").transform(np.ones((4, 4)), axes=axes)
