import { TightwireError } from '../protocol/error'
import { type Dict, decode, encode, type Json, own } from '../protocol/values'
import type { Instance } from './instance'
import type { Plan } from './plan'
import { admit, isAdapted, toHeld, toSeen } from './schema/adapters'
import { fits } from './schema/convert'
import { type Adapter, contains, typeOf } from './schema/type'
import { expired, reopen } from './state'

export interface ParsedProps {
  encoded: Dict<Json>
  /** The records that were given whole, by adapter and id. They need not be loaded again in this request. */
  given: Map<Adapter, Map<unknown, unknown>>
}

/** Parses what a parent or a route gave. With `onlyReactive`, it is for a child that is already mounted. */
export async function parseProps(plan: Plan, input: Dict, onlyReactive = false): Promise<ParsedProps> {
  const { encoded, given }: ParsedProps = { encoded: {}, given: new Map() }
  for (const [name, schema, reactive] of plan.propSchemas) {
    if (onlyReactive && !reactive) continue
    const where = `The prop "${name}" of component "${plan.name}"`
    let seen = own(input, name)
    const isEncoded = typeof seen !== 'object' && typeOf(schema).adapter && fits(schema, seen)
    seen = isEncoded
      ? seen
      : toSeen(schema, seen, (adapter, part) => {
          const id = adapter.encode(part)
          if (adapter.kind === 'record' && id !== part)
            given.set(adapter, (given.get(adapter) ?? new Map()).set(id, part))
          return id
        })
    const { value, problem } = await admit(schema, seen)
    if (problem) throw new TightwireError('invalid_props', `${where} is not valid: ${problem}`, { path: [name] })
    encoded[name] = encode(toSeen(schema, value), where)
  }
  return { encoded, given }
}

/** Gives an instance its props, from their encoded form. */
export async function openProps(instance: Instance, encoded: Dict<Json>, given?: ParsedProps['given']): Promise<void> {
  const load = (adapter: Adapter, seen: unknown): unknown =>
    given?.get(adapter)?.get(seen) ?? adapter.decode(seen, instance)
  for (const [name, schema] of instance.plan.propSchemas) {
    let json = own<Json>(encoded, name)
    if (json === undefined) {
      // The prop is newer than the snapshot, which opens only if the prop can be left out.
      const { value, problem } = await admit(schema, undefined)
      if (problem) throw expired(instance.plan.name, `it lacks the prop "${name}"`)
      json = encode(toSeen(schema, value), name)
    }
    // A transform's result has no schema to be checked against.
    const isTransformed = instance.outdated && contains(schema, (type) => type.transformed === true)
    const seen = isTransformed ? decode(json) : reopen(instance, schema, json, name)
    instance.encodedProps[name] = instance.outdated ? encode(seen, name) : json
    instance.props[name] = isAdapted(schema) ? await toHeld(schema, seen, instance, load) : seen
  }
  Object.freeze(instance.props)
}
