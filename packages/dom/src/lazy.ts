import { type ClientComponent, load, type Remover } from '@tightwire/core/client'
import { isElement } from './elements'
import { rangesIn } from './morph/items'
import { client, hooks, listen } from './runtime'

/** Loads lazy components and islands when they come into view, and deferred ones at once. */
export function install(): Remover[] {
  /** What is waiting or loading, by component and island. */
  const armed = new WeakMap<ClientComponent, Map<string | undefined, Remover>>()

  function arm(
    component: ClientComponent,
    island: string | undefined,
    when: string,
    target: () => Element | null | undefined,
  ): void {
    const waiting = armed.get(component) ?? new Map()
    if (waiting.has(island)) return
    const observer = new IntersectionObserver((entries) => entries.some((entry) => entry.isIntersecting) && start())
    const disarm = component.own(() => {
      observer.disconnect()
      waiting.delete(island)
    })
    // One that fails is tried again after the component's next reply, or when the network returns.
    const start = (): void => {
      observer.disconnect()
      load(component, island).then(disarm, disarm)
    }
    armed.set(component, waiting.set(island, disarm))
    const el = when === 'lazy' && target()
    if (el) observer.observe(el)
    else start()
  }

  function check(component: ClientComponent): void {
    const { lazy, islands = {} } = component.data.memo
    if (component.stopped) return
    if (lazy) arm(component, undefined, lazy.when, () => component.el)
    for (const [key, disarm] of armed.get(component) ?? []) if (key && !islands[key]?.pending) disarm()
    let ranges: Map<string, ChildNode[]> | undefined
    for (const [key, { pending }] of Object.entries(islands)) {
      if (!pending || pending === 'skip') continue
      arm(component, key, pending, () => {
        ranges ??= rangesIn(component.el)
        const nodes = ranges.get(`island:${component.id}:${key}`) ?? []
        // An island with no element in its placeholder is in view when what comes next to it is.
        return (
          nodes.find(isElement) ??
          (nodes[0] as Comment | undefined)?.nextElementSibling ??
          (nodes[0] as Comment | undefined)?.previousElementSibling ??
          nodes[0]?.parentElement
        )
      })
    }
  }

  const checkAll = (): void => {
    for (const component of client.components.values()) check(component)
  }
  checkAll()
  return [hooks.on('effect', ({ component }) => check(component)), listen(window, 'online', checkAll)]
}
