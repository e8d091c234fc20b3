import {
  type ActionInterceptor,
  type ClientComponent,
  type MessageInterceptor,
  Records,
  type Remover,
  type RequestInterceptor,
  TightwireError,
  type Typed,
  type Untyped,
  type Wire,
} from '@tightwire/core/client'
import { installDirectives } from './directives'
import { type DirectiveHandler, directive } from './directives/registry'
import { installEvents } from './events'
import { installExtras, navigate } from './extras'
import { installFailures } from './failures'
import { installForms } from './forms'
import type { Hooks } from './hooks'
import { installLocation } from './location'
import { installMagics } from './magics'
import { type RegionRegistration, registrations } from './regions'
import { installRendering } from './rendering'
import { announce, client, hooks, listen } from './runtime'
import { startTrees, watchPage } from './tree'

/** The options of `start()`. */
export interface StartOptions {
  /** React and Vue components, by the name that `region()` gives them. */
  regions?: Record<string, RegionRegistration>
  /** `false` keeps every region from saving anything in the browser. */
  persist?: boolean
  /** Functions that extend Tightwire before it starts, such as `alpine()`. Each may return what undoes it. */
  plugins?: readonly ((api: Api) => unknown)[]
}

/** `window.Tightwire`. Every registration returns its remover. */
export interface Api {
  /** Starts the components in the page, and those that are added later. */
  start(options?: StartOptions): void
  /** Stops every component, unmounts every region, and takes every listener off the page. */
  stop(): void
  /** Starts what is not started, now and not a moment later. */
  rescan(): void
  first<D extends Typed = Untyped>(): Wire<D> | undefined
  find<D extends Typed = Untyped>(id: string): Wire<D> | undefined
  getByName<D extends Typed = Untyped>(name: string): Wire<D>[]
  all(): ClientComponent[]
  dispatch(event: string, payload?: unknown): void
  dispatchTo(component: string, event: string, payload?: unknown): void
  /** Hears the events that are sent to everyone. */
  on<Payload = unknown>(event: string, listener: (payload: Payload) => void): Remover
  /** Shows another page without a reload. It resolves once that is done, given up or left to the browser. */
  navigate(url: string, options?: { replace?: boolean; preserveScroll?: boolean }): Promise<void>
  /** Defines `wire:<name>`. */
  directive(name: string, handler: DirectiveHandler): Remover
  hook<K extends keyof Hooks>(name: K, listener: Hooks[K]): Remover
  interceptAction(interceptor: ActionInterceptor): Remover
  interceptMessage(interceptor: MessageInterceptor): Remover
  interceptRequest(interceptor: RequestInterceptor): Remover
}

declare global {
  interface Window {
    Tightwire: Api
  }
}

let running: unknown[] | undefined

/** Reading `sessionStorage` itself throws where it is blocked, so each use goes through the global. */
const storage = {
  getItem: (key: string) => sessionStorage.getItem(key),
  setItem: (key: string, value: string) => sessionStorage.setItem(key, value),
  removeItem: (key: string) => sessionStorage.removeItem(key),
}

/**
 * Starts Tightwire. The prebuilt script calls it; call it yourself from a bundle that registers regions.
 *
 * @example
 * start({ regions: { board: reactRegion(Board), chart: async () => vueRegion((await import('./Chart.vue')).default) } })
 */
export function start({ regions, persist = true, plugins = [] }: StartOptions = {}): void {
  if (running || (window.Tightwire && window.Tightwire !== Tightwire)) {
    throw new TightwireError(
      'invalid_config',
      'Tightwire is started already. To use your own bundle in place of the prebuilt script, name it in createApp({ entry }) or createApp({ bundle }).',
    )
  }
  const removers: unknown[] = []
  running = removers
  window.Tightwire = Tightwire
  Object.assign(registrations, regions)
  client.records = persist ? new Records(storage) : undefined
  installMagics()
  for (const install of [
    installDirectives,
    installRendering,
    installForms,
    installEvents,
    installLocation,
    installFailures,
    installExtras,
  ])
    removers.push(...install())
  const boot = (): void => {
    announce(document, 'tightwire:init')
    removers.push(...plugins.map((plugin) => plugin(Tightwire)))
    announce(document, 'tightwire:initializing')
    removers.push(watchPage())
    announce(document, 'tightwire:initialized')
    announce(document, 'tightwire:navigated')
  }
  if (document.readyState === 'loading') removers.push(listen(document, 'DOMContentLoaded', boot))
  else boot()
}

const all = (): ClientComponent[] => [...client.components.values()]

/** The same object as `window.Tightwire`, for code that imports it. */
export const Tightwire: Api = {
  start,
  stop() {
    for (const remove of running?.reverse() ?? []) if (typeof remove === 'function') remove()
    for (const name of Object.keys(registrations)) delete registrations[name]
    running = undefined
  },
  rescan: () => void (running && startTrees([document.body])),
  first: () => all()[0]?.$wire as never,
  find: (id) => client.components.get(id)?.$wire as never,
  getByName: (name) => all().flatMap((component) => (component.name === name ? [component.$wire as never] : [])),
  all,
  dispatch: (name, payload) => client.dispatch({ name, payload }),
  dispatchTo: (to, name, payload) => client.dispatch({ name, payload, to }),
  on: (name, listener) => listen<CustomEvent>(window, name, (event) => listener(event.detail)),
  navigate,
  directive,
  hook: (name, listener) => hooks.on(name, listener),
  interceptAction: (interceptor) => hooks.on('action', interceptor),
  interceptMessage: (interceptor) => hooks.on('commit', interceptor),
  interceptRequest: (interceptor) => hooks.on('request', interceptor),
}
