import { type Dict, equal, flatten, isPlain, own } from '../protocol/values'

const identityOf = (item: unknown): unknown => own(item, 'id') ?? JSON.stringify(flatten(item))

/** `next`, with each part that equals one in `previous` replaced by that one. A row that moved keeps its identity too. */
export function share<T>(previous: unknown, next: T): T {
  if (previous === next || typeof next !== 'object') return next
  if (Array.isArray(next) && Array.isArray(previous)) {
    let rows: Map<unknown, number> | undefined
    const items = next.map((item, i) => {
      const inPlace = share(previous[i], item)
      if (inPlace === previous[i] || typeof item !== 'object') return inPlace
      rows ??= new Map(previous.map((row, index) => [identityOf(row), index]))
      const from = rows.get(identityOf(item)) ?? i
      // A row is handed out once, and not if it is still in its place, so that two equal rows are never one object.
      rows.delete(identityOf(item))
      return from === i || equal(previous[from], next[from]) ? inPlace : share(previous[from], item)
    })
    return (
      items.length === previous.length && items.every((item, i) => Object.is(item, previous[i])) ? previous : items
    ) as T
  }
  if (!isPlain(next) || !isPlain(previous)) return equal(previous, next) ? (previous as T) : next
  const result: Dict = { ...next }
  let same = Object.keys(next).length === Object.keys(previous).length
  for (const key in result) {
    result[key] = share(own(previous, key), result[key])
    same &&= Object.hasOwn(previous, key) && Object.is(result[key], previous[key])
  }
  return (same ? previous : result) as T
}
