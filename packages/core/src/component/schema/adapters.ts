import { z } from 'zod'
import { TightwireError } from '../../protocol/error'
import { isPlain, mapValues } from '../../protocol/values'
import type { Instance } from '../instance'
import { convert, fits } from './convert'
import type { Schema } from './infer'
import { type Adapter, contains, schemaAt, type Type, typeOf } from './type'

const adapted = new WeakMap<Schema, boolean>()

/** Whether the server's form of a value can differ from the browser's. */
export function isAdapted(schema: Schema): boolean {
  let result = adapted.get(schema)
  if (result === undefined) {
    result = contains(schema, (type) => !!type.adapter)
    adapted.set(schema, result)
  }
  return result
}

/** A record that no longer exists. */
export const GONE = Symbol('gone')

/** Rebuilds a container with `map` applied to each of its parts. */
function mapParts(type: Type, value: unknown, map: (schema: Schema, part: unknown) => unknown): unknown {
  const at = (part: unknown, key: string | number): unknown => {
    const schema = schemaAt(type, `${key}`)
    return schema ? map(schema, part) : part
  }
  if (Array.isArray(value)) return value.map(at)
  if (value instanceof Set) return new Set([...value].map(at))
  if (value instanceof Map)
    return new Map([...value].map(([key, part]) => [type.key ? map(type.key, key) : key, at(part, '')]))
  return isPlain(value) ? mapValues(value, at) : value
}

/** The server's form of a value, as the browser sees it. `each` may take over the encoding of an adapted part. */
export function toSeen(schema: Schema, value: unknown, each?: (adapter: Adapter, part: unknown) => unknown): unknown {
  if (value == null || !isAdapted(schema)) return value
  const type = typeOf(schema)
  if (type.adapter) return each ? each(type.adapter, value) : type.adapter.encode(value)
  if (type.kind !== 'union') return mapParts(type, value, (inner, part) => toSeen(inner, part, each))
  for (const option of type.items ?? []) {
    const def = typeOf(option).schema._zod.def as Partial<z.core.$ZodPipeDef>
    if (def.out && !fits(def.out, value)) continue
    try {
      if (fits(option, toSeen(option, value))) return toSeen(option, value, each)
    } catch {
      // A codec of another option was given a value that it does not know.
    }
  }
  return value
}

type Decode = (adapter: Adapter, seen: unknown, type: Type) => unknown

/** The server's form of a value that the browser saw. Records are loaded, and those that have gone leave their list. */
export async function toHeld(schema: Schema, seen: unknown, instance: Instance, decode?: Decode): Promise<unknown> {
  const value = await hold(schema, seen, decode ?? ((adapter, part) => adapter.decode(part, instance)))
  if (value !== GONE) return value
  const message = instance.server.dev
    ? `Component "${instance.plan.name}" needs a record that does not exist.`
    : 'That does not exist, or no longer does.'
  throw new TightwireError('not_found', message, { status: 404 })
}

async function hold(schema: Schema, seen: unknown, decode: Decode): Promise<unknown> {
  if (seen == null || !isAdapted(schema)) return seen
  const type = typeOf(schema)
  let value: unknown
  if (type.adapter) value = await decode(type.adapter, seen, type)
  else if (type.kind === 'union') {
    const option = type.items?.find((candidate) => fits(candidate, seen))
    value = option ? await hold(option, seen, decode) : seen
  } else {
    const pending: Promise<unknown>[] = []
    mapParts(type, seen, (inner, part) => pending.push(hold(inner, part, decode)))
    const parts = await Promise.all(pending)
    let next = 0
    value = mapParts(type, seen, () => parts[next++])
    if (parts.includes(GONE)) value = type.kind === 'array' ? parts.filter((part) => part !== GONE) : GONE
  }
  if (value === GONE && (type.nullable || type.optional)) return type.nullable ? null : undefined
  return value
}

export type Admitted = { value: unknown; problem?: undefined } | { problem: string; value?: undefined }

/** Converts and parses an argument or a prop, which unlike a field cannot be a draft. Records stay ids. */
export async function admit(schema: Schema, input: unknown): Promise<Admitted> {
  const converted = convert(schema, input, 'argument')
  const parsed = await z.safeParseAsync(schema, converted.problems.length ? input : converted.value)
  if (parsed.success) return { value: parsed.data }
  const [{ path, message }] = parsed.error.issues as [z.core.$ZodIssue]
  return { problem: path.length ? `${path.join('.')}: ${message}` : message }
}
