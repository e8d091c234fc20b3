import { Region } from '@tightwire/core/client'
import { claimName } from '@tightwire/dom/internals'
import type { AlpineLike } from './alpine'
import { ownerOf } from './owner'
import { createSignals } from './reads'

/** `$local`: browser-only state of the nearest `x-data`, saved as a region's is. `$useLocal({ … })` gives it initial values. */
export function createLocal(Alpine: AlpineLike, persist: boolean): (el: HTMLElement) => unknown {
  const locals = new WeakMap<Element, unknown>()
  return (el) => {
    const root = el.closest('[x-data]') ?? el
    if (!locals.has(root)) {
      const component = ownerOf(el)
      const name = claimName(component, `alpine:${root.getAttribute('wire:key') ?? root.id}`, (run) =>
        Alpine.onElRemoved(root, run),
      )
      const region = new Region(component, persist && root.getAttribute('data-persist') !== 'false' ? name : undefined)
      const signals = createSignals(Alpine)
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
