/** A text as pieces: a string stands for itself, and `[start, length]` for a stretch of the text that it replaces. */
export type Delta = (string | [start: number, length: number])[]

export const applyDelta = (before: string, delta: Delta): string =>
  delta.map((piece) => (typeof piece === 'string' ? piece : before.slice(piece[0], piece[0] + piece[1]))).join('')

/** A stretch shorter than this costs more to name than to send. */
const WINDOW = 24
/** Bounds the work on two texts that have little in common. What is left is sent whole. */
const MAX_SEARCHES = 200

function matchLength(a: string, i: number, b: string, j: number): number {
  let length = 0
  // Comparing slices runs in native code, so long stretches go in shrinking steps.
  for (let step = 4096; step >= 1; step >>= 4) {
    while (
      j + length + step <= b.length &&
      a.slice(i + length, i + length + step) === b.slice(j + length, j + length + step)
    ) {
      length += step
    }
  }
  return length
}

/** Describes `after` in terms of `before`. */
export function createDelta(before: string, after: string): Delta {
  if (after.length < 256) return [after]
  const delta: Delta = []
  let done = 0
  let expected = 0
  let skip = 0
  for (let searches = 0; done + skip + WINDOW <= after.length && searches < MAX_SEARCHES; searches++) {
    let to = done + skip
    const window = after.slice(to, to + WINDOW)
    let from = before.indexOf(window, expected)
    if (from < 0) from = before.indexOf(window)
    if (from < 0) {
      skip += Math.max(WINDOW / 2, skip >> 1)
      continue
    }
    while (to > done && from > 0 && before[from - 1] === after[to - 1]) {
      from--
      to--
    }
    const length = matchLength(before, from, after, to)
    if (to > done) delta.push(after.slice(done, to))
    delta.push([from, length])
    done = to + length
    // A short match may be a look-alike in another row, and says little about where the rest is.
    if (length > WINDOW * 4) expected = from + length
    skip = 0
  }
  if (done < after.length) delta.push(after.slice(done))
  return delta
}
