import type { Dispatch, Effects, Meta, Settings } from '../protocol/messages'
import type { Dict } from '../protocol/values'
import { cancel } from './calls'
import { ClientComponent } from './component'
import { Emitter } from './emitter'
import type { ClientOptions, Clock, Transport } from './environment'
import { dispatch, installEvents } from './events'
import type { ClientHooks } from './hooks'
import { installLazy } from './lazy'
import { installModels } from './model'
import { installPersistence, savedFields } from './persistence'
import { type CallOptions, SYNC } from './queue'
import { Records } from './records'
import { installRetries } from './retry'
import { Scheduler } from './scheduler'
import type { Uploader } from './upload-types'
import { magics } from './wire'

/** The components of one page. */
export class Client {
  readonly components = new Map<string, ClientComponent>()
  readonly types = new Map<string, Meta>()
  readonly hooks: Emitter<ClientHooks>
  readonly scheduler = new Scheduler(this)
  /** The `$` members of every wire. A host adds those that need a DOM. */
  readonly magics: Dict<(component: ClientComponent, options: CallOptions) => unknown> = { ...magics }
  readonly transport: Transport
  readonly clock: Clock
  readonly url: () => string
  readonly report: (error: unknown) => void
  records: Records | undefined
  /** A host that can move bytes replaces this. */
  upload: Uploader = () => Promise.reject(new Error('This client cannot upload files.'))
  settings: Settings = { base: '/_tightwire' }

  constructor({ transport, clock, storage, url = () => '/', report }: ClientOptions) {
    this.transport = transport
    this.clock = clock
    this.url = url
    this.report = report
    this.records = storage && new Records(storage)
    this.hooks = new Emitter(report)
    for (const install of [installRetries, installLazy, installModels, installEvents, installPersistence]) install(this)
  }

  /** Notes the definitions and the settings that came with a render. */
  readonly learn = ({ types = {}, settings = this.settings }: Effects): void => {
    this.settings = settings
    for (const [name, meta] of Object.entries(types)) this.types.set(name, meta)
  }

  /**
   * Starts a component that the server mounted. Parents come before their children. Once all that arrived together
   * are added, emit `effect` for each, so that their events find their listeners.
   */
  add(snapshot: string, effects: Effects, el?: ClientComponent['el']): ClientComponent {
    this.learn(effects)
    const component = new ClientComponent(this, snapshot, effects)
    component.el = el as ClientComponent['el']
    this.start(component)
    return component
  }

  /** Starts a component, or one that was removed once more, with the state that it had. */
  start(component: ClientComponent): void {
    component.stopped = false
    this.components.set(component.id, component)
    component.parent?.children.add(component)
    this.hooks.emit('component.init', { component, cleanup: (run) => void component.own(run) })
  }

  /** Stops a component. Calls that were already made still go out, and those that wait for a debounce go now. */
  remove(component: ClientComponent): void {
    if (component.stopped) return
    for (const pending of component.queue.calls) {
      if (pending.held && pending.name !== SYNC) cancel(component, pending)
      pending.held = false
    }
    component.stopped = true
    this.components.delete(component.id)
    component.parent?.children.delete(component)
    component.events.emit('stop')
    this.scheduler.wake(component)
  }

  /** Saves what the user has entered in every component, from now on, because the page is about to be loaded again. */
  saveAll(): void {
    for (const component of this.components.values()) savedFields.get(component)?.activate()
  }

  /** Goes where a refused request was redirected, as to a sign-in, and keeps what the user has entered for their return. */
  leaveFor(url: string, component: ClientComponent): void {
    this.saveAll()
    this.hooks.emit('effect', { component, effects: { redirect: { url } } })
  }

  dispatch(event: Dispatch, source?: ClientComponent): void {
    dispatch(this, event, source)
  }
}

/** Creates the browser's side, for a host that brings its own transport. Pages use `start()` from `tightwire/dom`. */
export const createClient = (options: ClientOptions): Client => new Client(options)
