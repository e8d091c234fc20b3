import { TightwireError } from '../protocol/error'
import { ErrorBag } from '../protocol/error-bag'
import type { Effects, Link, Meta, Success } from '../protocol/messages'
import {
  applyChanges,
  formatPath,
  getIn,
  type Keys,
  type PathInput,
  parsePath,
  setIn,
  startsWith,
} from '../protocol/paths'
import { type Reading, readScalar, type Shape, shapesAlong } from '../protocol/shape'
import { type Merge, peek, type SnapshotData } from '../protocol/snapshot'
import type { Standard } from '../protocol/standard'
import { clone, type Dict, decode, equal, mapValues, own } from '../protocol/values'
import { call, sync } from './calls'
import type { Client } from './client'
import { Emitter, type Remover } from './emitter'
import type { Message } from './message'
import { type CallOptions, foresee, isEdit, Queue } from './queue'
import { share } from './share'
import type { Wire } from './types'
import type { Upload } from './upload-types'
import { createWire } from './wire'

export interface SetOptions {
  /** `false` keeps the edit in the browser until the next commit. */
  live?: boolean | undefined
  /** How long a live edit waits for another, in milliseconds. */
  debounce?: number | undefined
}

/** How long typing may pause before a live edit is sent. */
export const TYPING_DELAY = 150

/** Converts a value, or each item of a list of plain values, to the type of a shape. */
function read(shape: Shape, value: unknown): Reading {
  const { item } = shape
  if (!item || item.item || item.keys || !(Array.isArray(value) || value instanceof Set)) {
    return value instanceof Object && !(value instanceof Date) && (item || shape.keys)
      ? { value }
      : readScalar(shape, value)
  }
  const items = [...value].map((each) => readScalar(item, each))
  const values = items.map((each) => each.value)
  return items.find((each) => each.misfit) ?? { value: shape.kind === 'set' ? new Set(values) : values }
}

/** A component in the browser: what the server last said, with the user's edits laid over it. */
export class ClientComponent {
  readonly id: string
  readonly name: string
  /** Its root element, where there is a DOM. */
  el!: Standard<'HTMLElement'>
  snapshot!: string
  /** Changes from commits that ran beside the queue, which the snapshot does not hold yet. */
  merges: string[] = []
  data!: SnapshotData
  /** The state as the server has it. */
  server: Dict = {}
  props: Dict = {}
  computed: Dict = {}
  messages: Dict<string[]> = {}
  /** What running actions have streamed, by target. */
  readonly streams: Dict<string> = Object.create(null)
  /** The files that are on their way, or have failed. It is replaced at each change. */
  uploads: readonly Upload[] = []
  /** Uploads that a submit must wait for. */
  readonly uploading = new Set<Promise<unknown>>()
  link: Link | undefined
  /** Children that the page should have and does not. The next commit asks for them again. */
  lost: string[] = []
  stopped = false
  /** The replies that came while it was stopped. The host shows them if it starts again. */
  readonly unshown: Success[] = []
  readonly errors = new ErrorBag(() => this.messages)
  readonly queue = new Queue()
  /** The message in flight on each lane. */
  readonly lanes = new Map<string, Message>()
  readonly children = new Set<ClientComponent>()
  readonly events: Emitter<{ change(): void; stop(): void }>
  readonly $wire: Wire
  /** What the server mounted it with, and so rendered its regions from. */
  readonly served: Pick<ClientComponent, 'state' | 'props' | 'computed' | 'messages' | 'streams'>
  #view: Dict = {}
  #stale = true

  constructor(
    readonly client: Client,
    snapshot: string,
    effects: Effects,
  ) {
    this.events = new Emitter(client.report)
    this.link = effects.link
    this.adopt(snapshot, [], effects)
    this.served = {
      state: this.server,
      props: this.props,
      computed: this.computed,
      messages: this.messages,
      streams: {},
    }
    this.id = this.data.id
    this.name = this.data.name
    this.$wire = createWire(this)
  }

  get meta(): Meta {
    return this.client.types.get(this.name) as Meta
  }

  get parent(): ClientComponent | undefined {
    return this.link && this.client.components.get(this.link.parent)
  }

  /** The state as the user sees it. A part that has not changed keeps its identity. */
  get state(): Dict {
    if (this.#stale) {
      this.#stale = false
      let state = this.server
      const bound = this.boundTo(this.link?.model?.field ?? [])
      if (bound) state = setIn(state, this.link?.model?.field as Keys, bound[0].get(bound[1]))
      for (const entry of this.queue.entries) {
        try {
          if (!isEdit(entry)) state = foresee(state, entry, this.client.report)
          else if (!entry.draft) state = setIn(state, entry.path, entry.value)
        } catch (error) {
          this.client.report(error)
        }
      }
      this.#view = share(this.#view, state)
    }
    return this.#view
  }

  /** Takes on what the server sent. Subscribers hear of it with the next {@link changed}. */
  adopt(snapshot: string, merges: string[], effects: Effects): void {
    this.snapshot = snapshot
    this.merges = merges
    this.data = merges.reduce(
      (data, merge) => applyChanges(data, peek<Merge>(merge).changes),
      peek<SnapshotData>(snapshot),
    )
    this.server = share(this.server, decode(this.data.state) as Dict)
    this.props = share(this.props, decode(this.data.props) as Dict)
    this.computed = share(this.computed, { ...this.computed, ...mapValues(effects.computed ?? {}, decode) })
    this.messages = share(this.messages, this.data.memo.errors ?? {})
    this.#stale = true
  }

  /** Tells subscribers, and children that show a field of this component, that something may have changed. */
  changed(): void {
    this.#stale = true
    for (const child of this.children) if (child.link?.model) child.changed()
    this.events.emit('change')
  }

  /** Ties a registration to the component's life: it is removed when the component stops, or when the result is called. */
  own(remove: Remover): Remover {
    const forget = this.events.on('stop', () => disown())
    const disown = (): void => {
      forget()
      remove()
    }
    return disown
  }

  subscribe(listener: () => void): Remover {
    return this.events.on('change', listener)
  }

  /** For a path in a modelable field that a parent has bound: that parent, and its path. The value lives there. */
  boundTo(path: Keys): [ClientComponent, Keys] | undefined {
    const { parent, link } = this
    const model = link?.model
    if (parent && model && startsWith(path, model.field))
      return [parent, [...model.path, ...path.slice(model.field.length)]]
  }

  get(path: PathInput): unknown {
    return getIn(this.state, parsePath(path))
  }

  /** What the user entered at a path, if it could not be given the field's type. */
  draft(path: Keys): { value: unknown } | undefined {
    const bound = this.boundTo(path)
    if (bound) return bound[0].draft(bound[1])
    const edit = this.queue.edits.findLast((entry) => startsWith(path, entry.path))
    if (edit) return edit.draft && edit.path.length === path.length ? edit : undefined
    for (let depth = path.length; depth && this.data.memo.drafts; depth--) {
      const value = own(this.data.memo.drafts, formatPath(path.slice(0, depth)))
      if (value !== undefined) return { value: getIn(value, path.slice(depth)) }
    }
  }

  /** What a control that is bound to the path should hold. */
  input(path: Keys): unknown {
    return (this.draft(path) ?? { value: this.get(path) }).value
  }

  /** The shape of a path that the browser may write. It throws for any other. */
  shape(path: Keys): Shape {
    const shapes = shapesAlong({ kind: 'object', keys: this.meta.fields }, path)
    const problem = !shapes?.length ? 'unknown' : shapes.some((shape) => shape.locked) && 'locked'
    if (!problem) return shapes?.at(-1) as Shape
    throw new TightwireError(
      `${problem}_field`,
      `Cannot write "${formatPath(path)}" of component "${this.name}": the field is ${problem}.`,
    )
  }

  /** Whether a control's value means what the path holds, as "1.50" means 1.5. Such a control is left alone. */
  shows(path: Keys, input: unknown): boolean {
    const draft = this.draft(path)
    if (draft) return equal(draft.value, input)
    const { value, misfit } = read(this.shape(path), input)
    return !misfit && equal(value, this.get(path))
  }

  /** Writes a field. A live write resolves once the server has it. */
  set(
    target: PathInput,
    input: unknown,
    { live = true, debounce = 0 }: SetOptions = {},
    options?: CallOptions,
  ): Promise<void> {
    const path = parsePath(target)
    const shape = this.shape(path)
    const bound = this.boundTo(path)
    const isNew = !this.shows(path, input) || this.queue.calls.some((each) => each.options.optimistic)
    if (bound && isNew) {
      const delay = debounce || (typeof input === 'string' && shape.kind === 'string' && !live ? TYPING_DELAY : 0)
      bound[0].set(bound[1], input, { live: !!this.link?.model?.live, debounce: delay })
    } else if (isNew) {
      const { value, misfit } = read(shape, clone(input))
      // This throws for a key that a list cannot have.
      setIn(this.state, path, value)
      this.queue.edit({ path, value: misfit ? clone(input) : value, draft: !!misfit })
      this.changed()
      this.client.hooks.emit('edit', { component: this, path })
    }
    const isUnsent = isNew || this.queue.edits.some((edit) => startsWith(path, edit.path))
    return live && isUnsent ? this.sync(path, debounce, options) : Promise.resolve()
  }

  /** Sends the edits that are waiting, if there are any. Syncs of one path share a debounce. */
  sync(path: Keys = [], debounce = 0, options: CallOptions = {}): Promise<void> {
    return sync(this, path, debounce, options) as Promise<void>
  }

  /** Calls an action. The promise may be ignored: a failure is reported either way. */
  call(name: string, args: unknown[] = [], options: CallOptions = {}): Promise<unknown> {
    return call(this, name, args, options)
  }

  /** Whether the user's value at any of the paths, or at all, differs from the server's. */
  isDirty(paths: Keys[] = [[]]): boolean {
    return paths.some((path) => {
      const bound = path.length > 0 && this.boundTo(path)
      const hasDraft = this.queue.edits.some((edit) => edit.draft && startsWith(edit.path, path))
      return bound ? bound[0].isDirty([bound[1]]) : hasDraft || !equal(this.get(path), getIn(this.server, path))
    })
  }

  whileUploading<T>(work: Promise<T>): Promise<T> {
    const done = (): unknown => this.uploading.delete(work)
    this.uploading.add(work)
    work.then(done, done)
    return work
  }

  /** Calls back when the value at a path changes, whoever changed it. */
  watch(path: PathInput, listener: (value: unknown, previous: unknown) => void): Remover {
    let last = this.get(path)
    return this.subscribe(() => {
      const previous = last
      last = this.get(path)
      if (!equal(last, previous)) listener(last, previous)
    })
  }
}
