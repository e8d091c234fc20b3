import type { Remover } from '@tightwire/core/client'
import { after, listen } from '../runtime'
import { perform } from './evaluate'
import { flushers } from './model'
import { camelCase, type DirectiveContext, durationIn } from './registry'

const DEFAULT_WAIT = 250
const NOT_KEYS =
  /^(prevent|stop|self|once|window|document|outside|away|passive|capture|camel|dot|debounce|throttle|async|renderless|preserve-scroll|\d+m?s)$/
const SYSTEM_KEYS: Record<string, string> = {
  ctrl: 'ctrlKey',
  shift: 'shiftKey',
  alt: 'altKey',
  meta: 'metaKey',
  cmd: 'metaKey',
  super: 'metaKey',
}
const KEY_NAMES: Record<string, string> = {
  space: ' ',
  esc: 'escape',
  slash: '/',
  period: '.',
  comma: ',',
  equal: '=',
  minus: '-',
  underscore: '_',
}

/** Whether an event has the keys that the modifiers name. */
function hasKeys(event: KeyboardEvent, modifiers: string[]): boolean {
  const names = modifiers.filter((modifier) => !NOT_KEYS.test(modifier))
  const keys = names.filter((name) => !SYSTEM_KEYS[name])
  if (!names.every((name) => !SYSTEM_KEYS[name] || event[SYSTEM_KEYS[name] as 'ctrlKey'])) return false
  if (!keys.length || !event.type.startsWith('key')) return true
  const pressed = event.key?.toLowerCase().replace(/^arrow/, '')
  // The Enter that ends a composition is the keyboard's, not the page's.
  return (
    !event.isComposing && keys.some((name) => (KEY_NAMES[name] ?? name.replace(/^arrow-|(?<=\w)-/g, '')) === pressed)
  )
}

/** A click that asks for a new tab or window. */
export const isModifiedClick = (event: MouseEvent): boolean =>
  event.ctrlKey || event.metaKey || event.shiftKey || event.altKey || event.button > 0

/** `wire:<event>`: any name that is not a directive. */
export function on(context: DirectiveContext): void {
  const { el, cleanup, directive } = context
  const { modifiers, expression, name } = directive
  const has = (modifier: string): boolean => modifiers.includes(modifier)
  const type = has('camel') ? camelCase(name) : has('dot') ? name.replaceAll('-', '.') : name
  const isOutside = has('outside') || has('away')
  let cancelWait: Remover | undefined
  let throttledUntil = 0

  const act = (event: Event): void => {
    if (event.eventPhase) flushers.get(event.target as EventTarget)?.(event)
    perform(
      context,
      expression,
      { $event: event },
      type === 'submit' ? { origin: (event as SubmitEvent).submitter ?? el } : {},
    )
  }
  const listener = (event: Event): void => {
    // An element that is hidden, or that this very click brought about, has no outside.
    if (isOutside && (event.composedPath().includes(el) || !el.getClientRects().length)) return
    if ((has('self') && event.target !== el) || !hasKeys(event as KeyboardEvent, modifiers)) return
    if (
      type === 'click' &&
      has('prevent') &&
      el.matches('a[href]:not([href="#"])') &&
      isModifiedClick(event as MouseEvent) &&
      !modifiers.some((each) => SYSTEM_KEYS[each])
    )
      return
    if (has('prevent') || type === 'submit') event.preventDefault()
    if (has('stop')) event.stopPropagation()
    if (has('once')) stop()
    if (has('debounce')) {
      cancelWait?.()
      cancelWait = after(durationIn(modifiers, 'debounce', DEFAULT_WAIT), () => act(event))
    } else if (Date.now() >= throttledUntil) {
      if (has('throttle')) throttledUntil = Date.now() + durationIn(modifiers, 'throttle', DEFAULT_WAIT)
      act(event)
    }
  }
  const target = has('window') ? window : has('document') || isOutside ? document : el
  // An outside click is caught on its way down, before a handler on its target can show this element.
  const stop = listen(target, type, listener, { capture: has('capture') || isOutside, passive: has('passive') })
  cleanup(() => {
    stop()
    cancelWait?.()
  })
}
