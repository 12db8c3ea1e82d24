"""The four plots and the line of figures."""

import numpy as np
import pytest

import waveext_core as wx
from waveext_app.model.numerals import number, plain
from waveext_app.model.presets import FUNCTIONS
from waveext_core._domains.gallery import GALLERY


def in_disk(x, y):
    return np.hypot(x - 0.5, y - 0.5) <= 0.35


def test_it_opens_on_the_solved_disk(show):
    screen = show()
    x, y, values = screen.image()
    assert np.array_equal(np.isfinite(values), in_disk(x, y))
    assert np.nanmax(abs(values - np.exp(x * y))) < 1e-6
    whole = screen.image("extension")[2]
    assert np.isfinite(whole).all()
    assert np.array_equal(whole[in_disk(x, y)], values[in_disk(x, y)])
    outline = screen.data("extension.outline")
    radii = np.hypot(outline["x"] - 0.5, outline["y"] - 0.5)
    assert radii[np.isfinite(radii)] == pytest.approx(0.35, abs=1e-3)


def test_the_error_is_shown_in_powers_of_ten(show):
    screen = show(n=16, function="sin(9x) y")
    screen.click("Error")
    x, y, powers = screen.image()
    error = np.where(in_disk(x, y), abs(screen.fit(x, y) - np.sin(9 * x) * y), np.nan)
    np.testing.assert_allclose(10.0**powers, error, rtol=1e-4, atol=1e-14)
    assert screen.store.solved.outcome.error == pytest.approx(np.nanmax(error), rel=0.5)


def test_the_figures_are_the_engines(show):
    text = " ".join(show(n=32).text().split())
    fit = wx.approximate("exp(x*y)", GALLERY["disk"], n=32, box=[(0, 1)] * 2)
    samples = in_disk(*np.meshgrid(*[np.arange(128) / 128] * 2)).sum()
    assert f"Residual {fit.residual:.2e}".split("e-")[0] in text
    assert f"‖x‖ {np.linalg.norm(fit.coefficients):.3g} Roughness" in text
    assert f"Unknowns 1,024 Samples {samples:,}" in text


def test_coefficients_by_level_and_as_a_map(show):
    screen = show(n=64, function="sin(9x) y")
    peaks, sizes = screen.data("spectrum.peaks"), abs(screen.fit.coefficients)
    assert set(peaks["place"]) == {"inside", "boundary", "outside"}
    assert sum(peaks["count"]) == 64**2
    finest = [y for y, level in zip(peaks["y"], peaks["level"], strict=True) if level == 6]
    assert max(finest) == pytest.approx(max(sizes[32:].max(), sizes[:, 32:].max()))
    screen.click("Map")
    np.testing.assert_allclose(10.0 ** screen.data("map.image")["image"][0].T, sizes, 1e-4, 1e-15)


def test_places_follow_the_supports_of_haar_wavelets(show):
    # At level 4 they are 8 cells: 4 lie in [0, 0.6], one holds 0.6, and 3 lie beyond.
    peaks = show(1, wavelet="db1", n=16).data("spectrum.peaks")
    rows = zip(peaks["level"], peaks["place"], peaks["count"], strict=True)
    counts = {place: count for level, place, count in rows if level == 4}
    assert counts == {"inside": 4, "boundary": 1, "outside": 3}


@pytest.mark.parametrize("dimension", [1, 2, 3])
def test_every_domain_and_function_in_the_lists_solves(show, dimension):
    screen = show(dimension, n=8 if dimension == 3 else 32)
    for label in FUNCTIONS[dimension]:
        screen.set("Function", label)
        assert screen.store.solved.outcome.experiment.f == FUNCTIONS[dimension][label]
    screen.set("Function", "Exponential")
    for label in screen.control("Domain").options.keys() - {"Terrain data"}:
        screen.set("Domain", label)
        assert screen.store.solved.problem == screen.store.state.problem(), label
        assert screen.store.solved.outcome.error < 0.3, label


def test_one_dimension_is_drawn_as_curves_and_back(show):
    screen = show(n=16)
    screen.set("Space", "1-D")
    x, values = screen.curve()
    assert np.array_equal(np.isfinite(values), x <= 0.6)
    assert np.nanmax(abs(values - np.exp(x))) < 1e-6
    assert np.isfinite(screen.curve("extension")[1]).all()
    assert not screen.data("approximation.image")["image"]
    screen.set("Space", "2-D")
    assert not len(screen.curve()[0]) and screen.image()[2].ndim == 2


def test_slices_of_a_solid_move_together(show):
    screen = show(3, n=8, function="x + 2y + 4z")
    screen.click("x")
    screen.store.update(slice=0.7)
    screen.settle()
    y, z, values = screen.image()
    assert np.array_equal(np.isfinite(values), GALLERY["ball"].contains(0.7, y, z))
    assert np.nanmax(abs(values - (0.7 + 2 * y + 4 * z))) < 1e-3
    np.testing.assert_allclose(screen.image("extension")[2], screen.fit(0.7, y, z), 1e-6)
    assert screen.data("extension.labels")["text"][:4] == ["y", "z", "x", "x"]
    assert "Slice at x = 0.7" in screen.text()


@pytest.mark.parametrize("dimension", [2, 3])
def test_a_domain_can_be_an_inequality(show, dimension):
    screen = show(dimension, n=8)
    screen.set("Domain", "Inequality…")
    screen.set("Inequality", "abs(x) + 2 abs(y) < 1" + " - z^2" * (dimension == 3))
    screen.set("Box", "(−2, 2)")
    x, y, values = screen.image()
    assert x.max() > 1.98
    assert np.array_equal(np.isfinite(values), abs(x) + 2 * abs(y) < 1)


def test_a_profile_crosses_the_boundary(show):
    screen = show(n=32, slice=0.7)
    screen.click("Profile")
    x, values = screen.curve("profile")
    np.testing.assert_allclose(values, screen.fit(x, 0.7), 1e-9)
    ends, half = screen.data("profile.intervals"), np.sqrt(0.35**2 - 0.2**2)
    assert [*ends["x0"], *ends["x1"]] == pytest.approx([0.5 - half, 0.5 + half], abs=1e-3)


@pytest.mark.parametrize("formula", ["0", "exp(i x)", "1e20 + x"])
def test_odd_functions_are_plotted_on_every_tab(show, formula):
    screen = show(n=8, function=formula, coefficients="map")
    assert np.isfinite(screen.image("extension")[2]).all()
    for tab, plot in [
        ("Levels", "levels.partial"),
        ("Compare", "compare1"),
        ("Inside AZ", "az.step3"),
    ]:
        screen.click(tab)
        assert np.isfinite(screen.image(plot)[2]).all()


def test_numbers_are_written_for_people():
    values = [0, 0.0123, 1e-4, 999.7, 1234.5, 2.5e7, np.nan]
    assert [plain(v) for v in values] == ["0", "0.0123", "10⁻⁴", "1,000", "1,230", "2.50×10⁷", "–"]
    assert number(1.554e-6) == "1.55×10<sup>−6</sup>"
