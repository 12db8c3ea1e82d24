// Plays the drum as if it were struck where the plot was tapped. Each mode sounds as strongly as
// it moves there. `modes` has a pitch and a shape for each, with NaN beyond the drum.
const SECONDS = 1.6 // in which the lowest mode dies away

let audio = null // made on the first tap, since a browser allows no sound before

export function strengths({ data: { shape }, tags: [box] }, place) {
  if (shape.length == 0) return []
  const side = Math.round(shape[0].length ** (1 / box.length))
  const cells = box.map(([low, high], axis) => Math.floor(((place[axis] - low) / (high - low)) * side))
  if (!cells.every((cell) => 0 <= cell && cell < side)) return []
  const index = cells.reduce((before, cell) => before * side + cell)
  return Array.from(shape, (values) => values[index]).filter(Number.isFinite)
}

export default function strike({ modes, plot }, { x, y }) {
  const strength = strengths(modes, [x, y])
  const total = strength.reduce((sum, each) => sum + Math.abs(each), 0)
  if (total == 0 || plot.tags[0] == "corners") return
  audio ??= new AudioContext()
  const [now, lowest] = [audio.currentTime, modes.data.pitch.find((pitch) => pitch > 1)]
  modes.data.pitch.forEach((pitch, mode) => {
    if (pitch <= 1 || pitch > audio.sampleRate / 2) return // an insulated drum can move as a whole
    const [tone, volume] = [new OscillatorNode(audio, { frequency: pitch }), new GainNode(audio)]
    const end = now + SECONDS * Math.sqrt(lowest / pitch)
    volume.gain.setValueAtTime((0.8 * Math.abs(strength[mode])) / total + 1e-6, now)
    volume.gain.exponentialRampToValueAtTime(1e-6, end + 1)
    tone.connect(volume).connect(audio.destination)
    tone.start(now)
    tone.stop(end + 1)
  })
}
