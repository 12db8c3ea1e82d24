"""What is on screen follows from the state alone, whatever the way there."""

import pytest
from walking import assert_as_if_fresh, differences, take_walk, two_tabs

from waveext_app.model.lesson import shipped_lessons

pytestmark = [pytest.mark.browser, pytest.mark.usefixtures("quiet_server")]


def test_every_step_of_every_lesson_in_one_tab(browser, server):
    with two_tabs(browser, server.url) as (tab, fresh):
        tab.open(n=16)
        for number, lesson in enumerate(shipped_lessons().values(), 1):
            tab.click("Lessons")
            tab.click(f"{number}. {lesson.title}")
            for step in lesson.steps:
                tab.page.get_by_role("heading", name=step.title).wait_for()
                assert_as_if_fresh(tab, fresh)
                seen = tab.on_screen()
                assert not [
                    text for text in seen["texts"] if "error:" in text[:7] or "pale" in text
                ]
                assert all(plot["data"] for name, plot in seen["plots"].items() if name != "sweep")
                tab.click("Finish" if step is lesson.steps[-1] else "Next")


def test_the_comparison_notices_a_moved_range_and_a_wrong_button(browser, server):
    with two_tabs(browser, server.url) as (tab, _):
        tab.open(n=16).settle()
        before = tab.on_screen()
        tab.evaluate("extension", "model.y_range.setv({end: 2}, {sync: false})")
        tab.button("Move").evaluate("button => button.classList.add('bk-active')")
        found = " ".join(differences(before, tab.on_screen()))
        assert "extension.y" in found and "Move (lit)" in found


@pytest.mark.parametrize("seed", [0, 1])
def test_a_random_walk(browser, server, seed):
    take_walk(browser, server.url, seed)
