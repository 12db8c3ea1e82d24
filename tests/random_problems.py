"""Seeded problems on awkward domains: spikes, holes, islands, thin rings and tight boxes."""

import numpy as np
import shapely

import waveext_core as wx

SIZES = {1: [16, 32, 128, 1024], 2: [8, 16, 32, 32, 64, 64, 128], 3: [8, 8, 16]}


def _spiky(rng, centre, radius):
    count = rng.integers(3, 16)
    angles = 2 * np.pi * (np.arange(count) + rng.uniform(0, 0.8, count)) / count
    radii = radius * rng.uniform(rng.uniform(0.15, 0.9), 1, count)
    return wx.Polygon(centre + (radii * [np.cos(angles), np.sin(angles)]).T)


def _piece(rng, centre, radius):
    kind = rng.integers(4 if len(centre) == 2 else 2)
    if kind == 0:
        return wx.Ball(centre, radius)
    if kind == 1:
        half = radius * rng.uniform(0.15, 1, len(centre))
        return wx.Box(np.transpose([centre - half, centre + half]))
    return _spiky(rng, centre, radius)


def random_domain(rng, ndim):
    centre, radius = rng.uniform(0.47, 0.53, ndim), rng.uniform(0.2, 0.45)
    kind, piece = rng.integers(6), _piece(rng, centre, radius)
    if kind == 0:
        return piece - _piece(rng, centre + rng.uniform(-0.1, 0.1, ndim), 0.4 * radius)
    if kind == 1:
        return piece | _piece(rng, rng.uniform(0.12, 0.88, ndim), rng.uniform(0.01, 0.1))
    if kind == 2:
        return wx.Ball(centre, radius) - wx.Ball(centre, radius * rng.uniform(0.7, 0.96))
    return piece


def random_function(rng, ndim):
    a, b = rng.normal(size=(2, ndim))

    def along(direction, x):
        return sum(each * (line - 0.5) for each, line in zip(direction, x, strict=True))

    functions = {
        "gentle": lambda *x: np.exp(along(a, x) * (1 + along(b, x))),
        "ripple": lambda *x: np.sin(6 * along(a, x) + 1) * np.cos(4 * along(b, x)),
        "waves": lambda *x: np.sin(18 * along(a, x) + 1),
        "steep": lambda *x: np.exp(7 * along(a, x)),
        "kink": lambda *x: abs(along(a, x) - 0.03),
        "jump": lambda *x: np.cos(along(b, x)) + (along(a, x) > 0.03),
    }
    kind = rng.choice(list(functions), p=[0.3, 0.3, 0.1, 0.1, 0.1, 0.1])
    return str(kind), functions[kind]


def random_problem(seed):
    """The kind of function, the function, its domain and the options of `approximate`."""
    rng = np.random.default_rng(seed)
    ndim = rng.choice([1, 2, 3], p=[0.15, 0.8, 0.05])
    names = [f"cdf{p}{p}" for p in (1, 2, 3, 3, 3, 3, 4, 4, 5, 6)] + ["db2", "db3", "db4", "db6"]
    options = {
        "wavelet": str(rng.choice(names if ndim < 3 else ["cdf22", "cdf33", "db2"])),
        "n": rng.choice(SIZES[ndim], ndim if rng.random() < 0.4 else None).tolist(),
        "oversampling": int(rng.choice([2, 4, 4])) if ndim < 3 else 2,
        "box": [(0, 1)] * ndim if rng.random() < 0.6 else None,
    }
    return *random_function(rng, ndim), random_domain(rng, ndim), options


def probes(domain):
    """Points of the domain, many of them on its boundary."""
    points = np.random.default_rng(0).uniform(*np.transpose(domain.bounds), (6000, domain.ndim)).T
    inside = domain.contains(*points)
    count = min(inside.sum(), (~inside).sum(), 1000)
    inner, outer = points[:, inside][:, :count], points[:, ~inside][:, :count]
    for _ in range(16):
        middle = (inner + outer) / 2
        within = domain.contains(*middle)
        inner, outer = np.where(within, middle, inner), np.where(within, outer, middle)
    corners = np.array(np.meshgrid(*domain.bounds)).reshape(domain.ndim, -1)
    if isinstance(domain, wx.Polygon):
        corners = shapely.get_coordinates(domain._geometry).T
    return np.hstack([points[:, inside], inner, corners[:, domain.contains(*corners)]])
