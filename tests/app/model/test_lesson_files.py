"""Reading lessons that teachers write, and turning their text into safe HTML."""

import re
from html.parser import HTMLParser
from itertools import pairwise
from pathlib import Path

import pytest

from waveext_app.model.lesson import read_lesson, shipped_lessons
from waveext_app.model.prose import to_html
from waveext_app.model.state import State

FROZEN = (Path(__file__).with_name("samples") / "lesson-v1.toml").read_text()


def markup_in(html):
    found = []
    parser = HTMLParser()
    parser.handle_starttag = lambda tag, attributes: found.extend([tag, *dict(attributes)])
    parser.feed(html)
    return set(found)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_frozen_lesson_of_version_1_as_editors_save_it(encoding, newline):
    text = FROZEN.replace("Holes", "Höles").replace("\n", newline)
    lesson = read_lesson(text.encode(encoding), "mine.toml")
    assert lesson.title == "Höles"
    assert [(step.title, step.text, step.state) for step in lesson.steps] == [
        (
            "A ring",
            "The fit fills the hole with $xy$, *exactly*.",
            State(domain="ring", function="x*y", n=16),
        ),
        (
            "Its error",
            "See for yourself.",
            State(domain="ring", function="x*y", n=16, show="error"),
        ),
    ]


@pytest.mark.parametrize(
    ("old", "new", "reason"),
    [
        ("version = 1", "version = 2", "version = 1"),
        ("version = 1", "", "version = 1"),
        ('title = "Holes"', "title = 3", "the lesson needs a `title`"),
        ("[[step]]", "[[steps]]", "[[step]] tables"),
        ("n=16&show", "n=many&show", "link of step 2 is broken (n: expected"),
        ("function=x*y&n=16&show", "function=sinn(x)&show", "step 2 is broken (Unknown name"),
        ("domain=ring&function=x*y&n=16&show", "domain=own-1&show", "Links do not carry files"),
        ("n=16&show", "n=16&shwo", "unknown parameter 'shwo'"),
        ('"See for yourself."', r'"$\sqrt x$"', "between '''"),
        ('"See for yourself."', r'"$\frac12$"', "between '''"),
        ('"See for yourself."', '"open', "line 14"),
        ('"See for yourself."', "[" * 50_000, "is not a lesson"),
        ('"See for yourself."', '"' + "a" * 300_000 + '"', "larger than"),
    ],
    ids=lambda text: text[:16],
)
def test_a_mistake_names_the_file_and_the_cause(old, new, reason):
    with pytest.raises(ValueError, match=r"^mine\.toml is not a lesson") as refusal:
        read_lesson(FROZEN.replace(old, new).encode(), "mine.toml")
    assert reason in str(refusal.value)


def test_every_shipped_formula_becomes_mathml():
    assert len(shipped_lessons()) == 10
    for lesson in shipped_lessons().values():
        for step in lesson.steps:
            html = to_html(step.text)
            assert html.count("<math") == step.text.count("$") / 2
            assert not re.search(r"[\\$]|<code>", html), html


@pytest.mark.parametrize(
    "text",
    [
        "<script>alert(1)</script>",
        "<img src=x onerror=alert(1)>",
        "![a](/picture.png)",
        "[a](javascript:alert(1))",
        r"$\text{<img src=x onerror=alert(1)>}$",
        r"$\text{&lt;img src=x&gt;} &#x3c;script&#x3e;$",
        r"$\href{javascript:alert(1)}{x} \style{color:red}{x}$",
        '$$\\mbox{"><script>alert(1)</script>}$$',
        "$" + "{" * 1900 + "x" + "}" * 1900 + "$",
        r"$\frac{$",
    ],
    ids=lambda text: text[:20],
)
def test_text_stays_text(text):
    html = to_html(text)
    assert not markup_in(html) & {"script", "img", "onerror", "style", "src"}
    assert 'href="javascript' not in html


def test_macros_cannot_blow_up():
    macros = "".join(rf"\def\{a}{{{(chr(92) + b) * 9}}}" for a, b in pairwise("ABCDEFGH"))
    assert len(to_html(rf"${macros}\A$")) < 1000


def test_markdown_and_inequalities_are_kept():
    html = to_html("**Bold**, [a link](?n=8) and $a < b$")
    assert markup_in(html) >= {"strong", "a", "href", "math"}
    assert "<mo>&lt;</mo>" in html
