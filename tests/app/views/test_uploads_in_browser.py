"""What only a browser can tell of an upload: the texts of ticks and lists."""

import numpy as np
import pandas as pd
import pytest

pytestmark = pytest.mark.browser

_TICKS = """(() => {
  const axis = model.below[0], ticks = axis.ticker.get_ticks(...model.x_range.interval, null, 0)
  return axis.formatter.doFormat(ticks.major, {loc: 0})
})()"""


@pytest.mark.parametrize(
    ("step", "ticks"),
    [
        ("3D", ["2024-02", "2024-03", "2024-04", "2024-05"]),
        ("30min", ["2024-01-20 18:00", "2024-01-21", "06:00", "12:00"]),
    ],
)
def test_a_dated_series_has_dates_on_its_axis(dashboard, step, ticks):
    times = pd.date_range("2024-01-20 17:00", periods=40, freq=step)
    table = pd.DataFrame({"when": times, "level": np.where(np.arange(40) == 9, np.nan, 1.0)})
    d = dashboard.open("n=8")
    d.click("Your data")
    with d.page.expect_file_chooser() as chooser:
        d.click("Upload a field…")
    content = table.to_csv(index=False).encode()
    chooser.value.set_files({"name": "log.csv", "mimeType": "text/csv", "buffer": content})
    d.wait_for("extension", "model.below[0].axis_label == 'when'")
    d.wait_for("extension.curve")
    assert d.evaluate("extension", _TICKS) == ticks
    for label in ("Smoothing", "Layout"):
        assert d.control(label).evaluate("list => list.selectedOptions[0].text") == "Automatic"
