"""What a warning advises is true."""

import re

import numpy as np
import pytest

import waveext_core as wx
from waveext_core._approximate.api import compute

DISK = wx.Disk((0.5, 0.5), 0.35)


def advised(fit):
    return re.findall(r'wavelet="(\w+)"', " ".join(fit.notes))


@pytest.mark.parametrize("seed", range(8))
def test_a_missed_tolerance_names_a_wavelet_that_meets_it(seed):
    rng = np.random.default_rng(seed)
    domain, f = [((0, 1), "sin({:.2f} x)"), (DISK, "exp(x y) cos({:.2f} x)")][seed % 2]
    f, options = f.format(rng.uniform(1, 4)), {"tol": 10 ** rng.uniform(-9, -8)}
    if seed % 2:
        options |= {"n": 64} if seed % 4 == 1 else {"max_bytes": 3e7}
    poor = compute(
        f,
        domain,
        wavelet=rng.choice(["db1", "cdf11"] + ["cdf22", "db2", "cdf33"] * (seed % 2)),
        **options,
    )
    (wavelet,) = advised(poor)
    fit = wx.approximate(f, domain, wavelet=wavelet, **options)
    assert fit.error_estimate <= options["tol"] < poor.error_estimate
    assert f"at n = {max(fit.n)}." in poor.notes[-1] or "n" in options


def test_advice_for_other_solvers_and_local_fits():
    poor = compute("exp(x)", (0, 1), n=32, tol=1e-9, solver="az", dual="long")
    assert 'wavelet="cdf66" and the default solver' in poor.notes[-1]
    options = {"tol": 1e-11, "refine": "local", "max_bytes": 3e7}
    (wavelet,) = advised(compute("exp(x y)", DISK, **options))
    assert wx.approximate("exp(x y)", DISK, wavelet=wavelet, **options).error_estimate <= 1e-11


@pytest.mark.parametrize(
    ("f", "options"),
    [
        ("|x - 0.3|", {"n": 64}),
        ("sign(x - 0.3)", {}),
        ("sin(60x)", {"n": 32}),
        ("exp(x)", {"tol": 1e-17}),
    ],
)
def test_no_wavelet_is_named_where_none_helps(f, options):
    fit = compute(f, (0, 1), **{"tol": 1e-6} | options)
    assert "above tol" in fit.notes[-1] and not advised(fit)


@pytest.mark.parametrize("seed", range(7))
def test_functions_that_reach_round_the_box_do_no_harm_or_are_reported(seed):
    rng = np.random.default_rng(seed)
    wavelet, n = rng.choice(["cdf33", "cdf44", "cdf66", "db3", "db6"]), rng.choice([32, 64])
    margin = rng.uniform(0.05, 0.6) * len(wx.Wavelet(wavelet).h.values) / (2 * n)
    domain, f = (
        (wx.Disk((0.5, 0.5), 0.5 - margin), "exp(x y)")
        if seed % 2
        else ((margin, 1 - margin), "exp(x)")
    )
    ndim = 1 + seed % 2
    fit = compute(f, domain, wavelet=wavelet, n=n, box=[(0, 1)] * ndim)
    roomy = wx.approximate(f, domain, wavelet=wavelet, n=2 * n, box=[(0, 2)] * ndim)
    is_harmed = fit.max_error(f) > 100 * max(roomy.max_error(f), 1e-10)
    assert "opposite sides" in " ".join(fit.notes) or not is_harmed


def test_a_periodic_function_may_reach_round_the_box():
    assert not compute("sin(2 pi x)", (0.02, 0.98), box=(0, 1), n=32, wavelet="cdf66").notes
