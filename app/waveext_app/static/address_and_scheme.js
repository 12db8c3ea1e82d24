// Keeps the address bar in step with the state, and repaints the plots when the colours change.
const DELAY = 250 // milliseconds; browsers refuse a page that rewrites its address too often

export default function follow({ served, initial }, signal, _data, { index }) {
  const [query, scheme] = signal.tags
  clearTimeout(signal.timer)
  if (served) signal.timer = setTimeout(() => history.replaceState(null, "", `?${query}`), DELAY)
  if (scheme != (signal.scheme ?? initial)) {
    setTimeout(() => { for (const view of index.all_views()) view.request_repaint?.() })
  }
  signal.scheme = scheme
}
