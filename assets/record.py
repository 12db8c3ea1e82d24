"""Make the screenshots and drawing.gif from the real dashboard: ``python assets/record.py``."""

from __future__ import annotations

import io
import os
import shutil
import sys
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image, ImageDraw
from playwright.sync_api import sync_playwright

ASSETS = Path(__file__).parent
sys.path.insert(0, str(ASSETS.parent / "tests"))
from browsing import Dashboard, serving  # noqa: E402

FUNCTION = "sin(7x) cos(5y) + x"
GIF_WIDTH = 960
FOLLOW_MILLISECONDS = 200
POINTER = [(0, 0), (0, 17), (5, 13), (12, 12)]


def loop(x: float, y: float, radius: float, wobble: float, count: int) -> np.ndarray:
    angles = np.linspace(0, 2 * np.pi, count)
    radii = radius * (1 + wobble * np.sin(3 * angles) + wobble / 2 * np.cos(5 * angles + 1))
    return np.transpose([x + radii * np.cos(angles), y + radii * np.sin(angles)])


class Film:
    def __init__(self, dashboard: Any) -> None:
        self.dashboard, self.page = dashboard, dashboard.page
        self.frames: list[Image.Image] = []
        self.durations: list[int] = []

    def shoot(self, milliseconds: int, pointer: Any = None) -> None:
        self.page.wait_for_timeout(60)
        frame = Image.open(io.BytesIO(self.page.screenshot(scale="css"))).convert("RGB")
        if pointer is not None:  # screenshots leave the mouse pointer out
            corners = [(pointer[0] + dx, pointer[1] + dy) for dx, dy in POINTER]
            ImageDraw.Draw(frame).polygon(corners, fill="black", outline="white")
        size = GIF_WIDTH, round(frame.height * GIF_WIDTH / frame.width)
        self.frames.append(frame.resize(size, Image.Resampling.LANCZOS))
        self.durations.append(milliseconds)

    def drag(self, points: np.ndarray, every: int = 3) -> None:
        """Each frame is taken with the button down, once the fit has followed the pointer."""
        first, *rest = self.dashboard.pixels(points)
        self.page.mouse.move(*first)
        self.page.mouse.down()
        for index, pixel in enumerate(rest, 1):
            self.page.mouse.move(*pixel)
            if index % every == 0:
                self.page.wait_for_timeout(FOLLOW_MILLISECONDS)
                self.shoot(90, pixel)
        self.page.mouse.up()
        self.page.wait_for_timeout(2 * FOLLOW_MILLISECONDS)
        self.shoot(600, rest[-1])

    def wait_for_timings(self) -> None:
        self.page.wait_for_timeout(1000)  # until the sweep has begun
        self.dashboard.button("Repeat").wait_for()

    def save(self, path: Path) -> None:
        # One palette and no dithering, so that each frame stores only what has changed.
        both = np.concatenate([self.frames[len(self.frames) // 3], self.frames[-1]])
        palette = Image.fromarray(both).quantize(255, Image.Quantize.MEDIANCUT, kmeans=2)
        first, *rest = (f.quantize(palette=palette, dither=Image.Dither.NONE) for f in self.frames)
        first.save(path, save_all=True, append_images=rest, duration=self.durations, loop=0)


def main() -> None:
    chromium = os.environ.get("WAVEEXT_CHROMIUM") or shutil.which("chromium")
    with serving() as server, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        page = browser.new_page(viewport={"width": 1440, "height": 810}, device_scale_factor=1.5)
        film = Film(Dashboard(page, server.url).open(function=FUNCTION))
        film.dashboard.click("Got it")
        film.wait_for_timings()
        film.shoot(900)
        film.drag(loop(0.5, 0.5, 0.31, 0.2, 73))
        film.dashboard.click("Cut")
        film.dashboard.click("Disk")
        film.drag(np.linspace((0.55, 0.53), (0.63, 0.53), 6), every=1)
        film.dashboard.click("Move")
        film.drag(np.linspace((0.55, 0.53), (0.43, 0.56), 10), every=1)
        page.mouse.move(0, 0)
        film.wait_for_timings()
        film.shoot(1500)
        film.save(ASSETS / "drawing.gif")
        page.screenshot(path=ASSETS / "screenshot.png")
        film.dashboard.open("domain=L&equation=modes&mode=3&wavelet=cdf44&sweep=error")
        film.wait_for_timings()
        page.screenshot(path=ASSETS / "drum.png", scale="css")


if __name__ == "__main__":
    main()
