// The ticks of an axis along which slices lie side by side. Each of `spans` is [from, to, low,
// high]: a slice is drawn between from and to, and stands for the coordinates from low to high.
// If these are dates, the two numbers of their clock follow.
import { round_ticks } from "./bokeh_views.js"
import { date_text, date_ticks } from "./dates.js"
import { tick_text } from "./numbers.js"

export function slice_ticks(spans, ticker, { start, end }) {
  return spans.flatMap(([from, to, low, high, ...clock]) => {
    const scale = (high - low) / (to - from)
    const [a, b] = [Math.max(start, from), Math.min(end, to)].map((at) => low + (at - from) * scale)
    if (!(a < b)) return []
    const ticks = clock.length ? date_ticks(clock, { start: a, end: b }) : round_ticks(ticker, a, b, 3)
    const slack = 1e-9 * (b - a)
    return ticks.filter((t) => a - slack <= t && t <= b + slack).map((t) => from + (t - low) / scale)
  })
}

export function slice_tick_text(spans, tick) {
  const [from, to, low, high, ...clock] = spans[Number(tick > (spans[0][1] + spans[1][0]) / 2)]
  const value = low + ((tick - from) * (high - low)) / (to - from)
  if (clock.length) return date_text(value, clock)
  return tick_text(Math.abs(value) < 1e-9 * (high - low) ? 0 : value, false)
}
