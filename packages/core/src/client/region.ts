import { TightwireError } from '../protocol/error'
import { ErrorBag } from '../protocol/error-bag'
import type { DeepReadonly } from '../protocol/path-types'
import { formatPath, getIn, type Keys, type PathInput, parsePath, setIn } from '../protocol/paths'
import type { Standard } from '../protocol/standard'
import { clone, type Dict, equal, own } from '../protocol/values'
import { isLoading } from './calls'
import { type ClientComponent, type SetOptions, TYPING_DELAY } from './component'
import { Emitter, type Remover } from './emitter'
import { type SavedFields, savedFields } from './persistence'
import { share } from './share'
import { fromControlText, type TextControl, toControlText } from './text'
import type { ReadablePath, Typed, Wire, WritablePath, WritableValue } from './types'
import { writable } from './writable'

/** What `start({ regions })` takes: a way to mount a framework's app in a region's element. */
export interface RegionRenderer {
  /** `false` keeps every region of this registration from saving anything. */
  persist?: boolean | undefined
  /** An event in a part that has yet to hydrate makes it do so, as in React, which then misses what the event changed. */
  hydratesOnEvents?: boolean
  /**
   * Returns what unmounts it. `report` takes an error that the app throws later. If `region.hydrating`, the host holds
   * the server's render: take that over, and then call `region.hydrated()`.
   */
  mount(host: Standard<'HTMLElement'>, region: Region, report: (error: unknown) => void): Remover
}

/** What `createApp({ regions })` takes: a way to render a framework's app as HTML. */
export interface ServerRegion {
  render(region: Region): string | Promise<string>
}

/** The members of `useWire()` that React and Vue have in common. */
export interface RegionMembers<D extends Typed, Local> {
  readonly props: DeepReadonly<D['~types']['props']>
  /** The computed values with `expose`. */
  readonly computed: DeepReadonly<D['~types']['computed']>
  readonly errors: ErrorBag
  /** What a running action has streamed so far, by target. A target is gone once the action's reply has come. */
  readonly streams: Readonly<Dict<string | undefined>>
  /** The actions, and the rest of `$wire`. */
  readonly wire: Wire<D>
  /** Whether any of these actions or fields is on its way to the server. */
  isLoading(...targets: ((keyof D['~types']['actions'] & string) | ReadablePath<D>)[]): boolean
  /** Writes a field at once, and commits it. Text waits for a pause in typing, and `{ live: false }` for the next commit. */
  set<const P extends WritablePath<D>>(path: P, value: WritableValue<D, P>, options?: SetOptions): Promise<void>
  setLocal<K extends keyof Local & string>(key: K, value: Local[K] | ((previous: Local[K]) => Local[K])): void
  /**
   * Props for a text input, a textarea or a select that is bound to a field. The text is converted as `wire:model`'s is,
   * and stays in the control if it cannot be. Give a date input's `type` here.
   *
   * @example
   * <input {...bind('post.age')} />
   * <input v-bind="bind('post.due', { type: 'date' })">
   */
  bind(path: WritablePath<D>, options?: SetOptions & { type?: string }): Binding
  /** Forgets what this region and its component have saved. What is on the screen stays. */
  clearPersisted(): void
}

export interface Binding {
  value: string
  type?: string
  'aria-invalid': true | undefined
  onChange(event: { target: unknown }): void
}

/** How a bridge learns of reads. It returns `read()`, and arranges to hear when that changes. `key` names the read. */
export type Track = <T>(key: string, read: () => T) => T

/** The state behind one mounted region: its component's, its `local` state and its props. */
export class Region {
  local: Dict = {}
  /** What the template passed as `region(name, { props })`. */
  props: Dict = {}
  /** While this is true the region shows what the server mounted, without edits and restored state, as the server's render does. */
  hydrating: boolean
  /** Keeps the ids that a framework makes for a server-rendered region from those of its neighbours. */
  readonly idPrefix: string | undefined
  readonly #events: Emitter<{ change(): void; hydrated(): void }>
  readonly #saved: SavedFields | undefined
  readonly #key: string
  /** The part of `local` that is not worth saving. */
  #baseline: Dict = {}
  /** The text that this region's controls hold for fields of another type, so that "1.0" is not cut to "1". */
  readonly #typed = new Map<string, [path: Keys, text: unknown, inState: boolean]>()
  #state: Dict = {}

  /** With a `name`, which is unique in the component, the region saves its state. `prerendered` names one that the server renders. */
  constructor(
    readonly component: ClientComponent,
    name?: string,
    prerendered?: string,
  ) {
    this.hydrating = prerendered !== undefined
    this.idPrefix =
      prerendered && `${component.id}-${prerendered}-`.replace(/[^a-z\d-]/gi, (c) => `_${c.charCodeAt(0)}_`)
    this.#events = new Emitter(component.client.report)
    this.#saved = name === undefined ? name : savedFields.get(component)
    this.#key = `${this.#saved?.key}:${name}`
    if (this.#saved) {
      this.#saved.activate()
      this.local = component.client.records?.read(this.#key) ?? {}
    }
  }

  readonly subscribe = (listener: () => void): Remover => {
    const removers = [this.component.subscribe(listener), this.#events.on('change', listener)]
    return () => {
      for (const remove of removers) remove()
    }
  }

  /** Shows the present state, once the framework has taken over the server's render. A part that is later calls it again. */
  hydrated(): void {
    if (this.idPrefix === undefined) return
    this.hydrating = false
    this.#events.emit('hydrated')
    this.#events.emit('change')
  }

  onHydrated(listener: () => void): Remover {
    return this.#events.on('hydrated', listener)
  }

  /** The component's state. `v-model` reads its text back from there, so text that the value would not give is laid over it. */
  get state(): Dict {
    const { component } = this
    if (this.hydrating) return component.served.state
    let { state } = component
    for (const [key, [path, text, inState]] of this.#typed) {
      if (!component.shows(path, text)) this.#typed.delete(key)
      else if (
        inState &&
        component.get(path.slice(0, -1)) &&
        (component.draft(path) || text !== `${component.get(path) ?? ''}`)
      )
        state = setIn(state, path, text)
    }
    this.#state = state === component.state ? state : share(this.#state, state)
    return this.#state
  }

  #write(path: Keys, value: unknown, options: SetOptions | undefined, inState: boolean): Promise<void> {
    const { kind } = this.component.shape(path)
    const isText = typeof value === 'string'
    if (isText && kind !== 'string') this.#typed.set(formatPath(path), [path, value, inState])
    else this.#typed.delete(formatPath(path))
    const sent = this.component.set(path, value, { debounce: isText && kind !== 'enum' ? TYPING_DELAY : 0, ...options })
    this.#events.emit('change')
    return sent
  }

  readonly set = (path: PathInput, value: unknown, options?: SetOptions): Promise<void> =>
    this.#write(parsePath(path), value, options, false)

  setProps(props: Dict): void {
    this.props = share(this.props, props)
    this.#events.emit('change')
  }

  /** Gives `local` the keys that it lacks. */
  seed(initial: object = {}): void {
    this.#baseline = { ...initial, ...this.#baseline }
    if (Object.keys(initial).some((key) => !Object.hasOwn(this.local, key)))
      this.local = { ...clone(initial), ...this.local }
  }

  writeLocal(path: Keys, value: unknown): void {
    this.local = share(this.local, setIn(this.local, path, value))
    this.#events.emit('change')
    if (!this.#saved) return
    const { client } = this.component
    try {
      client.records?.write(
        this.#key,
        Object.fromEntries(Object.entries(this.local).filter(([key, each]) => !equal(each, own(this.#baseline, key)))),
      )
    } catch (error) {
      client.report(error)
    }
  }

  readonly setLocal = (key: string, value: unknown): void =>
    this.writeLocal([key], typeof value === 'function' ? value(own(this.local, key)) : value)

  readonly clearPersisted = (): void => {
    this.#baseline = this.local
    this.#saved?.clear()
    if (this.#saved) this.component.client.records?.write(this.#key, {})
  }

  /**
   * The members of `useWire()`. With `flags`, `state` and `local` can be written at any depth, and carry those flags.
   * While `isBehind()`, they show what was served, to a part that hydrates after the rest of the region.
   */
  members(track: Track, flags?: Dict, writes?: SetOptions, isBehind?: () => boolean): Dict {
    const { component, set, setLocal, clearPersisted } = this
    const hydrating = (): boolean => isBehind?.() || this.hydrating
    const state = (): Dict => (hydrating() ? component.served.state : this.state)
    const view = (group: string, read: () => Dict, write?: (path: Keys, value: unknown) => void): Dict => {
      const field = (key: string): unknown =>
        track(`${group}.${key}`, () => (key ? own(read(), key) : `${Object.keys(read())}`))
      if (flags && write) return writable({ read, write, touch: field, flags })
      return new Proxy(
        {},
        {
          get: (_, key) => (typeof key === 'string' ? field(key) : undefined),
          set: () => false,
          has: (_, key) => key in read(),
          ownKeys() {
            field('')
            return Object.keys(read())
          },
          getOwnPropertyDescriptor: (_, key) => Object.getOwnPropertyDescriptor(read(), key),
        },
      )
    }
    const source = (): ClientComponent['served'] => (hydrating() ? component.served : component)
    const errors = new ErrorBag(() => track('errors', () => source().messages))
    const textAt = (path: Keys, type?: string): string => {
      if (hydrating()) return toControlText(getIn(state(), path), type)
      const [, text] = this.#typed.get(formatPath(path)) ?? []
      return toControlText(text !== undefined && component.shows(path, text) ? text : component.input(path), type)
    }
    return {
      bind(target: string, { type, ...options }: SetOptions & { type?: string } = {}) {
        const path = parsePath(target)
        const onChange = (event: { target: TextControl }): void =>
          void set(path, fromControlText(event.target, component.shape(path)), options)
        // Vue's change event, unlike React's, waits for the control to be left.
        return {
          value: track(`text.${target}.${type}`, () => textAt(path, type)),
          onChange,
          'aria-invalid': errors.has(path) || undefined,
          ...(type && { type }),
          ...(flags && { onInput: onChange }),
        }
      },
      state: view('state', state, (path, value) => this.#write(path, value, writes, true)),
      local: view(
        'local',
        () => (hydrating() ? this.#baseline : this.local),
        (path, value) => this.writeLocal(path, value),
      ),
      props: view('props', () => source().props),
      computed: view('computed', () => source().computed),
      streams: view('streams', () => source().streams),
      errors,
      isLoading: (...targets: string[]) =>
        track(`loading.${targets}`, () => !hydrating() && isLoading(component, ...targets)),
      wire: component.$wire,
      set,
      setLocal,
      clearPersisted,
    }
  }
}

/** The error of a `useWire()` that is outside any region. */
export const noRegion = (provider: string): Error =>
  new TightwireError(
    'invalid_config',
    `useWire() must be called inside a region. In a test, give the component a wire with ${provider}.`,
  )
