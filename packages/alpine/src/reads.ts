import { type ClientComponent, type Remover, Signals } from '@tightwire/core/client'
import type { Api } from '@tightwire/dom'
import type { AlpineLike } from './alpine'

export const createSignals = (Alpine: AlpineLike): Signals => new Signals(() => Alpine.reactive({ value: 0 }))

/** Makes whatever is read through a wire reactive for Alpine. */
export function trackReads(api: Api, Alpine: AlpineLike): Remover {
  const signals = new WeakMap<ClientComponent, Signals>()
  return api.hook('read', ({ component, key, read }) => {
    if (!signals.has(component)) {
      const created = createSignals(Alpine)
      signals.set(component, created)
      component.subscribe(created.update)
    }
    signals.get(component)?.track(key, read)
  })
}
