// Saves the plots in view, each under its card's title, as one PNG image.
import { pictures_beside } from "./bokeh_views.js"

const [COLUMNS, TITLE] = [4, 34]

export default function save(_args, click, _data, { index }) {
  const plots = pictures_beside(index, click.origin)
  if (plots.length == 0) return
  const images = plots.map(({ canvas }) => canvas)
  const [scale, style] = [devicePixelRatio, getComputedStyle(plots[0].element)]
  const width = Math.max(...images.map((image) => image.width))
  const height = Math.max(...images.map((image) => image.height)) + TITLE * scale
  const sheet = document.createElement("canvas")
  sheet.width = width * Math.min(images.length, COLUMNS)
  sheet.height = height * Math.ceil(images.length / COLUMNS)
  const pen = sheet.getContext("2d")
  pen.fillStyle = style.getPropertyValue("--surface")
  pen.fillRect(0, 0, sheet.width, sheet.height)
  pen.fillStyle = style.getPropertyValue("--ink")
  pen.font = `bold ${15 * scale}px ${style.fontFamily}`
  images.forEach((image, i) => {
    const [left, top] = [width * (i % COLUMNS), height * Math.floor(i / COLUMNS)]
    pen.fillText(plots[i].title, left + 12 * scale, top + 24 * scale)
    pen.drawImage(image, left, top + TITLE * scale)
  })
  const link = { href: sheet.toDataURL("image/png"), download: "waveext-plots.png" }
  Object.assign(document.createElement("a"), link).click()
}
