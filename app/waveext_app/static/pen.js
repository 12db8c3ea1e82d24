// Drawing on a plot. It listens to the pointer directly, because Bokeh's own gestures drop a
// stroke that begins with a pause, and take two quick taps in different places for a double tap.
const STEP = 3 // pixels between the points of a stroke
const REACH = 11 // pixels within which a corner or an interval's end is hit
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowDown: [0, -1], ArrowUp: [0, 1] }

export default function install({ plot, inbox, trail, intervals }, _origin, _data, { index }) {
  const view = index.find_one(plot)
  const surface = view?.canvas_view.events_el
  if (!surface || surface.has_pen) return
  surface.has_pen = true
  surface.parentNode.host.style.touchAction = "none"

  const mode = () => plot.tags[0] // freehand, corners, intervals or off
  const reach = () => (REACH * (plot.x_range.end - plot.x_range.start)) / view.frame.bbox.width
  const spans = () => Array.from(intervals.data.x0, (low, i) => [low, intervals.data.x1[i]])
  let drag = null

  function locate(event) {
    const corner = surface.getBoundingClientRect()
    const [sx, sy] = [event.clientX - corner.left, event.clientY - corner.top]
    const { x_scale, y_scale, bbox } = view.frame
    return { sx, sy, x: x_scale.invert(sx), y: y_scale.invert(sy), inside: bbox.contains(sx, sy) }
  }

  // Which interval a drag from x would change, and which of its ends would move.
  function grip(x) {
    const all = spans()
    for (const [which, ends] of all.entries()) {
      const side = Math.abs(x - ends[0]) < Math.abs(x - ends[1]) ? 0 : 1
      if (Math.abs(x - ends[side]) <= reach()) return { which, moves: [side == 0, side == 1] }
    }
    const which = all.findIndex(([low, high]) => low < x && x < high)
    return which >= 0 && plot.tags[1] != "cut" ? { which, moves: [true, true] } : null
  }

  function dragged_span() {
    const [from, to] = [drag.points[0].x, drag.points.at(-1).x]
    if (!drag.grip) return [from, to]
    return spans()[drag.grip.which].map((end, side) => end + drag.grip.moves[side] * (to - from))
  }

  function preview() {
    if (mode() == "freehand") {
      trail.data = { x: drag.points.map((p) => p.x), y: drag.points.map((p) => p.y) }
    } else if (mode() == "intervals") {
      const [[a, b], { start, end }] = [dragged_span(), plot.y_range]
      trail.data = { x: [a, b, b, a], y: [start, start, end, end] }
    }
  }

  function finish({ points, grip }) {
    const [first, last] = [points[0], points.at(-1)]
    if (mode() == "corners") {
      send(inbox, { corner: [last.x, last.y], reach: reach() })
    } else if (mode() == "freehand" && points.length > 2) {
      send(inbox, { stroke: points.map((p) => [p.x, p.y]) })
    } else if (mode() == "intervals" && Math.abs(last.sx - first.sx) >= STEP) {
      const span = dragged_span()
      send(inbox, grip ? { intervals: spans().with(grip.which, span) } : { stroke: span })
    }
  }

  function allow_hover(allowed) {
    // Bokeh takes its tooltips away when the pointer leaves.
    if (!allowed) surface.dispatchEvent(new PointerEvent("pointerleave", { isPrimary: true }))
    for (const tool of plot.toolbar.inspectors) tool.active = allowed
  }

  function release() {
    drag = null
    allow_hover(true)
    trail.data = { x: [], y: [] }
  }

  surface.addEventListener("pointerdown", (event) => {
    const point = locate(event)
    if (!event.isPrimary) return release() // a second finger pinches
    if (event.button != 0 || !point.inside || mode() == "off") return
    surface.setPointerCapture(event.pointerId)
    allow_hover(false)
    drag = { points: [point], grip: mode() == "intervals" ? grip(point.x) : null }
  })
  surface.addEventListener("pointermove", (event) => {
    const point = locate(event)
    if (drag) {
      const last = drag.points.at(-1)
      if (Math.hypot(point.sx - last.sx, point.sy - last.sy) >= STEP) drag.points.push(point)
      preview()
    }
    const held = mode() == "intervals" && (drag ? drag.grip : grip(point.x))
    const drawing = point.inside && mode() != "off" ? "crosshair" : "default"
    surface.style.cursor = held ? (held.moves.every(Boolean) ? "grab" : "ew-resize") : drawing
  })
  surface.addEventListener("pointerup", (event) => {
    if (!drag) return
    drag.points.push(locate(event))
    finish(drag)
    release()
  })
  surface.addEventListener("pointercancel", release)

  // The arrow keys move a mark, and Enter acts there as a tap does, or as either end of a drag.
  const mark = { across: 0.5, up: 0.5, anchor: null }
  const at = ({ start, end }, fraction) => start + fraction * (end - start)
  const clamp = (fraction) => Math.min(Math.max(fraction, 0), 1)

  function show_mark() {
    const [x, y] = [(d) => at(plot.x_range, mark.across + d), (d) => at(plot.y_range, mark.up + d)]
    const [left, size] = [mark.anchor ?? x(-0.02), 0.02]
    trail.data = { x: [left, x(0), x(size), x(0)], y: [y(0), y(size), y(0), y(-size)] }
  }

  function press() {
    const [x, y] = [at(plot.x_range, mark.across), at(plot.y_range, mark.up)]
    if (mode() != "intervals") return send(inbox, { corner: [x, y], reach: reach() / 2 })
    if (mark.anchor != null) send(inbox, { stroke: [mark.anchor, x] })
    mark.anchor = mark.anchor == null ? x : null
  }

  surface.tabIndex = 0
  surface.role = "application"
  surface.ariaLabel = "Drawing surface. The arrow keys move a mark, and Enter places a corner."
  surface.addEventListener("focus", () => {
    const by_keyboard = surface.matches(":focus-visible")
    surface.style.outline = by_keyboard ? "" : "none"
    if (by_keyboard && mode() != "off") show_mark()
  })
  surface.addEventListener("blur", () => {
    mark.anchor = null
    release()
  })
  surface.addEventListener("keydown", (event) => {
    const arrow = ARROWS[event.key]
    if (mode() == "off" || !(arrow || event.key == "Enter")) return
    event.preventDefault()
    if (arrow) {
      const step = event.shiftKey ? 0.01 : 0.05
      mark.across = clamp(mark.across + step * arrow[0])
      mark.up = clamp(mark.up + step * arrow[1])
    } else {
      press()
    }
    show_mark()
  })
}
