import type { Client } from './client'
import type { ClientComponent } from './component'

/** Loads a lazy component, or one of a component's lazy islands. A load that is under way is not repeated. */
export function load(component: ClientComponent, island?: string): Promise<unknown> {
  const running = component.queue.calls.find(({ name, options }) => name === '$load' && options.island === island)
  return running?.promise ?? component.call('$load', [], { island, isolated: !component.data.memo.lazy?.bundle })
}

/** A call to a component that has yet to load waits for it to. */
export function installLazy({ hooks }: Client): void {
  hooks.on('action', ({ action }) => {
    if (!action.component.data.memo.lazy || action.name === '$load') return
    action.defer()
    load(action.component).then(action.fire, action.cancel)
  })
}
