import { type ClientComponent, dispatch, type Remover } from '@tightwire/core/client'
import { records } from './elements'
import { client, hooks, listen } from './runtime'

/** The DOM events that stand for events which have been delivered already. */
const ours = new WeakSet<Event>()
let echoing = false

function emitAt(target: EventTarget, name: string, detail: unknown, bubbles: boolean): void {
  const event = new CustomEvent(name, { detail, bubbles })
  ours.add(event)
  target.dispatchEvent(event)
}

/** Sends an event to elements: to the component that each is the root of, or else as a DOM event. */
export function dispatchToElements(
  source: ClientComponent,
  elements: Iterable<Element>,
  name: string,
  payload: unknown,
): void {
  for (const el of elements) {
    const root = records.get(el)?.root
    if (root) dispatch(client, { name, payload }, source, [root])
    else emitAt(el, name, payload, false)
  }
}

/** Joins the event bus to the DOM: its events are DOM events too, and a `CustomEvent` that reaches the window is heard by listeners. */
export function installEvents(): Remover[] {
  const listening = new Map<string, Remover>()
  const fromDom = (event: Event): void => {
    if (!(event instanceof CustomEvent) || ours.has(event)) return
    echoing = true
    client.dispatch({ name: event.type, payload: event.detail ?? undefined })
    echoing = false
  }
  let scheduled = false
  const refresh = (): void => {
    scheduled = false
    const names = new Set([...client.components.values()].flatMap(({ data }) => data.memo.listeners ?? []))
    for (const [name, remove] of listening) if (!names.has(name) && listening.delete(name)) remove()
  }
  const follow = ({ data }: ClientComponent): void => {
    for (const name of data.memo.listeners ?? [])
      if (!listening.has(name)) listening.set(name, listen(window, name, fromDom))
    if (!scheduled && listening.size) queueMicrotask(refresh)
    scheduled = listening.size > 0
  }
  return [
    hooks.on('dispatch', ({ name, payload, source, targets, ref }) => {
      if (echoing) return
      if (!targets) return emitAt(source?.el.isConnected ? source.el : window, name, payload, true)
      const element = ref && source?.$wire.$refs[ref]
      for (const el of element instanceof Element ? [element] : targets.map((target) => target.el))
        emitAt(el, name, payload, false)
    }),
    hooks.on('component.init', ({ component, cleanup }) => {
      follow(component)
      cleanup(() => follow(component))
    }),
    hooks.on('effect', ({ component }) => follow(component)),
  ]
}
