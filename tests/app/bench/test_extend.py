import numpy as np
import pytest

from waveext_app.bench.extend import accuracy, cases, peers, speed


@pytest.mark.parametrize("method", peers.METHODS)
def test_every_method_fills_only_the_gaps(method):
    truth = sum(cases.unit_grid((30, 30)))
    known = cases.MASKS["holes"](truth.shape)
    filled = peers.METHODS[method](np.where(known, truth, np.nan), known)
    np.testing.assert_allclose(filled[known], truth[known])
    assert cases.near_error(filled, truth, known) < 0.1


def test_the_error_counts_four_cells():
    known = np.arange(10) < 2
    assert cases.near_error(np.array([9, 9, 2, 2, 2, 2, 9, 9, 9, 9]), np.zeros(10), known) == 2


def test_tables_are_whole(monkeypatch):
    monkeypatch.setattr(accuracy, "_QUICK_SIZE", 24)
    for table in (accuracy.smooth_functions(True), accuracy.real_fields(True), speed.stacks(True)):
        assert {len(row) for row in table.rows} == {len(table.columns)}
        assert "nan" not in table.markdown()
