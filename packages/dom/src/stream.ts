import type { ClientComponent, Frame, MessageInterceptor, Remover } from '@tightwire/core/client'
import { componentOf, findAttribute } from './elements'
import { parseIn } from './morph/morph'
import { client, hooks } from './runtime'
import { mutate, tampered } from './tree'

/** Shows what actions stream in their `wire:stream` targets, until the reply's own HTML takes over. */
export function install(): Remover[] {
  // This code is fetched on demand, so a commit may be under way already.
  for (const component of client.components.values())
    for (const { events } of component.lanes.values()) follow(events.offer({ component }))
  return [hooks.on('commit', follow)]
}

function follow({
  component,
  onStream,
  onSuccess,
  onFinish,
}: Pick<Parameters<MessageInterceptor>[0], 'component' | 'onStream' | 'onSuccess' | 'onFinish'>): void {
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
      const onlyLatest = attribute.includes('.replace')
      // A target that is met late gets the pieces that it has missed. They may be text, so they are never parsed.
      const text = onlyLatest || original.has(el) ? content : (component.streams[target] ?? content)
      if (!original.has(el)) original.set(el, [...el.childNodes])
      el[replace || onlyLatest ? 'replaceChildren' : 'append'](...(html ? parseIn(el, content) : [text]))
    }
  })
  hooks.emit('stream', { component, target, content })
}
