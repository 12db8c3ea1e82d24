"""A short run of the campaign: one problem of each kind."""

import pytest
from equation_campaign import KINDS, trial


@pytest.mark.parametrize("seed", range(12, 12 + len(KINDS)))
def test_the_tolerance_is_met_without_a_warning(seed):
    result = trial(seed, least_tol=3e-3)
    assert result.notes == ()
    assert result.error <= result.tol
