import { decode, encode, type Json } from '../../../protocol/values'
import type { ComputedOptions } from '../../blueprint'
import type { Instance } from '../../instance'
import type { Server } from '../../server'
import { type Entry, type Input, lineage, type Values } from './values'

/*
 * A value's key covers the inputs that it read, and those are known only once it has run. So the store keeps, for each
 * computed value, the sets of inputs that it has been seen to read, and a lookup tries the key of each set.
 *
 * A tag is a random version in the store. A cached value names the versions that it was computed under, and forgetting
 * a tag deletes its version, so an evicted tag can only cause a miss.
 */

interface Cached {
  value: Json
  versions: [tag: string, version: string][]
}

const DEFAULT_SECONDS = 3600
const TAG_SECONDS = 30 * 24 * 3600
const MAX_INPUT_SETS = 16

const tagKey = (server: Server, tag: string): string => `tag:${server.signer.digest(tag)}`

/** The tag that `forget(name)` drops for values that are shared, or for those of one instance. */
const nameTag = ({ plan, id }: Instance, name: string, cache: 'shared' | 'instance'): string =>
  `computed:${plan.name}:${cache === 'shared' ? '' : id}:${name}`

async function dropTags(server: Server, tags: string[]): Promise<void> {
  await Promise.all(tags.map((tag) => server.store.delete(tagKey(server, tag))))
}

export const forgetTags = (server: Server, tags: string[]): Promise<void> =>
  dropTags(
    server,
    tags.map((tag) => `tag:${tag}`),
  )

export function forgetComputed(instance: Instance, names: string[]): Promise<void> {
  const kinds = new Set(Object.values(instance.plan.computed).flatMap(({ options }) => options.cache ?? []))
  return dropTags(
    instance.server,
    names.flatMap((name) => [...kinds].map((kind) => nameTag(instance, name, kind))),
  )
}

async function versionOf(server: Server, tag: string, seconds: number): Promise<string> {
  const key = tagKey(server, tag)
  const version = await server.store.get(key)
  if (version) return version
  const fresh = server.signer.randomId()
  return (await server.store.add(key, fresh, seconds)) ? fresh : ((await server.store.get(key)) ?? '')
}

/** The computations that are under way in this process, so that concurrent misses compute once. */
const flights = new WeakMap<Server, Map<string, Promise<unknown>>>()

class Slot {
  private readonly instance: Instance
  private readonly server: Server
  private readonly options: ComputedOptions<object>
  private readonly base: string
  private readonly seconds: number
  private inputSets: Input[][] = []

  constructor(
    private readonly values: Values,
    private readonly entry: Entry,
  ) {
    this.instance = values.instance
    this.server = this.instance.server
    this.options = this.instance.plan.computed[entry.name]?.options ?? {}
    this.seconds = this.options.seconds ?? DEFAULT_SECONDS
    const { cache, key } = this.options
    const owner = cache === 'shared' ? '' : this.instance.id
    const named = typeof key === 'function' ? key(values.trackedScope(entry)) : key
    this.base = JSON.stringify([this.instance.plan.name, entry.name, owner, named])
  }

  private key(kind: string, prints: unknown = []): string {
    return `cache:${this.server.signer.digest(`${kind}${this.base}${JSON.stringify(prints)}`)}`
  }

  private currentKey(inputs: Input[]): string {
    return this.key(
      'value',
      inputs.map((input) => [input, this.values.fingerprint(input)]),
    )
  }

  /** What tells this miss from others: the inputs that the value is known to read, as they are now. */
  get flightKey(): string {
    return this.currentKey([...new Set(this.inputSets.flat())].sort())
  }

  async find(): Promise<{ value: unknown } | undefined> {
    const { store } = this.server
    this.inputSets = JSON.parse((await store.get(this.key('inputs'))) ?? '[]')
    for (const inputs of this.inputSets) {
      const prints = inputs.map((input): [Input, string] => [input, this.values.fingerprint(input)])
      const text = await store.get(this.key('value', prints))
      if (!text) continue
      const { value, versions }: Cached = JSON.parse(text)
      const current = await Promise.all(versions.map(([tag]) => store.get(tagKey(this.server, tag))))
      if (versions.some(([, version], i) => version !== current[i])) continue
      for (const [input, print] of prints) this.entry.reads.set(input, print)
      this.entry.versions = new Map(versions)
      return { value: decode(value) }
    }
  }

  /** Notes the versions before the value is computed, so that a `forget` during the computation is not missed. */
  async begin(): Promise<Map<string, string>> {
    const { cache = 'instance', tags } = this.options
    const own = (typeof tags === 'function' ? tags(this.values.trackedScope(this.entry)) : (tags ?? [])).map(
      (tag) => `tag:${tag}`,
    )
    const names = Object.keys(this.instance.plan.computed).map((name) => nameTag(this.instance, name, cache))
    const longest = Math.max(
      ...Object.values(this.instance.plan.computed).map(({ options }) => options.seconds ?? DEFAULT_SECONDS),
    )
    const versions = new Map<string, string>()
    await Promise.all(
      [...own, ...names].map(async (tag) => {
        versions.set(
          tag,
          await versionOf(
            this.server,
            tag,
            cache === 'shared' || own.includes(tag) ? Math.max(TAG_SECONDS, longest) : longest,
          ),
        )
      }),
    )
    for (const tag of own) this.entry.versions.set(tag, versions.get(tag) as string)
    return versions
  }

  async save(value: Json, versionsBefore: Map<string, string>): Promise<void> {
    const { entry, options, server } = this
    const reads = new Map<Input, string>()
    for (const part of lineage(entry)) {
      if (part.volatile) return
      const tag = nameTag(this.instance, part.name, options.cache ?? 'instance')
      entry.versions.set(tag, versionsBefore.get(tag) as string)
      for (const [other, version] of part.versions) entry.versions.set(other, version)
      for (const [input, print] of part.reads) reads.set(input, print)
    }
    // A key function is the author's word on whom the value is for.
    const isKeyed = typeof options.key === 'function'
    if (!isKeyed && reads.has('request')) return
    const inputs = [...reads.keys()].filter((input) => !isKeyed || /^(state|props):/.test(input)).sort()
    const cached: Cached = { value, versions: [...entry.versions] }
    await server.store.set(
      this.key(
        'value',
        inputs.map((input) => [input, reads.get(input)]),
      ),
      JSON.stringify(cached),
      this.seconds,
    )
    const others = this.inputSets.filter((set) => `${set}` !== `${inputs}`)
    await server.store.set(
      this.key('inputs'),
      JSON.stringify([inputs, ...others].slice(0, MAX_INPUT_SETS)),
      this.seconds,
    )
  }
}

/** Gives a cached value, or computes and stores it. When the store fails, the value is computed all the same. */
export async function readThroughCache(values: Values, entry: Entry, compute: () => unknown): Promise<unknown> {
  const { server, exchange, visit, plan } = values.instance
  const slot = new Slot(values, entry)
  const report = (error: unknown): undefined => void server.options.onError?.(error, visit)
  const running = flights.get(server) ?? new Map<string, Promise<unknown>>()
  flights.set(server, running)
  await exchange.settled().catch(() => {})
  for (let waits = 0; ; waits++) {
    const found = await slot.find().catch(report)
    if (found) return found.value
    const flight = running.get(slot.flightKey)
    // The first wait may be for other inputs, as they are not known until the value has run once.
    if (!flight || waits > 1) break
    await flight.catch(() => {})
  }
  const { flightKey } = slot
  const flight = (async () => {
    const versions = await slot.begin().catch(report)
    const value = encode(await compute(), `The cached value "${entry.name}" of component "${plan.name}"`)
    if (versions) await slot.save(value, versions).catch(report)
    return decode(value)
  })()
  running.set(flightKey, flight)
  try {
    return await flight
  } finally {
    if (running.get(flightKey) === flight) running.delete(flightKey)
  }
}
