import { ErrorBag } from '../../../protocol/error-bag'
import { findItem, formatPath, getIn, isUnder, type Keys, overlaps, parsePath, relocate } from '../../../protocol/paths'
import { clone, type Dict, equal, isPlain, type Json, own } from '../../../protocol/values'
import type { Instance } from '../../instance'

export interface Entry {
  path: Keys
  messages: string[]
  /** The action that added the error. There is none for a rule of the definition, which can be checked again. */
  source?: string | undefined
  /** What the user entered, when it could not be converted. For a whole object or list, its parts have the messages. */
  draft?: { input: Json } | undefined
}

/** The errors of one instance. They last from commit to commit, until their field is put right. */
export class Errors {
  private entries: Entry[]
  /** The entries that are older than the running calls, and the state that they describe. */
  private watched: { entries: Set<Entry>; state: Dict; rows: Map<unknown, unknown[]> } | undefined
  /** Our own reads of the state are not an action's. */
  private looking = false
  readonly bag = new ErrorBag(() => this.messages())
  /** The name of the running call. */
  action = ''
  /** Whether the server's code has changed the state since {@link watch}. */
  changed = false

  constructor(private readonly instance: Instance) {
    const { errors, sources, drafts } = instance.memo
    this.entries = Object.keys({ ...errors, ...drafts }).map((name) => {
      const input = own<Json>(drafts, name)
      const messages = own<string[]>(errors, name) ?? []
      return {
        path: parsePath(name),
        messages,
        source: own(sources, name),
        draft: input === undefined ? input : { input },
      }
    })
  }

  all(): readonly Entry[] {
    this.follow()
    return this.entries
  }

  messages(): Dict<string[]> {
    return Object.fromEntries(
      this.all().flatMap(({ path, messages }) => (messages.length ? [[formatPath(path), messages]] : [])),
    )
  }

  hasDraft(path: Keys): boolean {
    return this.all().some((entry) => entry.draft && overlaps(path, entry.path))
  }

  add(entry: Entry): void {
    const existing = this.all().find(({ path }) => equal(path, entry.path))
    if (!existing) this.entries.push(entry)
    else if (!existing.draft) existing.messages = [...new Set([...existing.messages, ...entry.messages])]
  }

  remove(test: (entry: Entry) => unknown): void {
    this.entries = this.all().filter((entry) => !test(entry))
  }

  /** Removes every error at and under a path, because its value has been replaced. */
  forget(path: Keys): void {
    this.remove((entry) => isUnder(entry.path, path))
  }

  /** From now on, an error moves with its row, and goes when the server's code replaces the value that it is about. */
  watch(): void {
    const { state } = this.instance
    this.watched = { entries: new Set(this.all()), ...this.remember() }
    for (const entry of this.entries) {
      const holder = getIn(state, entry.path.slice(0, -1))
      const key = entry.path.at(-1) as string
      if (!entry.draft || !isPlain(holder) || !Object.hasOwn(holder, key)) continue
      // Assigning the value that the field already has also replaces the user's text, and only a setter sees that.
      // But a value that was worked out from the previous one must not pass for what the user entered.
      const value = holder[key]
      let wasRead = false
      Object.defineProperty(holder, key, {
        get: () => {
          wasRead ||= !this.looking
          return value
        },
        set: (next) => {
          Object.defineProperty(holder, key, { value: next, writable: true })
          if (!wasRead) this.remove((other) => other === entry)
        },
      })
    }
  }

  /** A copy of the state, and for each list on an error's path, the very rows that it holds. */
  private remember(): { state: Dict; rows: Map<unknown, unknown[]> } {
    const live = this.instance.state
    const [state, rows] = [clone(live), new Map<unknown, unknown[]>()]
    for (const { path } of this.entries) {
      for (let depth = 1; depth < path.length; depth++) {
        const list = getIn(live, path.slice(0, depth))
        if (Array.isArray(list)) rows.set(getIn(state, path.slice(0, depth)), [...list])
      }
    }
    return { state, rows }
  }

  /** Does what {@link watch} promises. */
  private follow(): void {
    const { watched, instance } = this
    if (!watched?.entries.size) return
    this.looking = true
    // Rows that are still the same objects are told apart even where they are equal.
    const find: typeof findItem = (before, index, after) => {
      const rows = watched.rows.get(before) ?? []
      return isPlain(rows[index]) && rows.some((row) => after.includes(row)) && own(rows[index], 'id') == null
        ? after.indexOf(rows[index])
        : findItem(before, index, after)
    }
    if (!equal(watched.state, instance.state)) {
      this.entries = this.entries.filter((entry) => {
        if (!watched.entries.has(entry)) return true
        const moved = relocate(entry.path, watched.state, instance.state, find)
        if (!moved || !equal(getIn(watched.state, entry.path), getIn(instance.state, moved))) return false
        entry.path = moved
        return true
      })
      Object.assign(watched, this.remember())
      this.changed = true
    }
    this.looking = false
  }

  /** Writes the errors to the memo. */
  save(): void {
    const { memo } = this.instance
    const entries = this.all()
    const store = (key: 'errors' | 'sources' | 'drafts', read: (entry: Entry) => unknown): void => {
      const pairs = entries
        .map((entry) => [formatPath(entry.path), read(entry)])
        .filter(([, value]) => value !== undefined)
      if (pairs.length) memo[key] = Object.fromEntries(pairs)
      else delete memo[key]
    }
    store('errors', ({ messages }) => (messages.length ? messages : undefined))
    store('sources', (entry) => entry.source)
    store('drafts', (entry) => entry.draft?.input)
  }
}
