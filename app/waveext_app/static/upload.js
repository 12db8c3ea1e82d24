// Asks for a file and sends it to Python. One too large for the connection goes by name alone.
import { send } from "./inbox.js"

export default function choose({ inbox, accept, limit }) {
  const input = Object.assign(document.createElement("input"), { type: "file", accept })
  input.onchange = () => {
    const [file] = input.files
    if (!file) return
    if (file.size > limit) return send(inbox, { name: file.name, size: file.size })
    const reader = new FileReader()
    reader.onload = () => {
      const content = reader.result.slice(reader.result.indexOf(",") + 1)
      send(inbox, { name: file.name, size: file.size, content: file.size ? content : "" })
    }
    reader.readAsDataURL(file)
  }
  input.click()
}
