import { z } from 'zod'
import { type ErrorCode, TightwireError } from '../protocol/error'
import type { Update } from '../protocol/messages'
import { suggest } from '../protocol/nearest'
import { formatPath, getIn, type Keys, setIn, startsWith } from '../protocol/paths'
import { equal, flatten, isPlain, type Json, own } from '../protocol/values'
import { Errors } from './features/validation/errors'
import { NO_MESSAGE } from './features/validation/messages'
import { Form } from './form'
import type { Instance } from './instance'
import { type Leaf, leafAt } from './plan'
import { overLimit } from './request'
import { toHeld, toSeen } from './schema/adapters'
import { convert, fits, type Unconverted } from './schema/convert'
import type { Schema } from './schema/infer'
import { CodecError, schemaAt, typeOf } from './schema/type'

/** An update to a field that the browser may write. */
export interface Write {
  leaf: Leaf
  path: Keys
  input: Json | undefined
  /** A file that has just been checked, and that the input may name. */
  received?: object
}

function refusal(instance: Instance, code: ErrorCode, path: Keys, problem: string): TightwireError {
  const message = `Cannot write "${formatPath(path)}" of component "${instance.plan.name}": ${problem}`
  return new TightwireError(code, message, {
    status: code === 'locked_field' || code === 'forbidden' ? 403 : 400,
    path: [...path],
  })
}

/** Refuses an update to what is not a writable field. One to a whole form becomes one for each field that it changes. */
export function checkUpdate(instance: Instance, [path, input]: Update): Write[] {
  const { plan } = instance
  const leaf = leafAt(plan, path)
  if (leaf?.locked) throw refusal(instance, 'locked_field', path, 'the field is locked.')
  if (leaf) return [{ leaf, path, input }]
  // The page may be from before a deploy that removed the field.
  if (instance.outdated && !(path.length === 1 && own(plan.fields, path[0] as string))) return []
  if (path.length > 1 || !(own(plan.fields, path[0] as string) instanceof Form)) {
    const known = plan.leaves.filter(({ locked }) => !locked).map(({ name }) => name)
    throw refusal(instance, 'unknown_field', path, `there is no such field.${suggest(formatPath(path), known)}`)
  }
  if (!isPlain(input)) throw refusal(instance, 'invalid_path', path, 'a form takes an object.')
  return Object.entries(input).flatMap(([key, value]) => {
    const inner = leafAt(plan, [...path, key])
    const isEcho =
      inner && !inner.options.secret && equal(flatten(toSeen(inner.schema, getIn(instance.state, inner.path))), value)
    return isEcho && inner.locked ? [] : checkUpdate(instance, [[...path, key], value as Json])
  })
}

/**
 * The smallest part of a field that can be converted by itself and holds the path. Below a union, a codec or a value
 * that is still empty, a key means nothing without its neighbours.
 */
function unitOf(instance: Instance, { leaf, path }: Write, limit = path.length): { schema: Schema; at: Keys } {
  let schema = leaf.schema
  let depth = leaf.path.length
  for (; depth < limit; depth++) {
    const type = typeOf(schema)
    if (/^(string|number|bigint|boolean|date|enum|upload)$/.test(type.kind)) {
      throw refusal(instance, 'invalid_path', path, `"${formatPath(path.slice(0, depth))}" has no keys.`)
    }
    if (!/^(object|array|tuple)$/.test(type.kind)) break
    const key = path[depth] as string
    const { listIndex } = instance.server.limits
    if (type.kind === 'array' && Number(key) > listIndex)
      throw Object.assign(overLimit('listIndex', `A list's index is above ${listIndex}`), { path })
    const inner = schemaAt(type, key)
    if (!inner || (type.key && !fits(type.key, key)))
      throw refusal(instance, 'unknown_field', path, 'there is no such key.')
    if (type.adapter || getIn(instance.state, path.slice(0, depth)) == null) break
    schema = inner
  }
  return { schema, at: path.slice(0, depth) }
}

/** The uploaded files in a field. */
export function uploadsIn({ schema, path }: Leaf, state: unknown): object[] {
  const files: object[] = []
  toSeen(schema, getIn(state, path), (adapter, part) => adapter.kind === 'upload' && files.push(part as object))
  return files
}

/** Decodes the codecs in a converted value. A codec's input rules guard its `decode`, so they are checked first. */
async function hold(
  instance: Instance,
  write: Write,
  schema: Schema,
  seen: unknown,
  problems: Unconverted[],
): Promise<unknown> {
  const at = write.path
  return toHeld(schema, seen, instance, async (adapter, part, type) => {
    if (adapter.kind !== 'codec') {
      // The browser can keep, move or drop the files that a field has, and can describe none of its own.
      const file = [...uploadsIn(write.leaf, instance.state), write.received].find(
        (each) => each && own(each, 'id') === own(part, 'id'),
      )
      if (file) return file
      throw refusal(instance, 'forbidden', at, 'it names a file that the field does not have.')
    }
    try {
      const checked = await z.safeParseAsync((type.schema._zod.def as z.core.$ZodPipeDef).in, part, {
        error: () => NO_MESSAGE,
      })
      if (!checked.success) throw new CodecError(checked.error.issues[0]?.message.replace(NO_MESSAGE, ''))
      return await adapter.decode(checked.data, instance)
    } catch (error) {
      const message = error instanceof CodecError ? error.message : undefined
      problems.push({ path: at, misfit: part === '' ? 'required' : 'type', input: part, message })
    }
  })
}

export interface Resolved {
  /** The field's whole new value, unless nothing of the update could be used. */
  next?: { value: unknown }
  problems: Unconverted[]
  /** The part of the state that the update decided. */
  at: Keys
  /** All of that part as the user entered it, when none of it could be used. */
  draft?: Json
}

/** Works out a field's value after a write, without making it. */
export async function resolveWrite(instance: Instance, write: Write): Promise<Resolved> {
  const { leaf, path, input } = write
  // An object that is being filled in is a draft as a whole until it is complete, and later writes go into that.
  const drafts = instance.memo.drafts || instance.existing(Errors) ? instance.local(Errors).all() : []
  const outer = drafts.find(
    (entry) => entry.draft && !entry.messages.length && entry.path.length < path.length && startsWith(path, entry.path),
  )
  const { schema, at } = unitOf(instance, write, outer?.path.length)
  const current = getIn(instance.state, at)
  const seen = leaf.adapted ? toSeen(schema, current) : current
  const base = outer && at.length === outer.path.length ? outer.draft?.input : seen
  // This also refuses a key that a list cannot have, with the whole path in the error.
  const candidate = getIn(setIn(setIn(instance.state, at, base), path, input), at)
  let { value, problems } = convert(schema, candidate, 'form', at)
  if (problems.length) {
    // The rest of an object is kept, with the previous value wherever there is text that cannot be converted.
    let patched = candidate
    for (const problem of problems) {
      const inside = problem.path.slice(at.length)
      const holder = getIn(patched, inside.slice(0, -1))
      if (inside.length && isPlain(holder)) patched = setIn(patched, inside, getIn(seen, inside))
    }
    const retry = convert(schema, patched, 'form', at)
    if (retry.problems.length || at.length < path.length) return { problems, at, draft: flatten(candidate) }
    value = retry.value
  }
  if (leaf.adapted) {
    const undecodable: Unconverted[] = []
    value = await hold(instance, write, schema, value, undecodable)
    if (undecodable.length) return { problems: undecodable, at, draft: flatten(candidate) }
  }
  return { next: { value: getIn(setIn(instance.state, at, value), leaf.path) }, problems, at }
}
