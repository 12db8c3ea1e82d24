"""The state in a URL: what is written is read back, and nothing that is read does harm."""

import random
from dataclasses import fields, replace
from pathlib import Path
from urllib.parse import quote, urlencode

import pytest

from waveext_app.model import link
from waveext_app.model.codecs import MAX_STROKE_NUMBERS
from waveext_app.model.sketch import Stroke
from waveext_app.model.state import SETTINGS, State
from waveext_app.views.page import Page
from waveext_app.views.session import store_from_link

FROZEN = (Path(__file__).with_name("samples") / "link-v1.txt").read_text().strip()
ODD_VALUES = [
    *("", " ", "0", "1", "2", "3", "-1", "16", "99", "1e400", "nan", "inf", "0.5", "٣", "²"),
    *("0,1", "1,0", "0,1,0,1", "0.5,0.500001", "1,2,3", "65536,65536", ",", "1e-16,1e16"),
    *("-1e9,1e9", "9" * 5000, "\x00", "\ud7ff", "<script>", "'\"", "%", "+", "x", "z", "i", "x<1"),
    *("1/0", "1e300x", "n", "c", "nAAAA", "aeAiA", "neAeAeAeAeAeA", "n.n.c", "n____AAAA__AA"),
    *("interval", "ball", "terrain", "coastline", "inequality", "own-1", "own", "boundary"),
    *("db10", "haar", "svd", "zero-padding", "adaptive", "scaling", "continuous", "shortest"),
    *("az", "levels", "compare", "wavelets", "truth", "profile", "map", "error", "m", "corners"),
]


def opened(query, with_page=False):
    store = store_from_link(query)
    if with_page:
        Page(store, served=True)
    store.open_link()
    store.wait(60)
    store.close()
    return store


def fuzzed(rng):
    pairs = [pair for pair in FROZEN.split("&") if rng.random() < rng.choice([0, 0.2, 0.9])]
    for _ in range(rng.randint(1, 8)):
        name = rng.choice(["", "", "", "pinned."]) + rng.choice(list(SETTINGS))
        pairs.append(f"{name}={quote(rng.choice(ODD_VALUES))}")
    query = "&".join(pairs)
    for _ in range(rng.choice([0, 0, 1, 5])):
        at = rng.randrange(len(query) + 1)
        junk = rng.choice(["", "%", "%ff", "%00", "&", "=", "+", "?", ".", ",", "é", "\udc80"])
        query = query[:at] + junk + query[at + rng.randint(0, 3) :]
    return query


def test_every_field_of_the_state_is_a_setting():
    assert set(SETTINGS) == {field.name for field in fields(State)} - {"pinned"}


def test_frozen_link_of_version_1():
    state, complaints = link.decode(FROZEN)
    assert complaints == []
    assert state == State(
        domain="inequality",
        inequality="x^2 + y^2 < 1",
        box=(-2, 2),
        strokes=(Stroke("cut", (1920, 1920, 2176, 1920, 2048, 2176)),),
        function="sin(2 pi x) + y",
        wavelet="db3",
        solver="reduced-az",
        n=32,
        oversampling=2,
        weights=(1, 0.1, 0.001),
        dual="long",
        tab="compare",
        tool="corners",
        operation="cut",
        show="error",
        extension="profile",
        coefficients="map",
        sweep="error",
        overlay=("svd", "cascade"),
        axis="x",
        slice=0.25,
        zoom=(0.1, 0.9, 0.2, 0.8),
        members="l",
        level=2,
        threshold=-6.5,
        picked=(3, 4),
        pinned=State.start(1),
        scheme="dark",
    )
    domain = opened(FROZEN).solved.outcome.fit.domain
    assert domain.contains([0, 0, 0, 0], [0, 0.24, 0.27, 1.01]).tolist() == [0, 0, 1, 0]


@pytest.mark.parametrize(
    ("dimension", "inequality", "oversampling"),
    [
        (1, "sin(6x) > -0.3 and abs(x) < 1.2", 4),
        (2, "x^4 + y^2 < x^2 + 0.2", 4),
        (3, "x^4 + y^4 + z^4 < x^2 + y^2 + z^2 - 0.3", 2),
    ],
)
def test_what_old_links_leave_out_keeps_its_meaning(dimension, inequality, oversampling):
    state, _ = link.decode(f"v=1&dimension={dimension}&domain=inequality")
    assert (state.inequality, state.oversampling) == (inequality, oversampling)
    assert (state.box, state.weights, state.basis) == ((-1.6, 1.6), "none", "wavelet")
    assert (state.projection, state.dual, state.smoothing) == ("discrete", "default", None)


def test_public_parameters_as_people_type_them():
    state, complaints = link.decode("?function=x^2&wavelet=DB4&solver=Reduced_AZ&n=32&utm_id=7")
    assert complaints == []
    assert state == State(function="x^2", wavelet="db4", solver="reduced-az", n=32)
    assert link.decode("domain=Two+Islands&amp;n=8")[0] == State(domain="two islands", n=8)
    assert link.decode("domain=l")[0].domain == "L"
    assert link.decode("domain=torus")[0] == replace(State.start(3), domain="torus")


@pytest.mark.parametrize("formula", ["x+y", "sin(x)+1e+2", "x + y"])
def test_a_typed_plus_is_a_plus(formula):
    assert link.decode("function=" + formula.replace(" ", "%20"))[0].function == formula


@pytest.mark.parametrize("formula", ["x+y", "x + y", "sin(2 pi x)", "x * y", "x - y", "2 x^2"])
def test_a_form_encoded_plus_is_a_space(formula):
    assert link.decode(urlencode({"function": formula}))[0].function == formula


def test_the_largest_state_survives():
    drawing = (Stroke("new", tuple(range(MAX_STROKE_NUMBERS))),)
    problem = State(function="−" * 2000, inequality="π" * 2000, strokes=drawing)
    state = replace(problem, pinned=problem)
    assert link.decode(link.encode(state)) == (state, [])


@pytest.mark.parametrize(
    ("query", "reason"),
    [
        ("n=abc", "n: expected a whole number"),
        ("n=48", "power of two"),
        ("n=1048576", "largest n"),
        ("solver=magic", "solver: expected one of"),
        ("wavelet=db99", "wavelet:"),
        ("function=9^9^9^9", "infinite"),
        ("function=" + "(" * 10_000 + "x" + ")" * 10_000, "at most 2000 characters"),
        ("function=" + "(" * 900 + "x" + ")" * 900, "Nested more than"),
        ("function=sinn(x)", "did you mean sin"),
        ("domain=moon", "Unknown domain"),
        ("domain=own-1", "Upload the file again"),
        ("strokes=n$$", "strokes: expected a drawing"),
        ("lesson=own", "lesson:"),
        ("v=2&n=8", "another version"),
        ("n=8&padding=" + "a" * 40_000, "longer than"),
    ],
    ids=lambda text: text[:20],
)
def test_a_broken_link_falls_back_and_says_why(query, reason):
    store = opened(query)
    assert reason in store.notice and len(store.notice) < 500
    assert store.solved.problem == State() and store.mistake is None


def test_the_good_parts_of_a_broken_link_are_kept():
    store = opened("domain=ring&function=sinn(x)&n=16&solver=magic")
    assert store.solved.problem == State(domain="ring", n=16)


def test_a_link_to_a_lesson_opens_its_step():
    assert store_from_link("lesson=zero-padding&step=2").state.n == 512
    assert store_from_link("lesson=zero-padding&step=99").state.step == 4
    changed = store_from_link("lesson=zero-padding&step=2&function=x&n=8").state
    assert (changed.n, changed.step) == (8, 2)


def test_fuzzed_links_decode_to_states_that_survive_a_round_trip():
    rng, refused = random.Random(1), 0
    for _ in range(3000):
        query = fuzzed(rng)
        state, complaints = link.decode(query)
        refused += bool(complaints)
        assert link.decode(link.encode(state)) == (state, []), query
    assert 500 < refused < 2950


@pytest.mark.parametrize("seed", range(5))
def test_fuzzed_links_open_a_page_with_a_result_or_a_message(seed, caplog):
    query = fuzzed(random.Random(seed))
    store = opened(query, with_page=True)
    assert store.solved or store.mistake, query
    assert not caplog.records, query
