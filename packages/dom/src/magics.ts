import type { ClientComponent, Dict } from '@tightwire/core/client'
import { componentOf } from './elements'
import { dispatchToElements } from './events'
import { client } from './runtime'

const jsActions = new WeakMap<ClientComponent, unknown>()

/** The members of `$wire` that need the DOM. */
export function installMagics(): void {
  Object.assign(client.magics, {
    $el: (component: ClientComponent) => component.el,
    $refs(component: ClientComponent): Dict {
      const refs: [string, unknown][] = []
      for (const el of document.querySelectorAll('[wire\\:ref]')) {
        if (componentOf(el) === component) refs.push([el.getAttribute('wire:ref') as string, el])
      }
      for (const { link, $wire } of component.children) if (link?.ref) refs.push([link.ref, $wire])
      return Object.fromEntries(refs)
    },
    $js(component: ClientComponent): unknown {
      const $js = (name: string, action: unknown): unknown =>
        Object.defineProperty($js, name, { value: action, configurable: true, writable: true })
      if (!jsActions.has(component)) jsActions.set(component, $js)
      return jsActions.get(component)
    },
    $dispatchEl: (component: ClientComponent) => (selector: string, name: string, payload?: unknown) =>
      dispatchToElements(component, component.el.querySelectorAll(selector), name, payload),
    $scrollTo:
      (component: ClientComponent) =>
      (selector: string | false = '') => {
        const el = selector === false ? null : selector ? document.querySelector(selector) : component.el
        const top = el?.getBoundingClientRect().top ?? 0
        if (top < 0 || top > innerHeight) el?.scrollIntoView()
      },
  })
}
