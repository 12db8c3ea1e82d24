"""The cascade's extension: as smooth as the wavelet at every n, bounded, and compact if asked."""

import numpy as np
import pytest
from random_problems import probes, random_problem
from smoothest import largest_in_box, least_rms_laplacian, rms_laplacian

import waveext_core as wx
from waveext_core._domains.gallery import GALLERY

DISK, LINE, BALL = wx.Disk((0, 0), 1), wx.Interval(0, 1), wx.Ball((0, 0, 0), 1)
ELL = wx.Polygon([(0, 0), (1, 0), (1, 0.5), (0.5, 0.5), (0.5, 1), (0, 1)])
QUIET = pytest.mark.filterwarnings("ignore::waveext_core.ApproximationWarning")


def over_box(fit):
    """On a grid that avoids the knots."""
    count = {1: 4096, 2: 512, 3: 80}[fit.ndim]
    steps = (np.arange(count) + 0.37) / count
    return fit.on_grid(*(low + (high - low) * steps for low, high in fit.box))


def steepest(fit, order):
    return max(abs(over_box(fit.derivative(axis, order))).max() for axis in range(fit.ndim))


def fourier_tail(fit):
    """The RMS of what is left of the fit without its modes up to 64."""
    values = over_box(fit)
    modes = abs(np.fft.fftn(values)) / values.size
    is_low = abs(np.fft.fftfreq(len(values), 1 / len(values))) <= 64
    modes[np.ix_(*[is_low] * fit.ndim)] = 0
    return np.linalg.norm(modes)


def at_edge(fit):
    """The largest magnitude within the cells along the box's edge."""
    lines, largest = [np.linspace(*bounds, 41) for bounds in fit.box], 0.0
    for axis, ((low, high), n) in enumerate(zip(fit.box, fit.n, strict=True)):
        within = (high - low) / n * np.linspace(0, 0.99, 5)
        ends = np.append(low + within, high - within)
        largest = max(largest, abs(fit.on_grid(*lines[:axis], ends, *lines[axis + 1 :])).max())
    return largest


@pytest.mark.parametrize(
    ("f", "domain", "wavelet", "order", "coarse", "fine"),
    [
        *[("exp(2x)", LINE, f"cdf{p}{p}", min(p - 1, max(p - 2, 3)), 32, 256) for p in range(2, 7)],
        ("exp(2x)", LINE, "db6", 2, 64, 1024),
        ("exp(x y)", DISK, "cdf33", 2, 32, 256),
        ("exp(x y)", DISK, "cdf66", 4, 32, 256),
        ("exp(x y)", DISK, "db4", 1, 32, 256),
        ("cos(3x + y)", ELL, "cdf44", 3, 32, 256),
        ("exp(x + i y)", ELL, "cdf33", 2, (32, 16), (256, 128)),
        ("exp(x y)", DISK - wx.Disk((0, 0), 0.93), "cdf44", 3, 32, 256),
        ("sin(2x + y)", wx.Box([(-1, 1), (0, 0.02)]), "cdf55", 3, 32, (256, 64)),
        ("exp(x y z) + x", BALL, "cdf33", 2, 32, (128, 32, 32)),
    ],
)
def test_derivatives_do_not_grow_with_n(f, domain, wavelet, order, coarse, fine):
    fits = [wx.approximate(f, domain, wavelet=wavelet, n=n) for n in (coarse, fine)]
    assert steepest(fits[1], order) < 1.5 * steepest(fits[0], order)
    if wavelet == "cdf66":
        assert fourier_tail(fits[1]) < 1e-7


@pytest.mark.parametrize("options", [{}, {"refine": "local"}, {"outside": "compact"}])
def test_nor_with_a_tighter_tolerance(options):
    loose, tight = (
        wx.approximate("exp(x y)", DISK, wavelet="cdf44", tol=tol, **options)
        for tol in (3e-6, 3e-9)
    )
    assert tight.kept > 4 * loose.kept
    assert steepest(tight, 3) < 1.5 * steepest(loose, 3)


def test_the_result_of_an_operation_is_as_smooth():
    wave = np.sin(wx.approximate("exp(x y)", DISK, wavelet="cdf66", n=64))
    assert wave.n[0] > 64 and fourier_tail(wave) < 1e-7


@QUIET
@pytest.mark.parametrize("seed", range(60))
def test_it_is_within_three_times_the_function_and_curves_little(seed):
    _, f, domain, options = random_problem(seed)
    fit = wx.approximate(f, domain, **options)
    assert largest_in_box(fit) < 3 * abs(f(*probes(domain))).max()
    if fit.coefficients.size <= 64**2 and fit.wavelet.order <= 3:
        assert rms_laplacian(fit) <= 1.5 * least_rms_laplacian(fit)


@pytest.mark.parametrize("wavelet", ["cdf33", "cdf66", "db4"])
def test_a_wave_that_is_barely_resolved_stays_within_three_times_too(wavelet):
    for k, n in [(25, 32), (60, 64), (100, 128), (200, 256), (200, 1024)]:
        assert largest_in_box(wx.approximate(f"sin({k}x)", LINE, wavelet=wavelet, n=n)) < 3


def test_the_reference_measures_the_laplacian_of_the_papers_example():
    fit = wx.approximate("exp(x*y)", GALLERY["disk"], n=64, box=[(0, 1)] * 2)
    own, least = rms_laplacian(fit), least_rms_laplacian(fit)
    assert own == pytest.approx(np.sqrt(np.mean(over_box(fit.laplacian()) ** 2)), rel=0.01)
    assert least <= own < 1.5 * least


@pytest.mark.parametrize(
    ("f", "domain", "options"),
    [
        *[("exp(x)", LINE, {"wavelet": name, "n": 128}) for name in ("haar", "cdf42", "db10")],
        ("3", LINE, {"n": 32}),
        ("exp(x + i y)", DISK, {"n": (128, 32)}),
        ("2 + x y", GALLERY["two islands"], {"wavelet": "db2", "n": 64}),
        ("exp(x y)", DISK, {"n": 256, "box": [(-1.05, 3), (-1.1, 1.1)], "oversampling": 2}),
        ("exp(x y z)", BALL, {"wavelet": "cdf22", "n": 16}),
    ],
)
def test_a_compact_extension_is_zero_at_the_edge_and_the_same_on_the_domain(f, domain, options):
    smooth = wx.approximate(f, domain, **options)
    compact = wx.approximate(f, domain, outside="compact", **options)
    assert at_edge(compact) == 0 < at_edge(smooth)
    assert compact.max_error(f) < 1.1 * smooth.max_error(f) + 1e-13
    assert largest_in_box(compact) < 3 * abs(smooth(*probes(domain))).max()


def test_it_falls_as_smoothly_at_every_n():
    coarse, fine = (
        wx.approximate("exp(x y)", DISK, wavelet="cdf66", n=n, outside="compact") for n in (64, 256)
    )
    assert steepest(fine, 4) < steepest(coarse, 4)
    assert fourier_tail(fine) < 1e-7 * np.exp(0.5)


@pytest.mark.parametrize("refine", ["uniform", "local"])
def test_refinement_starts_where_there_is_room(refine):
    fit = wx.approximate(
        "sqrt(x + 0.01)", LINE, box=(-0.02, 2), tol=1e-4, refine=refine, outside="compact"
    )
    assert fit.n[0] >= 512 and at_edge(fit) == 0


def test_a_box_without_room_is_refused_with_the_remedy():
    with pytest.raises(wx.InputError, match=r"no room .* along x and y.* n = 64") as refusal:
        wx.approximate("x", DISK, wavelet="cdf66", n=16, outside="compact")
    assert refusal.value.argument == "outside"
    for options in ({}, {"n": 64}, {"refine": "local"}):
        with pytest.raises(wx.InputError, match=r"no room .* along y:.* larger box"):
            wx.approximate("x", DISK, box=[(-2, 2), (-1, 2)], outside="compact", **options)


def test_a_box_with_one_cell_too_few_gives_a_warning():
    with pytest.warns(wx.ApproximationWarning, match="only at its very edge"):
        fit = wx.approximate("exp(x)", LINE, wavelet="cdf66", n=32, outside="compact")
    assert fit(-0.25) == fit(1.25) == 0


@pytest.mark.parametrize("solver", [*wx.solvers()[1:], lambda problem, b: b])
def test_other_solvers_refuse_it(solver):
    with pytest.raises(wx.InputError, match="cascade") as refusal:
        wx.approximate("x", LINE, n=32, solver=solver, outside="compact")
    assert refusal.value.argument == "outside"


def test_an_unknown_outside_is_refused():
    with pytest.raises(wx.InputError, match="smooth, compact"):
        wx.approximate("x", LINE, outside="zero")


def test_operations_and_files_keep_a_fit_compact(tmp_path):
    compact = wx.approximate("exp(x)", LINE, outside="compact")
    smooth = wx.approximate("x", LINE, wavelet="cdf44")
    (2 * compact).save(tmp_path / "fit.npz")
    loaded = wx.load(tmp_path / "fit.npz")
    assert at_edge(loaded) < 1e-14
    for result in (np.cos(loaded), compact * smooth, compact.derivative() ** 2):
        assert at_edge(result) == 0
    assert (compact + 1)(-0.25) == pytest.approx(1)


def test_other_fits_that_vanish_at_the_edge_are_not_taken_for_compact():
    odd = wx.approximate("x", wx.Interval(-1, 1), wavelet="cdf44", n=64)
    padded = wx.approximate("1 + x", LINE, n=64, solver="reduced-az", basis="scaling")
    assert at_edge(padded) == 0
    assert not odd._is_compact and not padded._is_compact


def test_compression_says_that_it_loses_the_zeros():
    fit = wx.approximate("exp(x y)", DISK, n=64, outside="compact")
    with pytest.warns(wx.ApproximationWarning, match="no longer 0"):
        assert at_edge(fit.compress(1e-2)) > 0
