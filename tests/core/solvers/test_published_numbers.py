"""The solvers against the numbers in the paper."""

import numpy as np
import pytest

from waveext_app.model.paper.problems import DISK, RING, SMOOTHING_1D, published
from waveext_core._problem.duals import PAPER_WAVELETS


def published_residual(wavelet, n, solver="reduced-az"):
    return published()["disk_q4_residual"][solver][wavelet][str(n)]


@pytest.mark.parametrize("n", [16, 32, 64])
@pytest.mark.parametrize("wavelet", PAPER_WAVELETS)
def test_reduced_az_gives_the_published_residual(wavelet, n):
    fit = DISK.fit("reduced-az", wavelet=wavelet, n=n)
    assert fit.residual == pytest.approx(published_residual(wavelet, n), rel=0.01)
    if (wavelet, n) == ("db4", 16):  # its 7 cells are more than the 4.8 round the paper's disk
        (note,) = fit.notes
        assert "join its opposite sides" in note
    else:
        assert not fit.notes


@pytest.mark.parametrize("solver", ["az", "reduced-az-lowrank", "sparse-az"])
@pytest.mark.parametrize("wavelet", PAPER_WAVELETS)
def test_the_other_variants_give_it_too(wavelet, solver):
    for n in (16, 32) if wavelet in ("db2", "db4", "cdf33", "cdf44") else (16,):
        fit = DISK.fit(solver, wavelet=wavelet, n=n)
        assert fit.residual == pytest.approx(published_residual(wavelet, n), rel=0.02)


@pytest.mark.parametrize("wavelet", PAPER_WAVELETS)
def test_sparse_qr_gives_the_published_residual(wavelet):
    pytest.importorskip("pyspqr")
    fit = DISK.fit("sparse-qr", wavelet=wavelet, n=16)
    assert fit.residual == pytest.approx(published_residual(wavelet, 16, "sparse-qr"), rel=0.01)


@pytest.mark.parametrize("n", [8, 16])
def test_odd_orders_agree_to_rounding_on_the_papers_half_shifted_knots(n):
    fit = DISK.fit("reduced-az", wavelet="cdf33", n=n, box=DISK.centred_box(n))
    assert fit.residual == pytest.approx(published_residual("cdf33", n), rel=1e-6)


@pytest.mark.parametrize("n", [16, 32, 64])
@pytest.mark.parametrize("wavelet", ["db4", "cdf44"])
def test_sparse_az_is_stable_where_the_papers_is_not(wavelet, n):
    fit = DISK.fit("sparse-az", wavelet=wavelet, n=n)
    assert fit.residual < 2 * published_residual(wavelet, n)
    assert np.linalg.norm(fit.coefficients) < 100


@pytest.mark.parametrize(
    ("solver", "options"),
    [
        ("reduced-az", {}),
        ("reduced-az", {"weights": "adaptive"}),
        ("reduced-az", {"basis": "scaling"}),
        ("sparse-az", {}),
        ("sparse-az", {"weights": "adaptive"}),
    ],
)
def test_the_weighted_tables_residual(solver, options):
    fit = RING.fit(solver, wavelet="cdf31", n=64, **options)
    assert fit.residual == pytest.approx(published()["weighted_table"]["residual"], abs=0.005e-6)


@pytest.mark.parametrize("solver", ["az", "reduced-az", "reduced-az-lowrank", "sparse-az"])
def test_adaptive_weights_shrink_the_finest_level_and_keep_the_residual(solver):
    plain = SMOOTHING_1D.fit(solver, n=256, oversampling=2)
    smooth = SMOOTHING_1D.fit(solver, n=256, oversampling=2, weights="adaptive")
    assert smooth.residual == pytest.approx(plain.residual, rel=0.01)
    assert 100 * abs(smooth.coefficients[128:]).max() < abs(plain.coefficients[128:]).max()
    assert smooth.coefficients[0] == pytest.approx(1.345, rel=0.01)  # as in the paper's figure
