import type { ClientComponent, Remover, Success } from '@tightwire/core/client'
import { withTransition } from './directives/transition'
import { renderHtml } from './morph/render'
import { hooks } from './runtime'

function render(component: ClientComponent, { html }: Success): Promise<unknown> | undefined {
  if (html !== undefined) return withTransition(component.el, html, () => renderHtml(component, html))
}

/** Shows each reply's HTML. */
export function installRendering(): Remover[] {
  return [
    hooks.on('render', ({ component, reply }) => render(component, reply)),
    hooks.on('range.lost', ({ component, key }) => key.startsWith('slot:') && component.parent?.call('$refresh')),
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
