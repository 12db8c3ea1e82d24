"""Uploads and the shipped samples go through the same four plots."""

import asyncio
import io
import json

import numpy as np
import pytest
from PIL import Image

import waveext_core as wx

HOLE = [(-84.28, 36.56), (-84.25, 36.56), (-84.25, 36.59), (-84.28, 36.59)]


@pytest.fixture
def screen(show):
    screen = show(n=16)
    screen.click("Your data")
    return screen


def saved(save, *arguments, **options):
    save(buffer := io.BytesIO(), *arguments, **options)
    return buffer.getvalue()


def downloaded(screen):
    button = screen.control("Download filled field")
    return button.filename, asyncio.run(button.callback())


def test_a_table_with_gaps_is_filled_and_downloaded(screen):
    true = np.add.outer(np.arange(20.0), 3 * np.arange(30.0))
    table = true.copy()
    table[5:9, 10:16] = -9999
    screen.set("No-data value", "−9999")
    screen.upload("field", "survey.csv", saved(np.savetxt, table, delimiter=","))
    data, filled = screen.image()[2], screen.image("extension")[2]
    assert np.isnan(data).mean() == pytest.approx(24 / 600)
    assert filled[0, -1] == true[0, 0] and filled[-1, 0] == true[-1, -1]  # upright, as in the file
    assert sum(screen.data("spectrum.peaks")["count"]) >= 600
    name, content = downloaded(screen)
    assert name == "survey-filled.csv"
    np.testing.assert_allclose(np.loadtxt(content, delimiter=","), true, atol=1e-2)


@pytest.mark.parametrize("shape", [(40,), (9, 10, 11)])
def test_fields_on_a_line_and_in_space(screen, shape):
    true = np.indices(shape).sum(axis=0) + 1.0
    field = true.copy()
    field[(slice(3, 6),) * len(shape)] = np.nan
    screen.upload("field", "a.npy", saved(np.save, field))
    assert screen.control("Space").value == len(shape)
    *_, shown = screen.curve() if len(shape) == 1 else screen.image()
    assert 0 < np.isnan(shown).mean() < 0.2
    np.testing.assert_allclose(np.load(downloaded(screen)[1]), true, atol=1e-2)
    for tab, plot in [("Levels", "levels.partial"), ("Compare", "compare1")]:
        screen.click(tab)
        assert np.isfinite((screen.curve if len(shape) == 1 else screen.image)(plot)[-1]).all()


def test_a_file_with_several_fields_asks_which(screen):
    screen.upload("field", "two.npz", saved(np.savez, a=np.ones((8, 8)), b=np.full((8, 8), 2.0)))
    screen.set("Variable", "b")
    screen.finish_reading()
    assert (screen.image()[2] == 2).all()


@pytest.mark.parametrize(
    ("content", "message"),
    [(b"", "empty"), (b"\x93NUMPY junk", "bad.npy"), (saved(np.save, np.ones((2,) * 4)), "4 axes")],
    ids=["empty", "damaged", "four axes"],
)
def test_a_bad_file_is_explained_and_the_picture_stays(screen, content, message):
    screen.upload("field", "bad.npy", content)
    assert message in screen.text()
    assert screen.fit.solver == "cascade"


def test_an_outline_with_a_hole_becomes_the_domain(screen):
    rings = [[[0, 0], [9, 0], [9, 9], [0, 9], [0, 0]], [[3, 3], [6, 3], [6, 6], [3, 6], [3, 3]]]
    shape = json.dumps({"type": "Polygon", "coordinates": rings})
    screen.upload("domain", "yard.geojson", shape.encode())
    x, y, values = screen.image()
    distance = np.maximum(abs(x - 0.5), abs(y - 0.5))
    assert (np.isfinite(values) != ((distance > 0.4 / 3) & (distance < 0.4))).mean() < 0.01
    assert np.nanmax(abs(values - np.exp(x * y))) < 1e-3


def test_a_picture_of_a_domain_is_upright_and_can_be_inverted(screen):
    pixels = np.full((40, 40), 255, np.uint8)
    pixels[5:35, 5:15] = pixels[25:35, 5:35] = 0  # an L
    screen.upload("domain", "l.png", saved(Image.fromarray(pixels).save, "png"))
    points = [0.3, 0.7, 0.7], [0.7, 0.3, 0.7]
    assert screen.fit.domain.contains(*np.array(points)).tolist() == [True, True, False]
    screen.click("Swap inside and outside")
    screen.finish_reading()
    assert screen.fit.domain.contains(0.7, 0.7) and not screen.fit.domain.contains(0.7, 0.3)


def test_a_hole_in_the_terrain_is_filled_and_compared_with_the_truth(show):
    screen = show(n=16)
    screen.set("Domain", "Terrain data")
    true = screen.image()[2]
    assert true.shape == (256, 256) and np.isfinite(true).all()
    screen.pen(stroke=HOLE)
    hole, filled = np.isnan(screen.image()[2]), screen.image("extension")[2]
    assert hole.sum() == pytest.approx(36**2, rel=0.1)
    np.testing.assert_allclose(filled, wx.extend(true.astype(float), ~hole), 1e-3)
    assert (
        f"RMS error in holes   {np.sqrt(np.mean((filled - true)[hole] ** 2)):.3g}".split()
        == (screen.text()[screen.text().index("RMS") :].split()[:5])
    )
    screen.click("Error")
    error = 10.0 ** screen.image()[2]
    np.testing.assert_allclose(error, np.where(hole, abs(filled - true), np.nan), 1e-3, 1e-3)
    screen.click("Truth")
    assert np.array_equal(screen.image()[2], true)
    screen.set("Smoothing", "8 cells")
    assert abs(screen.image("extension")[2] - filled).max() > 1
    screen.click("Clear")
    assert np.array_equal(screen.image("extension")[2], true)


def test_the_fill_options_and_the_errors_reach_the_download(screen):
    field = np.random.default_rng(0).normal(size=(40, 50)).cumsum(0).cumsum(1)
    field[5:7, 5:45:4] = field[20:32, 10:30] = np.nan
    screen.upload("field", "walk.npy", saved(np.save, field))
    screen.set("Largest gap", "9")
    screen.set("Bounds", "-20, 20")
    expected = wx.extend(field, max_gap=9, bounds=(-20, 20))
    assert np.isnan(expected).sum() == 240
    np.testing.assert_allclose(np.load(downloaded(screen)[1]), expected, atol=0.05)
    filled, std = np.load(asyncio.run(screen.control("With errors").callback()))
    assert np.array_equal(std > 0, np.isnan(field) & np.isfinite(filled))
    screen.click("Uncertainty")
    assert np.nanmax(screen.image("extension")[2]) == pytest.approx(np.nanmax(std), rel=1e-5)
    screen.set("Pad", "0, 8")
    assert np.load(downloaded(screen)[1]).shape == (48, 58)
    screen.set("Bounds", "3")
    assert "Bounds" in screen.complaint_beside("Bounds")
