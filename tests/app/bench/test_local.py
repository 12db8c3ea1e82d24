"""The benchmark of local refinement, at its smallest size. Times are not judged here."""

from waveext_app.bench import local


def test_the_two_fits_are_compared_at_equal_error():
    comparison, growth = local.run(quick=True)
    uniform, refined = comparison.rows
    assert refined[2] <= uniform[2] < 0.04
    assert refined[3] < uniform[3]
    assert growth.rows[0][1] < 0.04
