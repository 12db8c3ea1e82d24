// Sends a message to the Python function that was given to `inbox` in plots/inbox.py.
export function send(inbox, message) {
  inbox.tags = [JSON.stringify(message), Math.random()]
}
