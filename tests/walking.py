"""Random walks through the dashboard in one tab, compared with the same link freshly opened.

`python tests/walking.py FIRST COUNT` takes the walks with COUNT seeds from FIRST on.
"""

import contextlib
import os
import random
import re
import shutil
import sys
import time
from pathlib import Path

import numpy as np
from browsing import PATIENCE, Dashboard, serving
from playwright.sync_api import Error as BrowserError
from playwright.sync_api import sync_playwright

STEPS, STEPS_BETWEEN_CHECKS = 42, 7
_ON_SCREEN = Path(__file__).with_name("on_screen.js").read_text()
_QUIET_SECONDS = 0.35
_RESET = "could not be used, and was reset. "
# What a link does not hold: the history, the selected piece, a stroke's fate, and the clock.
_OF_THE_TAB = re.compile(
    r"^(Undo|Delete)\b|^error: (That|The stroke|The drawing)|^hint: (Drag|Tap)"
)
_SECONDS = re.compile(r"\d+ ms$|\d+\.\d s$")
_DRAWERS = ("Lessons", "Share", "Options")
_TABS = ("Fit", "Compare", "Inside AZ", "Levels", "Calculus", "Wavelets")
_TOOLS = ("No tool", "Move", "Freehand", "Corners", "Disk", "Box", "Draw", "New", "Add", "Cut")
_NOT_AT_RANDOM = re.compile(
    r"Got it|Cancel|Download|Load a|With errors|Copy link|Python script|\(\.\w+\)|Your data"
    r"|Iceland|Play|Stop|Repeat|Controls|Present"
)
_QUICK = {  # the choices of these lists that take no long time
    "n": ["8", "16", "32"],
    "Solver": ["cascade", "reduced-az", "sparse-az", "zero-padding"],
    "Relative tolerance": ["0.1", "0.01", "10⁻³"],
    "Oversampling": ["2", "3", "4"],
    "Points": ["5 random", "10 random", "30 random"],
    "Projection": ["Discrete"],
}
_TYPED = {
    "Formula": ["sin(k x)", "x^2 + a x + k", "abs(x - 0.4)", "cos(9x)", "1 + x", "sin(x", "1/0"],
    "Inequality": ["abs(x) < 1", "x^2 < r", "x > 5"],
    "Box": ["-2, 2", "-1.2, pi"],
    "Bounds": ["", "300, 900"],
    "Pad": ["", "8"],
    "Largest gap": ["", "50"],
    "k =": ["2", "-3.5"],
    "Lowest k": ["20", "-2pi"],
}


class Tab(Dashboard):
    """A dashboard that can wait until nothing more happens."""

    def __init__(self, page, url):
        super().__init__(page, url)
        self._last_message = time.monotonic()
        page.on("websocket", self._listen)

    def _listen(self, socket):
        def note(_):
            self._last_message = time.monotonic()

        socket.on("framesent", note)
        socket.on("framereceived", note)

    def loaded(self):
        self.page.wait_for_function(
            "() => window.Bokeh?.documents[0]?.is_idle && [...Bokeh.index.all_views()].length > 30"
        )

    def settle(self):
        """Wait for the server's silence, and for the end of all work but the timing sweep."""
        self._last_message = time.monotonic()
        busy = self.page.locator(".busy:visible").filter(has_not_text="Measuring")
        deadline = time.monotonic() + 3 * PATIENCE / 1000
        while time.monotonic() - self._last_message < _QUIET_SECONDS or busy.count():
            assert time.monotonic() < deadline, "The page does not come to rest."
            self.page.wait_for_timeout(60)

    def on_screen(self):
        seen = self.page.evaluate(_ON_SCREEN)
        for part in ("controls", "texts"):
            seen[part] = [_SECONDS.sub("", s) for s in seen[part] if not _OF_THE_TAB.search(s)]
        return seen

    def open_drawers(self):
        lit = self.page.locator("button.bk-active:visible").all_inner_texts()
        return [name for name in _DRAWERS if name in lit]


def differences(one, other, where="page"):
    """In words, where two values of `Tab.on_screen` differ."""
    if isinstance(one, dict) and isinstance(other, dict):
        keys = dict.fromkeys([*one, *other])
        return [d for k in keys for d in differences(one.get(k), other.get(k), f"{where}.{k}")]
    if where.endswith(("controls", "texts")) and one != other:
        only = [[each for each in a if each not in b] for a, b in ((one, other), (other, one))]
        return [f"{where}: {only[0] or one} against {only[1] or other}"]
    if _is_close(one, other, where):
        return []
    return [f"{where}: {str(one)[:150]} against {str(other)[:150]}"]


def _is_close(one, other, where):
    if not (isinstance(one, list) and isinstance(other, list) and len(one) == len(other)):
        return one == other
    if not all(isinstance(each, int | float) for each in one + other):
        return all(_is_close(a, b, where) for a, b in zip(one, other, strict=True))
    finite = np.array([each for each in one if np.isfinite(each)] or [0], float)
    slack = 8 if where.endswith("pixels") else 2e-3 * np.ptp(finite) + 1e-6 * abs(finite).max()
    return np.allclose(one, other, rtol=0, atol=slack, equal_nan=True)


def _refusal_differences(walked, fresh):
    """A link that is refused opens with a notice, while the tab keeps its last plots, pale."""
    (notice,) = (text for text in fresh["texts"] if _RESET in text)
    if "Wavelets (lit)" in walked["controls"]:  # which shows no solution
        return []
    reasons = [text.partition(": ")[2] for text in walked["texts"] if text.startswith("error")]
    found = [] if any(r.rpartition("Options: ")[2] in notice for r in reasons) else [notice]
    has_image = any(
        name.endswith(("image", "curve")) for p in walked["plots"].values() for name in p["data"]
    )
    return found + ["a plot passes for current"] * (has_image and "plot" in walked["texts"])


def assert_as_if_fresh(tab, fresh, patience=PATIENCE / 1000):
    """The tab shows what its own address shows in ``fresh``, once both have come to rest."""
    url, found, deadline = None, [], None
    while deadline is None or time.monotonic() < deadline:
        tab.settle()
        if url != tab.page.url:
            fresh.page.goto(url := tab.page.url)
            fresh.loaded()
            for drawer in tab.open_drawers():
                fresh.click(drawer)
            deadline = time.monotonic() + patience
        fresh.settle()
        walked, opened = tab.on_screen(), fresh.on_screen()
        is_refused = any(_RESET in text for text in opened["texts"])
        found = (_refusal_differences if is_refused else differences)(walked, opened)
        if not found:
            fresh.page.goto("about:blank")
            return
    raise AssertionError("\n".join([f"The tab differs from {url}", *found]))


class Walk:
    """Each step is one of the things that a visitor can do just then. ``log`` has them all."""

    def __init__(self, tab, seed):
        self.tab, self.page, self.random, self.log = tab, tab.page, random.Random(seed), []
        self._weights = {
            self._choose: 8,
            self._dimension: 3,
            self._press: 6,
            self._open_tab: 4,
            self._pick_tool: 4,
            self._gesture: 9,
            self._type: 4,
            self._slide: 2,
            self._play: 1,
            self._zoom: 3,
            self._lesson: 4,
            self._undo: 3,
            self._travel: 4,
            self._reload: 1,
        }

    def step(self):
        while True:
            (action,) = self.random.choices(list(self._weights), list(self._weights.values()))
            self.page.set_default_timeout(5000)
            try:
                done = action()
            except BrowserError as error:  # a late answer took the control away
                if "Timeout" not in str(error):
                    raise
                done = f"gave up {action.__name__}"
            self.page.set_default_timeout(PATIENCE)
            if done:
                self.log.append(done)
                self.page.mouse.move(0, 0)
                return self.tab.settle()

    def _buttons(self):
        return self.page.locator("button:visible:enabled")

    def _click(self, is_wanted):
        labels = [label.strip() for label in self._buttons().all_text_contents()]
        if wanted := [index for index, label in enumerate(labels) if is_wanted(label)]:
            self._buttons().nth(index := self.random.choice(wanted)).click()
            return f"click {labels[index]}"

    def _labels(self, tag):
        groups = self.page.locator(".bk-input-group:visible", has=self.page.locator(tag))
        return groups.locator("label").all_text_contents()

    def _choose(self, label=None):
        labels = self._labels("select")
        if not labels or (label and label not in labels):
            return None
        label = label or self.random.choice(labels)
        offered = self.tab.control(label).locator("option:not(:checked)").all_text_contents()
        is_solid = "domain=ball" in self.page.url or "dimension=3" in self.page.url
        quick = {"n": ["4", "8"], "Solver": ["cascade"], "Problem": ["Fit"]} if is_solid else {}
        if "domain=coastline" in self.page.url:  # whose every corner an equation would refine
            quick["Problem"] = ["Fit", "Local fit"]
        if "equation=" in self.page.url:
            quick["Domain"] = ["Disk", "Ring", "L", "Two islands", "Interval", "Two intervals"]
        if re.search("refine=local|solver=(?!cascade)", self.page.url):
            quick["Space"] = ["1-D", "2-D"]
        if offered := [each for each in offered if each in (_QUICK | quick).get(label, offered)]:
            self.tab.choose(label, option := self.random.choice(offered))
            return f"choose {label}: {option}"

    def _dimension(self):
        return self._choose("Space")

    def _press(self):
        return self._click(lambda label: not _NOT_AT_RANDOM.search(label) and label not in _TABS)

    def _open_tab(self):
        wanted = self.random.choice([*_TABS, *["Fit"] * 4])
        return self._click(lambda label: label in (wanted, "Shrink"))

    def _pick_tool(self):
        return self._click(_TOOLS.__contains__)

    def _undo(self):
        return self._click("Undo".__eq__)

    def _lesson(self):
        if done := self._click(lambda label: label in ("Next", "Finish")):
            return done
        if "Lessons" not in self.tab.open_drawers():
            if not self._click("Lessons".__eq__):
                return None
            self.tab.button("Download a lesson").wait_for()
        return self._click(re.compile(r"\d+\. ").match)

    def _type(self):
        if labels := [label for label in self._labels("input") if label in _TYPED]:
            label = self.random.choice(labels)
            self.tab.type(label, text := self.random.choice(_TYPED[label]))
            return f"type {label}: {text}"

    def _slide(self):
        sliders = self.page.locator(".noUi-base:visible")
        if count := sliders.count():
            track = sliders.nth(index := self.random.randrange(count))
            track.get_by_role("slider").hover()
            box, share = track.bounding_box(), round(self.random.random(), 2)
            self.page.mouse.down()
            self.page.mouse.move(box["x"] + share * box["width"], box["y"], steps=3)
            self.page.mouse.up()
            return f"slide {index} to {share}"

    def _play(self):
        if self.tab.button("Play k").count():
            self.tab.click("Play k")
            done = self._gesture()
            self.page.wait_for_timeout(300)
            self.tab.click("Play k")
            return f"play k; {done}"

    def _places(self, plot, count):
        """Pixels in the frame of a plot, if that is in view."""
        frame = self.page.evaluate(
            """name => {
              const view = [...Bokeh.index.all_views()].find((view) => view.model.name == name)
              if (!view?.el.checkVisibility()) return null
              const [{ left, top }, { bbox }] = [view.el.getBoundingClientRect(), view.frame]
              return [left + bbox.left, top + bbox.top, bbox.width, bbox.height]
            }""",
            plot,
        )
        shares = [[round(self.random.uniform(0.15, 0.8), 2) for _ in "xy"] for _ in range(count)]
        return frame and (np.array(frame[:2]) + np.array(shares) * frame[2:]).round().tolist()

    def _gesture(self):
        plot = self.random.choice(["approximation"] * 5 + ["extension", "levels.map"])
        if not (places := self._places(plot, 3)):
            return None
        if self.tab.evaluate(plot, "model.tags[0]") == "corners":
            for place in (*places, places[0]):
                self.page.mouse.click(*place)
            self.tab.settle()
            self._click(lambda label: label in ("Move", "Freehand"))  # ends a shape left open
        elif self.random.random() < 0.25:
            self.page.mouse.click(*places[0])
        else:
            self.page.mouse.move(*places[0])
            self.page.mouse.down()
            for place in places[1:]:
                self.page.mouse.move(*place, steps=3)
            self.page.mouse.up()
        return f"gesture on {plot} at {places}"

    def _zoom(self):
        plot = self.random.choice(["approximation", "extension"])
        if places := self._places(plot, 1):
            self.page.mouse.move(*places[0])
            self.page.mouse.wheel(0, turn := self.random.choice([-400, -200, 200]))
            return f"scroll {turn} on {plot} at {places[0]}"

    def _travel(self):
        way = self.random.choice(["Back", "Back", "Forward"])
        if self.page.evaluate(f"navigation.canGo{way}"):  # which it can only within this site
            self.page.evaluate(f"history.{way.lower()}()")
            return way

    def _reload(self):
        self.page.set_default_timeout(PATIENCE)
        self.page.reload()
        self.tab.loaded()
        if self.page.get_by_text(_RESET).count():
            self.tab.click("Dismiss")
        return "reload"


@contextlib.contextmanager
def two_tabs(browser, url):
    """One to use and one for fresh links, both of which must end without errors."""
    with browser.new_context(viewport={"width": 1440, "height": 900}) as context:
        tabs = Tab(context.new_page(), url), Tab(context.new_page(), url)
        yield tabs
        problems = [problem for tab in tabs for problem in (*tab.errors, *tab.foreign)]
        assert not problems, "\n".join(problems)


def take_walk(browser, url, seed, patience=PATIENCE / 1000):
    with two_tabs(browser, url) as (tab, fresh):
        walk = Walk(tab.open(n=16), seed)
        try:
            for number in range(1, STEPS + 1):
                walk.step()
                assert not tab.errors, "\n".join(tab.errors)
                if number % STEPS_BETWEEN_CHECKS == 0:
                    assert_as_if_fresh(tab, fresh, patience)
        except (AssertionError, BrowserError) as error:
            raise AssertionError(f"{error}\nafter: {'; '.join(walk.log)}") from error


def main(first, count):
    failed = 0
    path = os.environ.get("WAVEEXT_CHROMIUM") or shutil.which("chromium")
    with serving(timed=False) as server, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path)
        for seed in range(first, first + count):
            logged = len(server.log())
            try:
                take_walk(browser, server.url, seed, patience=20)
                assert not (log := server.tracebacks(logged)), log
                print(f"walk {seed}: as if fresh", flush=True)
            except AssertionError as error:
                failed += 1
                print(f"walk {seed}: {error}\n{server.tracebacks(logged)}", flush=True)
    print(f"{count - failed} passed, {failed} failed")
    return bool(failed)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
