"""Ticks and tooltips for an axis of dates."""

from __future__ import annotations

from typing import Any

from bokeh.models import CustomJSHover, CustomJSTicker, CustomJSTickFormatter

from .inbox import returning


class Dates:
    def __init__(self) -> None:
        self.ticks: dict[str, Any] = {
            "ticker": CustomJSTicker(
                major_code=returning("dates.js", "date_ticks(clock, cb_data)")
            ),
            "formatter": CustomJSTickFormatter(
                code=returning("dates.js", "date_tick_text(clock, tick, ticks)")
            ),
        }
        self.hover = CustomJSHover(code=returning("dates.js", "date_text(value, clock)"))

    def use(self, clock: tuple[float, float]) -> None:
        """``clock`` holds the coordinates of 1 and 2 January 1970."""
        for model in (*self.ticks.values(), self.hover):
            model.args = {"clock": list(clock)}
