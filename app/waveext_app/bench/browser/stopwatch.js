// Times a Bokeh page from inside. `watched` maps the name of a plot to that of its data source.
{
  const model = (name) => window.Bokeh?.documents[0]?.get_model_by_name(name)
  const view = (name) => model(name) && Bokeh.index.find_one(model(name))
  const tick = () => new Promise((resolve) => setTimeout(resolve, 4))
  // A task queued from a frame's callback runs once that frame has been drawn.
  const drawn = () => new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)))

  // Resolves when the plot has been painted with data other than `old`.
  async function painted(plot, source, old) {
    while (!view(plot)) await tick()
    const [shown, table] = [view(plot), model(source)]
    const fresh = () => table.data !== old && table.get_length() > 0
    if (old === undefined && shown.has_finished() && fresh()) return
    await new Promise((resolve) => shown.repainted.connect(() => fresh() && resolve()))
  }

  window.timeLoad = async (watched) => {
    await Promise.all(Object.entries(watched).map(([plot, source]) => painted(plot, source)))
    await drawn()
    return performance.now()
  }

  window.timeChange = async (watched, select, label) => {
    const done = Object.entries(watched).map(([p, source]) => painted(p, source, model(source).data))
    const start = performance.now()
    select.selectedIndex = [...select.options].findIndex((option) => option.label == label)
    select.dispatchEvent(new Event("change", { bubbles: true }))
    await Promise.all(done)
    await drawn()
    return performance.now() - start
  }
}
