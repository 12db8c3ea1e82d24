import { send } from "./inbox.js"

export default function report({ inbox }, { x, y }) {
  send(inbox, [x, y])
}
