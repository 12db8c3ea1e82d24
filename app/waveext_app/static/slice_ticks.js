// The ticks of an axis along which slices lie side by side. Each of `spans` is [from, to, low,
// high]: a slice is drawn between from and to, and stands for the coordinates from low to high.
function slice_ticks({ start, end }) {
  return spans.flatMap(([from, to, low, high]) => {
    const scale = (high - low) / (to - from)
    const [a, b] = [Math.max(start, from), Math.min(end, to)].map((at) => low + (at - from) * scale)
    if (!(a < b)) return []
    const ticks = nice.get_ticks_no_defaults(a, b, 0, 3).major
    const slack = 1e-9 * (b - a)
    return ticks.filter((t) => a - slack <= t && t <= b + slack).map((t) => from + (t - low) / scale)
  })
}

function slice_tick_text(tick) {
  const [from, to, low, high] = spans[Number(tick > (spans[0][1] + spans[1][0]) / 2)]
  const value = low + ((tick - from) * (high - low)) / (to - from)
  return tick_text(Math.abs(value) < 1e-9 * (high - low) ? 0 : value, false)
}
