"""A short run of the campaign: no fit misses its tolerance in silence, and no easy one warns."""

import campaign
import pytest


@pytest.mark.parametrize("seed", range(21))
def test_the_error_is_met_or_reported(seed):
    result = campaign.run(seed)
    assert not result.is_silent_miss and not result.is_false_alarm, result
