import type { ClientComponent, Remover, Success } from '@tightwire/core/client'
import { withTransition } from './directives/transition'
import { renderPatch } from './morph/patch'
import { renderHtml, renderIsland } from './morph/render'
import { hooks } from './runtime'
import { tampered } from './tree'

/** Components whose DOM is not what their HTML would suggest, as happens to HTML that is not valid. */
const unpatchable = new WeakSet<ClientComponent>()

function render(component: ClientComponent, { html, patch, islands = [] }: Success): Promise<unknown> | undefined {
  if (html === undefined && !patch && !islands.length) return
  return withTransition(component.el, [html, patch, islands], () => {
    if (html !== undefined) {
      renderHtml(component, html)
      tampered.delete(component)
    } else if (patch && !renderPatch(component, patch)) {
      ;(tampered.has(component) ? tampered : unpatchable).add(component)
      component.call('$refresh')
    }
    for (const island of islands) renderIsland(component, island)
  })
}

/** Shows each reply's HTML. */
export function installRendering(): Remover[] {
  return [
    hooks.on('render', ({ component, reply }) => render(component, reply)),
    hooks.on('component.initialized', ({ component }) => {
      for (const reply of component.unshown.splice(0)) render(component, reply)
    }),
    hooks.on('range.lost', ({ component, key }) =>
      key.startsWith('slot:')
        ? component.parent?.call('$refresh')
        : component.call('$refresh', [], { island: key.split(':').slice(2).join(':') }),
    ),
    hooks.on('commit', ({ component, commit, onSync, onMorphed }) => {
      commit.patch = !tampered.has(component) && !unpatchable.has(component)
      if (!component.queue.calls.some(({ options, message }) => message && options.preserveScroll)) return
      // What is added above moves the page down, so the scroll position follows the change in height.
      onSync(() => {
        const root = document.documentElement
        const fromBottom = root.scrollHeight - root.scrollTop
        onMorphed(() => root.scrollTo({ top: root.scrollHeight - fromBottom, behavior: 'instant' }))
      })
    }),
  ]
}
