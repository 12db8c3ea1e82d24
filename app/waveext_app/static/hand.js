// What the scripts for dragging share: the pointer on a plot, and the line to Python.
import { on_change } from "./bokeh_views.js"
import { send } from "./inbox.js"

const STEP = 3 // pixels that the pointer must travel to count as moved
const PATIENCE = 3000 // milliseconds after which an answer is given up for lost

// One message is in flight. Until Python has answered it, the newest waits and the rest are dropped.
export function connect(inbox) {
  let [serial, waiting, timer] = [0, null, null]

  function post(message) {
    clearTimeout(timer)
    waiting = null
    timer = message.moving ? setTimeout(proceed, PATIENCE) : null
    send(inbox, { ...message, serial: ++serial })
  }

  function proceed() {
    clearTimeout(timer)
    timer = null
    if (waiting) post(waiting)
  }

  on_change(inbox, "data", () => inbox.data.answered?.[0] == serial && proceed())
  return {
    move(message) {
      waiting = { ...message, moving: true }
      if (timer == null) post(waiting)
    },
    finish: post,
  }
}

// Follows drags on a plot. A drag begins where `start` returns true; elsewhere a finger scrolls.
// Bokeh's own gestures drop a stroke that begins with a pause, and take two quick taps in
// different places for a double tap.
export function track(screen, line, { start, move, end, cancel, hover }) {
  const { surface } = screen
  let last = null

  function locate(event) {
    const corner = surface.getBoundingClientRect()
    const [sx, sy] = [event.clientX - corner.left, event.clientY - corner.top]
    const [[x, y], { left, top, width, height }] = [screen.to_data([sx, sy]), screen.frame()]
    return { sx, sy, x, y, inside: left <= sx && sx <= left + width && top <= sy && sy <= top + height }
  }

  // While their height is flexible, each changed figure has the browser lay out all plots again.
  function keep_height(kept) {
    let cards = screen.element
    while (cards && !cards.matches(".cards")) cards = cards.getRootNode().host
    if (cards) cards.style.minHeight = cards.style.maxHeight = kept ? getComputedStyle(cards).height : ""
  }

  function stop(action, event) {
    if (!last) return
    last = null
    screen.allow_tooltips(true)
    keep_height(false)
    action(event && locate(event))
  }

  surface.addEventListener("pointerdown", (event) => {
    if (!event.isPrimary) return stop(cancel) // a second finger pinches
    const point = locate(event)
    if (event.button != 0 || !point.inside || !start(point, event.pointerType == "touch")) return
    last = point
    surface.setPointerCapture(event.pointerId)
    screen.allow_tooltips(false)
    keep_height(true)
  })
  surface.addEventListener("touchstart", (event) => last && event.preventDefault(), { passive: false })
  surface.addEventListener("pointermove", (event) => {
    const point = locate(event)
    if (!last) hover(point)
    else if (Math.hypot(point.sx - last.sx, point.sy - last.sy) >= STEP) move((last = point))
  })
  surface.addEventListener("pointerup", (event) => stop(end, event))
  surface.addEventListener("pointercancel", () => stop(cancel))
  surface.addEventListener("keydown", (event) => event.key == "Escape" && stop(cancel))
  if (matchMedia("(pointer: coarse)").matches) line.finish({ touch: true })
}
