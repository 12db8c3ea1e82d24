// Gives a function that draws an outline and its grips over a plot. As Bokeh glyphs, they would
// have the plot measure all its labels again at each move of the hand.
export function ink_on(screen, colour) {
  const sheet = document.createElementNS("http://www.w3.org/2000/svg", "svg")
  sheet.style.cssText = `position: absolute; contain: strict; pointer-events: none;
    fill: white; stroke: ${colour}; stroke-width: 2; stroke-linejoin: round`
  screen.surface.append(sheet)
  let drawn

  return (corners, grips) => {
    const bbox = screen.frame()
    const place = (point) => screen.to_pixels(point).map((at, axis) => at - [bbox.left, bbox.top][axis])
    const handle = ({ at, cursor }) => {
      const [x, y] = place(at)
      const radius = cursor == "move" ? 7.5 : grips.length > 40 ? 3 : 5
      const cross = cursor == "move" ? `<path d="M${x - 7} ${y}h14m-7 -7v14"/>` : ""
      return `<circle cx="${x}" cy="${y}" r="${radius}"/>${cross}`
    }
    const outline = `<polygon points="${corners.map(place)}" fill="${colour}" fill-opacity="0.06"/>`
    const frame = ["left", "top", "width", "height"].map((side) => [side, `${bbox[side]}px`])
    const wanted = outline + grips.map(handle).join("")
    if (drawn == wanted + frame) return
    drawn = wanted + frame
    Object.assign(sheet.style, Object.fromEntries(frame))
    sheet.innerHTML = wanted
  }
}
