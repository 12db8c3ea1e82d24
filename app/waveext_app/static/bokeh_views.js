// All that the scripts need of BokehJS beyond its documented models: its views, and its signals.
// Bokeh may change these in any release. tests/app/views/test_scripts.py then names what broke.

// A plot as it is on screen, or null if it is not. `index` comes with every CustomJS call.
export function plot_on_screen(index, plot) {
  const view = index.find_one(plot)
  if (!view) return null
  return {
    element: view.el,
    surface: view.canvas_view.events_el, // gets the pointer's events; pixels count from its corner
    frame() {
      const { left, top, width, height } = view.frame.bbox
      return { left, top, width, height }
    },
    to_pixels: ([x, y]) => [view.frame.x_scale.compute(x), view.frame.y_scale.compute(y)],
    to_data: ([x, y]) => [view.frame.x_scale.invert(x), view.frame.y_scale.invert(y)],
    on_repaint: (callback) => view.repainted.connect(callback),
    allow_tooltips(allowed) {
      // Bokeh takes its tooltips away when the pointer leaves.
      if (!allowed) this.surface.dispatchEvent(new PointerEvent("pointerout", { isPrimary: true }))
      for (const tool of plot.toolbar.inspectors) tool.setv({ active: allowed }, { sync: false })
    },
  }
}

// The plots in view in the same display as a model, each painted anew, with its card's title.
export function pictures_beside(index, model) {
  const views = [...index.find_one(model).root.views.all_views()]
  return views
    .filter((view) => view.canvas_view && view.el.offsetWidth > 0)
    .map((view) => ({ canvas: view.export("png").canvas, title: title_of(view), element: view.el }))
}

function title_of(view) {
  while (!view.el.classList.contains("card")) view = view.parent
  return view.child_views[0].shadow_el.querySelector("h2").textContent
}

// Bokeh lays a plot out again when the whole page is resized, but not when a caption or a line of
// figures takes some of its room.
export function follow_size(index, plot) {
  const view = index.find_one(plot)
  if (!view || view.size_observer) return
  view.size_observer = new ResizeObserver(() => {
    const [{ offsetWidth, offsetHeight }, { width, height }] = [view.el, view.canvas_view.bbox]
    const is_off = Math.abs(offsetWidth - width) > 1 || Math.abs(offsetHeight - height) > 1
    if (offsetWidth > 0 && is_off) view.invalidate_layout()
  })
  view.size_observer.observe(view.el)
}

export function repaint_all(index) {
  for (const view of index.all_views()) view.request_repaint?.()
}

export function press_buttons(index, label) {
  for (const view of index.all_views()) {
    if (view.model.label == label) view.shadow_el.querySelector("button").click()
  }
}

export function on_change(model, property, callback) {
  model.properties[property].change.connect(callback)
}

// About `count` round numbers from low to high, and perhaps a few beyond.
export function round_ticks(ticker, low, high, count) {
  return ticker.get_ticks_no_defaults(low, high, 0, count).major
}
