"""Enlarged plots, presentations, embedded views, thumbnails, and plots that lag behind."""

import base64
import io
import re

import numpy as np
import pytest
from PIL import Image

from waveext_app.model.library import Library
from waveext_app.model.thumbnails import thumbnail
from waveext_app.views import parts
from waveext_app.views.card import Card
from waveext_app.views.session import store_from_link


def pale(screen):
    return [card.styles.get("--stale") == "1" for card in screen.visible(Card)]


def marked(screen, name):
    return [name in card.css_classes for card in screen.visible(Card)]


def test_any_card_enlarges_and_an_unknown_name_does_nothing(show):
    screen = show(n=8, tab="levels", enlarged="timing")
    assert not any(marked(screen, "enlarged")) and "enlarged" not in screen.layout.css_classes
    screen.visible(Card)[1].toggle_size()
    assert screen.store.state.enlarged == "levels2" and "enlarged" in screen.layout.css_classes
    assert marked(screen, "enlarged") == [False, True, False, False]


def test_a_refusal_makes_the_plots_stale_and_a_preview_is_labelled(show):
    screen = show(n=8)
    screen.set("Formula", "x +")
    assert pale(screen) == [True] * 4
    assert screen.text().count("Out of date") == 5  # the figures too
    screen.set("Formula", "x")
    assert not any(pale(screen)[:3])
    with screen.store.gesture("hand", moving=True):
        screen.store.update(n=1024)
    screen.store.wait(60)
    assert screen.store.preview < 1024
    assert screen.text().count(f"Preview at n = {screen.store.preview}") == 3


@pytest.mark.parametrize("mode", [{"present": True}, {"enlarged": "timing"}])
def test_a_refusal_is_explained_while_the_controls_are_folded_away(show, mode):
    screen = show(n=8)
    (toast,) = (row for row in screen.layout.objects if "toast" in row.css_classes)
    screen.set("Formula", "x +")
    assert not toast.visible
    screen.store.update(**mode)
    assert screen.store.mistake.message in screen.text(toast)
    screen.set("Formula", "x")
    assert not toast.visible


def test_a_presentation_lasts_through_a_lesson(show):
    screen = show(n=8)
    screen.click("Present")
    screen.click("Lessons")
    screen.click("1. Why zero-padding fails")
    screen.click("Next")
    assert screen.store.state.step == 2 and "present" in screen.layout.css_classes


def test_an_unknown_embed_gives_the_whole_page_and_says_why():
    store = store_from_link("embed=everything")
    assert store.state.embed == "" and "embed: choose from" in store.notice
    assert store_from_link("lesson=weights&embed=extension").state.embed == "extension"


def test_a_thumbnail_shows_its_domain_upright():
    png = base64.b64decode(thumbnail(Library(), "square", 2).partition(",")[2])
    opaque = np.asarray(Image.open(io.BytesIO(png)))[..., 1] > 127
    half = len(opaque) // 2
    assert opaque[half:, :half].all() and opaque.mean() == 0.25


@pytest.mark.parametrize("text", ['a"; } * { color: red', "</style>", "é\\\n\0"])
def test_a_file_name_stays_text_in_a_style_sheet(text):
    inner = parts.css_text(text)[1:-1]
    assert not re.search(r'["<\n]', inner)
    assert re.sub(r"\\(\w+) ", lambda found: chr(int(found[1], 16)), inner) == text
