import type { IslandMode, Settings } from '../protocol/messages'
import { type Keys, relocate, setIn, startsWith } from '../protocol/paths'
import type { Dict } from '../protocol/values'
import type { Emitter } from './emitter'
import type { ActionEvents } from './hooks'
import type { Message } from './message'
import { writable } from './writable'

/** A write that the server has yet to confirm. */
export interface Edit {
  path: Keys
  value: unknown
  /** The value could not be given the field's type. It goes to the server and stays in its input, but not into `state`. */
  draft: boolean
  message?: Message | undefined
}

export interface CallOptions {
  /** Runs beside the queue. */
  async?: boolean | undefined
  renderless?: boolean | undefined
  /** The call is dropped if its queue is busy, and gives way to any other. */
  poll?: boolean | undefined
  /** A change to show until the call has ended. */
  optimistic?: ((state: never) => void) | undefined
  /** The element that made the call. */
  origin?: unknown
  /** Keeps the page's bottom where it is when the reply changes its height. */
  preserveScroll?: boolean | undefined
  /** The name or the key of the island that the call renders, in place of the whole component. */
  island?: string | undefined
  mode?: IslandMode | undefined
  /** The action is marked `once`. */
  once?: boolean | undefined
  /** Goes even if its component has been removed. */
  parting?: boolean | undefined
  /** Goes in a request of its own. */
  isolated?: boolean | undefined
}

/** The name of a call that only sends the edits before it. */
export const SYNC = '$sync'

export interface PendingCall {
  name: string
  args: unknown[]
  options: CallOptions
  /** Calls of one lane run in order. The main lane is `''`. */
  lane: string
  /** Grows with each call on the page. */
  order: number
  /** It waits for a debounce, or for `fire()`. */
  held: boolean
  events: Emitter<ActionEvents>
  promise: Promise<unknown>
  /** Takes the call off the queue and settles its promise. */
  end(error?: unknown, value?: unknown): void
  message?: Message | undefined
}

export const isEdit = (entry: Edit | PendingCall): entry is Edit => 'path' in entry

/** A state with a call's optimistic change, if it has one. */
export function foresee(state: Dict, { options }: PendingCall, report?: (error: unknown) => void): Dict {
  const write = (path: Keys, value: unknown): void => {
    state = setIn(state, path, value)
  }
  try {
    options.optimistic?.(writable({ read: () => state, write }) as never)
  } catch (error) {
    report?.(error)
  }
  return state
}

/** A component's edits and calls, in the order they were made, from then until the server has answered them. */
export class Queue {
  entries: (Edit | PendingCall)[] = []

  get edits(): Edit[] {
    return this.entries.filter(isEdit)
  }

  get calls(): PendingCall[] {
    return this.entries.filter((entry): entry is PendingCall => !isEdit(entry))
  }

  remove(test: (entry: Edit | PendingCall, index: number) => unknown): void {
    this.entries = this.entries.filter((entry, i) => !test(entry, i))
  }

  moveToEnd(call: PendingCall): void {
    this.entries = [...this.entries.filter((entry) => entry !== call), call]
  }

  /** Adds an edit in place of those that it overwrites, unless a call that is still to be sent should see them. */
  edit(edit: Edit): void {
    const lastCall = this.entries.findLastIndex((entry) => !isEdit(entry) && !entry.message && entry.name !== SYNC)
    this.remove(
      (entry, i) =>
        i > lastCall &&
        isEdit(entry) &&
        !entry.message &&
        startsWith(entry.path, edit.path) &&
        (!edit.draft || entry.draft),
    )
    this.entries.push(edit)
  }

  /**
   * The entries that may be sent. An optimistic call beside the queue may have moved rows that the server has not, so the
   * edit of a row that follows one waits for it to end, and so does all that follows that edit.
   */
  get sendable(): (Edit | PendingCall)[] {
    let isForeseen: unknown
    const end = this.entries.findIndex((entry) => {
      if (isEdit(entry)) return isForeseen && entry.path.some((key) => /^\d+$/.test(key))
      isForeseen ||= entry.lane && entry.options.optimistic
      return false
    })
    if (end < 0) return this.entries
    const free = this.entries.slice(0, end)
    return free.filter((entry) => isEdit(entry) || entry.name !== SYNC || !this.#editFollows(entry, free))
  }

  /** What the next commit of a lane carries. It stops at an edit that follows a call, which must not see that edit. */
  next(
    lane: string,
    { calls: maxCalls = 50, updates: maxEdits = 1000 }: Settings,
  ): { edits: Edit[]; calls: PendingCall[] } {
    const edits: Edit[] = []
    const calls: PendingCall[] = []
    let actions = 0
    for (const entry of this.sendable) {
      if (isEdit(entry)) {
        if (actions || edits.length === maxEdits) break
        edits.push(entry)
      } else if (entry.lane === lane && !entry.message) {
        if (entry.name === SYNC) calls.push(entry)
        else if (!entry.held) {
          // Each addition to an island needs a render of its own.
          const isAddition = /pend$/.test(entry.options.mode ?? '')
          // A call that may be sent again shares a commit with no call that may not.
          const isOtherKind = calls.some((other) => other.name !== SYNC && !other.options.once !== !entry.options.once)
          if (actions === maxCalls || (isAddition && actions) || isOtherKind) break
          calls.push(entry)
          actions = isAddition ? maxCalls : actions + 1
        }
      }
    }
    return { edits, calls: calls.filter((call) => call.name !== SYNC || !this.#editFollows(call, edits)) }
  }

  /** Whether a sync stands for an edit that this commit leaves behind. */
  #editFollows(sync: PendingCall, taken: unknown[]): boolean {
    return this.edits.some((edit) => !taken.includes(edit) && startsWith(edit.path, sync.args as string[]))
  }

  /**
   * Points each edit at the same row in a new state, and drops those whose row has gone. An edit was made with the
   * optimistic changes before it in view, and those of the `ended` calls are withdrawn here.
   */
  rebase(known: Dict, after: Dict, ended: PendingCall[], failed?: boolean): void {
    const { edits } = this
    let [before, state] = [known, after]
    this.remove((entry) => {
      if (!isEdit(entry)) {
        before = foresee(before, entry)
        if (ended.includes(entry)) entry.options = { ...entry.options, optimistic: undefined }
        after = foresee(after, entry)
        state = foresee(state, entry)
        return false
      }
      // Under an earlier edit, the rows are the browser's own, and have not moved.
      const isOwn = edits
        .slice(0, edits.indexOf(entry))
        .some(({ path }) => path.length < entry.path.length && startsWith(entry.path, path))
      // A row that was only foreseen has another id than the real one, which takes its place.
      const isForeseen = (): boolean => !failed && !relocate(entry.path, before, known)
      const path = isOwn ? entry.path : (relocate(entry.path, before, after) ?? (isForeseen() && entry.path))
      if (!path) return true
      try {
        state = setIn(state, path, entry.value)
        entry.path = path
      } catch {
        return true
      }
    })
  }
}
