// Keeps plots that zoom together in step and within their limits, which are in each range's tags.
// Once the visitor has stopped, it tells Python what is in view, to get a sharper picture.
import { send } from "./inbox.js"

const REST = 150 // milliseconds

export default function follow({ plot, plots, corners, inbox }) {
  corners.setv({ start: 0, end: 1 }) // the tools move every range, even that of the notes
  const axes = ["x_range", "y_range"].filter((axis) => plot[axis].tags.length > 0)
  for (const axis of axes) {
    const [low, high] = plot[axis].tags
    const width = Math.min(plot[axis].end - plot[axis].start, high - low)
    const start = Math.min(Math.max(plot[axis].start, low), high - width)
    for (const each of plots) each[axis].setv({ start, end: start + width })
  }
  if (!inbox) return
  clearTimeout(inbox.timer)
  const report = () => send(inbox, axes.map((axis) => [plot[axis].start, plot[axis].end]))
  inbox.timer = setTimeout(report, REST)
}
