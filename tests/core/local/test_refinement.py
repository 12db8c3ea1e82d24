"""Local refinement against closed forms, at random points at every distance from the trouble."""

import campaign
import numpy as np
import pytest

import waveext_core as wx

UNIT, DISK = wx.Interval(0, 1), wx.Disk((0, 0), 1)
ELL = wx.Polygon([(-1, -1), (0, -1), (0, 0), (1, 0), (1, 1), (-1, 1)])
TRIANGLE = wx.Polygon([(0.1, 0.07), (1, 0.31), (0.4, 1)])


def local(f, domain, wavelet="cdf44", **options):
    return wx.approximate(f, domain, wavelet=wavelet, refine="local", **options)


def distance(point):
    return lambda *xs: np.sqrt(sum((x - c) ** 2 for x, c in zip(xs, point, strict=True)))


def true_error(fit, f, point, nearest=1e-15):
    rng = np.random.default_rng(0)
    rays = rng.normal(size=(fit.ndim, 8000)) * 10 ** rng.uniform(np.log10(nearest), 0, 8000)
    anywhere = [rng.uniform(*span, 8000) for span in fit.domain.bounds]
    points = np.hstack([np.array(point, float)[:, None] + rays, anywhere])
    points = points[:, fit.domain.contains(*points)]
    return abs(fit(*points) - f(*points)).max() / abs(f(*points)).max()


def test_a_reentrant_corner_takes_few_coefficients():
    def f(x, y):
        angle = np.mod(np.arctan2(y, x) + np.pi / 4, 2 * np.pi) - np.pi / 4
        return np.hypot(x, y) ** (2 / 3) * np.sin(2 * angle / 3)

    fit = local(f, ELL, tol=1e-6)
    assert true_error(fit, f, (0, 0)) <= 1e-6 and fit.error_estimate <= 1e-6
    assert fit.kept <= 10_000


@pytest.mark.parametrize("order", range(1, 7))
def test_every_order_resolves_a_singular_end_and_a_cusp(order):
    def f(x):
        return np.sqrt(x) + abs(x - 0.377) ** 0.75

    tol = 2e-3 if order == 1 else 1e-5
    fit = local(f, UNIT, f"cdf{order}{order}", tol=tol)
    assert max(true_error(fit, f, [0]), true_error(fit, f, [0.377])) <= tol


@pytest.mark.parametrize(
    ("domain", "point", "wavelet", "tol"),
    [
        (DISK, (0.313, -0.171), "cdf33", 1e-5),
        (DISK, (np.cos(1), np.sin(1)), "cdf66", 1e-4),
        (TRIANGLE, (0.1, 0.07), "cdf55", 1e-4),
        (wx.Disk((1e6, 0), 1e-3), (1e6 + 3e-4, 1e-4), "cdf22", 1e-3),
        (wx.Ball((0, 0, 0), 1), (0.6, 0.8, 0), "cdf33", 1e-2),
    ],
)
def test_a_complex_cone_converges_wherever_it_lies(domain, point, wavelet, tol):
    def f(*xs):
        return distance(point)(*xs) + 1j * xs[-1]

    fit = local(f, domain, wavelet, tol=tol)
    assert true_error(fit, f, point) <= tol and len(fit.levels) > 2


def test_a_peak_between_the_samples_is_found():
    def f(x, y):
        return np.cos(x) + np.exp(-1e6 * distance((0.313, -0.171))(x, y) ** 2)

    assert true_error(local(f, DISK, tol=1e-5), f, (0.313, -0.171)) <= 1e-5


def test_a_small_island_is_fitted():
    fit = local("cos(x + y)", DISK | wx.Disk((2, 0.3), 0.002), "cdf55")
    assert true_error(fit, lambda x, y: np.cos(x + y), (2, 0.3)) <= 1e-6


@pytest.mark.parametrize("seed", range(0, 24, 4))
@pytest.mark.parametrize("shape", [campaign.spikes, campaign.inequality])
def test_needles_are_fitted_between_their_probes_and_to_their_tips(shape, seed):
    rng = np.random.default_rng(seed)
    domain, points = shape(rng)
    points = points[:, domain.contains(*points)]
    f = distance(rng.choice(points, axis=1))
    fit = local(f, domain, "cdf33", tol=1e-4)
    assert abs(fit(*points) - f(*points)).max() < 2e-4 * f(*points).max()


def test_f_is_called_only_in_the_domain_and_may_lack_a_value_at_a_point():
    def f(x):
        assert ((x >= 0) & (x <= 1)).all()
        return x * np.log(x)

    assert true_error(local(f, UNIT, tol=1e-9), f, [0]) <= 1e-9
    with pytest.raises(wx.InputError, match=r"NaN at x = 0\.30"):
        local("sqrt(abs(x - 0.3037) - 0.0001)", UNIT)


def test_a_box_with_no_margin_needs_no_periodic_f():
    assert true_error(local(np.exp, UNIT, box=(0, 1), n=16), np.exp, [1]) <= 1e-6


def test_zero_needs_no_level():
    fit = local(0, DISK)
    assert (len(fit.levels), fit.error_estimate, fit(0.1, 0.2), fit.integral()) == (1, 0, 0, 0)


@pytest.mark.parametrize("f", [lambda x: np.sign(x - 0.3), lambda x: 1 / (x - 0.3)])
def test_a_jump_or_a_pole_is_reported_and_the_rest_is_fitted(f):
    with pytest.warns(wx.ApproximationWarning, match="x = 0.3.*jump, a pole"):
        fit = local(f, UNIT)
    assert fit.error_estimate > 0.3
    x = np.r_[np.linspace(0, 0.29, 99), np.linspace(0.31, 1, 99)]
    assert abs(fit(x) - f(x)).max() < 1e-3 * abs(f(x)).max()


@pytest.mark.parametrize(
    ("options", "message"),
    [({"max_seconds": 0.3}, "max_seconds"), ({"max_bytes": 1e7}, "max_bytes")],
)
def test_a_limit_gives_the_fit_so_far_with_its_true_error(options, message):
    def f(x, y):
        return abs(x + 0.3 * y)

    with pytest.warns(wx.ApproximationWarning, match=message):
        fit = local(f, DISK, tol=1e-9, **options)
    assert 0.5 < true_error(fit, f, (0, 0)) / fit.error_estimate < 1.5


def test_progress_rises_and_can_stop_the_work():
    seen = []
    local(np.sqrt, UNIT, tol=1e-3, progress=lambda fraction, text: seen.append(fraction))
    assert seen == sorted(seen) and seen[-1] == 1 and len(set(seen)) > 5

    def stop(fraction, text):
        if text == "Level 3":
            raise KeyError

    with pytest.raises(KeyError):
        local(np.sqrt, UNIT, progress=stop)


@pytest.mark.parametrize(
    ("options", "remedy"), [({"wavelet": "db4"}, "cdf44"), ({"solver": "az"}, "Leave solver out")]
)
def test_what_cannot_be_refined_is_refused(options, remedy):
    with pytest.raises(wx.InputError, match=remedy):
        local(np.sqrt, UNIT, **options)
