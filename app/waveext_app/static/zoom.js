// Keeps plots that zoom together in step and within their limits, which are in each range's tags.
// Once the visitor has stopped, it tells Python what is in view, to get a sharper picture.
import { send } from "./inbox.js"

const REST = 150 // milliseconds

export default function follow({ plot, ranges, corners, inbox }) {
  corners.setv({ start: 0, end: 1 }) // the tools move every range, even that of the notes
  const own = [plot.x_range, plot.y_range].filter(({ tags }) => tags.length > 0)
  own.forEach((range, axis) => {
    const [low, high] = range.tags
    const width = Math.min(range.end - range.start, high - low)
    const start = Math.min(Math.max(range.start, low), high - width)
    for (const pair of ranges) pair[axis].setv({ start, end: start + width })
  })
  if (!inbox) return
  clearTimeout(inbox.timer)
  const report = () => send(inbox, own.map(({ start, end }) => [start, end]))
  inbox.timer = setTimeout(report, REST)
}
