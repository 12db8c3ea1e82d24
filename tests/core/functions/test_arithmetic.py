"""Operations on fits keep their digits, and NumPy never takes a fit for a number."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import waveext_core as wx

LINE, DISK = wx.Interval(0, 2), wx.Disk((0, 0), 1)
X = np.linspace(0.1, 1.9, 7)


def test_every_kind_of_fit_multiplies(tmp_path):
    line, problem = np.linspace(0, 2, 30), wx.Problem(LINE, n=16)
    uniform = wx.approximate("x^2", LINE, wavelet="cdf44", n=16)
    fits = [
        uniform,
        wx.approximate("sin(x)", LINE, wavelet="cdf44", refine="local"),
        wx.fit_points(line, np.exp(line)),
        wx.extend([1, 2, 3, np.nan, 5, 6], return_fit=True)[1],
    ]
    for k, fit in enumerate(list(fits)):
        fit.save(tmp_path / f"{k}.npz")
        fits.append(wx.load(tmp_path / f"{k}.npz"))
    exact = wx.approximate("x^2", LINE, n=16).coefficients
    fits += [problem.approximation(exact), uniform.compress(1e-12), uniform.laplacian()]
    fits += [1 - fits[0].derivative(), 2 * fits[1].derivative()]
    for fit in fits:
        assert_allclose((fit * fit)(X), fit(X) ** 2, rtol=1e-4, atol=1e-4)


@pytest.mark.parametrize("refine", ["uniform", "local"])
def test_parts_of_a_complex_fit_are_exact(refine):
    wave = wx.approximate("exp(i x) / (x + 0.1)", LINE, refine=refine, wavelet="cdf44")
    for fit in (wave, wave.derivative(), np.real(wave)):
        for part in (np.real, np.imag, np.conj):
            assert_allclose(part(fit)(X), part(fit(X)), rtol=1e-12)
    assert np.iscomplexobj(wave) and np.isrealobj(np.imag(wave))
    assert_allclose(np.real(wave).roots(), [np.pi / 2], atol=1e-4)
    assert_allclose(np.angle(wave, deg=True)(X), np.degrees(X), atol=1e-2)


def test_other_functions_of_numpy_are_right_or_refused():
    fit, plane = wx.approximate("x - 1", LINE), wx.approximate("i x^2 + y^2", DISK, n=16)
    assert np.imag(plane.laplacian())(0.1, 0.2) == pytest.approx(2)
    assert_allclose(np.sinc(fit)(X), np.sinc(X - 1), atol=1e-10)
    assert_allclose(np.clip(fit, -2, None)(X), X - 1, atol=1e-10)
    assert_allclose(np.dot(fit, 3)(X), 3 * X - 3, atol=1e-10)
    assert_allclose([np.max(fit), np.linalg.norm(fit)], [1, (2 / 3) ** 0.5])
    for function in (np.median, np.std, np.cumsum, np.ptp, np.nanmax, np.isreal, np.nan_to_num):
        with pytest.raises(TypeError, match="fit's values"):
            function(fit)


@pytest.mark.parametrize("seed", range(4))
def test_a_fits_own_error_does_not_make_an_operation_undefined(seed):
    rng = np.random.default_rng(seed)
    low, high, power = -rng.uniform(0.5, 2), rng.uniform(0.5, 4), int(rng.integers(2, 5))
    x, t = wx.approximate("x", (low, high)), np.linspace(low, high, 9)
    for exponent in (wx.approximate(power, (low, high)), (power * x).derivative()):
        assert_allclose((x**exponent)(t), t**power, atol=1e-8)
    fourth = wx.approximate("x^4", (low, high), wavelet="cdf66", n=32) - 1e-15
    assert_allclose((fourth**1.5)(t), t**6, atol=1e-7)
    with pytest.raises(wx.InputError, match="power of this fit"):
        x ** wx.approximate(power + 1e-6, (low, high))


@pytest.mark.parametrize(
    ("f", "domain", "options"),
    [
        ("sin(9x) + 2", LINE, {"tol": 1e-13}),
        ("sin(2x + y) + 2", DISK, {"tol": 1e-12}),
        ("sin(x + y) + 2", DISK, {"tol": 1e-11, "refine": "local"}),
    ],
)
def test_a_product_keeps_the_digits_of_its_factors(f, domain, options):
    fit = wx.approximate(f, domain, wavelet="cdf66", **options)
    assert (fit * fit).max_error(f"({f})^2") < 9 * 10 * options["tol"]
