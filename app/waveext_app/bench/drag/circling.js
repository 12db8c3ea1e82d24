// Moves the pointer round the middle of the first plot, and counts what the second one paints.
{
  const model = (name) => window.Bokeh?.documents[0]?.get_model_by_name(name)
  const view = (name) => Bokeh.index.find_one(model(name))
  const WARM_UP = 700 // milliseconds that are not counted
  const TURN = 2300 // milliseconds for a full circle

  window.isReady = () => model("extension.image")?.get_length() > 0 && Bokeh.documents[0].is_idle

  window.pixelOf = ([x, y]) => {
    const { el, frame } = view("approximation")
    const corner = el.getBoundingClientRect()
    return [corner.left + frame.x_scale.compute(x), corner.top + frame.y_scale.compute(y)]
  }

  // The button is down at `start`. A drag from the very middle goes round a small circle.
  window.circle = async ([x, y], seconds) => {
    const source = model("extension.image")
    const radius = Math.hypot(x - 0.5, y - 0.5) || 0.1
    const began = performance.now()
    let [painted, count] = [source.data.image, 0]
    view("extension").repainted.connect(() => {
      if (source.data.image !== painted && performance.now() - began > WARM_UP) count++
      painted = source.data.image
    })
    let time = 0
    while (time < WARM_UP + 1000 * seconds) {
      await new Promise(requestAnimationFrame)
      time = performance.now() - began
      // Slowly inward, so that no place comes twice and a stroke never closes on itself.
      const [r, angle] = [radius * (1 - time / 30000), (2 * Math.PI * time) / TURN]
      const [clientX, clientY] = pixelOf([0.5 + r * Math.cos(angle), 0.5 + r * Math.sin(angle)])
      const event = new PointerEvent("pointermove", { clientX, clientY, isPrimary: true })
      view("approximation").canvas_view.events_el.dispatchEvent(event)
    }
    return (1000 * count) / (time - WARM_UP)
  }
}
