"""Seeded random problems, each with dense points of its domain that are worked out here.

Nothing in this file uses the engine's own probes. To run problems 0 to 1999:

    python tests/campaign.py 0 2000
"""

import sys
from collections import Counter
from typing import NamedTuple

import numpy as np

import waveext_core as wx
from waveext_core._approximate.api import compute

WAVELETS = [f"db{p}" for p in range(1, 11)] + [f"cdf{p}{p}" for p in range(1, 7)] * 2
COUNT = 4000


def disk_points(rng, center, radius, inner=0.0):
    """Half of them within rounding of the two rims."""
    directions = rng.normal(size=(len(center), 2 * COUNT))
    share = rng.uniform(-0.5, 1.5, 2 * COUNT).clip(1e-7, 1 - 1e-7)
    radii = inner + (radius - inner) * share
    return np.reshape(center, (-1, 1)) + directions * radii / np.linalg.norm(directions, axis=0)


def fan_points(rng, corners):
    """Of a polygon that is star-shaped about the origin: within it, on edges and at corners."""
    edge = rng.integers(len(corners), size=2 * COUNT)
    along = rng.uniform(-0.05, 1, 2 * COUNT).clip(0)
    rim = corners[edge].T * (1 - along) + np.roll(corners, -1, 0)[edge].T * along
    return rim * rng.uniform(0, 2, 2 * COUNT).clip(0, 1 - 1e-9)


def fan(angles, radii):
    return np.stack([radii * np.cos(angles), radii * np.sin(angles)], axis=1)


def box_points(rng, bounds):
    low, high = np.transpose(bounds)
    return (low + (high - low) * rng.uniform(-0.2, 1.2, (COUNT, len(low))).clip(0, 1)).T


def interval(rng):
    bounds = [np.sort(rng.uniform(-2, 2, 2))]
    return wx.Box(bounds), box_points(rng, bounds)


def disk(rng, ndim=2):
    center, radius = rng.uniform(-0.5, 0.5, ndim), rng.uniform(0.3, 1) / (ndim - 1)
    return wx.Ball(center, radius), disk_points(rng, center, radius)


def ball(rng):
    return disk(rng, 3)


def rectangle(rng):
    bounds = rng.uniform(0.1, 1, (2, 2)) * [-1, 1]
    return wx.Box(bounds), box_points(rng, bounds)


def polygon(rng):
    count = rng.integers(4, 10)
    angles = (np.arange(count) + rng.uniform(0, 0.6, count)) * 2 * np.pi / count
    corners = fan(angles + rng.uniform(0, 7), rng.uniform(0.5, 1, count))
    return wx.Polygon(corners), fan_points(rng, corners)


def ring(rng, width=None):
    inner = 1 - (width or rng.uniform(0.3, 0.8))
    return wx.Disk((0, 0), 1) - wx.Disk((0, 0), inner), disk_points(rng, (0, 0), 1, inner)


def thin_ring(rng):
    return ring(rng, 10 ** rng.uniform(-4, -1))


def spikes(rng):
    count = rng.integers(3, 9)
    middles = (np.arange(count) + rng.uniform(0, 0.4, count)) * 2 * np.pi / count
    angles = middles[:, None] + 10 ** rng.uniform(-4, -0.8, (count, 1)) * [-1, 0, 1]
    radii = np.where([0, 1, 0], rng.uniform(0.5, 1.2, (count, 1)), 0.4)
    corners = fan(angles.ravel() + rng.uniform(0, 7), radii.ravel())
    return wx.Polygon(corners), fan_points(rng, corners)


def islands(rng, ndim=2, far=2.0):
    domain, points = wx.Ball([0] * ndim, 0.6), [disk_points(rng, [0] * ndim, 0.6)]
    for _ in range(rng.integers(1, 4)):
        center, radius = rng.uniform(-far, far, ndim), 10 ** rng.uniform(-4, -0.7)
        domain |= wx.Ball(center, radius)
        points.append(disk_points(rng, center, radius))
    return domain, np.hstack(points)


def islands_in_space(rng):
    return islands(rng, 3, 1.0)


def far_pieces(rng):
    return islands(rng, 2, 10 ** rng.uniform(0.5, 2))


def far_intervals(rng):
    return islands(rng, 1, 10 ** rng.uniform(0, 3))


def crescent(rng):
    shift = 10 ** rng.uniform(-2.5, -0.2) * fan(rng.uniform(0, 7, 1), 1)[0]
    points = [disk_points(rng, (0, 0), 1, 1 - np.hypot(*shift)) for _ in range(3)]
    return wx.Disk((0, 0), 1) - wx.Disk(shift, 1), np.hstack(points)


def inequality(rng):
    """A disk with a needle and an island, known to the engine only as a formula."""
    (a, b), radius = rng.uniform(0.6, 1.1, 2), 10 ** rng.uniform(-3.5, -1.3)
    slope, width = rng.uniform(-0.8, 0.8), 10 ** rng.uniform(-3.5, -1)
    text = (
        f"x^2 + y^2 <= 0.25 or (x + {a})^2 + (y - {b})^2 <= {radius}^2"
        f" or |y - ({slope}) x| <= {width} (1 - x) and x > 0"
    )
    x = np.linspace(0, 1, COUNT)
    needle = [x, slope * x + width * (1 - x) * rng.uniform(-1, 1, COUNT)]
    points = [disk_points(rng, (0, 0), 0.5), disk_points(rng, (-a, b), radius), needle]
    return wx.Region(text, [(-1.2, 1.2)] * 2), np.hstack(points)


ORDINARY = [interval, disk, rectangle, polygon, ring, ball]
AWKWARD = [spikes, islands, thin_ring, far_pieces, far_intervals, crescent, inequality]
SHAPES = [*ORDINARY, *AWKWARD, islands_in_space]


def function(rng, ndim, is_smooth):
    slopes = rng.uniform(-2, 2, ndim) * (rng.random(ndim) < 0.8)
    center, phase, kind = rng.uniform(-0.5, 0.5, ndim), rng.uniform(0, 7), rng.integers(3)

    def f(*point):
        wave = np.cos(phase + sum(k * x for k, x in zip(slopes, point, strict=True)))
        square = sum((x - c) ** 2 for x, c in zip(point, center, strict=True))
        if is_smooth:
            return (2 + wave, 1 / (2 + square), np.exp(wave))[kind]
        return wave + (np.sqrt(square), abs(point[0] - center[0]), 1 / (1 + 400 * square))[kind]

    return f


class Result(NamedTuple):
    shape: str
    wavelet: str
    is_easy: bool  # a smooth function on an ordinary shape
    notes: tuple[str, ...]
    error_over_tol: float
    error_over_estimate: float

    @property
    def is_silent_miss(self):
        return self.error_over_tol > 2 and not self.notes

    @property
    def is_false_alarm(self):
        return self.is_easy and bool(self.notes)


def run(seed):
    rng, shape = np.random.default_rng(seed), SHAPES[seed % len(SHAPES)]
    domain, points = shape(rng)
    points = points[:, domain.contains(*points)]
    wavelet, is_smooth = wx.Wavelet(str(rng.choice(WAVELETS))), rng.random() < 0.8
    if domain.ndim == 3:  # wide wavelets take minutes there
        wavelet = wx.Wavelet(str(rng.choice(["db1", "db2", "cdf22", "cdf33", "cdf44"])))
    f = function(rng, domain.ndim, is_smooth)
    # A tolerance that the order reaches on a small grid, and a limit on those that run on.
    cell = {1: 0.01, 2: 0.08, 3: 0.3}[domain.ndim]
    tol = max(cell**wavelet.order, 1e-9 if domain.ndim == 1 else 1e-5) * 10 ** rng.uniform(-0.3, 1)
    is_easy = is_smooth and shape in ORDINARY
    limit = 120 if is_easy else 0.1 * max(1, len(wavelet.h) / 4) ** 2 * (1 + 2 * (domain.ndim == 3))
    try:
        fit = compute(f, domain, wavelet=wavelet, tol=min(tol, 0.2), max_seconds=limit)
    except wx.LimitError as refusal:
        return Result(shape.__name__, wavelet.name, is_easy, (str(refusal),), np.nan, np.nan)
    exact = f(*points)
    error = abs(fit(*points) - exact).max() / abs(exact).max()
    ratios = error / min(tol, 0.2), error / max(fit.error_estimate, 1e-13)
    return Result(shape.__name__, wavelet.name, is_easy, fit.notes, *ratios)


if __name__ == "__main__":
    counts, worst = Counter(), 0.0
    for seed in range(*map(int, sys.argv[1:])):
        result = run(seed)
        counts.update(
            problems=1,
            easy=int(result.is_easy),
            warned=int(bool(result.notes)),
            refused=int(np.isnan(result.error_over_tol)),
            silent_misses=int(result.is_silent_miss),
            false_alarms=int(result.is_false_alarm),
        )
        worst = max(worst, 0 if result.notes else result.error_over_tol)
        if result.is_silent_miss or result.is_false_alarm or result.error_over_estimate > 2:
            print(seed, result, flush=True)
    print(dict(counts), f"largest error without a warning: {worst:.2f} × tol")
