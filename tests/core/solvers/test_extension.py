"""The cascade's extension on random domains: near the smoothest one, and bounded."""

import numpy as np
import pytest
from random_problems import probes, random_problem
from smoothest import roughness

import waveext_core as wx
from waveext_core._domains.gallery import GALLERY

pytestmark = pytest.mark.filterwarnings("ignore::waveext_core.ApproximationWarning")


@pytest.mark.parametrize("seed", range(60))
def test_it_is_nearly_the_smoothest_and_within_three_times_the_function(seed):
    _, f, domain, options = random_problem(seed)
    fit = wx.approximate(f, domain, **options)
    axes = [np.linspace(*bounds, {1: 2001, 2: 257, 3: 49}[fit.ndim]) for bounds in fit.box]
    assert abs(fit.on_grid(*axes)).max() < 3 * abs(f(*probes(domain))).max()
    if fit.coefficients.size <= 64**2 and fit.wavelet.name == "cdf33":
        own, least, _ = roughness(fit)
        assert own <= 1.5 * least


def test_the_reference_measures_the_laplacian_of_the_papers_example():
    fit = wx.approximate("exp(x*y)", GALLERY["disk"], n=64, box=[(0, 1)] * 2)
    own, least, _ = roughness(fit)
    x = (np.arange(640) + 0.5) / 640
    assert own == pytest.approx(np.sqrt(np.mean(fit.laplacian().on_grid(x, x) ** 2)), rel=0.01)
    assert least <= own < 1.5 * least
