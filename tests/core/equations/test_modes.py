"""Eigenvalues against Bessel's zeros, rectangles and published figures."""

import numpy as np
import pytest
from scipy import optimize, special

import waveext_core as wx

DISK = wx.Disk((0, 0), 1)


@pytest.mark.parametrize(
    ("boundary", "zeros", "first"),
    [(0, special.jn_zeros, []), (wx.Neumann(0), special.jnp_zeros, [0])],
)
def test_the_disks_modes_are_bessels_with_none_missing(boundary, zeros, first):
    roots = [z for m in range(9) for z in zeros(m, 4) for _ in range(1 + (m > 0))]
    values, shapes = wx.modes(DISK, 12, boundary=boundary, tol=1e-6)
    assert values == pytest.approx(np.sort([*first, *roots])[:12] ** 2, rel=1e-6, abs=1e-7)
    assert shapes[5].norm() == pytest.approx(1, rel=1e-6)
    assert all(shape.error_estimate <= 1e-6 for shape in shapes)


def test_the_first_mode_has_bessels_shape():
    root = special.jn_zeros(0, 1)[0]
    height = 1 / (np.sqrt(np.pi) * special.j1(root))
    shape = wx.modes(DISK, 1, n=32)[1][0]
    assert shape.max_error(lambda x, y: height * special.j0(root * np.hypot(x, y))) < 1e-5


def test_robins_condition_with_diffusion_and_reaction():
    root = optimize.brentq(lambda k: 2 * k * special.j1(k) - 3 * special.j0(k), 0.1, 2.4)
    values, _ = wx.modes(DISK, 1, boundary=wx.Robin(3, 0), diffusion=2, reaction=-50, n=32)
    assert values[0] == pytest.approx(2 * root**2 - 50, rel=1e-8)


def test_the_harmonic_oscillator():
    values, _ = wx.modes((-9, 9), 5, reaction="x^2", tol=1e-9)
    assert values == pytest.approx([1, 3, 5, 7, 9], rel=1e-9)


@pytest.mark.parametrize(
    ("corners", "tol", "exact"),
    [
        ([(-1, -1), (1, -1), (1, 0), (0, 0), (0, 1), (-1, 1)], 1e-8, 9.6397238440219),
        (
            [(-1, -1), (1, -1), (1, -3), (3, -1), (3, 1), (-1, 1), (-1, 3), (-3, 1)],
            1e-6,
            2.5379439998,
        ),
        (
            [(1, 1), (-1, 1), (-1, 3), (-3, 3), (-3, 1), (1, -3), (1, -1), (3, -1)],
            1e-6,
            2.5379439998,
        ),
    ],
)
def test_published_eigenvalues_from_the_tolerance_alone(corners, tol, exact):
    assert wx.modes(wx.Polygon(corners), 1, tol=tol)[0][0] == pytest.approx(exact, rel=tol)


def test_too_many_modes_for_the_grid():
    with pytest.warns(wx.ApproximationWarning, match="wavelength"):
        wx.modes(DISK, 40, n=16)
    with pytest.raises(wx.InputError, match="too few"):
        wx.modes(DISK, 200, n=16)


@pytest.mark.parametrize("change", [{"k": 0}, {"k": 1.5}, {"boundary": 1}])
def test_bad_arguments_are_named(change):
    with pytest.raises(wx.InputError) as caught:
        wx.modes(**{"domain": DISK, "k": 1, **change})
    assert caught.value.argument in change


def test_each_insulated_piece_has_a_constant_mode_however_near_or_small():
    near = wx.Box([(0, 1), (0, 1)]) | wx.Box([(1.04, 1.8), (0, 1)])
    values, _ = wx.modes(near, 3, boundary=wx.Neumann(0), tol=0.05)
    assert values == pytest.approx([0, 0, np.pi**2], abs=0.05)
    values, _ = wx.modes(DISK | wx.Disk((1.5, 0.3), 1e-3), 2, boundary=wx.Neumann(0), tol=1e-3)
    assert values == pytest.approx([0, 0], abs=1e-4)
