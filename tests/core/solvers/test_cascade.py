"""The default solver: optimal at the samples, accurate between them, calm outside."""

from concurrent.futures import ThreadPoolExecutor
from functools import reduce

import numpy as np
import pytest
import scipy.linalg
from smoothest import largest_in_box
from threadpoolctl import threadpool_info, threadpool_limits

import waveext_core as wx
from waveext_core._base.threads import blas_threads
from waveext_core._domains.gallery import GALLERY
from waveext_core._domains.strokes import polygon_from_stroke
from waveext_core._solvers.cascade import cache, level

UNIT = [(0, 1)] * 2
WAVELETS = ["db2", "db3", "db4", "cdf22", "cdf33", "cdf44"]
THIN = pytest.mark.filterwarnings("ignore:Part of the domain.*too thin")


def hand_drawn(seed):
    rng, angle = np.random.default_rng(seed), np.linspace(0, 2 * np.pi, 150, endpoint=False)
    waves = sum(
        0.07 / k * rng.normal() * np.cos(k * angle + rng.uniform(0, 6)) for k in range(2, 9)
    )
    radius = np.clip(0.27 + waves + 0.003 * rng.normal(size=150), 0.03, 0.42)
    return polygon_from_stroke(0.5 + radius * np.cos(angle), 0.5 + radius * np.sin(angle), UNIT)


SHAPES = {name: GALLERY[name] for name in ("disk", "ring", "star", "crescent")} | {
    "cusps": wx.Disk((0.5, 0.5), 0.35) - wx.Disk((0.6, 0.5), 0.25),
    "drawn": hand_drawn(1),
}


def exp_xy(x, y):
    return np.exp(x * y)


def ripple(x, y):
    return np.sin(7 * x + 3 * y) * np.cos(5 * y)


def samples_of(fit):
    axes = [np.arange(n * q) / (n * q) for n, q in zip(fit.n, fit.oversampling, strict=True)]
    points = np.meshgrid(*axes, indexing="ij")
    return [line[fit.domain.contains(*points)] for line in points]


def dense_optimum(fit, values):
    """The least-squares residuals, from point values of φ and a pivoted QR."""
    factors = []
    for line, n in zip(samples_of(fit), fit.n, strict=True):
        unique, where = np.unique(line, return_inverse=True)
        shifted = (n * unique[:, None] - np.arange(n) + n / 2) % n - n / 2
        factors.append(fit.wavelet.phi(shifted)[where])
    matrix = reduce(lambda a, b: (a[:, :, None] * b[:, None]).reshape(len(a), -1), factors)
    norms = np.linalg.norm(matrix, axis=0)
    matrix = matrix[:, norms > 1e-14] / norms[norms > 1e-14]
    solution = scipy.linalg.lstsq(matrix, values, cond=1e-13, lapack_driver="gelsy")[0]
    return np.linalg.norm(matrix @ solution - values, axis=0)


@pytest.mark.parametrize("shape", ["ring", "star", pytest.param("cusps", marks=THIN), "drawn"])
@pytest.mark.parametrize("wavelet", WAVELETS)
def test_the_residual_is_near_the_least_squares_optimum(wavelet, shape):
    fits = [
        wx.approximate(f, SHAPES[shape], wavelet=wavelet, n=32, box=UNIT) for f in (exp_xy, ripple)
    ]
    points = samples_of(fits[0])
    values = np.column_stack([exp_xy(*points), ripple(*points)])
    for fit, column, optimum in zip(fits, values.T, dense_optimum(fits[0], values), strict=True):
        assert fit.residual == pytest.approx(np.linalg.norm(fit(*points) - column), rel=1e-5)
        assert 0.999 * optimum < fit.residual < 1.05 * optimum


@pytest.mark.parametrize(
    ("wavelet", "residual", "error"), [("cdf33", 1.6e-6, 3e-7), ("cdf44", 3.2e-9, 1e-8)]
)
def test_the_papers_disk_up_to_its_boundary(wavelet, residual, error):
    disk = GALLERY["disk"]
    fit = wx.approximate(exp_xy, disk, wavelet=wavelet, n=64, oversampling=4, box=UNIT)
    radius = disk.radius * (1 - np.linspace(0, 1, 150)[:, None] ** 2)
    angle = np.linspace(0, 2 * np.pi, 2001)
    x, y = 0.5 + radius * np.cos(angle), 0.5 + radius * np.sin(angle)
    found = abs(fit(x, y) - exp_xy(x, y)).max()
    assert fit.residual < residual
    assert found < error
    assert fit.max_error(exp_xy) == pytest.approx(found, rel=0.2)


@pytest.mark.parametrize(
    ("shape", "f", "sizes", "wavelet"),
    [
        *[
            ("two intervals", "sin(5x)", (128, 256, 512, 1024), name)
            for name in ("haar", "db3", "cdf42")
        ],
        ("interval", "sin(25x)", (32, 64, 128, 256, 512, 1024), "cdf66"),
        *[("disk", "exp(x*y)", (32, 64, 128), name) for name in WAVELETS],
        ("star", "sin(7x+3y)", (32, 64, 128, 256), "cdf33"),
        ("ball", "sin(2x+y-z)", (16, 32), "cdf22"),
    ],
)
def test_the_maximum_error_falls_at_the_wavelets_order(shape, f, sizes, wavelet):
    domain = GALLERY[shape]
    fits = [
        wx.approximate(f, domain, wavelet=wavelet, n=n, box=[(0, 1)] * domain.ndim) for n in sizes
    ]
    slope = np.polyfit(np.log(sizes), np.log([fit.max_error(f) for fit in fits]), 1)[0]
    assert -slope > wx.Wavelet(wavelet).order - 0.3


@pytest.mark.parametrize("shape", ["star", "crescent", "drawn"])
@pytest.mark.parametrize("wavelet", WAVELETS)
def test_the_extension_of_a_smooth_function_stays_within_three_times_its_size(wavelet, shape):
    for f in (exp_xy, ripple, lambda x, y: np.exp(10 * x), lambda x, y: np.sin(15 * x + 10 * y)):
        fit = wx.approximate(f, SHAPES[shape], wavelet=wavelet, n=64, box=UNIT)
        assert largest_in_box(fit) < 3 * abs(f(*samples_of(fit))).max()


@pytest.mark.parametrize("wavelet", WAVELETS)
def test_noise_a_kink_or_a_jump_does_not_blow_up(wavelet):
    rng = np.random.default_rng(0)
    noise = wx.approximate(
        lambda x, y: rng.uniform(-1, 1, x.shape), SHAPES["star"], wavelet=wavelet, n=32, box=UNIT
    )
    assert largest_in_box(noise) < 5
    for f in (
        lambda x, y: np.cos(3 * x) + 0.01 * rng.uniform(-1, 1, x.shape),
        lambda x, y: 1 - 3 * abs(x - y + 0.03),
        lambda x, y: 1.0 * (x + 0.3 * y > 0.65),
    ):
        assert (
            largest_in_box(wx.approximate(f, SHAPES["star"], wavelet=wavelet, n=32, box=UNIT)) < 3
        )


def test_a_jump_spoils_the_fit_only_near_itself():
    def f(x, y):
        return np.exp(x * y) + (x > 0.7)

    fit = wx.approximate(f, SHAPES["disk"], n=128, box=UNIT)
    angle = np.linspace(2.4, 3.9, 200)
    x, y = 0.5 + 0.349 * np.cos(angle), 0.5 + 0.349 * np.sin(angle)
    assert abs(fit(x, y) - f(x, y)).max() < 1e-3


@pytest.mark.parametrize("seed", range(12))
def test_random_shapes_wavelets_and_grids(seed):
    rng = np.random.default_rng(seed)
    wavelet = wx.Wavelet(
        rng.choice([name for name in wx.wavelets() if wx.Wavelet(name).order in (3, 4, 5)])
    )
    n, q = rng.choice([32, 64], 2), rng.choice([2, 4] if wavelet.family == "db" else [2, 3, 5], 2)
    domain = hand_drawn(100 + seed) - wx.Disk(rng.uniform(0.45, 0.55, 2), 0.05)
    fit = wx.approximate(exp_xy, domain, wavelet=wavelet, n=n, oversampling=q)
    assert fit.coefficients.shape == tuple(n)
    assert fit.max_error(exp_xy) < 1e-4
    assert largest_in_box(fit) < 3 * np.e


@pytest.mark.parametrize("shift", [0, 13, 37])
def test_the_fit_does_not_depend_on_where_the_domain_lies_in_the_box(shift):
    def fit_at(left):
        domain = wx.Disk((left + 20.1, 60.3), 19)
        return wx.approximate(
            lambda x, y: np.sin((x - left + y) / 9), domain, n=128, box=[(0, 128)] * 2
        )

    assert fit_at(shift).residual == pytest.approx(fit_at(64).residual, rel=2e-3)


def test_another_function_reuses_the_factorisation_and_gets_the_same_answer(monkeypatch):
    def solve(f):
        return wx.approximate(f, SHAPES["disk"], n=64, box=UNIT).coefficients

    cache.clear()
    alone = solve("cos(x+y)")
    cache.clear()
    solve(exp_xy)
    finest = cache._levels[next(reversed(cache._levels))]
    monkeypatch.setattr(
        level.Level, "__init__", lambda *_, **__: pytest.fail("a level was rebuilt")
    )
    monkeypatch.setattr(finest._form, "factorise", lambda *_: pytest.fail("factorised again"))
    np.testing.assert_array_equal(solve("cos(x+y)"), alone)


def test_the_cache_is_bounded(monkeypatch):
    monkeypatch.setattr(cache, "_MAX_BYTES", 2e6)
    for radius in np.linspace(0.2, 0.3, 6):
        wx.approximate(exp_xy, wx.Disk((0.5, 0.5), radius), n=64, box=UNIT)
        assert 0 < sum(kept.nbytes for kept in cache._levels.values()) <= 2e6


def test_solves_in_several_threads_agree_with_one_at_a_time():
    def solve(k):
        return wx.approximate(f"sin({k}x+y)", SHAPES["ring"], n=32, box=UNIT).coefficients

    cache.clear()
    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(solve, range(12)))
    np.testing.assert_allclose(together, [solve(k) for k in range(12)], atol=1e-12)


def test_simultaneous_solves_share_the_blas_threads():
    def counts():
        return {
            each["num_threads"]
            for each in threadpool_info()
            if "scipy_openblas" in each["filepath"]
        }

    def inside_a_solve():
        with blas_threads(parallel=True):
            return counts()

    if not counts():
        pytest.skip("this NumPy does not use its bundled OpenBLAS")
    with threadpool_limits(2, "blas"), ThreadPoolExecutor(1) as pool:
        with blas_threads(parallel=False):
            assert counts() == {1}
        assert inside_a_solve() == {2}
        with blas_threads(parallel=True):
            assert pool.submit(inside_a_solve).result() == {1}
        assert counts() == {2}
