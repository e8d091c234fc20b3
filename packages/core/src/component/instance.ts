import type { Render } from '../html/settle'
import type { Html } from '../html/template'
import type { Call, Commit, Effects, Frame, Meta, Success } from '../protocol/messages'
import type { Keys } from '../protocol/paths'
import type { Memo } from '../protocol/snapshot'
import type { Dict, Json } from '../protocol/values'
import type { HookName } from './blueprint'
import type { Awaitable, Visit } from './environment'
import type { Download } from './features/download'
import type { PageRegions } from './features/prerender'
import type { Plan } from './plan'
import type { Server } from './server'
import type { Resolved } from './updates'

/**
 * The points at which a feature can act: the hooks that users get, and these.
 * - `prepare`: the state is there, and the guards have yet to run.
 * - `mounted`: every `mount` hook has run.
 * - `written`: one update is made, but for the parts that could not be given their type.
 * - `assigned`: every update is made, and no `updated` hook has run.
 * - `calling`: the `updated` hooks have run, and the calls are next.
 * - `call`: one call is next.
 * - `called`: every call has run.
 * - `template`: the `rendering` hooks have run, and the template is next.
 * - `parts`: the template has run, or was passed over for parts of it, and the `rendered` hooks are next.
 * - `sealing`: the `dehydrate` hooks have run, and the snapshot is next.
 */
export type Phase =
  | HookName
  | 'prepare'
  | 'mounted'
  | 'written'
  | 'assigned'
  | 'calling'
  | 'call'
  | 'called'
  | 'template'
  | 'parts'
  | 'sealing'

export interface Step {
  run(instance: Instance, ...args: unknown[]): unknown
  /** The definition's own hook, whose errors go to its `exception` hooks. */
  own?: boolean
  watch?: Keys | undefined
}

/** A call whose name and arguments have been checked. */
export interface Runnable {
  name: string
  renderless?: boolean | undefined
  run(): unknown
}

interface PhaseArguments {
  written: [write: Resolved]
  assigned: [paths: Keys[]]
  call: [call: Runnable]
  parts: [render: Render | undefined]
  rendered: [output: Html]
  exception: [error: unknown, stop: () => void]
}

/** A part of the framework. The kernel knows none by name. */
export interface Feature {
  /** Whether a definition needs the hooks at all. */
  applies?(plan: Plan): boolean
  hooks?: {
    [P in Phase]?: (instance: Instance, ...args: P extends keyof PhaseArguments ? PhaseArguments[P] : []) => unknown
  }
  /** Members of the scope that callbacks get. Each is made when a callback asks for it. */
  scope?: Dict<(instance: Instance) => unknown>
  /** Calls that the browser can make besides actions. Each checks its arguments, and changes nothing until it is run. */
  calls?: Dict<(instance: Instance, call: Call) => Awaitable<Runnable>>
}

/** What a parent's render gives to a child. Values are encoded. */
export interface Handed {
  props: Dict<Json>
  model?: Json | undefined
  slots?: string[] | undefined
}

/** What the components of one request share. */
export class Exchange {
  /** What parents handed to children that are already mounted, by id. */
  readonly handed = new Map<string, Handed>()
  readonly downloads: Download[] = []
  readonly deferred: Promise<unknown>[] = []
  /** Only a mount has it. What a commit adds, the browser loads and renders by itself. */
  page: PageRegions | undefined

  constructor(
    readonly server: Server,
    readonly visit: Visit,
    /** Sends a frame ahead of the response, where the host can. */
    readonly emit?: (frame: Frame) => Awaitable<void>,
  ) {}

  /** Starts work that its caller does not wait for, and that must be over before the reply is sent. */
  defer(work: Promise<unknown>): void {
    work.catch(() => {})
    this.deferred.push(work)
  }

  async settled(): Promise<void> {
    await Promise.all(this.deferred)
  }
}

const INSTANCE = Symbol('instance')

/** The prototype of every scope. Its members are getters, so a request pays only for those that it uses. */
export function scopePrototype(features: readonly Feature[]): object {
  const prototype = {}
  for (const feature of features) {
    for (const [name, make] of Object.entries(feature.scope ?? {})) {
      Object.defineProperty(prototype, name, {
        enumerable: true,
        configurable: true,
        get(this: { [INSTANCE]: Instance }): unknown {
          return make(this[INSTANCE])
        },
      })
    }
  }
  return prototype
}

/** One component during one request. */
export class Instance {
  readonly server: Server
  readonly visit: Visit
  readonly scope: object
  props: Dict = {}
  /** The props as the snapshot holds them. */
  encodedProps: Dict<Json> = {}
  state: Dict = {}
  memo: Memo = {}
  readonly effects: Effects = {}
  /** The commit that is being applied. There is none during a mount. */
  commit: Commit | undefined
  handed: Handed | undefined
  /** Its snapshot was made for a definition that declared something else. */
  outdated = false
  skipRender = false
  /** Only parts of the component are to be rendered, by the features that own them, and not its template. */
  partial = false
  islands: Success['islands']
  /** The definitions that this render mounts. A child adds to the list of the render that it is part of. */
  types: Dict<Meta> | undefined
  private locals: Map<object, unknown> | undefined

  constructor(
    readonly exchange: Exchange,
    readonly plan: Plan,
    readonly id: string,
  ) {
    this.server = exchange.server
    this.visit = exchange.visit
    this.scope = Object.create(this.server.scopePrototype)
    ;(this.scope as { [INSTANCE]: Instance })[INSTANCE] = this
  }

  /** A feature's own data for this instance, made on first use. */
  local<T>(Data: new (instance: Instance) => T): T {
    this.locals ??= new Map()
    let data = this.locals.get(Data) as T | undefined
    if (!data) {
      data = new Data(this)
      this.locals.set(Data, data)
    }
    return data
  }

  /** The same, only if it has been made. */
  existing<T>(Data: new (instance: Instance) => T): T | undefined {
    return this.locals?.get(Data) as T | undefined
  }
}
