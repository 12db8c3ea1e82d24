// Tells Python of a click.
export default ({ inbox }) => send(inbox, true)
