"""Boundary value problems against manufactured solutions, and what is refused."""

import pickle

import numpy as np
import pytest

import waveext_core as wx
from waveext_core._internal import equations

DISK = wx.Disk((0.5, 0.5), 0.35)
SQUARE = wx.Box([(0, 1), (0, 1)])
L_SHAPE = wx.Polygon([(-1, -1), (0, -1), (0, 0), (1, 0), (1, 1), (-1, 1)])
U, F = "sin(7*x)*cos(5*y) + x", "74*sin(7*x)*cos(5*y)"


@pytest.mark.parametrize("wavelet", ["cdf22", "cdf33", "cdf44", "cdf55", "cdf66"])
def test_the_error_falls_at_the_wavelets_order(wavelet):
    coarse, fine = (
        wx.solve(F, DISK, boundary=U, wavelet=wavelet, n=n).max_error(U) for n in (32, 64)
    )
    assert np.log2(coarse / fine) > wx.Wavelet(wavelet).order - 0.6


def test_every_term_and_condition_together_converge_at_full_order():
    def u(x, y):
        return np.exp(x) * np.sin(3 * y)

    def a(x, y):
        return 2 + np.sin(x + y)

    def f(x, y):
        ux, uy = u(x, y), 3 * np.exp(x) * np.cos(3 * y)
        return 8 * a(x, y) * ux - np.cos(x + y) * (ux + uy) + y * ux - 2 * uy + x * ux

    def flux(x, y):
        ux, uy = u(x, y), 3 * np.exp(x) * np.cos(3 * y)
        return a(x, y) * (ux * (x - 0.5) + uy * (y - 0.5)) / 0.35

    boundary = [
        wx.Neumann(flux, where="x < 0.4"),
        wx.Robin("1 + x", lambda x, y: flux(x, y) + (1 + x) * u(x, y), where=lambda x, y: y > 0.6),
        u,
    ]
    options = {"boundary": boundary, "diffusion": a, "advection": ("y", -2), "reaction": "x"}
    coarse, fine = (wx.solve(f, DISK, n=n, **options).max_error(u) for n in (16, 64))
    assert fine < 2e-7 and np.log2(coarse / fine) / 2 > 3.5


@pytest.mark.parametrize("offset", [0, 1e-15, 1e-12, -1e-12, 1e-9, -1e-6, 1e-3])
def test_edges_on_and_just_off_grid_lines(offset):
    box = [(-2 + offset, 2 + offset), (-2 - offset, 2 - offset)]
    cubic = "x^3 - 3*x*y^2 + y^2"
    assert wx.solve(-2, L_SHAPE, boundary=cubic, n=16, box=box).max_error(cubic) < 1e-7


def test_data_are_only_asked_for_in_the_domain():
    def f(x, y):
        assert (np.hypot(x - 0.5, y - 0.5) <= 0.35 + 1e-14).all()
        return 4 + 0 * x

    assert wx.solve(f, DISK, n=16)(0.5, 0.5) == pytest.approx(0.35**2, rel=1e-8)


def test_a_corner_is_refined_until_the_tolerance_is_met(tmp_path):
    def u(x, y):
        angle = (np.arctan2(y, x) + 0.25 * np.pi) % (2 * np.pi) - 0.25 * np.pi
        return np.hypot(x, y) ** (2 / 3) * np.sin(2 / 3 * angle)

    fit = wx.solve(0, L_SHAPE, boundary=u, tol=1e-4)
    assert fit.refine == "local" and fit.error_estimate <= 1e-4
    near = np.geomspace(1e-9, 1, 50)
    assert abs(fit(-near, near) - u(-near, near)).max() < 1e-4
    assert abs(fit.on_grid(*[np.linspace(-1.5, 1.5, 61)] * 2)).max() < 4
    fit.save(tmp_path / "u.npz")
    assert wx.load(tmp_path / "u.npz")(-1e-3, 1e-3) == fit(-1e-3, 1e-3)


def test_a_boundary_layer_in_one_dimension():
    fit = wx.solve(0, (0, 1), boundary="x", diffusion=1e-3, advection=1, tol=1e-7)
    assert fit.max_error("exp(1000*(x - 1))") < 1e-7


def test_the_result_is_an_ordinary_fit(tmp_path):
    fit = wx.solve(4, wx.Disk((0, 0), 1), n=32)
    assert fit.integral() == pytest.approx(np.pi / 2, rel=1e-8)
    assert (fit * fit).integral() == pytest.approx(np.pi / 3, rel=1e-5)
    assert fit.coefficients.shape == (32, 32) and fit.error_estimate is None
    fit.save(tmp_path / "u.npz")
    for copy in wx.load(tmp_path / "u.npz"), pickle.loads(pickle.dumps(fit)):
        assert copy(1.2, 0.3) == fit(1.2, 0.3)


def test_fluxes_alone_give_the_solution_with_mean_zero_on_each_piece():
    pieces = SQUARE | wx.Box([(2, 3), (0, 1)])
    fit = wx.solve("pi^2*cos(pi*x)", pieces, boundary=wx.Neumann(0), tol=1e-5)
    assert fit.max_error("cos(pi*x)") < 1e-5


def test_an_insulated_slit_is_resolved_or_reported():
    halves = SQUARE - wx.Box([(0.499, 0.501), (-1, 2)])
    boundary = [wx.Dirichlet("x", where="|x - 0.5| >= 0.5"), wx.Neumann(0)]
    with pytest.warns(wx.ApproximationWarning, match="gap"):
        wx.solve(0, halves, boundary=boundary, n=32)
    halves = wx.Interval(0, 0.499) | wx.Interval(0.501, 1)
    assert wx.solve(0, halves, boundary=boundary)([0.49, 0.51]) == pytest.approx([0, 1], abs=1e-6)


def test_a_missed_tolerance_warns_or_is_left_in_the_notes():
    with pytest.warns(wx.ApproximationWarning, match="above tol"):
        wx.solve(F, DISK, boundary=U, n=16, tol=1e-9)
    fit = equations.solve(F, DISK, boundary=U, n=16, tol=1e-9)
    assert "above tol" in fit.notes[0]
    assert 0.5 < fit.error_estimate * fit.max() / fit.max_error(U) < 4


def test_unresolved_advection_warns():
    with pytest.warns(wx.ApproximationWarning, match="Péclet"):
        wx.solve(1, SQUARE, advection=(1000, 0), n=16)


@pytest.mark.parametrize(
    ("change", "argument", "words"),
    [
        ({"boundary": wx.Neumann(0)}, "boundary", "sum to 0"),
        ({"boundary": wx.Dirichlet(0, where="x < 0.5")}, "boundary", "no condition"),
        ({"boundary": wx.Robin(-1, 0)}, "boundary", "negative"),
        ({"boundary": "1/0"}, "boundary", "boundary"),
        ({"boundary": wx.Dirichlet(0, where="x +")}, "boundary", "boundary"),
        ({"boundary": wx.Neumann(0), "advection": (1, 0)}, "boundary", "not unique"),
        ({"reaction": -2 * np.pi**2, "n": 32}, "reaction", "resonance"),
        ({"diffusion": "x - 0.5"}, "diffusion", "positive"),
        ({"diffusion": 0}, "diffusion", "positive"),
        ({"advection": 1}, "advection", "component"),
        ({"f": 1j}, "f", "complex"),
        ({"wavelet": "db4"}, "wavelet", "splines"),
        ({"wavelet": "cdf11"}, "wavelet", "splines"),
        ({"domain": wx.Ball((0, 0, 0), 1)}, "domain", "3-D"),
        ({"n": 4}, "n", "periodic"),
        ({"box": [(0, 1), (0, 1)]}, "box", "room"),
        ({"n": 2**14}, "n", "limit"),
    ],
)
def test_what_cannot_be_solved_is_named(change, argument, words):
    with pytest.raises(wx.InputError, match=words) as caught:
        wx.solve(**{"f": 1, "domain": SQUARE, "n": 16, **change})
    assert caught.value.argument == argument


def test_progress_rises_to_one_and_can_cancel():
    seen = []
    wx.solve(F, DISK, boundary=U, tol=1e-4, progress=lambda share, _: seen.append(share))
    assert seen == sorted(seen) and seen[-1] == 1

    def cancel(*_):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        wx.solve(1, DISK, progress=cancel)


def test_a_hole_far_smaller_than_a_cell_is_reported():
    with pytest.warns(wx.ApproximationWarning, match="hole or island"):
        wx.solve(4, DISK - wx.Disk((0.5, 0.5), 1e-4), n=32)


def test_against_finite_elements_where_no_solution_is_known():
    skfem = pytest.importorskip("skfem")
    from skfem.helpers import dot, grad

    @skfem.BilinearForm
    def form(u, v, w):
        return (1 + w.x[0] * w.x[1]) * dot(grad(u), grad(v)) + 3 * grad(u)[0] * v + 2 * u * v

    basis = skfem.Basis(skfem.MeshTri().refined(4), skfem.ElementTriP4())
    load = skfem.LinearForm(lambda v, w: np.exp(w.x[0]) * v).assemble(basis)
    fixed = basis.get_dofs(lambda x: x[0] == 0)
    values = skfem.solve(*skfem.condense(form.assemble(basis), load, D=fixed))
    boundary = [wx.Dirichlet(0, where="x <= 0"), wx.Neumann(0)]
    options = {"diffusion": "1 + x*y", "advection": (3, 0), "reaction": 2, "tol": 1e-5}
    fit = wx.solve("exp(x)", SQUARE, boundary=boundary, **options)
    assert abs(fit(*basis.doflocs) - values).max() < 2e-5 * values.max()


@pytest.mark.parametrize("offset", [2e-15, -4e-15, 1e-13, -1e-13, 1e-12, -1e-12])
def test_an_edge_just_off_a_grid_line_is_kept_on_every_level(offset):
    box = [(-2 + offset, 2 + offset)] * 2
    values, _ = wx.modes(L_SHAPE, 1, tol=1e-4, box=box)
    assert values == pytest.approx([9.6397238440219], rel=1e-4)


@pytest.mark.parametrize(
    ("turn", "offsets"), [(1.64e-14, (4.8e-16, -6.2e-13)), (2.7e-14, (-4.6e-15, 1.6e-15))]
)
@pytest.mark.parametrize("quarters", [0, 1])
def test_edges_that_leave_a_grid_line_by_a_few_roundings(turn, offsets, quarters):
    z = np.array([-1 - 1j, 1 - 1j, 1, 0, 1j, -1 + 1j]) * 1j**quarters * np.exp(1j * turn)
    box = [(offset - 2, offset + 2) for offset in offsets]
    values, _ = wx.modes(wx.Polygon(np.c_[z.real, z.imag]), 1, tol=1e-4, box=box)
    assert values == pytest.approx([9.6397238440219], rel=1e-4)
