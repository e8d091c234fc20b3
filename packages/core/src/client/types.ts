import type { ErrorBag } from '../protocol/error-bag'
import type { IslandMode } from '../protocol/messages'
import type { DeepReadonly, Path, ValueAt } from '../protocol/path-types'
import type { Standard } from '../protocol/standard'
import type { ClientComponent } from './component'
import type { Remover } from './emitter'
import type { ActionInterceptor, ClientHooks, MessageInterceptor, RequestInterceptor } from './hooks'
import type { PickedFile, Upload, UploadCallbacks } from './upload-types'

/** The types that a server definition carries. The browser imports these, and none of its code. */
export interface Typed {
  readonly '~types': {
    props: unknown
    state: unknown
    writable: unknown
    draft: unknown
    computed: unknown
    actions: unknown
  }
}

// biome-ignore lint/suspicious/noExplicitAny: a wire whose definition is not named can hold anything
type Anything = Record<string, any>

/** The types of a component whose definition is not named. */
export interface Untyped {
  readonly '~types': {
    props: Anything
    state: Anything
    writable: Anything
    draft: Anything
    computed: Anything
    actions: Anything
  }
}

type Of<D extends Typed, K extends keyof Typed['~types']> = D['~types'][K]
type ActionName<D extends Typed> = keyof Of<D, 'actions'> & string
export type ReadablePath<D extends Typed> = Path<Of<D, 'draft'>>
export type WritablePath<D extends Typed> = Path<Of<D, 'writable'>>
export type WritableValue<D extends Typed, P> = DeepReadonly<ValueAt<Of<D, 'writable'>, P>>

type UploadListeners = [
  finish?: UploadCallbacks['finish'],
  error?: UploadCallbacks['error'],
  progress?: UploadCallbacks['progress'],
  cancelled?: () => void,
]

interface Intercept<D extends Typed, Interceptor> {
  (interceptor: Interceptor): Remover
  (action: ActionName<D>, interceptor: Interceptor): Remover
}

/** The `$` members of a wire. Each also works without its `$`, unless the component has a member of that name. */
export interface WireMembers<D extends Typed> {
  readonly $id: string
  readonly $el: Standard<'HTMLElement'>
  readonly $parent: Wire | undefined
  /** Elements with `wire:ref`, and the wires of children with `ref`. */
  readonly $refs: Anything
  /** Functions that run in the browser: `$js.name = fn` or `$js('name', fn)` defines one, and expressions call `$js.name()`. */
  readonly $js: ((name: string, action: (...args: never[]) => unknown) => void) & Anything
  readonly $errors: ErrorBag & {
    /** Hides messages until the next reply. */
    clear(path?: string): void
  }
  readonly __instance: ClientComponent

  $get<const P extends ReadablePath<D>>(path: P): DeepReadonly<ValueAt<Of<D, 'draft'>, P>>
  /** Writes a field and, unless `live` is `false`, commits it. */
  $set<const P extends WritablePath<D>>(path: P, value: WritableValue<D, P>, live?: boolean): Promise<void>
  $toggle(path: WritablePath<D>, live?: boolean): Promise<void>
  $watch<const P extends ReadablePath<D>>(
    path: P,
    listener: (value: ValueAt<Of<D, 'draft'>, P>, previous: ValueAt<Of<D, 'draft'>, P>) => void,
  ): Remover
  /** Runs now, and again when something that it read through a wire changes. */
  $effect(run: () => void): Remover
  /** Whether any of these fields, or any at all, differs from what the server has. */
  $dirty(paths?: ReadablePath<D> | ReadablePath<D>[]): boolean
  /** Whether any of these actions or fields, or anything at all, is on its way to the server. */
  $loading(...targets: (ActionName<D> | ReadablePath<D>)[]): boolean
  /** With `tightwire/alpine`: a value for `x-data` that is bound both ways to a field. */
  $entangle<const P extends WritablePath<D>>(path: P, live?: boolean): ValueAt<Of<D, 'writable'>, P>

  $call<K extends ActionName<D>>(
    name: K,
    ...args: Of<D, 'actions'>[K] extends (...args: infer Args) => unknown ? Args : never
  ): Of<D, 'actions'>[K] extends (...args: never[]) => infer Result ? Result : never
  /** Sends the waiting edits and renders again. */
  $refresh(): Promise<void>
  $commit(): Promise<void>
  /**
   * A wire whose calls show a change at once. It is withdrawn when the call ends, and runs again on each new state
   * until then, so it must do nothing but change `state`.
   *
   * @example
   * wire.$optimistic((state) => { state.likes++ }).like()
   */
  $optimistic(change: (state: Of<D, 'draft'>) => void): Wire<D>

  /** A wire whose calls render only the islands of this name. */
  $island(name: string, options?: { mode?: IslandMode }): Wire<D>

  /** Uploads a file to a field. It resolves once that has arrived, failed or been cancelled. */
  $upload(path: WritablePath<D>, file: PickedFile, ...callbacks: UploadListeners): Promise<void>
  $uploadMultiple(
    path: WritablePath<D>,
    files: ArrayLike<PickedFile>,
    ...rest: [...UploadListeners, append?: boolean]
  ): Promise<void>
  /** The files that are on their way to a field, or have failed. */
  $uploads(path: WritablePath<D>): readonly Upload[]
  /** Takes the file with this id out of a list, or empties a single field. */
  $removeUpload(path: WritablePath<D>, id?: string, finish?: () => void, error?: () => void): Promise<void>
  $cancelUpload(path: WritablePath<D>, cancelled?: () => void): void

  $dispatch(event: string, payload?: unknown): void
  $dispatchSelf(event: string, payload?: unknown): void
  $dispatchTo(component: string, event: string, payload?: unknown): void
  $dispatchRef(ref: string, event: string, payload?: unknown): void
  /** Dispatches to the elements in this component that match a selector. */
  $dispatchEl(selector: string, event: string, payload?: unknown): void
  $on<Payload = unknown>(event: string, listener: (payload: Payload) => void): Remover
  /** Brings an element, or else the component, into view if its top is out of it. */
  $scrollTo(selector?: string | false): void

  /** A hook for this component only, until it is removed. */
  $hook<K extends keyof ClientHooks>(name: K, listener: ClientHooks[K]): Remover
  $intercept: Intercept<D, ActionInterceptor>
  $interceptAction: Intercept<D, ActionInterceptor>
  $interceptMessage: Intercept<D, MessageInterceptor>
  $interceptRequest: Intercept<D, RequestInterceptor>
  toJSON(): Of<D, 'state'>
}

/** A component in the browser: its actions, its fields (a write is a deferred edit), its exposed values and its props. */
export type Wire<D extends Typed = Untyped> = WireMembers<D> &
  Of<D, 'actions'> &
  Of<D, 'state'> &
  Of<D, 'computed'> &
  Omit<Of<D, 'props'>, keyof Of<D, 'state'>>

/** A component's browser script. `el` is its root element, and `cleanup` takes what must run when it leaves the page. */
export type Script<D extends Typed = Untyped> = (scope: {
  $wire: Wire<D>
  el: Standard<'HTMLElement'>
  cleanup(run: () => void): void
}) => unknown
