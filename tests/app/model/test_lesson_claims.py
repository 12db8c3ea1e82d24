"""What the lessons say, checked on the states that their own files hold."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from scipy.special import jn_zeros

import waveext_core as wx
from waveext_app.model.experiments import levels
from waveext_app.model.experiments.az import dissect
from waveext_app.model.experiments.pictures import Scene
from waveext_app.model.experiments.slopes import error_trend
from waveext_app.model.experiments.sweep import Point, rungs
from waveext_app.model.kinds import kind_of
from waveext_app.model.lesson import shipped_lessons
from waveext_app.model.library import Library
from waveext_app.model.presets import FUNCTIONS

CLAIMS = {}


def claim(lesson, step, *phrases):
    """Register the check of a step, which also fails if the text no longer has these phrases."""

    def register(check):
        CLAIMS[lesson, step] = phrases, check

    return register


def state_of(lesson, step):
    return shipped_lessons()[lesson].steps[step - 1].state


def experiment(state, **changes):
    return kind_of(replace(state, **changes), Library()).experiment()


def solved(state, **changes):
    return _solved(replace(state, **changes).problem())


@cache
def _solved(problem):
    return experiment(problem).run(lambda *_: None)


@cache
def inside_az(problem):
    found = dissect(experiment(problem), lambda *_: None)
    assert found.n == problem.n
    return found


def problem_of(state, **changes):
    options = experiment(state, **changes).options()
    del options["weights"], options["outside"]
    return wx.Problem(experiment(state).domain, **options)


def finest(outcome):
    coefficients = np.abs(outcome.fit.coefficients)
    half = len(coefficients) // 2
    return coefficients[(slice(half, None),) * coefficients.ndim].max()


def reach(state, solver):
    return rungs(experiment(state, solver=solver))[-1].n


def assert_largest_error_is_in_view(state):
    """By a margin: of two equal errors, rounding would choose the one that gets the ring."""
    outcome, low, high = solved(state), np.array(state.zoom[::2]), np.array(state.zoom[1::2])
    assert (low < outcome.worst).all() and (outcome.worst < high).all()
    rim = outcome.fit.domain.bounds[0][1] - 0.5
    angles = np.linspace(0, 2 * np.pi, 20_001)
    points = 0.5 + rim * np.transpose([np.cos(angles), np.sin(angles)])
    x, y = points[((points < low) | (points > high)).any(axis=1)].T
    assert np.abs(outcome.fit(x, y) - np.exp(x) * np.cos(y)).max() < 0.8 * outcome.error


@pytest.mark.parametrize(
    ("lesson", "step"),
    [(name, i + 1) for name, each in shipped_lessons().items() for i in range(len(each.steps))],
)
def test_claim(lesson, step):
    phrases, check = CLAIMS[lesson, step]
    text = " ".join(shipped_lessons()[lesson].steps[step - 1].text.split())
    assert [phrase for phrase in phrases if phrase not in text] == []
    state = state_of(lesson, step)
    assert solved(state.problem()).fit.notes == ()
    check(state)


@claim("zero-padding", 1, "$[0, 0.6]$", "error is above 1")
def _(state):
    assert experiment(state).domain.bounds == ((0, 0.6),)
    assert solved(state).error > 1


@claim("zero-padding", 2, "16 times", "25 times", "narrower, but as high", "never falls below 0.3")
def _(state):
    before = state_of("zero-padding", 1)
    assert state.n == 16 * before.n
    assert np.diff(state.zoom) == pytest.approx(1 / 25) and state.zoom[0] < 0.6 < state.zoom[1]
    x = np.linspace(0, 0.6, 5000)
    wide, narrow = (np.sum(abs(solved(s).fit(x) - np.exp(x)) > 0.01) for s in (before, state))
    assert narrow < wide / 8
    assert solved(state).error == pytest.approx(solved(before).error, rel=0.1)
    assert min(solved(state, n=rung.n).error for rung in rungs(experiment(state))) > 0.3


@claim("zero-padding", 3, "no jump", "same 32 wavelets", "below $10^{-5}$")
def _(state):
    assert state.n == state_of("zero-padding", 1).n == 32
    assert solved(state).error < 1e-5
    assert np.abs(np.diff(solved(state).fit(np.linspace(0, 1, 101)))).max() < 0.2


@claim("zero-padding", 4, "down to the finest level", "less than a fifth")
def _(state):
    padded, extended = solved(state), solved(state, solver="cascade")
    assert finest(padded) > 100 * finest(extended)
    kept = [levels.thresholded(each.fit, 10**state.threshold)[1] for each in (extended, padded)]
    assert kept[0] < kept[1] / 5


@claim("redundancy", 1, "zero on the whole domain", "column of $A$ is zero")
def _(state):
    wavelet = levels.basis_function(solved(state).fit, state.picked)
    assert np.abs(wavelet(np.linspace(0, 0.6, 1000))).max() < 1e-12
    assert np.abs(wavelet(np.linspace(0.6, 1, 1000))).max() > 1
    assert np.abs(problem_of(state).A @ np.eye(state.n)[state.picked]).max() < 1e-12


@claim("redundancy", 2, "within 5 %", "differ by more than 1")
def _(state):
    one, other = solved(state).fit, solved(state.pinned).fit
    assert one.residual == pytest.approx(other.residual, rel=0.05)
    outside = np.linspace(0.6, 1, 200)
    assert np.abs(one(outside) - other(outside)).max() > 1


@claim("redundancy", 3, "About a third", "above $10^{14}$")
def _(state):
    values = inside_az(state.problem()).singular_values["A"]
    assert 0.28 < np.mean(values < 1e-14 * values[0]) < 0.39


@claim("redundancy", 4, "below $10^{-4}$", r"$\|x\| < 1$")
def _(state):
    assert state.solver == "svd"
    assert solved(state).fit.residual < 1e-4
    assert solved(state).norm < 1


@claim("boundary", 1, "fails only for", "under a quarter")
def _(state):
    problem = problem_of(state, basis="scaling")
    assert len(problem.K) < state.n**2 / 4
    x = np.random.default_rng(0).normal(size=state.n**2)
    x[problem.K] = 0
    assert np.allclose(problem.A @ (problem.Z.T @ (problem.A @ x)), problem.A @ x)


@claim("boundary", 2, "zero outside the rows $M$, a band", r"at most $\#K$")
def _(state):
    problem = problem_of(state)
    samples = problem.A @ np.random.default_rng(0).normal(size=(state.n**2, len(problem.K) + 20))
    wrong = samples - problem.A @ (problem.Z.T @ samples)
    assert np.abs(np.delete(wrong, problem.M, axis=0)).max() < 1e-9 * np.abs(wrong).max()
    assert 0 < np.linalg.matrix_rank(wrong, rtol=1e-10) <= len(problem.K)
    band = inside_az(replace(state, n=16).problem()).sets["M"]
    assert np.hypot(*(band - 0.5).T).min() > 0.05


@claim("boundary", 3, "Halving $n$", "about half of $K$")
def _(state):
    before = state_of("boundary", 1)
    assert before.n == 2 * state.n
    assert len(problem_of(state).K) / len(problem_of(before).K) == pytest.approx(0.5, abs=0.05)


@claim("boundary", 4, r"$\#K \le 6$, whatever")
def _(state):
    assert all(0 < len(problem_of(state, n=2**k).K) <= 6 for k in range(2, 17))


@claim("weights", 1, "drops off", "pass $10^{-2}$")
def _(state):
    assert abs(solved(state).fit(0.6 + 4 / state.n)) < np.exp(0.6) / 2
    assert finest(solved(state)) > 1e-2


@claim("weights", 2, "residual stays the same", "over a hundred times less rough")
def _(state):
    assert state.pinned == state_of("weights", 1).problem()
    plain, weighted = solved(state.pinned), solved(state)
    assert weighted.fit.residual == pytest.approx(plain.fit.residual, rel=0.01)
    assert weighted.roughness < plain.roughness / 100


@claim("weights", 3, "below $10^{-3}$")
def _(state):
    assert state.weights == "adaptive"
    assert finest(solved(state)) < 1e-3


@claim("weights", 4, "residual is the same", "over ten times smaller", "within 0.01")
def _(state):
    plain, weighted = solved(state.pinned), solved(state)
    assert (state.pinned.weights, state.weights) == ("none", "adaptive")
    assert weighted.fit.residual == pytest.approx(plain.fit.residual, rel=0.01)
    assert weighted.roughness < plain.roughness / 10
    x, y = np.meshgrid(*[np.linspace(0.3, 0.5, 41)] * 2)
    assert not weighted.fit.domain.contains(0.4, 0.4)
    assert np.abs(weighted.fit(x, y) - np.exp(x * y)).max() < 0.01


@claim("residual", 1, "flat", "residual is zero", "reaches 2", "$k/16$")
def _(state):
    assert state.n * state.oversampling == 16
    assert np.allclose(solved(state).fit(np.linspace(0, 1, 333)), 1)
    assert solved(state).fit.residual < 1e-12
    assert solved(state).error == pytest.approx(2, abs=0.01)


@claim("residual", 2, "below $10^{-4}$", "above $10^{-2}$", "sliver", "The ring marks it")
def _(state):
    outcome = solved(state)
    assert outcome.fit.residual < 1e-4 and outcome.error > 1e-2
    x, y = np.meshgrid(*[np.linspace(0, 1, 401)] * 2)
    ((low, high), _), spacing = outcome.fit.domain.bounds, 1 / (state.n * state.oversampling)
    within = np.hypot(x - 0.5, y - 0.5) < (high - low) / 2 - spacing
    assert np.abs(outcome.fit(x, y) - np.exp(x) * np.cos(y))[within].max() < 1e-5
    assert_largest_error_is_in_view(state)


@claim("residual", 3, "Twice the oversampling", "more than a hundredfold", "residual even grows")
def _(state):
    before = state_of("residual", 2)
    assert state.oversampling == 2 * before.oversampling
    assert solved(state).error < solved(before).error / 100
    assert solved(state).fit.residual > solved(before).fit.residual


@claim("residual", 4, "same samples", "within 5 %", "over a thousand times")
def _(state):
    cascade, az = solved(state), solved(state.pinned)
    assert cascade.fit.samples == az.fit.samples
    assert cascade.fit.residual == pytest.approx(az.fit.residual, rel=0.05)
    assert cascade.error < az.error / 1000


@claim("cost", 1, "$O(N^3)$", "$n = 256$, and the dashboard refuses")
def _(state):
    assert experiment(state).time_slope == 3
    with pytest.raises(ValueError, match="largest n"):
        experiment(state, n=256).seconds()


@claim("cost", 2, "$O(N^{3/2})$", "larger $N$")
def _(state):
    assert experiment(state).time_slope == 1.5
    assert reach(state, state.solver) > reach(state, *state.overlay)


@claim("cost", 3, "$O(N)$", "further still")
def _(state):
    assert experiment(state).time_slope == 1
    assert all(reach(state, state.solver) > reach(state, other) for other in state.overlay)


@claim("cost", 4, "near $-1.5$", "near $-2$", "neither order beats $-0.7$")
def _(state):
    def slope(**changes):
        outcomes = [solved(state, n=n, **changes) for n in (8, 16, 32, 64, 128)]
        return error_trend([Point(o.unknowns, 1, o.error, 1, o.scale) for o in outcomes]).slope

    assert slope() == pytest.approx(-1.5, abs=0.2)
    assert slope(wavelet="cdf44") == pytest.approx(-2, abs=0.2)
    for wavelet in ("cdf33", "cdf44"):
        assert slope(wavelet=wavelet, function=FUNCTIONS[2]["Kink"]) > -0.7


@claim("local", 1, "largest error is there", "near $-0.5$", "would give $-2$")
def _(state):
    assert solved(state).worst == pytest.approx((0.6, 0.45), abs=0.01)
    outcomes = [solved(state, n=n) for n in (8, 16, 32, 64, 128, 256)]
    trend = error_trend([Point(o.unknowns, 1, o.error, 1, o.scale) for o in outcomes])
    assert trend.slope == pytest.approx(-0.5, abs=0.15)
    assert experiment(state).error_slope == -2


@claim("local", 2, "Fewer than 10,000", "below $10^{-6}$", "250,000 stays above $10^{-4}$")
def _(state):
    assert solved(state).fit.kept < 10_000 and solved(state).error < 1e-6
    assert solved(state, refine="uniform", n=512).error > 1e-4


@claim("local", 3, "a few hundred", "no more than", "under half as wide")
def _(state):
    shown, following = solved(state).fit.levels[state.level :][:2]
    assert 200 <= len(shown.values) < 1000
    assert len(following.values) <= len(shown.values)
    widths = [np.ptp(level.centres[:, 0]) for level in (shown, following)]
    assert widths[1] < widths[0] / 2


@claim("local", 4, "about twice")
def _(state):
    before, shown = solved(state).fit.levels[state.level - 1 :][:2]
    assert len(shown.values) == pytest.approx(2 * len(before.values), rel=0.3)


@claim("points", 1, "ten exact values", "hardly wider than the line", "opens wide")
def _(state):
    fit = solved(state).fit
    between = np.linspace(*fit.domain.bounds[0], 200)
    assert fit.samples == 10 and 1.96 * fit.std(between).max() < 0.02
    assert 1.96 * fit.std([0, 1]).min() > 0.3


@claim("points", 2, "about 0.1", "narrower than their scatter")
def _(state):
    fit = solved(state).fit
    assert fit.noise == pytest.approx(0.1, rel=0.25)
    assert np.median(fit.std(fit.sample_points()[:, 0])) < fit.noise / 2


@claim("points", 3, "misses it", "no warning")
def _(state):
    assert solved(state).error > 0.9 and solved(state).fit.std(0.39) < 0.01


@claim("points", 4, "Four holes", "large in its middle", "over 90 %")
def _(state):
    scene = Scene(solved(state), state.window())
    std, holes = scene.uncertainty.values, np.isnan(scene.approximation.values)
    assert np.mean(10 ** scene.error.values[holes] <= 1.96 * std[holes]) > 0.9
    middle, rim = std[72, 77], std[72, 99]
    assert len(state.strokes) == 4 and middle > 3 * rim > 0


def uniform_slope(state):
    rungs = [rung.run(lambda *_: None) for rung in solved(state).experiment.ladder()[:3]]
    return error_trend([Point(o.unknowns, 1, o.error, 1, o.scale) for o in rungs]).slope


def eigenvalues(state):
    return np.array([each.eigenvalue for each in solved(state.problem()).sequence])


@claim("corners", 1, "near $-2$")
def _(state):
    assert uniform_slope(state) == pytest.approx(-2, abs=0.5)


@claim("corners", 2, "$r^{2/3}$", "above $-1$, whatever the order")
def _(state):
    far, near = (solved(state).fit(0.45 - r, 0.45 - r) for r in (2e-3, 1e-3))
    assert np.log2(far / near) == pytest.approx(2 / 3, abs=0.03)
    assert min(uniform_slope(replace(state, wavelet=w)) for w in ("cdf44", "cdf66")) > -1


@claim("corners", 3, "fastest round the corner")
def _(state):
    fit = solved(state).fit
    x, y = np.meshgrid(*[np.linspace(0.2, 0.8, 121)] * 2)
    slopes = np.hypot(*(part(x, y) for part in fit.gradient())) * fit.domain.contains(x, y)
    is_near = np.hypot(x - 0.45, y - 0.45) < 0.02
    assert slopes[is_near].max() > 1.2 * slopes[~is_near].max()


@claim("corners", 4, "shows where", "over a million")
def _(state):
    finest = solved(state).fit.levels[-1]
    assert np.prod(finest.n, dtype=float) > 1e6 and abs(finest.centres - 0.45).max() < 0.01


@claim("drums", 1, "in the middle, this mode is silent")
def _(state):
    assert eigenvalues(state)[1] == pytest.approx((jn_zeros(1, 1)[0] / 0.35) ** 2, rel=state.tol)
    assert abs(solved(state).sequence[state.mode - 1].fit(0.5, 0.5)) < 1e-3


@claim("drums", 2, "Half the radius gives twice the pitch")
def _(state):
    assert eigenvalues(state) == pytest.approx(4 * eigenvalues(state_of("drums", 1)), rel=1e-3)


@claim("drums", 3, "162.43")
def _(state):
    # Driscoll, SIAM Review 39 (1997), for a drum eight times as large.
    assert eigenvalues(state)[0] == pytest.approx(64 * 2.53794399980, rel=state.tol)


@claim("drums", 4, "All twelve", "four digits")
def _(state):
    first = state_of("drums", 3)
    assert len(eigenvalues(state)) == 12 and state.strokes != first.strokes
    assert eigenvalues(state) == pytest.approx(eigenvalues(first), rel=3e-5)
