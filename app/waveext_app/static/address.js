// Keeps the address bar in step with the state. `before` comes with a change that Back should undo.
const DELAY = 250 // milliseconds; browsers refuse a page that rewrites its address too often

export default function follow({ inbox }, signal) {
  if (!signal.listens) {
    signal.listens = true
    const report = () => {
      clearTimeout(signal.timer)
      send(inbox, history.state?.query ?? location.search)
    }
    addEventListener("popstate", report)
    const [opened] = performance.getEntriesByType("navigation")
    if (opened && new URL(opened.name).search != location.search) report() // Back while loading
  }
  const [query, before] = signal.tags
  if (query == null) return
  clearTimeout(signal.timer)
  const rewrite = () => history.replaceState({ query }, "", `?${query}`)
  const is_burst = performance.now() - signal.pushed < DELAY / 5 // such as a key held down
  // In a frame, Back belongs to the page around it.
  if (before == null || is_burst || window != top) {
    signal.timer = setTimeout(rewrite, DELAY)
  } else {
    history.replaceState({ query: before }, "")
    history.pushState({ query }, "", `?${query}`)
  }
  if (before != null) signal.pushed = performance.now()
}
