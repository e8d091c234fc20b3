import { TightwireError } from '../../../protocol/error'
import { type Dict, encode, own } from '../../../protocol/values'
import type { Blueprint } from '../../blueprint'
import type { Instance } from '../../instance'
import { seenValue } from '../../state'
import { readThroughCache } from './cache'

/** Something that a computed value can read: `state:title`, `props:id`, `context:user`, `request`, or `visitor` for who is asking. */
export type Input = string

/** One result of a computed value, and what it came from. */
export interface Entry {
  name: string
  value?: unknown
  /** The fingerprint of each input, when it was first read. */
  reads: Map<Input, string>
  sources: Set<Entry>
  /** The version of each cache tag that the value depends on. */
  versions: Map<string, string>
  /** It read something that cannot be fingerprinted, and so holds for one render at most. */
  volatile?: boolean
  running: boolean
  dropped?: boolean
}

function tryJson(value: unknown): string {
  try {
    return JSON.stringify(encode(value, ''))
  } catch {
    try {
      return JSON.stringify(value) ?? ''
    } catch {
      return ''
    }
  }
}

/** An entry and all that it was derived from. */
export function lineage(entry: Entry, found = new Set<Entry>()): Set<Entry> {
  if (!found.has(entry)) {
    found.add(entry)
    for (const source of entry.sources) lineage(source, found)
  }
  return found
}

/** The computed values of one instance. */
export class Values {
  private readonly entries = new Map<string, Entry>()
  /** While a template runs, the state is taken to stand still, so that a loop does not fingerprint it for each row. */
  private frozen: { prints: Map<Input, [value: unknown, print: string]>; entries: Set<Entry> } | undefined
  private outside: object | undefined

  constructor(readonly instance: Instance) {}

  freeze(on: boolean): void {
    this.frozen = on ? { prints: new Map(), entries: new Set() } : undefined
  }

  /** Text that changes when the input does, at any depth. */
  fingerprint(input: Input): string {
    const { state, props, encodedProps, visit, plan, id } = this.instance
    if (input === 'request') return ''
    if (input === 'visitor') return visit.user === undefined ? `instance:${id}` : `user:${visit.user}`
    const group = input.slice(0, input.indexOf(':'))
    const key = input.slice(group.length + 1)
    if (group === 'context') {
      // A database handle says nothing about the result, and a plain value such as a tenant's id may.
      const value = (visit.context as Dict)[key]
      return value instanceof Object && !Array.isArray(value) && value.constructor !== Object ? '' : tryJson(value)
    }
    const value = own(group === 'state' ? state : props, key)
    const known = this.frozen?.prints.get(input)
    if (known && known[0] === value) return known[1]
    const adapted = group === 'state' ? plan.leaves.filter((leaf) => leaf.adapted && leaf.path[0] === key) : []
    const seen = group === 'props' ? own(encodedProps, key) : adapted.map((leaf) => seenValue(this.instance, leaf))
    const print = tryJson(value) + (value instanceof Object ? tryJson(seen) : '')
    this.frozen?.prints.set(input, [value, print])
    return print
  }

  private isFresh(entry: Entry): boolean {
    for (const part of lineage(entry)) {
      if (part.dropped || (part.volatile && !part.running && !this.frozen?.entries.has(part))) return false
      for (const [input, print] of part.reads)
        if (!input.startsWith('context:') && this.fingerprint(input) !== print) return false
    }
    return true
  }

  drop(test: (entry: Entry) => boolean): void {
    for (const entry of this.entries.values()) if (test(entry)) entry.dropped = true
  }

  read(name: string, reader?: Entry): unknown {
    let entry = this.entries.get(name)
    if (entry?.running && reader && lineage(entry).has(reader)) {
      const names = [...lineage(entry)].filter((part) => part.running).map((part) => part.name)
      const message = `Computed values of component "${this.instance.plan.name}" depend on each other: ${[...names, name].join(' → ')}.`
      throw new TightwireError('computed_cycle', message)
    }
    if (entry && this.isFresh(entry)) {
      reader?.sources.add(entry)
      return entry.value
    }
    entry = { name, reads: new Map(), sources: new Set(), versions: new Map(), running: true }
    this.entries.set(name, entry)
    this.frozen?.entries.add(entry)
    reader?.sources.add(entry)
    return this.compute(entry)
  }

  private compute(entry: Entry): unknown {
    const { compute, options } = this.instance.plan.computed[entry.name] as Blueprint['computed'][string]
    const end = (failed: boolean): void => {
      entry.running = false
      entry.dropped ||= failed
    }
    try {
      const run = (): unknown => compute(this.trackedScope(entry))
      entry.value = options.cache ? readThroughCache(this, entry, run) : run()
    } catch (error) {
      end(true)
      throw error
    }
    // A query builder is a thenable that runs each time it is awaited, so it is made a promise once.
    if (typeof (entry.value as Promise<unknown> | undefined)?.then === 'function') {
      const promise = Promise.resolve(entry.value)
      entry.value = promise
      promise.then(
        () => end(false),
        () => end(true),
      )
    } else end(false)
    return entry.value
  }

  /** The `computed` object. With a reader, what is read through it is recorded as that entry's source. */
  view(reader?: Entry): object {
    if (!reader && this.outside) return this.outside
    const view = {}
    for (const name of Object.keys(this.instance.plan.computed)) {
      Object.defineProperty(view, name, { enumerable: true, get: () => this.read(name, reader) })
    }
    if (!reader) this.outside = view
    return view
  }

  /** The scope that a computed value gets, which records what is read through it. */
  trackedScope(entry: Entry): object {
    const { scope, state, props, visit } = this.instance
    const note = (input: Input): void => {
      if (!entry.reads.has(input)) entry.reads.set(input, this.fingerprint(input))
    }
    const tracked = (group: string, target: object): object =>
      new Proxy(target, {
        get(_, key) {
          if (typeof key === 'string') note(`${group}:${key}`)
          const value = (target as Dict)[key as string]
          // A method of a class may use private members, which a proxy does not have.
          return typeof value === 'function' && !Object.hasOwn(target, key) ? value.bind(target) : value
        },
      })
    const members: Dict<() => unknown> = {
      state: () => tracked('state', state),
      props: () => tracked('props', props),
      computed: () => this.view(entry),
      context() {
        note('visitor')
        return visit.context instanceof Object ? tracked('context', visit.context) : visit.context
      },
      request() {
        note('request')
        return visit.request
      },
    }
    return new Proxy(members, {
      get(_, key: string) {
        if (Object.hasOwn(members, key)) return members[key]?.()
        if (!/^(errors|forms|flashes)$/.test(String(key))) return
        entry.volatile = true
        return (scope as Dict)[key]
      },
    })
  }
}
