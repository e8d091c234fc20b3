import {
  type ClientComponent,
  equal,
  type Keys,
  parsePath,
  type Remover,
  relocate,
  TightwireError,
  TYPING_DELAY,
} from '@tightwire/core/client'
import { overrideAttribute } from '../elements'
import { after, guarded, listen } from '../runtime'
import { type Control, isChoice, isTextLike, readControl, wasChanged, writeControl } from './controls'
import { callOptions } from './evaluate'
import { type DirectiveContext, durationIn } from './registry'
import { bindFileInput } from './upload'

const TRIGGERS = ['blur', 'change', 'enter']

/** The component and the path that an expression such as `$parent.rows.0` binds. */
export function resolveModel(component: ClientComponent, expression: string): [ClientComponent, Keys] {
  if (!expression.startsWith('$parent.')) return [component, parsePath(expression)]
  if (component.parent) return resolveModel(component.parent, expression.slice(8))
  throw new TightwireError('invalid_expression', `Component "${component.name}" has no parent for "${expression}".`)
}

function cast(value: unknown, modifiers: string[]): unknown {
  if (Array.isArray(value)) return value.map((item) => cast(item, modifiers))
  if (typeof value !== 'string') return value
  const text = value.trim()
  if (
    modifiers.includes('number') &&
    /^[+-]?(\d+\.?\d*|\.\d+)$/.test(text) &&
    Math.abs(+text) <= Number.MAX_SAFE_INTEGER
  )
    return +text
  if (modifiers.includes('boolean') && /^(true|1|false|0)$/.test(text)) return /^[t1]/.test(text)
  return modifiers.includes('trim') ? text : value
}

/** Controls that have been bound before, each with the path that its unwritten input is for, if it has any. */
const known = new WeakMap<Element, unknown>()

/** For each bound control: takes its value into the state ahead of an action that the same gesture calls. */
export const flushers = new WeakMap<EventTarget, (event: Event) => void>()

/** `wire:model`. The modifiers before `.live` say when the state changes, and those after it when a request goes out. */
export function model(context: DirectiveContext): void {
  const { cleanup, directive } = context
  const el = context.el as Control
  const [component, path] = resolveModel(context.component, directive.expression.trim())
  const shape = component.shape(path)
  const modifiers = directive.modifiers.flatMap((each) => (each === 'lazy' ? ['live', 'change'] : each))
  const live = modifiers.indexOf('live')
  const triggersIn = (part: string[]): string[] => part.filter((each) => TRIGGERS.includes(each))
  const [writeOn, sendOn] =
    live < 0 ? [triggersIn(modifiers), []] : [triggersIn(modifiers.slice(0, live)), triggersIn(modifiers.slice(live))]
  const hear = <E extends Event>(
    target: EventTarget | null,
    type: string,
    listener: (event: E) => void,
    capture?: boolean,
  ): void => {
    if (target) cleanup(listen<E>(target, type, (event) => guarded(el, () => listener(event)), capture))
  }

  const read = (checked?: boolean): unknown => cast(readControl(el, shape, component.input(path), checked), modifiers)
  const isText = isTextLike(el)
  /** What the control held when it last agreed with the state, and what the state held. */
  let agreed: [control: unknown, state: unknown] | undefined
  /** The user has changed the control, and the state has yet to hear of it. */
  let pending = equal(known.get(el), path)
  /** The state in which the path meant the row that the user changed. */
  let seen = component.state
  let composing = false
  let throttled: Remover | undefined
  const isTouched = (): boolean => pending || (isText && !!agreed && !equal(read(), agreed[0]))

  const send = (debounce = 0): void => void component.sync(path, debounce, callOptions(context))
  function sendSoon(): void {
    if (modifiers.includes('throttle')) {
      // The end of the wait sends whatever has been typed during it, so the last value is never dropped.
      if (throttled) return
      send()
      throttled = after(durationIn(modifiers, 'throttle', TYPING_DELAY), () => {
        throttled = undefined
        if (component.isDirty([path])) sendSoon()
      })
    } else send(debounceOf(modifiers, isText))
  }

  function push(value = read()): void {
    pending = true
    const isNew = !component.shows(path, value)
    try {
      component.set(path, value, { live: false })
    } finally {
      pending = false
    }
    agreed = [read(), component.input(path)]
    if (isNew && live >= 0 && !sendOn.length) sendSoon()
  }

  const markValidity = (): void =>
    overrideAttribute(el, 'aria-invalid', component.errors.has(path) ? 'true' : undefined)

  function show(): void {
    markValidity()
    const value = component.input(path)
    const isSame = agreed && !isChoice(el) && !(el instanceof HTMLSelectElement) && equal(value, agreed[1])
    if (composing || isSame || isTouched()) return
    if (!isText || !component.shows(path, read())) writeControl(el, value)
    agreed = [read(), value]
  }

  // Alpine's bridge binds this one.
  if (el.hasAttribute('x-modelable')) return
  if (el.type === 'file') {
    context.effect(markValidity)
    bindFileInput(context, component, path)
    return
  }

  let latest: (() => unknown) | undefined
  const onInput = (event: Event): void => {
    const source = event.target as Control
    if ((source !== el && !modifiers.includes('deep')) || (el.type === 'radio' && !el.checked)) return
    const { detail } = event as CustomEvent
    if (event instanceof CustomEvent && detail != null && !el.matches('input,select,textarea')) latest = () => detail
    else latest = source === el ? read : () => cast(readControl(source, shape, component.input(path)), modifiers)
    seen = component.state
    if (writeOn.length) pending = true
    else push(latest())
  }
  const flush = (): void => {
    if (isTouched()) push(latest?.())
  }
  const reached = (trigger: string): void => {
    if (!writeOn.length || writeOn.includes(trigger)) flush()
    if (sendOn.includes(trigger)) send()
  }
  flushers.set(el, (event) => {
    if (/^(input|change)$/.test(event.type) || (event.type === 'click' && isChoice(el))) onInput(event)
    flush()
  })
  cleanup(() => flushers.delete(el))
  hear(el, 'input', onInput)
  hear(el, 'change', (event) => {
    // A text control has said all by `input`, unless autofill changed it, and then it counts as touched.
    if (!isText) onInput(event)
    reached('change')
  })
  hear(el, 'focusout', () => reached('blur'))
  hear<KeyboardEvent>(el, 'keydown', (event) => event.key === 'Enter' && !event.isComposing && reached('enter'))
  hear(el, 'compositionstart', () => {
    composing = true
  })
  // A control that a render takes out and puts back loses its composition with no `compositionend`.
  hear(el, 'focus', () => {
    composing = false
  })
  hear(el, 'compositionend', () => {
    composing = false
    show()
  })
  // A form saves what the user sees, whatever the modifiers say and however the value got there.
  hear(el.form, 'submit', flush, true)
  hear(el.form, 'reset', (event) => {
    // The controls are reset after this event. All are read before any is written, which would rewrite the others.
    after(0, () => {
      if (event.defaultPrevented) return
      const { checked } = el
      const isUnchosen =
        el.type === 'radio' &&
        !checked &&
        !el.form?.querySelector(`[${CSS.escape(directive.raw)}="${CSS.escape(directive.expression)}"]:checked`)
      pending = el.type !== 'radio' || checked || isUnchosen
      if (pending) after(0, () => push(read(checked)))
    })
  })

  const isEmpty = (component.get(path) ?? '') === ''
  if (
    !known.has(el) &&
    (wasChanged(el) || (modifiers.includes('fill') && isEmpty && (el.type !== 'radio' || el.checked)))
  )
    push()
  known.set(el, false)
  // A row that moves is bound again, under another index.
  cleanup(() => known.set(el, pending && relocate(path, seen, component.state)))
  cleanup(component.subscribe(show))
  cleanup(() => throttled && send())
  cleanup(() => throttled?.())
  show()
}

/** How long a live model waits for more input before it sends. */
export const debounceOf = (modifiers: string[], isText: boolean): number =>
  modifiers.includes('debounce') ? durationIn(modifiers, 'debounce', TYPING_DELAY) : isText ? TYPING_DELAY : 0
