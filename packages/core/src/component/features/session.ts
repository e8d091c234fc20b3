import { decode, equal, type Json } from '../../protocol/values'
import type { Feature, Instance } from '../instance'
import type { Leaf } from '../plan'
import { toHeld } from '../schema/adapters'
import { fits } from '../schema/convert'
import { encodeLeaf, setLeaf } from '../state'
import { interpolate } from './basics'

const SESSION_VERSION = 1
const DEFAULT_SECONDS = 7 * 24 * 60 * 60

/** One value of one session. Each has a key of its own in the store, so two commits never overwrite each other's. */
interface SessionRecord {
  v: typeof SESSION_VERSION
  /** When it was written, in milliseconds. */
  at: number
  value: Json
}

/** The store's key. It holds a digest of the session's id, so that reading the store gives nobody a cookie. */
const storeKey = ({ server }: Instance, id: string, name: string): string =>
  `session:${server.signer.digest(id)}:${name}`

const lifetime = ({ server }: Instance): number => server.options.sessionSeconds ?? DEFAULT_SECONDS

export async function readSession(instance: Instance, name: string): Promise<SessionRecord | undefined> {
  const id = instance.visit.session(false)
  const text = id && (await instance.server.store.get(storeKey(instance, id, name)))
  const record: SessionRecord | undefined = text ? JSON.parse(text) : undefined
  return record?.v === SESSION_VERSION ? record : undefined
}

/** Writes a value, or removes it when it is `undefined`. */
export async function writeSession(instance: Instance, name: string, value: Json | undefined): Promise<void> {
  const { server, visit } = instance
  const id = visit.session(value !== undefined)
  if (!id) return
  if (value === undefined) return server.store.delete(storeKey(instance, id, name))
  const record: SessionRecord = { v: SESSION_VERSION, at: server.now(), value }
  await server.store.set(storeKey(instance, id, name), JSON.stringify(record), lifetime(instance))
}

/** A field's name in the session. It covers the user, so the next person at the same browser starts afresh. */
function nameOf(instance: Instance, { name, options }: Leaf): string {
  const key = typeof options.session === 'string' ? interpolate(instance, options.session) : [instance.plan.name, name]
  return instance.server.signer.digest(JSON.stringify([instance.visit.user ?? null, key]))
}

/** Each session field as it was at the start of the request. Only one that changes is written. */
class Opened {
  readonly values = new Map<Leaf, unknown>()
}

async function restore(instance: Instance, leaf: Leaf): Promise<void> {
  const name = nameOf(instance, leaf)
  const record = await readSession(instance, name)
  if (!record || !fits(leaf.schema, decode(record.value))) return
  try {
    setLeaf(instance.state, leaf, await toHeld(leaf.schema, decode(record.value), instance))
  } catch {
    // Its record has gone, or its codec no longer takes it. The initial value stands.
    return
  }
  // A value that is in use is renewed, though not on every page, which could undo another tab's write.
  if (instance.server.now() - record.at > lifetime(instance) * 250) await writeSession(instance, name, record.value)
}

const copyOf = (instance: Instance, leaf: Leaf): unknown => JSON.parse(JSON.stringify(encodeLeaf(instance, leaf)))

/** The `session` option of a field. */
export const session: Feature = {
  applies: (plan) => plan.leaves.some((leaf) => leaf.options.session),
  hooks: {
    async prepare(instance) {
      const leaves = instance.plan.leaves.filter((leaf) => leaf.options.session)
      for (const leaf of leaves) {
        if (!instance.commit) await restore(instance, leaf)
        instance.local(Opened).values.set(leaf, copyOf(instance, leaf))
      }
    },
    async sealing(instance) {
      for (const [leaf, before] of instance.local(Opened).values) {
        const value = encodeLeaf(instance, leaf)
        if (!equal(value, before)) await writeSession(instance, nameOf(instance, leaf), value)
      }
    },
  },
}
