// What only a whole page does: it follows the system's colours, and Escape shrinks a plot.
import { press_buttons, repaint_all } from "./bokeh_views.js"

export default function start() {
  matchMedia("(prefers-color-scheme: dark)").onchange = () => repaint_all(Bokeh.index)
  addEventListener("keydown", (event) => {
    if (event.key == "Escape" && !event.defaultPrevented) press_buttons(Bokeh.index, "Shrink")
  })
}
