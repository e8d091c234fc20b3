import type { z } from 'zod'
import type { Shape } from '../../protocol/shape'
import { type Dict, mapValues, own } from '../../protocol/values'
import type { Instance } from '../instance'
import type { Schema } from './infer'

/** Keeps a value in one form on the server, and in another in the snapshot and the browser. */
export interface Adapter {
  kind: 'codec' | 'record' | 'upload'
  encode(value: unknown): unknown
  decode(seen: unknown, instance: Instance): unknown
}

/** A schema without its rules and wrappers. For an adapted schema, it describes the form that the browser sees. */
export interface Type {
  kind: Shape['kind'] | 'tuple' | 'map' | 'union' | 'custom' | 'unsupported'
  schema: Schema
  nullable?: boolean
  optional?: boolean
  /** Gives the schema's default. */
  fallback?: () => unknown
  values?: unknown[]
  /** The items of a list or a set, or the values of a record or a map. */
  item?: Schema | undefined
  keys?: Dict<Schema>
  /** The keys of a record or a map. */
  key?: Schema
  /** The items of a tuple, or the options of a union. */
  items?: readonly Schema[]
  adapter?: Adapter
  /** Parsing gives something other than what is described here. */
  transformed?: boolean
}

type Definition = z.core.$ZodTypes['_zod']['def']

/** The adapter of one of our own schemas. It sits on the definition, which zod keeps when it copies a schema. */
export function adapt<S extends Schema>(schema: S, adapter: Adapter): S {
  Object.assign(schema._zod.def, { adapter })
  return schema
}

function describePipe(schema: Schema, def: z.core.$ZodPipeDef): Type {
  const { reverseTransform } = def
  if (!reverseTransform)
    return def.in._zod.def.type === 'transform' ? typeOf(def.out) : { ...typeOf(def.in), transformed: true }
  const adapter = own<Adapter>(def, 'adapter') ?? {
    kind: 'codec',
    encode: (value) => reverseTransform(value, { value, issues: [] }),
    decode: (seen) => decodeCodec(def, seen),
  }
  return { ...typeOf(def.in), schema, adapter }
}

/** A codec's own objection to a value. */
export class CodecError extends Error {}

/** Runs a codec's `decode` and none of the rules on its result, because a value that breaks those is a draft. */
async function decodeCodec(def: z.core.$ZodPipeDef, value: unknown): Promise<unknown> {
  const payload: z.core.ParsePayload = { value, issues: [] }
  const decoded = await def.transform?.(value, payload)
  if (payload.issues.length) throw new CodecError(payload.issues[0]?.message ?? '')
  return decoded
}

function describeUnion(schema: Schema, options: readonly Schema[]): Type {
  const types = options.map(typeOf)
  const flags = { nullable: types.some((type) => type.nullable), optional: types.some((type) => type.optional) }
  const rest = options.filter((option) => typeOf(option).values?.length !== 0)
  if (types.every((type) => type.values && !type.adapter)) {
    return { kind: 'enum', schema, values: types.flatMap((type) => type.values ?? []), ...flags }
  }
  return rest.length === 1 && rest[0]
    ? { ...typeOf(rest[0]), ...flags }
    : { kind: 'union', schema, items: rest, ...flags }
}

function describe(schema: Schema): Type {
  const def = schema._zod.def as Definition
  switch (def.type) {
    case 'string':
    case 'number':
    case 'bigint':
    case 'boolean':
    case 'date':
      return { kind: def.type, schema }
    case 'template_literal':
      return { kind: 'string', schema }
    case 'enum':
    case 'literal':
    case 'null':
    case 'undefined':
    case 'void':
    case 'never': {
      const all = def.type === 'void' ? [undefined] : [...(schema._zod.values ?? [])]
      const values = all.filter((value) => value != null)
      return { kind: 'enum', schema, values, nullable: all.includes(null), optional: all.includes(undefined) }
    }
    case 'optional':
      return { ...typeOf(def.innerType), optional: true }
    case 'nonoptional':
      return { ...typeOf(def.innerType), optional: false }
    case 'nullable':
      return { ...typeOf(def.innerType), nullable: true }
    case 'default':
    case 'prefault':
      return { ...typeOf(def.innerType), optional: false, fallback: () => def.defaultValue }
    case 'catch':
    case 'readonly':
    case 'success':
      return typeOf(def.innerType)
    case 'lazy':
      return typeOf((schema as z.core.$ZodLazy)._zod.innerType)
    case 'pipe':
      return describePipe(schema, def)
    case 'array':
      return { kind: 'array', schema, item: def.element }
    case 'set':
      return { kind: 'set', schema, item: def.valueType }
    case 'tuple':
      return { kind: 'tuple', schema, items: def.items, item: def.rest ?? undefined }
    case 'map':
      return { kind: 'map', schema, key: def.keyType, item: def.valueType }
    case 'record':
      return { kind: 'object', schema, keys: {}, key: def.keyType, item: def.valueType }
    case 'object': {
      const item = def.catchall?._zod.def.type === 'never' ? undefined : def.catchall
      return { kind: 'object', schema, keys: def.shape, item }
    }
    case 'union':
      return describeUnion(schema, def.options)
    case 'intersection': {
      const [left, right] = [typeOf(def.left), typeOf(def.right)]
      if (!left.keys || !right.keys) return { kind: 'custom', schema }
      return { kind: 'object', schema, keys: { ...left.keys, ...right.keys }, item: left.item ?? right.item }
    }
    case 'any':
    case 'unknown':
    case 'transform':
      return { kind: 'any', schema }
    case 'custom':
    case 'nan': {
      const adapter = own<Adapter>(def, 'adapter')
      return adapter ? { kind: 'upload', schema, adapter } : { kind: 'custom', schema }
    }
    default:
      return { kind: 'unsupported', schema }
  }
}

const types = new WeakMap<Schema, Type>()

export function typeOf(schema: Schema): Type {
  let type = types.get(schema)
  if (!type) {
    type = describe(schema)
    types.set(schema, type)
  }
  return type
}

/** Recursive schemas that a function builds afresh at each level are followed this far. */
const MAX_DEPTH = 12

/** Whether a schema, or one inside it, passes a test. */
export function contains(schema: Schema, test: (type: Type) => boolean, seen = new Set<Schema>(), depth = 0): boolean {
  if (seen.has(schema) || depth > MAX_DEPTH) return false
  seen.add(schema)
  const type = typeOf(schema)
  const inner = [type.item, type.key, ...(type.items ?? []), ...Object.values(type.keys ?? {})]
  return test(type) || inner.some((part) => part && contains(part, test, seen, depth + 1))
}

/** The schema of one key of an object, a list or a tuple. */
export const schemaAt = (type: Type, key: string): Schema | undefined =>
  own<Schema>(type.kind === 'tuple' ? type.items : type.keys, key) ?? type.item

/** The part of a schema that the browser gets. */
export function shapeOf(schema: Schema, ancestors: Schema[] = []): Shape {
  const type = typeOf(schema)
  const { kind, item, keys, values } = type
  const flags = { nullable: type.nullable || undefined, optional: type.optional || undefined }
  const isOpaque = kind === 'tuple' || kind === 'map' || kind === 'union' || kind === 'custom' || kind === 'unsupported'
  const inexact = values?.some((value) => typeof value === 'bigint')
  if (isOpaque || inexact || ancestors.includes(type.schema) || ancestors.length > MAX_DEPTH)
    return { kind: 'any', ...flags }
  const inner = (part: Schema): Shape => shapeOf(part, [...ancestors, type.schema])
  return { kind, ...flags, values, item: item && inner(item), keys: keys && mapValues(keys, inner) }
}

/** Text that changes when the types that a schema describes do. Its rules are left out. */
export function signatureOf(schema: Schema, ancestors: Schema[] = []): string {
  const type = typeOf(schema)
  if (ancestors.includes(type.schema) || ancestors.length > MAX_DEPTH) return '^'
  const inner = (part: Schema | undefined): string => (part ? signatureOf(part, [...ancestors, type.schema]) : '')
  const keys = Object.entries(type.keys ?? {}).map(([key, part]) => `${key}:${inner(part)}`)
  return `${type.kind}${type.nullable ? 'n' : ''}${type.optional ? 'o' : ''}(${[type.values, inner(type.key), inner(type.item), type.items?.map(inner), keys]})`
}
