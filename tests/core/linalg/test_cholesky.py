"""Both sparse factorisations against dense algebra."""

import numpy as np
import pytest
from scipy import sparse

from waveext_core._linalg.cholesky.banded import BandedPlan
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
