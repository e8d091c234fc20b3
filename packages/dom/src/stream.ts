import type { ClientComponent, Frame, Remover } from '@tightwire/core/client'
import { componentOf, findAttribute } from './elements'
import { parseIn } from './morph/morph'
import { hooks } from './runtime'
import { mutate, tampered } from './tree'

/** Shows what actions stream in their `wire:stream` targets, until the reply's own HTML takes over. */
export function install(): Remover[] {
  return [
    hooks.on('commit', ({ component, onStream, onSuccess, onFinish }) => {
      /** What each target held before the first piece. */
      const original = new Map<Element, ChildNode[]>()
      onStream(({ stream }) => stream && show(component, stream, original))
      onSuccess(({ payload }) => {
        if (!payload.html && !payload.patch && !payload.islands) return
        // The reply describes a change from the server's last HTML, so that is put back for it.
        mutate(() => {
          for (const [el, nodes] of original) el.replaceChildren(...nodes)
        })
        original.clear()
      })
      onFinish(() => original.size && tampered.add(component))
    }),
  ]
}

function show(
  component: ClientComponent,
  { target, content, html, replace }: NonNullable<Frame['stream']>,
  original: Map<Element, ChildNode[]>,
): void {
  mutate(() => {
    for (const el of document.querySelectorAll('[wire\\:stream],[wire\\:stream\\.replace]')) {
      const attribute = findAttribute(el, 'stream') as string
      if (el.getAttribute(attribute) !== target || componentOf(el) !== component) continue
      if (!original.has(el)) original.set(el, [...el.childNodes])
      el[replace || attribute.includes('.replace') ? 'replaceChildren' : 'append'](
        ...(html ? parseIn(el, content) : [content]),
      )
    }
  })
  hooks.emit('stream', { component, target, content })
}
