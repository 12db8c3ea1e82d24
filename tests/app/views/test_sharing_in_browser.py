"""Links, lessons and exports, as a visitor uses them."""

import re
from pathlib import Path
from urllib.parse import quote

import numpy as np
import pytest
from PIL import Image

from waveext_app.model.lesson import shipped_lessons

pytestmark = pytest.mark.browser

HOSTILE = "\"'></script><script>window.hacked=1</script><img src=x onerror=window.hacked=1>"
LESSON = (Path(__file__).parents[1] / "model" / "samples" / "lesson-v1.toml").read_text()


def downloaded(dashboard, label, folder):
    with dashboard.page.expect_download() as download:
        dashboard.click(label)
    path = folder / download.value.suggested_filename
    download.value.save_as(path)
    return path


def upload(dashboard, label, name, text):
    with dashboard.page.expect_file_chooser() as chooser:
        dashboard.click(label)
    chooser.value.set_files({"name": name, "mimeType": "text/plain", "buffer": text.encode()})


def test_a_drawing_survives_a_reload_and_every_export(dashboard, server, visit, tmp_path):
    page = dashboard.open("function=x+2y&wavelet=db3&solver=reduced-az&n=16").page
    with dashboard.changing():
        dashboard.drag([(0.2, 0.2), (0.8, 0.3), (0.5, 0.8), (0.21, 0.22)])
    page.wait_for_url(re.compile("strokes="))
    x, y, drawn = dashboard.image()
    inside = np.isfinite(drawn)
    assert inside.mean() == pytest.approx(0.165, abs=0.02)
    assert np.median(np.abs(drawn - (x + 2 * y))[inside]) < 1e-4
    page.reload()
    dashboard.wait_for("approximation.image")
    np.testing.assert_allclose(dashboard.image()[2], drawn, atol=1e-5)

    dashboard.click("Share")
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    dashboard.click("Copy link")
    page.get_by_text("Link copied.").wait_for()
    assert page.evaluate("navigator.clipboard.readText()") == page.url

    exec(downloaded(dashboard, "Python script", tmp_path).read_text(), names := {})
    np.testing.assert_allclose(names["fit"](x, y)[inside], drawn[inside], atol=1e-5)
    data = np.load(downloaded(dashboard, "Data (.npz)", tmp_path))
    np.testing.assert_allclose(data["coefficients"], names["fit"].coefficients, atol=1e-8)

    picture = Image.open(downloaded(dashboard, "Plots (.png)", tmp_path)).convert("RGB")
    quarters = np.array_split(np.asarray(picture), 4, axis=1)
    colours = [len(np.unique(quarter.reshape(-1, 3), axis=0)) for quarter in quarters]
    assert picture.width > 1000 and min(colours[:2]) > 300 and min(colours) > 20

    snapshot = visit(downloaded(dashboard, "Snapshot (.html)", tmp_path).as_uri(), offline=True)
    np.testing.assert_allclose(snapshot.open().image()[2], drawn, atol=1e-5)
    assert "db3, reduced-az, n = 16" in snapshot.page.inner_text("body")


def test_hostile_text_stays_text(dashboard, visit, tmp_path):
    page = dashboard.open(f"function={quote(HOSTILE[:30])}&domain={quote(HOSTILE[12:50])}").page
    page.get_by_text(re.compile("could not be used.*<script>")).wait_for()

    dashboard.click("Lessons")
    upload(dashboard, "Load a lesson…", f"{HOSTILE[45:]}.toml", "nonsense")
    page.get_by_text(f"{HOSTILE[45:]}.toml is not a lesson").wait_for()
    lesson = LESSON.replace('"Holes"', f"'''{HOSTILE}'''").replace("*exactly*", HOSTILE)
    with dashboard.changing():
        upload(dashboard, "Load a lesson…", "mine.toml", lesson)
    page.get_by_text(f"{HOSTILE}, step 1 of 2").wait_for()
    assert HOSTILE in page.locator(".prose p").inner_text()

    dashboard.click("Your data")
    with dashboard.changing():
        upload(dashboard, "Upload a domain…", f"{HOSTILE[45:]}.csv", "0,0\n4,0\n4,3\n0,3\n")
    dashboard.click("Share")
    assert "onerror" not in downloaded(dashboard, "Python script", tmp_path).read_text()
    snapshot = visit(downloaded(dashboard, "Snapshot (.html)", tmp_path).as_uri(), offline=True)
    assert HOSTILE[45:] in snapshot.open().page.inner_text("body")
    assert [each.evaluate("window.hacked") for each in (page, snapshot.page)] == [None, None]


def test_an_oversized_link_opens_the_example_with_a_message(dashboard):
    dashboard.open("function=" + "(" * 100_000)
    dashboard.page.get_by_text("longer than 30,000 characters").wait_for()


def test_a_lesson_sets_the_state_step_by_step(server, visit, tmp_path):
    dashboard = visit(server.url, 1280, 720).open()
    page, lesson = dashboard.page, shipped_lessons()["zero-padding"]
    dashboard.click("Lessons")
    assert downloaded(dashboard, "Download a lesson", tmp_path).read_bytes() == lesson.source
    dashboard.click(f"1. {lesson.title}")
    dashboard.wait_for("approximation.curve")
    assert page.locator("math msup").first.bounding_box()["width"] > 5
    assert np.nanmax(dashboard.curve()[1]) > 2  # e^0.6 is 1.82, so it rings

    for number, step in enumerate(lesson.steps[1:], 2):
        dashboard.click("Next")
        page.get_by_role("heading", name=step.title).wait_for()
        page.wait_for_url(
            re.compile(f"solver={step.state.solver}&n={step.state.n}&.*step={number}")
        )
    dashboard.wait_for("levels.partial.image")
    dashboard.click("Back")
    page.get_by_role("heading", name=lesson.steps[2].title).wait_for()
    dashboard.click("Leave")
    page.wait_for_url(lambda url: "lesson" not in url and "solver=cascade&n=32" in url)
