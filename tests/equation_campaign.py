"""Seeded equations with known solutions: ``python tests/equation_campaign.py FIRST STOP``."""

import sys
import time
from typing import NamedTuple

import numpy as np
import shapely
from scipy import optimize, special
from shapely import affinity

import waveext_core as wx
from waveext_core._internal import equations

SHAPES = ("drawn", "spike", "holes", "islands", "slit", "on grid")
KINDS = (*SHAPES, "corner", "crack", "rectangles", "sector", "evolution", "line")


class Result(NamedTuple):
    kind: str
    tol: float
    error: float
    estimate: float
    notes: tuple


def drawn(rng):
    count = rng.integers(5, 40)
    angles = (np.arange(count) + rng.uniform(-0.3, 0.3, count)) * 2 * np.pi / count
    z = rng.uniform(0.7, 1, count) * np.exp(1j * angles)
    return shapely.Polygon(np.c_[z.real, z.imag])


def shape(kind, rng):
    """A Shapely geometry, and a box for it or None."""
    body, turn = drawn(rng), rng.choice([0, rng.uniform(0, 360)])
    thin = 10 ** rng.uniform(-4, -1)
    if kind == "spike":
        body |= affinity.rotate(shapely.Polygon([(0, -thin), (1.8, 0), (0, thin)]), turn, (0, 0))
    elif kind == "holes":
        for x in (-0.25, 0.2):
            body -= affinity.translate(affinity.scale(drawn(rng), *rng.uniform(0.03, 0.18, 2)), x)
    elif kind == "islands":
        body |= affinity.translate(affinity.scale(drawn(rng), 3 * thin, 3 * thin), 1.4, 0.3)
    elif kind == "slit":
        body -= affinity.rotate(shapely.box(0, -thin, 2, thin), turn, (0, 0))
    elif kind == "on grid":
        body = shapely.box(-1, -1, 1, 1) - shapely.box(*rng.integers(-2, 2, 2) / 4, 2, 2)
        shifts = rng.choice([0, 1, -1], 2) * 10.0 ** rng.integers(-15, -2, 2)
        return body, [(shift - 2, shift + 2) for shift in shifts]
    return body, None


def normals_of(geometry):
    """A function that gives the outward normal of the edge nearest to each point."""
    rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(geometry)))
    corners = [shapely.get_coordinates(ring) @ [1, 1j] for ring in rings]
    starts, steps = np.hstack([z[:-1] for z in corners]), np.hstack([np.diff(z) for z in corners])

    def normals(x, y):
        local = (np.asarray(x + 1j * y)[..., None] - starts) / steps
        nearest = steps[abs((local - local.real.clip(0, 1)) * steps).argmin(axis=-1)]
        return -1j * nearest / abs(nearest)

    return normals


def probes(geometry, rng):
    """Points all over it, along its edges, and ever nearer to its corners."""
    low, high = np.reshape(geometry.bounds, (2, 2))
    corners = shapely.get_coordinates(geometry)
    near = rng.normal(size=(300, *corners.shape)) * 10 ** rng.uniform(-11, -1, (300, 1, 1))
    points = np.vstack([rng.uniform(low, high, (8000, 2)), *(corners + near)])
    edges = shapely.get_coordinates(shapely.segmentize(geometry, 0.005))
    return np.vstack([points[shapely.contains_xy(geometry, *points.T)], edges]).T


def judged(fit, exact, points):
    values = exact(*points)
    return abs(fit(*points) - values).max() / abs(values).max(), fit


def manufactured(kind, rng, options):
    """A plane wave and a peak, under an operator and conditions that are drawn by lot."""
    geometry, box = shape(kind, rng)
    k, centre = complex(*rng.uniform(-4, 4, 2)), complex(*rng.uniform(-0.5, 0.5, 2))
    sharpness, tilt = rng.choice([1, 10, 300]), rng.choice([0, 0.4])
    b, c = rng.choice([0, 1]) * complex(*rng.uniform(-5, 5, 2)), rng.choice([0, 3])

    def parts(x, y):
        phase, z = k.real * x + k.imag * y + 1, x + 1j * y - centre
        peak = np.exp(-sharpness * abs(z) ** 2)
        bend = 4 * sharpness * (sharpness * abs(z) ** 2 - 1) * peak - abs(k) ** 2 * np.sin(phase)
        return np.sin(phase) + peak, k * np.cos(phase) - 2 * sharpness * z * peak, bend

    def u(x, y):
        return parts(x, y)[0]

    def a(x, y):
        return 1 + tilt * x

    def f(x, y):
        value, gradient, bend = parts(x, y)
        return -a(x, y) * bend + ((b - tilt) * np.conj(gradient)).real + c * value

    def flux(x, y):
        return a(x, y) * (parts(x, y)[1] * np.conj(normals(x, y))).real

    normals = normals_of(geometry)
    boundary = [
        [u],
        [wx.Neumann(flux, where="x < 0.1"), u],
        [wx.Robin(2, lambda x, y: flux(x, y) + 2 * u(x, y))],
    ][rng.integers(3)]
    operator = {"diffusion": a if tilt else 1, "advection": (b.real, b.imag), "reaction": c}
    fit = equations.solve(f, geometry, boundary=boundary, box=box, **operator, **options)
    return judged(fit, u, probes(geometry, rng))


def singular(kind, rng, options):
    """The first singular function of a corner, or of a narrow notch with insulated sides."""
    angle = 2 * np.pi - 10 ** rng.uniform(-2, -0.5) if kind == "crack" else rng.uniform(1.7, 5.8)
    turn = np.exp(1j * rng.choice([0, rng.uniform(0, 7)]))
    z = np.append(0, np.exp(1j * np.linspace(0, angle, 7))) * turn
    geometry = shapely.Polygon(np.c_[z.real, z.imag])
    sides = rng.choice([0, 2] if kind == "crack" else [0, 1, 2])  # how many are insulated
    power = np.pi / angle / (2 if sides == 1 else 1)

    def theta(x, y):
        return np.angle((x + 1j * y) / turn * np.exp(-0.5j * angle)) + angle / 2

    def u(x, y):
        return np.hypot(x, y) ** power * (np.cos if sides else np.sin)(power * theta(x, y))

    def is_insulated(x, y):
        along = [(x + 1j * y) / (turn * np.exp(1j * side)) for side in (0, angle)[:sides]]
        return np.any([(abs(w.imag) < 1e-12) & (w.real > 0) for w in along], axis=0)

    boundary = [wx.Neumann(0, where=is_insulated), u] if sides else u
    options["tol"] = max(options["tol"], 1e-4)
    return judged(
        equations.solve(0, geometry, boundary=boundary, **options), u, probes(geometry, rng)
    )


def spectrum(kind, rng, options):
    """Two turned rectangles, or a sector of a disk, with fixed or free edges."""
    is_free, count = bool(rng.integers(2)), int(rng.integers(1, 9))
    if kind == "rectangles":
        sides, gap = rng.uniform(0.5, 1.5, (2, 2)), 10 ** rng.uniform(-2, 0)
        pair = shapely.box(-sides[0, 0], 0, 0, sides[0, 1]) | shapely.box(
            gap, 0, gap + sides[1, 0], sides[1, 1]
        )
        domain, whole = (
            affinity.rotate(pair, rng.uniform(0, 90)),
            np.arange(1 - is_free, 10) * np.pi,
        )
        exact = [np.add.outer((whole / a) ** 2, (whole / b) ** 2) for a, b in sides]
    else:
        angle = rng.uniform(0.5, 6.2)
        z = np.append(0, 3 * np.exp(1j * np.linspace(0, angle, 7))) * np.exp(1j * rng.uniform(0, 7))
        domain = wx.Disk((0, 0), 1) & wx.Polygon(np.c_[z.real, z.imag])
        exact, x = [0.0] * is_free, np.linspace(0.1, 40, 200)
        for order in np.arange(1 - is_free, 10) * np.pi / angle:

            def bessel(x, order=order):
                return special.jvp(order, x, int(is_free))

            changes = np.flatnonzero(bessel(x[1:]) * bessel(x[:-1]) < 0)
            exact += [optimize.brentq(bessel, x[i], x[i + 1], xtol=1e-14) ** 2 for i in changes]
    exact = np.sort(exact, axis=None)[:count]
    values, fits = equations.modes(
        domain, count, boundary=wx.Neumann(0) if is_free else 0, **options
    )
    worst = max(fits, key=lambda fit: fit.error_estimate)
    return (abs(values - exact) / np.where(exact > 0, exact, 1)).max(), worst


def evolution(kind, rng, options):
    """Two modes of a turned rectangle."""
    width, turn, is_wave = rng.uniform(0.6, 2), rng.uniform(0, 2), bool(rng.integers(2))
    geometry = affinity.rotate(shapely.box(0, 0, width, 1), turn, (0, 0), use_radians=True)
    waves, t = (
        np.pi * rng.integers(1, 3, (2, 2)) / [width, 1],
        rng.uniform(0, 1 if is_wave else 0.05),
    )

    def u(x, y, t):
        z, total = (x + 1j * y) * np.exp(-1j * turn), 0
        for p, q in waves:
            factor = np.cos(np.hypot(p, q) * t) if is_wave else np.exp(-(p**2 + q**2) * t)
            total += factor * np.sin(p * z.real) * np.sin(q * z.imag)
        return total

    options["tol"], equation = max(options["tol"], 1e-5), "wave" if is_wave else "heat"
    (fit,) = equations.evolve(lambda x, y: u(x, y, 0), geometry, [t], equation=equation, **options)
    points = probes(geometry, rng)
    return abs(fit(*points) - u(*points, t)).max() / abs(u(*points, 0)).max(), fit


def line(kind, rng, options):
    """A front on an interval."""
    steep, at = 10 ** rng.uniform(0, 3), rng.uniform(0, 1)

    def u(x):
        return np.tanh(steep * (x - at))

    def f(x):
        return (2 * steep**2 * u(x) + steep) * (1 - u(x) ** 2)

    fit = equations.solve(f, (0, 1), boundary=u, advection=1, **options)
    return judged(fit, u, np.linspace(0, 1, 20_001)[None])


def trial(seed, max_seconds=120, least_tol=0):
    rng, kind = np.random.default_rng(seed), KINDS[seed % len(KINDS)]
    wavelet, digits = [("cdf33", 4), ("cdf44", 6), ("cdf44", 5), ("cdf55", 6), ("cdf66", 7)][
        rng.integers(5)
    ]
    options = {"wavelet": wavelet, "tol": 10 ** -rng.uniform(2, digits), "max_seconds": max_seconds}
    options["tol"] = max(options["tol"], least_tol)
    makers = {"corner": singular, "crack": singular, "rectangles": spectrum, "sector": spectrum}
    maker = {**makers, "evolution": evolution, "line": line}.get(kind, manufactured)
    error, fit = maker(kind, rng, options)
    return Result(f"{kind}, {wavelet}", options["tol"], error, fit.error_estimate, fit.notes)


def main(first, stop, max_seconds=120):
    ratios, warned, refused = [], 0, 0
    for seed in range(first, stop):
        started = time.process_time()
        try:
            result = trial(seed, max_seconds)
        except wx.InputError as error:
            refused += 1
            print(seed, KINDS[seed % len(KINDS)], "refused:", error, flush=True)
            continue
        seconds = time.process_time() - started
        warned += bool(result.notes)
        ratios += [] if result.notes else [result.error / result.tol]
        if result.notes or result.error > result.tol or seconds > 2:
            print(
                seed,
                result.kind,
                *(f"{x:.1e}" for x in result[1:4]),
                f"{seconds:.1f} s",
                *result.notes,
                flush=True,
            )
    print(f"{warned} warned, {refused} refused; {len(ratios)} within {max(ratios):.2f} times tol")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
