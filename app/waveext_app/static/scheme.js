// Repaints the plots when the colours change.
export default function repaint(_args, _signal, _data, { index }) {
  setTimeout(() => { for (const view of index.all_views()) view.request_repaint?.() })
}
