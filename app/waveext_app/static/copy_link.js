import { send } from "./inbox.js"

export default async function copy({ inbox }) {
  try {
    await navigator.clipboard.writeText(location.href)
    send(inbox, true)
  } catch {
    send(inbox, false) // the clipboard is closed to pages served over plain HTTP
  }
}
