import { TightwireError } from './error'

export type Json = null | boolean | number | string | Json[] | { [key: string]: Json }
export type Dict<T = unknown> = Record<string, T>

export function isPlain(value: unknown): value is Dict {
  if (typeof value !== 'object' || value === null) return false
  const prototype = Object.getPrototypeOf(value)
  return prototype === null || prototype === Object.prototype
}

/** Reads an own property, so that a key such as `constructor` or `__proto__` is only ever data. */
export function own<T = unknown>(holder: unknown, key: string): T | undefined {
  return typeof holder === 'object' && holder !== null && Object.hasOwn(holder, key)
    ? (holder as Dict<T>)[key]
    : undefined
}

export function mapValues<T, U>(object: Dict<T>, map: (value: T, key: string) => U): Dict<U> {
  return Object.fromEntries(Object.entries(object).map(([key, value]) => [key, map(value, key)]))
}

export const isEmpty = (object: object): boolean => Object.keys(object).length === 0

const isCollection = (value: unknown): value is Iterable<unknown> =>
  value instanceof Set || value instanceof Map || value instanceof Uint8Array

/** Deep equality of the values that state can hold. */
export function equal(a: unknown, b: unknown): boolean {
  if (Object.is(a, b)) return true
  if (Array.isArray(a)) return Array.isArray(b) && a.length === b.length && a.every((item, i) => equal(item, b[i]))
  if (isPlain(a)) {
    const keys = Object.keys(a)
    return (
      isPlain(b) &&
      keys.length === Object.keys(b).length &&
      keys.every((key) => Object.hasOwn(b, key) && equal(a[key], b[key]))
    )
  }
  if (a instanceof Date) return b instanceof Date && Object.is(+a, +b)
  return isCollection(a) && isCollection(b) && a.constructor === b.constructor && equal([...a], [...b])
}

/** A deep copy. Instances of other classes are shared. */
export function clone<T>(value: T): T {
  if (Array.isArray(value)) return value.map(clone) as T
  if (isPlain(value)) return mapValues(value, clone) as T
  if (value instanceof Date) return new Date(+value) as T
  return isCollection(value) ? new (value.constructor as new (items: unknown[]) => T)(clone([...value])) : value
}

/**
 * A value as the browser sends it: plain JSON with no type tags. The server gets the types back from the schema,
 * because it must not take them from a request.
 */
export function flatten(value: unknown): Json {
  if (value instanceof Date) return value.toJSON() ?? `${value}`
  if (Array.isArray(value) || isCollection(value)) return [...value].map(flatten)
  if (typeof value === 'bigint' || (typeof value === 'number' && !Number.isFinite(value))) return `${value}`
  if (isPlain(value)) return mapValues(value, (item) => (item === undefined ? item : flatten(item))) as Json
  return (value ?? null) as Json
}

/** A date as text: the day alone if it is at midnight UTC, as a date without a time is. */
export const dateText = (date: Date): string => `${flatten(date)}`.replace('T00:00:00.000Z', '')

const MAX_DEPTH = 200
const tag = (type: string, value: Json = 0): Json => ({ $: [type, value] })

/**
 * A value as the server sends it: JSON in which `{ "$": [type, value] }` stands for what JSON lacks. Parts that are
 * JSON already are returned as they are, not copied. `where` names the value in an error.
 */
export function encode(value: unknown, where: string, depth = 0): Json {
  if (typeof value === 'string' || typeof value === 'boolean' || value === null) return value
  if (typeof value === 'number') {
    if (Object.is(value, -0)) return tag('n', '-0')
    return Number.isFinite(value) ? value : tag('n', `${value}`)
  }
  if (value === undefined) return tag('u')
  if (typeof value === 'bigint') return tag('b', `${value}`)
  if (depth > MAX_DEPTH) {
    throw new TightwireError('unserializable', `${where} contains itself, or nests more than ${MAX_DEPTH} deep.`)
  }
  if (Array.isArray(value)) {
    let result = value
    for (let i = 0; i < value.length; i++) {
      const item = encode(value[i], where, depth + 1)
      if (item === value[i]) continue
      if (result === value) result = [...value]
      result[i] = item
    }
    return result
  }
  if (isPlain(value)) {
    if (Object.hasOwn(value, '$')) return tag('o', encode(Object.entries(value), where, depth + 1))
    let result = value
    for (const key in value) {
      const item = encode(value[key], where, depth + 1)
      if (item === value[key]) continue
      if (result === value) result = { ...value }
      result[key] = item
    }
    return result as Json
  }
  if (value instanceof Date) return tag('d', value.toJSON())
  if (isCollection(value)) {
    return tag(value instanceof Set ? 's' : value instanceof Map ? 'm' : 'y', encode([...value], where, depth + 1))
  }
  const kind = typeof value === 'object' ? `an instance of ${value.constructor?.name}` : `a ${typeof value}`
  throw new TightwireError(
    'unserializable',
    `${where} holds ${kind}, which cannot be sent or stored. Use plain data, or describe the class with z.codec().`,
  )
}

const revivers: Dict<(value: never) => unknown> = {
  u: () => undefined,
  n: Number,
  b: BigInt,
  d: (text: string | null) => new Date(text ?? Number.NaN),
  o: Object.fromEntries,
  s: (items: unknown[]) => new Set(items),
  m: (entries: [unknown, unknown][]) => new Map(entries),
  y: (bytes: number[]) => new Uint8Array(bytes),
}

/** The reverse of {@link encode}, into fresh objects. Only for data that the server wrote. */
export function decode(json: unknown): unknown {
  if (typeof json !== 'object' || json === null) return json
  if (Array.isArray(json)) return json.map(decode)
  const result: Dict = { ...json }
  if (result.$) {
    const [type, value] = result.$ as [string, unknown]
    return revivers[type]?.(decode(value) as never)
  }
  for (const key in result) if (typeof result[key] === 'object') result[key] = decode(result[key])
  return result
}
