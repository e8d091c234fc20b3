import { z } from 'zod'
import type { Context } from '../environment'
import { GONE } from './adapters'
import type { Schema } from './infer'
import { adapt } from './type'

/** How {@link record} gets from an id to a record, and back. */
export interface RecordOptions<Id, Value> {
  /** Finds the record. It runs on each request, so it is also the place to check that the user may see it. */
  load: (id: Id, scope: { context: Context }) => Value | null | undefined | Promise<Value | null | undefined>
  /** Reads a record's id. The default reads `id`. */
  id?: (record: NoInfer<Value>) => Id
}

/** What {@link record} returns: an id in the browser, and the record on the server. */
export type RecordSchema<Id extends Schema, Value> = z.ZodCodec<Id, z.ZodType<Value, Value>> & {
  readonly '~record': true
}

/**
 * A schema for a prop, a field or an argument that travels as an id and is loaded again on each request. A field that
 * holds one is locked. A record that has gone becomes `null` where that is allowed, leaves its list, and is otherwise a 404.
 *
 * @example
 * const Post = record(z.number(), { load: (id) => db.posts.find(id) })
 * component('post').props({ post: Post })
 */
export function record<Id extends z.ZodString | z.ZodStringFormat | z.ZodNumber | z.ZodBigInt, Value extends object>(
  id: Id,
  options: RecordOptions<z.output<Id>, Value>,
): RecordSchema<Id, Value> {
  const idOf = options.id ?? ((value: Value) => (value as { id?: unknown }).id)
  const same = (value: unknown): never => value as never
  return adapt(z.codec(id, z.any(), { decode: same, encode: same }), {
    kind: 'record',
    encode: (value) => (typeof value === 'object' ? idOf(value as Value) : value),
    decode: async (seen, { visit }) => (await options.load(seen as z.output<Id>, { context: visit.context })) ?? GONE,
  }) as unknown as RecordSchema<Id, Value>
}
