import type { ClientComponent, Remover, Success } from '@tightwire/core/client'
import { withTransition } from './directives/transition'
import { renderHtml, renderIsland } from './morph/render'
import { hooks } from './runtime'

function render(component: ClientComponent, { html, islands }: Success): Promise<unknown> | undefined {
  if (html === undefined && !islands) return
  return withTransition(component.el, [html, ...(islands ?? []).map((island) => island.html)].join(), () => {
    if (html !== undefined) renderHtml(component, html)
    for (const island of islands ?? []) renderIsland(component, island)
  })
}

/** Shows each reply's HTML. */
export function installRendering(): Remover[] {
  return [
    hooks.on('render', ({ component, reply }) => render(component, reply)),
    hooks.on('range.lost', ({ component, key }) =>
      key.startsWith('slot:')
        ? component.parent?.call('$refresh')
        : component.call('$refresh', [], { island: key.split(':').slice(2).join(':') }),
    ),
    hooks.on('commit', ({ component, onSync, onMorphed }) => {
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
