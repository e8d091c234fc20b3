import { TightwireError } from './error'
import { type Dict, equal, isPlain, own } from './values'

/** The keys that lead from the state to a value. List indexes are text too. */
export type Keys = readonly string[]
/** A path as users give it: `rows.0.label`, `rows[0].label`, `prices["a.b"]`, `prices.a\.b` or a list of keys. */
export type PathInput = string | readonly (string | number)[]

const SEGMENT = /\[(?:"((?:\\.|[^"\\])*)"|'((?:\\.|[^'\\])*)'|((?:\\.|[^\]\\])*))\]|\.((?:\\.|[^.[\\])*)/gsy

export function parsePath(path: PathInput): string[] {
  if (typeof path !== 'string') return path.map(String)
  const keys: string[] = []
  const rest = (path[0] === '[' ? path : `.${path}`).replace(SEGMENT, (_, double, single, bare, dotted) => {
    keys.push((double ?? single ?? bare ?? dotted).replace(/\\(.)/gs, '$1'))
    return ''
  })
  if (rest) throw new TightwireError('invalid_path', `"${path}" is not a path.`, { status: 400 })
  return keys
}

export const escapeKey = (key: string): string => key.replace(/[.[\]\\"']/g, '\\$&')

/** The one spelling of a path, used for the keys of the error bag. */
export const formatPath = (keys: Keys): string => keys.map(escapeKey).join('.')

export const startsWith = (keys: Keys, prefix: Keys): boolean => prefix.every((key, i) => keys[i] === key)

/** Whether one path lies at or under the other. A `*` in `pattern` stands for any key. */
export const overlaps = (pattern: Keys, keys: Keys): boolean =>
  pattern.every((key, i) => i >= keys.length || key === '*' || key === keys[i])

/** Whether `path` lies at or under `pattern`. */
export const isUnder = (path: Keys, pattern: Keys): boolean => path.length >= pattern.length && overlaps(pattern, path)

export const getIn = (root: unknown, keys: Keys): unknown => keys.reduce(own, root)

/** A copy of `root` with `value` at the path. Whatever lies off the path keeps its identity. */
export function setIn<T>(root: T, keys: Keys, value: unknown, depth = 0): T {
  const key = keys[depth]
  if (key === undefined) return value as T
  const holder = root ?? {}
  const isList = Array.isArray(holder)
  if (isList ? !/^(0|[1-9]\d*)$/.test(key) || +key > holder.length : !isPlain(holder)) {
    const what = isList ? `a list of ${holder.length}` : 'not an object'
    throw new TightwireError(
      'invalid_path',
      `Cannot write "${formatPath(keys)}": "${formatPath(keys.slice(0, depth))}" is ${what}.`,
      { status: 400, path: [...keys] },
    )
  }
  const item = setIn(own(holder, key), keys, value, depth + 1)
  return (isList ? Object.assign([...holder], { [key]: item }) : { ...holder, [key]: item }) as T
}

/** Where the item at `index` of `before` is in `after`: by its `id`, else by its content, else where it was unless rows have gone. */
export function findItem(before: unknown[], index: number, after: unknown[]): number {
  const item = before[index]
  const id = own(item, 'id')
  const same = (other: unknown): boolean => (id == null ? equal(other, item) : equal(own(other, 'id'), id))
  if (index >= before.length) return after.length + index - before.length
  if (index < after.length && same(after[index])) return index
  // A plain value that equals its neighbour says nothing about a move, unless the list changed length.
  const found = id != null || isPlain(item) || before.length !== after.length ? after.findIndex(same) : -1
  return found >= 0 || id != null || after.length < before.length ? found : index
}

/** The path that means in `after` what `keys` meant in `before`, or nothing if a row on it has gone. */
export function relocate(keys: Keys, before: unknown, after: unknown, find = findItem): string[] | undefined {
  const moved: string[] = []
  for (let key of keys) {
    const from = own(before, key)
    if (Array.isArray(before) && Array.isArray(after)) {
      const index = find(before, +key, after)
      if (!(index >= 0)) return
      key = `${index}`
    }
    moved.push(key)
    before = from
    after = own(after, key)
  }
  return moved
}

/** `[path, value]` sets a key, and `[path]` deletes it. */
export type Change = [path: string[], value?: unknown]

/** What turns one encoded object into another. Lists and tagged values change as a whole. */
export function changesBetween(before: unknown, after: unknown, at: string[] = []): Change[] {
  if (!isPlain(after) || after.$ || !(before === undefined || (isPlain(before) && !before.$))) {
    return equal(before, after) ? [] : [after === undefined ? [at] : [at, after]]
  }
  const keys = [...new Set([...Object.keys(before ?? {}), ...Object.keys(after)])]
  if (!before && !keys.length) return [[at, after]]
  return keys.flatMap((key) => changesBetween(own(before, key), own(after, key), [...at, key]))
}

/** Applies changes to an encoded object. One whose holder has since become something else is left out. */
export function applyChanges<T>(root: T, changes: Change[]): T {
  for (const [path, value] of changes) {
    const holderPath = path.slice(0, -1)
    const blocked = holderPath.some((_, i) => {
      const holder = getIn(root, path.slice(0, i + 1))
      return holder === undefined ? value === undefined : !isPlain(holder) || holder.$
    })
    if (blocked) continue
    root = setIn(root, path, value)
    if (value === undefined) delete (getIn(root, holderPath) as Dict)[path.at(-1) as string]
  }
  return root
}
