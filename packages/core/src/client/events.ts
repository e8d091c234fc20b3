import type { Dispatch, Link } from '../protocol/messages'
import { decode, own } from '../protocol/values'
import type { Client } from './client'
import type { ClientComponent } from './component'

/** Delivers an event. The listeners' calls start together, so they share one request. */
export function dispatch(client: Client, event: Dispatch, source?: ClientComponent, only?: ClientComponent[]): void {
  const { name, payload, to, self, ref } = event
  const everyone = [...client.components.values()]
  const isTarget = (component: ClientComponent): boolean =>
    self
      ? component === source
      : ref
        ? component.link?.ref === ref && component.parent === source
        : component.name === to
  const targets = only ?? (self || ref || to ? everyone.filter(isTarget) : undefined)
  for (const component of targets ?? everyone) {
    if (component.data.memo.listeners?.includes(name)) component.call('$event', [name, payload])
  }
  const listener = own<NonNullable<Link['on']>[string]>(source?.link?.on, name)
  if (listener && (self || !targets))
    source?.parent?.call(listener.name, [...listener.args, listener.payload ? payload : undefined])
  client.hooks.emit('dispatch', { ...event, source, targets })
}

export function installEvents(client: Client): void {
  client.hooks.on('effect', ({ component, effects }) => {
    for (const event of effects.dispatches ?? [])
      dispatch(client, { ...event, payload: decode(event.payload) }, component)
  })
}
