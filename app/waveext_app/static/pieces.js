// The geometry of what was drawn. A piece has a kind and points: the corners of an outline, the
// centre of a disk and a point of its rim, opposite corners of a box, the ends of an interval, or
// the one place of a point.
const FEW_CORNERS = 16 // an outline with more shows them only under the Move tool

const radius = ([[x, y], [u, v]]) => Math.hypot(u - x, v - y)
const shifted = ([x, y], [dx, dy]) => [x + dx, y + dy]

export function boundary({ kind, points }, { start, end }) {
  const [[x, y], [u, v]] = [points[0], points.at(-1)]
  if (kind == "interval") return [[x, start], [u, start], [u, end], [x, end]]
  if (kind == "box") return [[x, y], [u, y], [u, v], [x, v]]
  if (kind != "disk") return points
  const r = radius(points)
  const angles = Array.from({ length: 96 }, (_, i) => (i * Math.PI) / 48)
  return angles.map((angle) => [x + r * Math.cos(angle), y + r * Math.sin(angle)])
}

export function encloses(corners, { x, y }) {
  const crossings = corners.filter(([a, b], i) => {
    const [c, d] = corners.at(i - 1)
    return b > y != d > y && x < a + ((c - a) * (y - b)) / (d - b)
  })
  return crossings.length % 2 == 1
}

// A grip is a place `at`, and a function from how far it was pulled to the piece's new points.
export function body_grip({ points }) {
  const middle = (values) => (Math.min(...values) + Math.max(...values)) / 2
  return {
    at: [0, 1].map((axis) => middle(points.map((point) => point[axis]))),
    pull: (by) => points.map((point) => shifted(point, by)),
    cursor: "move",
  }
}

export function rim_grip({ points: [centre, rim] }, towards) {
  const scale = radius([centre, rim]) / radius([centre, towards])
  const at = centre.map((middle, axis) => middle + scale * (towards[axis] - middle))
  return { at, pull: (by) => [centre, shifted(at, by)], cursor: "grab" }
}

export function grips_of(piece, all_corners) {
  const { kind, points } = piece
  const body = body_grip(piece)
  if (kind == "disk") {
    return [rim_grip(piece, shifted(points[0], [1, 1])), { ...body, at: points[0] }]
  }
  const corners = kind == "box" ? boundary(piece, {}) : points
  const grips = corners.map((at, i) => ({
    at,
    pull: (by) =>
      kind == "box" ? [corners[(i + 2) % 4], shifted(at, by)] : points.with(i, shifted(at, by)),
    cursor: kind == "interval" ? "ew-resize" : "grab",
  }))
  if (kind == "interval" || kind == "point") return grips
  return all_corners || corners.length <= FEW_CORNERS ? [...grips, body] : [body]
}
