// Plays frames on the first two plots, without Python. On a pause the plots get their own data
// back, and Python is told the time, to draw it sharply.
import { send } from "./inbox.js"

const FRAMES_A_SECOND = 30

function with_frame(data, frame, film, mask) {
  const [[left, right], [bottom, top] = []] = film.tags[0]
  const values = new frame.constructor(frame.length, frame.shape)
  for (let i = 0; i < frame.length; i++) values[i] = mask && !mask[i] ? NaN : frame[i]
  if ("image" in data) {
    return { ...data, image: [values], x: [left], y: [bottom], dw: [right - left], dh: [top - bottom] }
  }
  return { x: Array.from(values, (_, i) => left + ((i + 0.5) * (right - left)) / values.length), y: values }
}

function start({ film, plots, slider, inbox }, button) {
  const frames = film.data.frame
  const name = film.tags[0].length == 1 ? "curve" : "image"
  const sources = plots.map((plot) =>
    plot.renderers.map((each) => each.data_source).find((each) => each.name == `${plot.name}.${name}`),
  )
  const [own, played] = [[], []] // for each source, Python's data and ours
  const last = frames.length - 1
  const [first, began] = [Math.round(slider.value * last) % last, performance.now()]
  let [index, request] = [null, null]

  function tick() {
    const due = (first + Math.floor(((performance.now() - began) * FRAMES_A_SECOND) / 1000)) % frames.length
    if (due != index) {
      index = due
      sources.forEach((source, which) => {
        if (!source?.get_length()) return
        if (source.data !== played[which]) own[which] = source.data
        const mask = which == 0 ? film.data.mask[0] : null
        source.setv({ data: with_frame(own[which], frames[index], film, mask) }, { sync: false })
        played[which] = source.data
      })
      slider.setv({ value: index / last }, { sync: false })
    }
    if (button.document) request = requestAnimationFrame(tick)
  }

  tick()
  return () => {
    cancelAnimationFrame(request)
    sources.forEach((source, which) => {
      if (source && source.data === played[which]) source.setv({ data: own[which] }, { sync: false })
    })
    send(inbox, index / last)
  }
}

export default function play(args, button) {
  button.pause?.()
  button.pause = button.active && args.film.get_length() > 1 ? start(args, button) : null
}
