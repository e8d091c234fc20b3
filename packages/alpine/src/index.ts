import {
  type ClientComponent,
  clone,
  type Dict,
  equal,
  parsePath,
  Region,
  type Remover,
  Signals,
  TYPING_DELAY,
} from '@tightwire/core/client'
import type { Api } from '@tightwire/dom'
import { claimName, client, componentOf, findAttribute, resolveModel } from '@tightwire/dom/internals'
import type { AlpineElement, AlpineLike } from './alpine'

export interface AlpineOptions {
  /** `false` keeps `$local` from being saved, and fields from being saved on its account. */
  persist?: boolean
}

function ownerOf(el: HTMLElement): ClientComponent {
  // Alpine may meet new HTML a moment before Tightwire does.
  if (el.closest('[wire\\:snapshot]')) window.Tightwire.rescan()
  const component = componentOf(el)
  if (!component) throw new Error('$wire and $local only work inside a Tightwire component.')
  return component
}

/** Makes whatever is read through a wire reactive for Alpine. */
function trackReads(api: Api, Alpine: AlpineLike): Remover {
  const signals = new WeakMap<ClientComponent, Signals>()
  return api.hook('read', ({ component, key, read }) => {
    if (!signals.has(component)) {
      const created = new Signals(() => Alpine.reactive({ value: 0 }))
      signals.set(component, created)
      component.subscribe(created.update)
    }
    signals.get(component)?.track(key, read)
  })
}

/** `$wire.$entangle(path)`: a property of `x-data` that is the field itself, so there is no second copy to drift. */
function entangle(component: ClientComponent, target: string, live = false): object {
  const path = parsePath(target)
  const members = new Region(component).members(
    (key, read) => {
      client.hooks.emit('read', { component, key: `${key}:${target}`, read })
      return read()
    },
    {},
    { live },
  )
  const holder = (): Dict => path.slice(0, -1).reduce((value, key) => value[key] as Dict, members.state as Dict)
  const key = path.at(-1) as string
  return {
    _x_interceptor: true,
    get live() {
      return entangle(component, target, true)
    },
    initialize(data: Dict, at: string) {
      const keys = at.split('.')
      const name = keys.pop() as string
      // Alpine assigns what this returns, which is a write of the value that the field already has.
      Object.defineProperty(
        keys.reduce((value, each) => value[each] as Dict, data),
        name,
        {
          get: () => holder()[key],
          set(value) {
            if (!equal(value, holder()[key])) holder()[key] = value
          },
        },
      )
      return holder()[key]
    },
  }
}

/** Lets `wire:model` drive an element's `x-modelable`, by standing in for the `x-model` that Alpine looks for. */
function bindModelable(el: AlpineElement): void {
  const attribute = (): string => findAttribute(el, 'model') ?? 'wire:model'
  // Looked up each time, because a morph may bind the element to another path.
  const target = (): ReturnType<typeof resolveModel> => resolveModel(ownerOf(el), el.getAttribute(attribute()) ?? '')
  const set = (value: unknown): void => {
    const [owner, path] = target()
    const debounce = typeof value === 'string' ? TYPING_DELAY : 0
    owner.set(path, clone(value), { live: attribute().includes('.live'), debounce })
  }
  el._x_model = { get: () => target()[0].$wire.$get(target()[1] as never), set, setWithModifiers: set }
  el._x_removeModelListeners = { default() {} }
}

/** `$local`: browser-only state of the nearest `x-data`, saved as a region's is. `$useLocal({ … })` gives it initial values. */
function createLocal(Alpine: AlpineLike, persist: boolean): (el: HTMLElement) => unknown {
  const locals = new WeakMap<Element, unknown>()
  return (el) => {
    const root = el.closest('[x-data]') ?? el
    if (!locals.has(root)) {
      const component = ownerOf(el)
      const name = claimName(component, `alpine:${root.getAttribute('wire:key') ?? root.id}`, (run) =>
        Alpine.onElRemoved(root, run),
      )
      const region = new Region(component, persist && root.getAttribute('data-persist') !== 'false' ? name : undefined)
      const signals = new Signals(() => Alpine.reactive({ value: 0 }))
      const { local, clearPersisted } = region.members(signals.track, {})
      Alpine.onElRemoved(root, region.subscribe(signals.update))
      Alpine.onElRemoved(root, () => locals.delete(root))
      const seed = (initial: object): unknown => {
        region.seed(initial)
        return local
      }
      locals.set(root, { local, seed, clearPersisted })
    }
    return locals.get(root)
  }
}

function connect(api: Api, Alpine: AlpineLike, { persist = true }: AlpineOptions): Remover[] {
  const localOf = createLocal(Alpine, persist) as (el: HTMLElement) => Dict
  Alpine.magic('wire', (el) => ownerOf(el).$wire)
  Alpine.magic('local', (el) => localOf(el).local)
  Alpine.magic('useLocal', (el) => localOf(el).seed)
  Alpine.magic('clearPersisted', (el) => localOf(el).clearPersisted)
  Alpine.interceptInit((el) => el.hasAttribute('x-modelable') && findAttribute(el, 'model') && bindModelable(el))
  client.magics.$entangle = (component) => (path: string, live?: boolean) => entangle(component, path, live)
  return [
    trackReads(api, Alpine),
    api.hook('expression.scope', ({ el, scopes }) => scopes.push(Alpine.$data(el as HTMLElement))),
    api.hook('morph.updating', ({ toEl, skipChildren }) => {
      if (toEl.hasAttribute('x-text') || toEl.hasAttribute('x-html')) skipChildren()
    }),
  ]
}

/**
 * Connects Alpine, for `start({ plugins })`. Give it the Alpine that you import, and it starts that, unless you have set `window.Alpine` to start it yourself. With none, it
 * uses the one that the page loads, whether that comes before Tightwire or after.
 *
 * @example
 * start({ plugins: [alpine(Alpine)] })
 */
export function alpine(instance?: object, options: AlpineOptions = {}): (api: Api) => Remover {
  return (api) => {
    const removers: Remover[] = []
    const listen = (type: string, listener: () => void): void => {
      document.addEventListener(type, listener, { once: true })
      removers.push(() => document.removeEventListener(type, listener))
    }
    const ofPage = (): AlpineLike | undefined => (window as { Alpine?: AlpineLike }).Alpine
    const Alpine = (instance as AlpineLike | undefined) ?? ofPage()
    if (Alpine) {
      const roots = [...document.querySelectorAll<AlpineElement>('[wire\\:id]')]
      if (
        [...document.querySelectorAll<AlpineElement>('[wire\\:id] [x-data]')].some((el) => el._x_dataStack) &&
        roots.some((el) => el.hasAttribute('wire:snapshot'))
      ) {
        console.error(
          'Alpine started before Tightwire. Load it afterwards, or set createApp({ alpine: true }), which makes it wait.',
        )
      }
      removers.push(...connect(api, Alpine, options))
      listen('tightwire:initialized', () => {
        // These are the components that the script of `createApp({ alpine: true })` kept Alpine out of.
        const waiting = roots.filter((el) => el._x_ignore && !el.hasAttribute('x-ignore'))
        for (const el of waiting) delete el._x_ignore
        for (const el of waiting) Alpine.initTree(el)
        if (instance && !ofPage()) Object.assign(window, { Alpine }).Alpine.start()
      })
    } else listen('alpine:init', () => removers.push(...connect(api, ofPage() as AlpineLike, options)))
    return () => {
      for (const remove of removers) remove()
    }
  }
}
