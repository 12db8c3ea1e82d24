// Reports where a drag on a plot began and where it is, while `settings` allow it.
import { plot_on_screen } from "./bokeh_views.js"
import { connect, track } from "./hand.js"

export default function install({ plot, inbox, settings }, _origin, _data, { index }) {
  const screen = plot_on_screen(index, plot)
  const surface = screen?.surface
  if (!surface || surface.has_pointer) return
  surface.has_pointer = true

  const line = connect(inbox)
  let from = null
  const span = (point) => ({ from, to: [point.x, point.y] })
  track(screen, line, {
    start(point) {
      if (!settings.tags[0]) return false
      from = [point.x, point.y]
      line.move(span(point))
      return true
    },
    move: (point) => line.move(span(point)),
    end: (point) => line.finish(span(point)),
    cancel: () => line.finish({}),
    hover(point) {
      if (settings.tags[0]) surface.style.cursor = point.inside ? "crosshair" : "default"
    },
  })
}
