import { z } from 'zod'
import type { Keys } from '../../protocol/paths'
import { type Misfit, readScalar, type Shape } from '../../protocol/shape'
import { type Dict, equal, isPlain, own } from '../../protocol/values'
import type { Schema } from './infer'
import { type Type, typeOf } from './type'

/** A part of a value that could not be given its schema's type. */
export interface Unconverted {
  path: Keys
  misfit: Misfit
  input: unknown
  /** A codec's own words. */
  message?: string | undefined
}

/** Where a value comes from. In a form, empty text means "no value"; as an argument, it is text like any other. */
export type Origin = 'form' | 'argument'

class Converter {
  readonly problems: Unconverted[] = []

  constructor(private readonly origin: Origin) {}

  private fail(path: Keys, misfit: Misfit, input: unknown): unknown {
    this.problems.push({ path, misfit, input })
    return input
  }

  convert(schema: Schema, input: unknown, path: Keys): unknown {
    const type = typeOf(schema)
    if (input === undefined && type.fallback) return type.fallback()
    if (input === '' && this.origin === 'argument' && /^(string|any)$/.test(type.kind)) return input
    if (type.kind === 'any' && input == null) return input
    if (type.kind === 'union' && !(input == null && (type.nullable || type.optional)))
      return this.union(type, input, path)
    if (type.kind === 'custom' && z.safeParse(schema, input).success) return input
    if (input == null || input === '' || !/^(array|set|tuple|map|object|custom|unsupported)$/.test(type.kind)) {
      if (input === null && type.fallback && !type.nullable) return type.fallback()
      const { value, misfit } = readScalar(type as Shape, input)
      return misfit ? this.fail(path, misfit, input) : value
    }
    if (type.kind === 'object') return isPlain(input) ? this.object(type, input, path) : this.fail(path, 'type', input)
    const list = input instanceof Set || input instanceof Map ? [...input] : input
    if (!Array.isArray(list)) return this.fail(path, 'type', input)
    if (type.kind === 'custom' && list.every((byte) => byte === (byte & 255))) {
      const bytes = new Uint8Array(list)
      if (z.safeParse(schema, bytes).success) return bytes
    }
    return this.list(type, list, path)
  }

  private list({ kind, key, item, items }: Type, list: unknown[], path: Keys): unknown {
    const at = (schema: Schema, value: unknown, i: number): unknown => this.convert(schema, value, [...path, `${i}`])
    if (kind === 'tuple' && items && (item || list.length <= items.length)) {
      const length = Math.max(list.length, items.findLastIndex((part) => !typeOf(part).optional) + 1)
      return Array.from({ length }, (_, i) => at((items[i] ?? item) as Schema, list[i], i))
    }
    if (kind === 'map' && key && item && list.every((entry) => Array.isArray(entry) && entry.length === 2)) {
      return new Map((list as unknown[][]).map(([name, value], i) => [at(key, name, i), at(item, value, i)]))
    }
    if (!item || (kind !== 'array' && kind !== 'set')) return this.fail(path, 'type', list)
    const values = list.map((value, i) => at(item, value, i))
    return kind === 'set' ? new Set(values) : values
  }

  private object(type: Type, input: Dict, path: Keys): Dict {
    const entries: [string, unknown][] = []
    const required = type.key && !own(type.schema._zod.def, 'partial') ? (type.key._zod.values ?? []) : []
    for (const key of new Set([...Object.keys(type.keys ?? {}), ...[...required].map(String), ...Object.keys(input)])) {
      const schema = own<Schema>(type.keys, key) ?? type.item
      if (!schema) continue
      if (type.key) this.convert(type.key, key, [...path, key])
      const value = this.convert(schema, own(input, key), [...path, key])
      if (value !== undefined || Object.hasOwn(input, key)) entries.push([key, value])
    }
    return Object.fromEntries(entries)
  }

  /** Prefers an option that takes the value as it is to one that converts it. */
  private union(type: Type, input: unknown, path: Keys): unknown {
    if (input === '' && this.origin === 'form' && (type.nullable || type.optional))
      return type.nullable ? null : undefined
    const attempts = (type.items ?? []).map((option) => convert(option, input, this.origin, path))
    const fitting = attempts.filter(({ problems }) => !problems.length)
    const best = fitting.find(({ value }) => equal(value, input)) ?? fitting[0]
    if (best) return best.value
    // The option whose discriminator matches has the most useful complaint.
    const nearest = attempts.find(({ problems }) => problems.every(({ misfit }) => misfit !== 'option'))
    this.problems.push(...((nearest ?? attempts[0])?.problems ?? []))
    return input
  }
}

/** Gives plain data the types of a schema, in the form that the browser sees. No rule is checked. */
export function convert(
  schema: Schema,
  input: unknown,
  origin: Origin = 'form',
  path: Keys = [],
): { value: unknown; problems: Unconverted[] } {
  const converter = new Converter(origin)
  return { value: converter.convert(schema, input, path), problems: converter.problems }
}

/** Whether a value, in the form that the browser sees, has a schema's types. */
export const fits = (schema: Schema, seen: unknown): boolean => !convert(schema, seen, 'argument').problems.length

/** Whether converting changed nothing but the keys of objects. */
function keepsValues(before: unknown, after: unknown): boolean {
  if (Array.isArray(before)) return Array.isArray(after) && before.every((item, i) => keepsValues(item, after[i]))
  if (!isPlain(before) || !isPlain(after)) return equal(before, after)
  return Object.keys(after).every((key) => !Object.hasOwn(before, key) || keepsValues(before[key], after[key]))
}

/** A value from before a deploy, with the keys that its schema has gained or lost, or nothing if a type has changed. */
export function migrate(schema: Schema, seen: unknown): { value: unknown } | undefined {
  const { value, problems } = convert(schema, seen, 'argument')
  return !problems.length && keepsValues(seen, value) ? { value } : undefined
}
