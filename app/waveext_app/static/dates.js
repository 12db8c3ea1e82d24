// Dates on axes and in tooltips, in UTC. A `clock` holds the coordinates of 1 and 2 January 1970.
const SECOND = 1000, MINUTE = 60 * SECOND, HOUR = 60 * MINUTE, DAY = 24 * HOUR, MONTH = 30.44 * DAY
const STEPS = [
  ...[1, 2, 5, 10, 20, 50, 100, 200, 500],
  ...[SECOND, MINUTE].flatMap((unit) => [1, 2, 5, 10, 15, 30].map((count) => count * unit)),
  ...[1, 2, 3, 6, 12].map((count) => count * HOUR),
  ...[1, 2, 4, 7, 14].map((count) => count * DAY),
]
const MONTHS = [1, 2, 3, 6, ...[1, 2, 5, 10, 20, 50, 100, 200, 500, 1000].map((n) => 12 * n)]
const MOST_TICKS = 6

const to_time = (at, [zero, one]) => Math.round(((at - zero) / (one - zero)) * DAY)
const from_time = (time, [zero, one]) => zero + (time / DAY) * (one - zero)

function multiples(low, high, step) {
  const first = Math.ceil(low / step)
  const length = Math.min(Math.max(Math.floor(high / step) - first + 1, 0), 2 * MOST_TICKS)
  return Array.from({ length }, (_, k) => (first + k) * step)
}

export function date_ticks(clock, { start, end }) {
  const [low, high] = [start, end].map((at) => to_time(at, clock))
  const least = (high - low) / MOST_TICKS
  const step = STEPS.find((step) => step >= least)
  const months = MONTHS.find((count) => count * MONTH >= least) ?? MONTHS.at(-1)
  const month_of = (time) => 12 * new Date(time).getUTCFullYear() + new Date(time).getUTCMonth()
  const times = step
    ? multiples(low, high, step)
    : multiples(month_of(low), month_of(high), months).map((m) => new Date(0).setUTCFullYear(0, m))
  return times.filter((time) => time >= low).map((time) => from_time(time, clock))
}

function iso(at, clock) {
  const date = new Date(to_time(at, clock))
  return Number.isNaN(date.getTime()) ? "" : date.toISOString().slice(0, 23).replace("T", " ")
}

// As short as tells the ticks apart. Times of day have their date at the first tick and at midnight.
export function date_tick_text(clock, tick, ticks) {
  const [own, all] = [iso(tick, clock), ticks.map((at) => iso(at, clock))]
  const ends = ["-01-01 00:00:00.000", "-01 00:00:00.000", " 00:00:00.000", ":00.000", ".000", ""]
  const end = ends.find((end) => all.every((text) => text.endsWith(end)))
  const text = own.slice(0, own.length - end.length)
  if (text.length <= 10) return text
  return own.endsWith(ends[2]) ? own.slice(0, 10) : tick === ticks[0] ? text : text.slice(11)
}

export function date_text(at, clock) {
  return iso(at, clock).slice(0, 19).replace(" 00:00:00", "")
}
