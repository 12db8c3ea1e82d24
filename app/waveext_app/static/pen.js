// Drawing on a plot, and pulling at what was drawn. The ink follows the hand here, at once; the
// fit follows as fast as Python answers.
import { on_change, plot_on_screen } from "./bokeh_views.js"
import { connect, track } from "./hand.js"
import { ink_on } from "./ink.js"
import { body_grip, boundary, encloses, grips_of, rim_grip } from "./pieces.js"

const REACH = { mouse: 11, finger: 22 } // pixels within which a grip or a corner is hit
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowDown: [0, -1], ArrowUp: [0, 1] }
const DIAMOND = [[-0.02, 0], [0, 0.02], [0.02, 0], [0, -0.02]] // the keyboard's mark
// By mode. "places" are points on a line.
const KINDS = { freehand: "outline", disk: "disk", box: "box", intervals: "interval", points: "point", places: "point" }

export default function install({ plot, inbox, colour }, _origin, _data, { index }) {
  const screen = plot_on_screen(index, plot)
  const surface = screen?.surface
  if (!surface || surface.has_pen) return
  surface.has_pen = true

  const line = connect(inbox)
  const ink = ink_on(screen, colour)
  let mode, operation, pieces, selected // as Python has them
  let drag = null
  let hovering = false
  let reach = REACH.mouse

  const pixel = () => (plot.x_range.end - plot.x_range.start) / screen.frame().width
  const is_placing = () => KINDS[mode] == "point"
  const is_on_line = () => mode == "intervals" || mode == "places"
  const outline = (piece) => boundary(piece, plot.y_range)

  function pixels_between(place, point) {
    const [[x, y], [u, v]] = [screen.to_pixels(place), screen.to_pixels([point.x, point.y])]
    return Math.hypot(x - u, is_on_line() ? 0 : y - v)
  }

  // A piece to add or a hole may well begin at another piece's grip, so those are then left out.
  // A new disk or box may well begin in the middle of the old one.
  function grips() {
    const all = mode == "move" || mode == "intervals" || is_placing() || operation == "new"
    const offered = mode == "off" ? [] : pieces.filter(({ id }) => all || id == selected)
    return offered
      .flatMap((piece) => grips_of(piece, mode == "move").map((grip) => ({ ...grip, piece })))
      .filter(({ cursor }) => cursor != "move" || !["disk", "box"].includes(mode))
  }

  function grip_at(point) {
    const distance = (grip) => pixels_between(grip.at, point)
    const nearest = (some) =>
      some.filter((grip) => distance(grip) <= reach).sort((a, b) => distance(a) - distance(b))[0]
    const handle = nearest(grips().reverse())
    if (handle || !(mode == "move" || (mode == "intervals" && operation != "cut"))) return handle
    const disks = pieces.filter(({ kind }) => kind == "disk")
    const rim = nearest(disks.map((piece) => ({ ...rim_grip(piece, [point.x, point.y]), piece })))
    const piece = pieces.findLast((each) => encloses(outline(each), point))
    return rim ?? (piece && { ...body_grip(piece), piece })
  }

  // The piece that the drag makes or changes.
  function in_hand() {
    const { grip, path } = drag
    const [first, last] = [path[0], path.at(-1)]
    if (grip) return { ...grip.piece, points: grip.pull([last[0] - first[0], last[1] - first[1]]) }
    if (is_placing()) return { kind: "point", points: [last] }
    return { kind: KINDS[mode], points: mode == "freehand" ? path : [first, last] }
  }

  function message() {
    const { kind, points, id } = in_hand()
    const stroke = kind == "interval" ? points.map(([x]) => x) : points
    return { stroke, kind, piece: id, drag: drag.id }
  }

  function is_shaping() {
    if (drag && is_placing() && !drag.grip) return true // a tap is enough for a new point
    return drag?.path.length > 1 && (drag.grip || mode in KINDS)
  }

  function paint() {
    const piece = is_shaping() ? in_hand() : pieces.find(({ id }) => id == selected)
    const is_inked = piece && mode != "off" && (is_shaping() || mode == "move" || hovering)
    const corners = is_inked ? outline(piece) : []
    let shown = hovering || mode == "move" || reach == REACH.finger ? grips() : []
    if (is_shaping()) shown = drag.grip ? grips_of(piece, mode == "move") : []
    if (mode == "points") {
      const held = piece ? grips_of(piece).map((grip) => ({ ...grip, cursor: "move" })) : []
      shown = [...grips().filter((grip) => grip.piece.id != piece?.id), ...held]
    }
    if (is_on_line()) shown = [] // Python draws those, since it knows the curve's axis
    ink(mark.shown && !is_shaping() ? mark_corners() : corners, shown)
  }

  function start(point, by_finger) {
    reach = by_finger ? REACH.finger : REACH.mouse
    const grip = mode != "off" && grip_at(point)
    if (mode == "move" && !grip && selected != null) line.finish({ select: null })
    if (mode == "off" || (mode == "move" && !grip)) return false
    drag = { grip, path: [[point.x, point.y]], id: Math.random() }
    return true
  }

  function move(point) {
    drag.path.push([point.x, point.y])
    if (is_shaping()) line.move(message())
    paint()
  }

  function end(point) {
    if (is_shaping()) {
      drag.path.push([point.x, point.y])
      line.finish(message())
      if (drag.grip) pieces = pieces.map((piece) => (piece.id == drag.grip.piece.id ? in_hand() : piece))
    } else if (mode == "corners") {
      line.finish({ corner: [point.x, point.y], reach: reach * pixel() })
    } else {
      const piece = drag.grip?.piece ?? pieces.findLast((each) => encloses(outline(each), point))
      line.finish({ select: piece?.id ?? null })
    }
    drag = null
    paint()
  }

  function cancel() {
    if (is_shaping()) line.finish({ cancel: true })
    drag = null
    paint()
  }

  function hover(point) {
    const drawing = mode in KINDS || mode == "corners" ? "crosshair" : "default"
    if (mode != "off" || hovering) {
      surface.style.cursor = point.inside ? (grip_at(point)?.cursor ?? drawing) : "default"
    }
    set_hovering(point.inside && mode != "off")
  }

  function set_hovering(now) {
    if (now == hovering) return
    hovering = now
    paint()
  }

  // The arrow keys move a mark, and Enter acts there as a tap does, or as either end of a drag.
  const mark = { across: 0.5, up: 0.5, shown: false }
  const at = ({ start, end }, fraction) => start + fraction * (end - start)
  const clamp = (fraction) => Math.min(Math.max(fraction, 0), 1)
  const beside_mark = (dx, dy) => [at(plot.x_range, mark.across + dx), at(plot.y_range, mark.up + dy)]
  const mark_corners = () => DIAMOND.map(([dx, dy]) => beside_mark(dx, dy))

  function press(key, step) {
    const [dx, dy] = ARROWS[key] ?? [0, 0]
    mark.across = clamp(mark.across + step * dx)
    mark.up = clamp(mark.up + step * dy)
    mark.shown = true
    const [x, y] = beside_mark(0, 0)
    if (key != "Enter") {
      if (drag) move({ x, y })
    } else if (mode == "freehand" || mode == "corners") {
      line.finish({ corner: [x, y], reach: (REACH.mouse * pixel()) / 2 })
    } else if (drag) {
      end({ x, y })
    } else if (start({ x, y })) {
      drag.by_keyboard = true
      if (is_shaping()) end({ x, y })
    }
    paint()
  }

  surface.tabIndex = 0
  surface.role = "application"
  surface.ariaLabel =
    "Drawing surface. The arrow keys move a mark. Enter places a corner, or begins and ends a drag."
  surface.addEventListener("focus", () => {
    const by_keyboard = surface.matches(":focus-visible")
    surface.style.outline = by_keyboard ? "" : "none"
    mark.shown = by_keyboard && mode != "off"
    paint()
  })
  surface.addEventListener("blur", () => {
    mark.shown = false
    drag?.by_keyboard ? cancel() : paint()
  })
  surface.addEventListener("keydown", (event) => {
    const { key } = event
    if (mode == "off" || (drag && !drag.by_keyboard)) return
    if (key in ARROWS || key == "Enter") press(key, event.shiftKey ? 0.01 : 0.05)
    else if (key == "Escape" && drag) cancel()
    else if (["Delete", "Backspace"].includes(key) && !drag) line.finish({ delete: true })
    else return
    event.preventDefault()
  })
  surface.addEventListener("pointerleave", () => set_hovering(false))

  function read_settings() {
    ;[mode, operation] = plot.tags
    ;({ pieces, selected } = JSON.parse(plot.tags[2]))
  }

  read_settings()
  paint()
  screen.on_repaint(paint) // the frame may have been zoomed or resized
  on_change(plot, "tags", () => {
    read_settings()
    paint()
  })
  track(screen, line, { start, move, end, cancel, hover })
}
