"""Both sparse factorisations against dense algebra."""

import numpy as np
import pytest
from scipy import sparse

from waveext_core._linalg.cholesky.banded import BandedCholesky, BandedPlan
from waveext_core._linalg.cholesky.dissection import DissectionPlan


@pytest.mark.parametrize("n", [(900,), (48, 32), (16, 8, 12), (4, 64, 4), (1, 400, 2)])
@pytest.mark.parametrize("seed", range(3))
def test_random_periodic_patterns(n, seed):
    rng = np.random.default_rng(seed)
    positions = np.array(np.nonzero(rng.random(n) < 0.6))
    reach = rng.integers(1, 4, len(n)).tolist()
    coupled = True
    for line, size, width in zip(positions, n, reach, strict=True):
        distance = abs(line[:, None] - line)
        coupled = coupled & (np.minimum(distance, size - distance) <= width)
    dense = coupled * rng.normal(size=coupled.shape)
    dense += dense.T
    added, right = abs(dense).sum(1) + 1, rng.normal(size=len(dense))
    expected = np.linalg.solve(dense + np.diag(added), right)
    matrix = sparse.csr_array(dense)
    for plan in (BandedPlan(matrix), DissectionPlan(matrix, positions, reach, n)):
        np.testing.assert_allclose(plan.factorise(added, lambda: None)(right), expected, atol=1e-12)


@pytest.mark.parametrize(("size", "width"), [(5, 5), (200, 4), (150, 70)])
def test_the_banded_factor_gives_the_determinant_and_the_band_of_the_inverse(size, width):
    rng = np.random.default_rng(0)
    root = np.triu(np.tril(rng.normal(size=(size, size))), 1 - width)
    dense = root @ root.T + np.eye(size)

    def band_of(matrix):
        return np.column_stack([np.pad(matrix.diagonal(k), (0, k)) for k in range(width)])

    factor = BandedCholesky(band_of(dense))
    assert factor.log_determinant() == pytest.approx(np.linalg.slogdet(dense)[1])
    np.testing.assert_allclose(factor.inverse_in_band(), band_of(np.linalg.inv(dense)), atol=1e-12)
    with pytest.raises(np.linalg.LinAlgError):
        BandedCholesky(band_of(-dense))
