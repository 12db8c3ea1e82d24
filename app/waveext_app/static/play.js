// While a play button is down, tells Python the time. A hidden tab gets no frames, and so rests.
import { connect } from "./hand.js"

export default function play({ inbox }, button) {
  const line = (button.line ??= connect(inbox))
  cancelAnimationFrame(button.frame)
  if (!button.active) return line.finish({})
  const started = performance.now()
  const tick = () => {
    if (!button.document) return // the output has been cleared
    line.move({ seconds: (performance.now() - started) / 1000, run: started })
    button.frame = requestAnimationFrame(tick)
  }
  tick()
}
