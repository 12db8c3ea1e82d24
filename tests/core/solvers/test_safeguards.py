"""Each safeguard of the cascade, on a problem that goes wrong without it.

The bounds lie well between the figures with and without the safeguard.
"""

import numpy as np
import pytest
from random_problems import probes, random_problem
from smoothest import largest_in_box, rms_laplacian

import waveext_core as wx
from waveext_core._domains.gallery import GALLERY
from waveext_core._solvers.cascade import cache, level

pytestmark = pytest.mark.filterwarnings("ignore::waveext_core.ApproximationWarning")

DISK, LINE = wx.Disk((0, 0), 1), wx.Interval(0, 1)


def measured(seed, measure):
    _, f, domain, options = random_problem(seed)
    fit, points = wx.approximate(f, domain, **options), probes(domain)
    if measure == "Laplacian":
        return rms_laplacian(fit)
    sizes = {
        "error": abs(fit(*points) - f(*points)).max(),
        "residual": fit.residual / np.sqrt(fit.samples),
        "height": largest_in_box(fit),
    }
    return sizes[measure] / abs(f(*points)).max()


CASES = {
    "a layer beyond the samples reaches a corner's tip": (323, "error", 2e-8),
    "coarse levels have that layer too": (96, "error", 7e-4),
    "coarse levels sample densely": (24, "error", 0.065),
    "coarse levels are penalised firmly": (164, "error", 1.4e-3),
    "the finest penalty gives way to few samples": (85, "residual", 1e-13),
    "no difference bridges the periodic gap": (297, "error", 1e-7),
    "coefficients are bounded where there is no room": (22, "error", 4e-4),
    "Daubechies coefficients are bounded more tightly": (255, "error", 0.01),
    "with room only the values are bounded": (73, "Laplacian", 9000),
    "the finest fit is bounded": (157, "height", 3),
    "a Daubechies fit is checked before its coefficients overshoot": (839, "height", 2),
    "the neighbours of an overshoot are held too": (176, "error", 0.012),
    "damping follows the nearby peak": (198, "Laplacian", 3500),
    "damping follows the overall noise": (199, "error", 0.011),
    "damping follows the neighbours' noise": (278, "Laplacian", 430),
    "the first damping expects the error to fall": (237, "error", 6e-3),
    "a solve is repeated with less damping": (142, "error", 1e-6),
    "a solve is repeated with more damping": (15, "height", 3),
    "further passes remove the damping's bias": (249, "error", 3e-12),
    "those passes may not overshoot": (151, "height", 3),
    "a level alone is kept only if no start would matter": (64, "error", 0.14),
    "high orders always have a start": (358, "error", 2.5e-11),
    "so has 1-D": (406, "error", 1e-11),
    "the extension is put under tension": (251, "height", 3),
    "the extension is chosen anew once f is resolved": (243, "Laplacian", 1050),
    "the base level has room": (167, "Laplacian", 5.5),
    "a rough function is refined through a low-pass filter": (112, "Laplacian", 240),
    "a level's change fades out": (275, "Laplacian", 68),
}


@pytest.mark.parametrize(("seed", "measure", "bound"), CASES.values(), ids=CASES)
def test_safeguard(seed, measure, bound):
    assert measured(seed, measure) < bound


def test_daubechies_tails_are_held_firmly_on_a_fine_grid():
    assert wx.approximate("exp(x y)", DISK, wavelet="db3", n=256).max_error("exp(x y)") < 8e-7


@pytest.mark.parametrize(
    ("f", "domain", "wavelet", "n", "bound"),
    [
        ("x", DISK, "db5", 64, 1e-12),
        ("x - 2y + 1", GALLERY["star"], "db7", 64, 1e-12),
        ("x", DISK, "db10", 64, 1e-11),
        ("exp(x y)", DISK, "db8", 128, 2e-11),
        *[("x^3 - x", LINE, f"db{order}", 128, 1e-12) for order in range(5, 11)],
        *[("sin(3x)", LINE, f"db{order}", 512, 1e-12) for order in range(7, 11)],
    ],
)
def test_long_daubechies_wavelets_come_near_rounding(f, domain, wavelet, n, bound):
    assert wx.approximate(f, domain, wavelet=wavelet, n=n).max_error(f) < bound


def test_they_do_so_when_refined_to_a_tolerance():
    fit = wx.approximate("exp(x)", LINE, wavelet="db9", tol=1e-12)
    assert not fit.notes and fit.n[0] <= 128


def test_a_coarse_level_that_rose_too_high_is_overruled():
    fit = wx.approximate("exp(14x)", DISK, wavelet="cdf66", n=128, oversampling=2)
    assert largest_in_box(fit) < 3 * np.exp(14)


def levels_of(f, domain, **options):
    cache.clear()
    wx.approximate(f, domain, **options)
    return list(cache._levels.values())


def test_a_resolved_function_skips_the_levels_below_the_base():
    assert [each.basis.n for each in levels_of("exp(x y)", DISK, n=32)] == [(32, 32)]


def test_nearly_resolved_functions_share_one_factor():
    finest = levels_of("cos(x + y)", GALLERY["disk"], n=64)[-1]
    for k in (2, 3, 4, 5):
        wx.approximate(f"cos({k}x + y)", GALLERY["disk"], n=64)
    assert len(finest._factors) <= 2


def test_coarse_levels_stop_their_iteration_early(monkeypatch):
    steps, iterate = [], level.conjugate_gradients
    monkeypatch.setattr(
        level, "conjugate_gradients", lambda *a, **k: steps.append(iterate(*a, **k).steps)
    )
    wx.approximate("exp(x y)", DISK, n=256, oversampling=2)
    assert sum(steps) < 15


def test_a_surface_has_a_small_factor():
    finest = levels_of("exp(x y z)", GALLERY["ball"], n=32, box=[(0, 1)] * 3)[-1]
    assert finest.factor_bytes < 42e6
