// Numbers on axes and in tooltips. With `log` they are powers of ten.
export function tick_text(tick, log) {
  if (log) {
    const raised = [...String(Math.abs(Math.round(tick)))].map((digit) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[digit])
    return `10${tick < 0 ? "⁻" : ""}${raised.join("")}`
  }
  return number_text(Number(tick.toPrecision(10)))
}

export function hover_text(value, log) {
  if (!Number.isFinite(value)) return "none here"
  return log ? (10 ** value).toExponential(1) : number_text(Number(value.toPrecision(6)))
}

function number_text(value) {
  const size = Math.abs(value)
  const text = size > 0 && (size < 1e-3 || size >= 1e5) ? value.toExponential() : String(value)
  return text.replace("e+", "e").replaceAll("-", "−")
}
