import { ErrorBag } from '../protocol/error-bag'
import { type PathInput, parsePath, startsWith } from '../protocol/paths'
import { type Dict, own } from '../protocol/values'
import { isLoading } from './calls'
import type { ClientComponent } from './component'
import type { Remover } from './emitter'
import type { ActionInterceptor, ClientHooks, MessageInterceptor, RequestInterceptor } from './hooks'
import type { CallOptions } from './queue'
import type { Wire } from './types'
import { cancelUploads, removeUpload, upload, uploadsAt } from './upload-members'
import type { UploadCallbacks } from './upload-types'
import { writable } from './writable'

/** Reads something, and tells whoever is tracking reads. */
function tracked<T>(component: ClientComponent, key: string, read: () => T): T {
  component.client.hooks.emit('read', { component, key, read })
  return read()
}

/** Runs a function now, and again whenever something that it read through a wire has changed. */
function effect(owner: ClientComponent, run: () => void): Remover {
  let removers: Remover[] = []
  const stop = (): void => {
    for (const remove of removers.splice(0)) remove()
  }
  const rerun = (): void => {
    stop()
    const reads: Parameters<ClientHooks['read']>[0][] = []
    const untrack = owner.client.hooks.on('read', (event) => reads.push(event))
    try {
      run()
    } finally {
      untrack()
      removers = reads.map(({ component, read }) => {
        const value = read()
        return component.subscribe(() => Object.is(read(), value) || rerun())
      })
    }
  }
  rerun()
  return owner.own(stop)
}

/** `$interceptX([action], interceptor)`: the hook, for this component only, and for one action if it is named. */
function intercept<Context>(
  hook: 'action' | 'commit' | 'request',
  calls: (context: Context, component: ClientComponent) => { name: string }[] | undefined,
) {
  return (component: ClientComponent) =>
    (...args: unknown[]): Remover => {
      const interceptor = args.pop() as (context: Context) => void
      const listener = (context: Context): void => {
        const own = calls(context, component)
        if (own && (!args.length || own.some(({ name }) => name === args[0]))) interceptor(context)
      }
      return component.own(component.client.hooks.on(hook, listener as never))
    }
}

const interceptAction = intercept<Parameters<ActionInterceptor>[0]>('action', ({ action }, component) =>
  action.component === component ? [action] : undefined,
)

const states = new WeakMap<ClientComponent, Dict>()

/** The state as `$wire` offers it: writes at any depth become deferred edits. */
function stateOf(component: ClientComponent): Dict {
  const state =
    states.get(component) ??
    writable({
      read: () => component.state,
      write: (path, value) => component.set(path, value, { live: false }),
      touch: (key) => tracked(component, `state.${key}`, () => own(component.state, key)),
    })
  states.set(component, state)
  return state
}

type Magic = (component: ClientComponent, options: CallOptions) => unknown

type Callback<K extends keyof UploadCallbacks> = UploadCallbacks[K]

const uploadMagic: Magic =
  (component) =>
  (
    path: PathInput,
    files: unknown,
    finish: Callback<'finish'>,
    error: Callback<'error'>,
    progress: Callback<'progress'>,
    cancelled: Callback<'cancelled'>,
    append?: boolean,
  ) =>
    upload(component, path, files, { finish, error, progress, cancelled, append })

/** The `$` members that need no DOM. {@link Wire} documents them. */
export const magics: Dict<Magic> = {
  $id: (component) => component.id,
  $parent: ({ parent }, { origin, async, renderless }) => parent && createWire(parent, { origin, async, renderless }),
  $get: (component) => (path: PathInput) => tracked(component, `get.${path}`, () => component.get(path)),
  $set:
    (component, options) =>
    (path: PathInput, value: unknown, live = true) =>
      component.set(path, value, { live }, options),
  $toggle:
    (component, options) =>
    (path: PathInput, live = true) =>
      component.set(path, !component.get(path), { live }, options),
  $watch: (component) => (path: PathInput, listener: () => void) => component.own(component.watch(path, listener)),
  $effect: (component) => (run: () => void) => effect(component, run),
  $dirty: (component) => (paths?: string | string[]) =>
    tracked(component, `dirty.${paths}`, () =>
      component.isDirty(paths === undefined ? paths : [paths].flat().map(parsePath)),
    ),
  $loading:
    (component) =>
    (...names: string[]) =>
      tracked(component, `loading.${names}`, () => isLoading(component, ...names)),
  $errors: (component) =>
    Object.assign(new ErrorBag(() => tracked(component, 'errors', () => component.messages)), {
      clear(path: PathInput = []) {
        const kept = Object.entries(component.messages).filter(([key]) => !startsWith(parsePath(key), parsePath(path)))
        component.messages = Object.fromEntries(kept)
        component.changed()
      },
    }),
  $call:
    (component, options) =>
    (name: string, ...args: unknown[]) =>
      component.call(name, args, options),
  $refresh: (component, options) => () => component.call('$refresh', [], options),
  $commit: (component, options) => () => component.call('$refresh', [], options),
  $optimistic: (component, options) => (optimistic: () => void) => createWire(component, { ...options, optimistic }),
  $island:
    (component, options) =>
    (island: string, { mode }: CallOptions = {}) =>
      createWire(component, { ...options, island, mode }),
  $upload: uploadMagic,
  $uploadMultiple: uploadMagic,
  $uploads: (component) => (path: PathInput) =>
    tracked(component, 'uploads', () => component.uploads) && uploadsAt(component, parsePath(path)),
  $removeUpload: (component) => (path: PathInput, id?: string, finish?: () => void, error?: () => void) => {
    const removed = removeUpload(component, path, id)
    removed.then(finish, error ?? (() => {}))
    return removed
  },
  $cancelUpload: (component) => (path: PathInput, cancelled?: () => void) => {
    cancelUploads(component, path)
    cancelled?.()
  },
  $dispatch: (component) => (name: string, payload?: unknown) =>
    component.client.dispatch({ name, payload }, component),
  $dispatchSelf: (component) => (name: string, payload?: unknown) =>
    component.client.dispatch({ name, payload, self: true }, component),
  $dispatchTo: (component) => (to: string, name: string, payload?: unknown) =>
    component.client.dispatch({ name, payload, to }, component),
  $dispatchRef: (component) => (ref: string, name: string, payload?: unknown) =>
    component.client.dispatch({ name, payload, ref }, component),
  $on: (component) => (name: string, listener: (payload: unknown) => void) =>
    component.own(
      component.client.hooks.on('dispatch', (event) => {
        if (event.name === name && (event.targets?.includes(component) ?? true)) listener(event.payload)
      }),
    ),
  $refs: (component) =>
    Object.fromEntries(
      [...component.children].flatMap((child) => (child.link?.ref ? [[child.link.ref, child.$wire]] : [])),
    ),
  $hook: (component) => (name: keyof ClientHooks, listener: (event: unknown) => unknown) =>
    component.own(
      component.client.hooks.on(
        name,
        (event: { component?: unknown }) =>
          ((event.component ?? component) === component ? listener(event) : undefined) as never,
      ),
    ),
  $intercept: interceptAction,
  $interceptAction: interceptAction,
  $interceptMessage: intercept<Parameters<MessageInterceptor>[0]>('commit', ({ message }, component) =>
    message.component === component ? message.payload.calls : undefined,
  ),
  $interceptRequest: intercept<Parameters<RequestInterceptor>[0]>(
    'request',
    ({ request }, component) => request.messages.find((message) => message.component === component)?.payload.calls,
  ),
  __instance: (component) => component,
  toJSON: (component) => () => component.state,
}

/** A component's `$wire`. Calls that are made through it carry `options`. */
export function createWire(component: ClientComponent, options: CallOptions = {}): Wire {
  const { client } = component
  const lookUp = (key: string | symbol): (() => unknown) | undefined => {
    if (typeof key !== 'string') return
    const { actions, fields } = component.meta
    if (own(actions, key))
      return () =>
        (...args: unknown[]) =>
          component.call(key, args, options)
    if (own(fields, key)) return () => stateOf(component)[key]
    for (const group of ['computed', 'props'] as const) {
      if (Object.hasOwn(component[group], key))
        return () => tracked(component, `${group}.${key}`, () => component[group][key])
    }
    const magic = own<Magic>(client.magics, key) ?? own<Magic>(client.magics, `$${key}`)
    return magic && (() => magic(component, options))
  }
  return new Proxy({} as Wire, {
    get: (_, key) => lookUp(key)?.(),
    has: (_, key) => !!lookUp(key),
    set: (_, key: string, value) => Reflect.set(stateOf(component), key, value),
  })
}
