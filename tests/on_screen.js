// All that a visitor can see on the dashboard, as plain data that two pages can be compared by.
() => {
  const MOST_VALUES = 150
  const THUMBNAIL = 10 // pixels a side

  function* elements(root) {
    for (const element of root.querySelectorAll("*")) {
      yield element
      if (element.shadowRoot) yield* elements(element.shadowRoot)
    }
  }
  const parent = (element) => element.parentElement ?? element.getRootNode().host
  const opacity = (element) => (element ? getComputedStyle(element).opacity * opacity(parent(element)) : 1)
  const text = (element) => element.textContent.replace(/\s+/g, " ").trim()

  function thinned(values) {
    if (!(Array.isArray(values) || ArrayBuffer.isView(values))) return values
    const stride = Math.floor(values.length / MOST_VALUES) | 1
    return Array.from(values).filter((_, i) => i % stride == 0).map(thinned)
  }

  function columns(source) {
    const data = Object.fromEntries(Object.entries(source.data))
    // A key blanks the rows that it no longer needs.
    const is_used = (_, row) => !data.text || data.text[row] != ""
    const rows = Object.entries(data).map(([name, column]) => [name, thinned(Array.from(column).filter(is_used))])
    return rows.some(([, column]) => column.length) ? Object.fromEntries(rows) : null
  }

  function painted(view) {
    const pen = new OffscreenCanvas(THUMBNAIL, THUMBNAIL).getContext("2d")
    pen.imageSmoothingQuality = "high"
    pen.fillStyle = "grey"
    pen.fillRect(0, 0, THUMBNAIL, THUMBNAIL)
    pen.drawImage(view.canvas_view.primary.canvas, 0, 0, THUMBNAIL, THUMBNAIL)
    return Array.from(pen.getImageData(0, 0, THUMBNAIL, THUMBNAIL).data)
  }

  const plots = {}
  for (const view of Bokeh.index.all_views()) {
    if (!view.canvas_view || !view.el.checkVisibility()) continue
    const { name, x_range, y_range, renderers, below, left, extra_x_ranges, tags } = view.model
    const named = renderers.filter((each) => each.visible && each.data_source.name)
    const data = named.map(({ data_source }) => [data_source.name, columns(data_source)])
    plots[name] = {
      x: [x_range.start, x_range.end],
      y: [y_range.start, y_range.end],
      corners: Object.values(extra_x_ranges).flatMap(({ start, end }) => [start, end]),
      labels: [...below, ...left].map((each) => each.visible && (each.axis_label ?? "")),
      size_in_pixels: [view.frame.bbox.width, view.frame.bbox.height],
      pen: tags.slice(0, 2),
      data: Object.fromEntries(data.filter(([, some]) => some)),
      pixels: painted(view),
    }
  }

  const [controls, texts] = [[], []]
  for (const element of elements(document)) {
    if (!element.checkVisibility()) continue
    const label = () => text(element.closest(".bk-input-group").querySelector("label"))
    const marks = () => (element.getRootNode().host.classList.contains("invalid") ? " invalid" : "")
    if (element.matches("select")) {
      const options = Array.from(element.options, text).join("|")
      controls.push(`${label()}: ${Array.from(element.selectedOptions, text)}${marks()} of ${options}`)
    } else if (element.matches("input")) {
      controls.push(`${label()}: ${element.value}${marks()}`)
    } else if (element.matches("button")) {
      const is_lit = element.classList.contains("bk-active")
      controls.push(`${text(element)}${is_lit ? " (lit)" : ""}${element.disabled ? " (off)" : ""}`)
    } else if (element.matches("[role=slider]")) {
      controls.push(`slider ${["min", "now", "max"].map((end) => element.getAttribute(`aria-value${end}`))}`)
    } else if (element.matches("h2, p, dl > div, tr")) {
      const words = element.matches("tr") ? Array.from(element.cells, text).join(" | ") : text(element)
      const kind = element.matches("p") ? element.className : element.localName
      texts.push(`${kind}${opacity(element) < 0.9 ? " (pale)" : ""}: ${words}`)
    } else if (element.matches(".plot-area")) {
      texts.push(opacity(element) < 0.9 ? "plot (pale)" : "plot")
    }
  }
  return { plots, controls, texts }
}
