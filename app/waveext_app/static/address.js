// Makes the browser's history a mirror of the store's. Python says which position it is at, and
// with what query; the browser says where Back or Forward took it.
import { send } from "./inbox.js"

const DELAY = 250 // milliseconds; browsers refuse a page that rewrites its address too often
const PATIENCE = 1000 // milliseconds after which the browser is taken to have lost an entry

function mirror(inbox) {
  const position_now = () => history.state?.position ?? 0
  const first = position_now() // which is Python's 0; after a reload there are entries before it
  let wanted = null // {position, query}
  let reports = 0
  let travel = null // a timer, while the browser is on its way back after an Undo
  let [unwritten, timer, written] = [null, null, -Infinity]

  function write() {
    clearTimeout(timer)
    if (unwritten) history.replaceState(unwritten, "", `?${unwritten.query}`)
    if (unwritten) written = performance.now()
    unwritten = null
  }

  function amend() {
    unwritten = wanted
    clearTimeout(timer)
    if (performance.now() - written > DELAY) write()
    else timer = setTimeout(write, DELAY)
  }

  function arrive(is_lost) {
    clearTimeout(travel)
    travel = null
    if (is_lost) history.replaceState(wanted, "")
    catch_up()
  }

  function catch_up() {
    if (travel != null || wanted == null) return
    const steps = wanted.position - position_now()
    if (steps == 0 || window != top) return amend() // in a frame, Back belongs to the page around
    write()
    for (let position = position_now() + 1; position <= wanted.position; position++) {
      history.pushState({ ...wanted, position }, "", `?${wanted.query}`)
    }
    if (steps < 0) {
      travel = setTimeout(() => arrive(true), PATIENCE)
      history.go(steps)
    }
  }

  function report() {
    wanted = unwritten = null
    const query = history.state?.query ?? location.search
    send(inbox, { position: position_now() - first, query, report: ++reports })
  }

  addEventListener("popstate", () => (travel == null ? report() : arrive(false)))
  const [opened] = performance.getEntriesByType("navigation")
  if (opened && new URL(opened.name).search != location.search) report() // Back while loading

  return (position, query, reports_heard) => {
    if (reports_heard != reports) return // the browser has moved on since
    wanted = { position: first + position, query }
    catch_up()
  }
}

export default function follow({ inbox }, signal) {
  signal.mirror ??= mirror(inbox)
  signal.mirror(...signal.tags)
}
