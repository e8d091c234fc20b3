import { TightwireError } from '../protocol/error'
import { getIn } from '../protocol/paths'
import type { SnapshotData } from '../protocol/snapshot'
import { clone, type Dict, decode, encode, type Json, own } from '../protocol/values'
import type { Instance } from './instance'
import type { Leaf } from './plan'
import { toHeld, toSeen } from './schema/adapters'
import { migrate } from './schema/convert'
import type { Schema } from './schema/infer'

/** Sets a field in place, so that callbacks which hold the state or a form's values see it. */
export function setLeaf(state: Dict, { path }: Leaf, value: unknown): void {
  const [top, inner] = path as [string, string?]
  if (inner === undefined) state[top] = value
  else {
    if (!own(state, top)) state[top] = {}
    ;(state[top] as Dict)[inner] = value
  }
}

export const initialValue = ({ initial }: Leaf): unknown => (typeof initial === 'function' ? initial() : clone(initial))

/** A field's value as the browser sees it. */
export function seenValue(instance: Instance, leaf: Leaf): unknown {
  const value = getIn(instance.state, leaf.path)
  return leaf.adapted ? toSeen(leaf.schema, value) : value
}

export const encodeLeaf = (instance: Instance, leaf: Leaf): Json =>
  encode(seenValue(instance, leaf), `The field "${leaf.name}" of component "${instance.plan.name}"`)

export const expired = (name: string, why: string): TightwireError =>
  new TightwireError('expired_snapshot', `Component "${name}" is out of date: ${why}. Reload the page.`, {
    status: 419,
  })

/** A value of a snapshot. After a deploy, it must still have its schema's types. */
export function reopen(instance: Instance, schema: Schema, json: unknown, name: string): unknown {
  if (!instance.outdated) return decode(json)
  const migrated = migrate(schema, decode(json))
  if (migrated) return migrated.value
  throw expired(instance.plan.name, `the type of "${name}" has changed`)
}

/** The plain text of each secret field as it arrived. One that has not changed keeps its ciphertext, unless its key is an old one. */
class Secrets {
  readonly texts = new Map<string, string>()
}

function savedValue(instance: Instance, leaf: Leaf, saved: SnapshotData): unknown {
  const cipher = own<string>(saved.memo.secrets, leaf.name)
  if (cipher === undefined) return getIn(saved.state, leaf.path)
  // A field that is secret no longer starts afresh, so that its old value is not shown.
  if (!leaf.options.secret) return undefined
  const opened = instance.server.signer.decrypt(cipher)
  if (!opened) throw expired(instance.plan.name, 'the key of its secret fields has been retired')
  if (opened.isNewestKey) instance.local(Secrets).texts.set(leaf.name, opened.text)
  return JSON.parse(opened.text)
}

/** Fills the state from a snapshot. A field that it lacks gets its initial value, and one that has gone is dropped. */
export function openState(instance: Instance, saved?: SnapshotData): Promise<unknown> | undefined {
  const loading: Promise<void>[] = []
  for (const leaf of instance.plan.leaves) {
    const json = saved && savedValue(instance, leaf, saved)
    const value = json === undefined ? initialValue(leaf) : reopen(instance, leaf.schema, json, leaf.name)
    setLeaf(instance.state, leaf, value)
    if (json === undefined || !leaf.adapted) continue
    loading.push(toHeld(leaf.schema, value, instance).then((held) => setLeaf(instance.state, leaf, held)))
  }
  return loading.length ? Promise.all(loading) : undefined
}

/** Encodes the state for a snapshot. Secret fields go into the memo, encrypted. */
export function sealState(instance: Instance): Dict<Json> {
  const state: Dict<Json> = {}
  const { memo, plan, server } = instance
  const before = memo.secrets
  if (before) delete memo.secrets
  for (const leaf of plan.leaves) {
    const json = encodeLeaf(instance, leaf)
    if (!leaf.options.secret) {
      setLeaf(state, leaf, json)
      continue
    }
    const text = JSON.stringify(json)
    const unchanged = instance.existing(Secrets)?.texts.get(leaf.name) === text
    memo.secrets ??= {}
    memo.secrets[leaf.name] = (unchanged && before?.[leaf.name]) || server.signer.encrypt(text)
  }
  return state
}
