import { createClient, type Dict, type Emitter, type Remover } from '@tightwire/core/client'
import type { Hooks } from './hooks'
import { fetchTransport } from './transport'

/** The page's one client. */
export const client = /* @__PURE__ */ createClient({
  transport: (request, options) =>
    fetchTransport(`${client.settings.base}/commit`, request, options, client.settings.timeout),
  clock: { after },
  url: () => location.pathname + location.search,
  report: (error) => console.error(error),
})

export const hooks = client.hooks as unknown as Emitter<Hooks>

/** Runs something after a delay, and returns what cancels it. */
export function after(delay: number, run: () => void): Remover {
  const timer = setTimeout(run, delay)
  return () => clearTimeout(timer)
}

export function listen<E extends Event = Event>(
  target: EventTarget,
  type: string,
  listener: (event: E) => void,
  options?: AddEventListenerOptions | boolean,
): Remover {
  target.addEventListener(type, listener as EventListener, options)
  return () => target.removeEventListener(type, listener as EventListener, options)
}

/** Dispatches a DOM event that bubbles, and says whether nobody prevented its default. */
export const announce = (target: EventTarget, type: string, detail: Dict = {}): boolean =>
  target.dispatchEvent(new CustomEvent(type, { detail, bubbles: true, cancelable: true }))

/** Reports a fault with the element that it comes from, which the console links to. */
export function reportAt(el: Element, error: unknown): void {
  console.error(error, el)
  hooks.emit('element.error', { el, error })
}

/** Runs something whose fault must not stop its neighbours. */
export function guarded<T>(el: Element, run: () => T): T | undefined {
  try {
    return run()
  } catch (error) {
    reportAt(el, error)
  }
}
