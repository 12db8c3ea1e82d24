// Repaints the plots when the colours change.
import { repaint_all } from "./bokeh_views.js"

export default function repaint(_args, _signal, _data, { index }) {
  setTimeout(() => repaint_all(index))
}
