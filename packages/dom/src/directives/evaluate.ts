import { type CallOptions, type ClientComponent, createWire, type Dict, mapValues } from '@tightwire/core/client'
import { findAttribute, placeIn } from '../elements'
import { run } from '../expression/run'
import { guarded, hooks } from '../runtime'
import type { DirectiveContext } from './registry'

function scopesFor(el: Element, component: ClientComponent, options: CallOptions, locals: Dict = {}): object[] {
  const $wire = createWire(component, options)
  const scopes: object[] = [{ $wire, $el: el, ...locals }]
  hooks.emit('expression.scope', { el, component, scopes })
  return [...scopes, $wire]
}

/** The value of an expression that is only there to be read. An action in it would run at each change, so it only warns. */
export function evaluate(el: Element, component: ClientComponent, expression: string): unknown {
  const warnings = mapValues(
    component.meta.actions,
    (_, name) => () => console.warn(`The action "${name}" cannot be called from "${expression}".`, el),
  )
  return run(expression, scopesFor(el, component, {}, warnings))
}

/** Asks what `wire:confirm` says to ask, and returns whether to go on. */
function isConfirmed(el: Element): boolean {
  const attribute = findAttribute(el, 'confirm')
  if (!attribute) return true
  const message = (el.getAttribute(attribute) || 'Are you sure?').replaceAll('\\n', '\n')
  if (!attribute.includes('.prompt')) return confirm(message)
  const split = message.lastIndexOf('|')
  return prompt(message.slice(0, split)) === message.slice(split + 1)
}

/** The options that a directive's modifiers give to its calls. */
export function callOptions({ el, directive: { modifiers } }: Pick<DirectiveContext, 'el' | 'directive'>): CallOptions {
  const aim = findAttribute(el, 'island')
  return {
    origin: el,
    island: (aim ? el.getAttribute(aim) : placeIn(el).island) || undefined,
    mode: /(ap|pre)pend/.exec(aim ?? '')?.[0] as CallOptions['mode'],
    async: modifiers.includes('async'),
    renderless: modifiers.includes('renderless'),
    preserveScroll: modifiers.includes('preserve-scroll'),
  }
}

/** Runs a directive's expression as an action: a bare name is called, and `wire:confirm` and `wire:optimistic` apply. */
export function perform(
  context: DirectiveContext,
  expression: string,
  locals: Dict = {},
  more: CallOptions = {},
): unknown {
  const { el, component } = context
  if (!more.poll && !isConfirmed(el)) return
  const change = el.getAttribute('wire:optimistic')
  const optimistic = change ? (state: object) => void run(change, [state]) : undefined
  return guarded(el, () =>
    run(expression, scopesFor(el, component, { ...callOptions(context), optimistic, ...more }, locals), true),
  )
}
