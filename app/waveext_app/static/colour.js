// The colours of images, and the ticks of their colour bar. A `source` has the limits of each.
import { round_ticks } from "./bokeh_views.js"
import { tick_text } from "./numbers.js"

// Turns images into RGBA, clear for NaN.
export function coloured(images, source, palette) {
  const { low, high } = source.data
  const colours = palette.map((hex) => {
    const rgb = parseInt(hex.slice(1), 16)
    return (0xff << 24) | ((rgb & 0xff) << 16) | (rgb & 0xff00) | (rgb >> 16)
  })
  return images.map((values, which) => {
    const start = low[which]
    const [last, scale] = [colours.length - 1, colours.length / (high[which] - start)]
    const image = new values.constructor(values.length, values.shape) // only its bytes count
    const pixels = new Uint32Array(image.buffer)
    for (let i = 0; i < pixels.length; i++) {
      const step = (values[i] - start) * scale
      if (!Number.isNaN(step)) pixels[i] = colours[Math.min(Math.max(step, 0), last) | 0]
    }
    return image
  })
}

const scale_of = (source) => ["low", "high", "log", "below"].map((name) => source.data[name][0])

// In fractions of the bar.
export function bar_ticks(source, ticker) {
  const [low, high, log, below] = scale_of(source)
  if (low === undefined) return []
  const ticks = round_ticks(ticker, low, high, log ? 4 : 5)
    .filter((tick) => low <= tick && tick <= high && (!log || Number.isInteger(tick)))
    .map((tick) => (tick - low) / (high - low))
  return below ? [0, ...ticks.filter((tick) => tick > 0.16)] : ticks
}

export function bar_text(source, tick) {
  const [low, high, log, below] = scale_of(source)
  const value = low + tick * (high - low)
  const text = tick_text(Math.abs(value) < 1e-9 * (high - low) ? 0 : value, log)
  if (tick > 0.97) return text + " ".repeat(text.length) // moves it in from the plot's edge
  return below && tick == 0 ? `≤${text}` : text
}
