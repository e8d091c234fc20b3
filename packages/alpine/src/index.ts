import type { Dict, Remover } from '@tightwire/core/client'
import type { Api } from '@tightwire/dom'
import { client, findAttribute } from '@tightwire/dom/internals'
import type { AlpineElement, AlpineLike } from './alpine'
import { entangle } from './entangle'
import { createLocal } from './local'
import { bindModelable } from './modelable'
import { ownerOf } from './owner'
import { trackReads } from './reads'

/** The options of {@link alpine}. */
export interface AlpineOptions {
  /** `false` keeps `$local` from being saved, and fields from being saved on its account. */
  persist?: boolean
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
