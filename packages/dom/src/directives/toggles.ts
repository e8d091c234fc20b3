import {
  type Activity,
  activeCalls,
  islandName,
  isTarget,
  parsePath,
  type Remover,
  type Target,
} from '@tightwire/core/client'
import { findAttribute, overrideAttribute, placeIn, records, words } from '../elements'
import { after, listen } from '../runtime'
import { evaluate } from './evaluate'
import { resolveModel } from './model'
import type { DirectiveContext } from './registry'

const DISPLAYS = ['inline', 'block', 'table', 'flex', 'grid', 'inline-flex', 'list-item']
const DELAYS: Record<string, number> = {
  shortest: 50,
  shorter: 100,
  short: 150,
  default: 200,
  long: 300,
  longer: 500,
  longest: 1000,
  none: 0,
}

export function setDisplay(el: HTMLElement, display: string, priority?: string): void {
  el.style.setProperty('display', display, priority)
  if (!el.getAttribute('style')) el.removeAttribute('style')
}

/** What shows and hides an element, or switches its classes or attribute, as its modifiers say. */
function toggler({ el, directive: { modifiers, expression }, cleanup }: DirectiveContext): (active: boolean) => void {
  const inverse = modifiers.includes('remove')
  const toggle = (active: boolean): void => {
    if (modifiers.includes('class')) {
      const served = words(records.get(el)?.served?.get('class'))
      for (const name of words(expression))
        el.classList.toggle(name, active ? !inverse : inverse || served.includes(name))
      if (!el.classList.length && !records.get(el)?.served?.has('class')) el.removeAttribute('class')
    } else if (modifiers.includes('attr'))
      overrideAttribute(el, expression, active ? (inverse ? null : 'true') : undefined)
    else
      setDisplay(
        el,
        active === inverse
          ? 'none'
          : (DISPLAYS.find((each) => modifiers.includes(each)) ?? (inverse ? '' : 'inline-block')),
      )
  }
  cleanup(() => (modifiers.includes('class') || modifiers.includes('attr') ? toggle(false) : setDisplay(el, '')))
  return toggle
}

/** Splits `save, remove(1, 'a'), rows.0.label` into its targets. */
export function splitTargets(text: string): [name: string, args?: string][] {
  const targets: [string, string?][] = [['']]
  let depth = 0
  for (const [token] of text.matchAll(/"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|\\?./gs)) {
    const target = targets.at(-1) as [string, string?]
    if (token === ')') depth--
    if (depth) target[1] = (target[1] ?? '') + token
    else if (token === ',') targets.push([''])
    else if (token !== '(' && token !== ')') target[0] += token
    if (token === '(') depth++
  }
  return targets.map(([name, args]) => [name.trim(), args])
}

/** What `wire:target` names, and whether it says `.except`. */
function declaredTargets({ el, component }: DirectiveContext): [Target[], except: boolean] | undefined {
  const attribute = findAttribute(el, 'target')
  if (!attribute) return
  const targets = splitTargets(el.getAttribute(attribute) ?? '').map(([name, args]) => ({
    name,
    args: args ? (evaluate(el, component, `[${args}]`) as unknown[]) : undefined,
  }))
  return [targets, attribute.includes('.except')]
}

/** The calls that `wire:loading` follows: its targets, else the element's own action or model, else its island or component. */
function loadingFilter(context: DirectiveContext): (pending: Activity) => boolean {
  const { el } = context
  const [targets, except] = declaredTargets(context) ?? []
  if (targets) return (pending) => isTarget(pending, targets) !== except
  const own = el
    .getAttributeNames()
    .filter((name) => /^wire:(model|click|submit|change|input|key(down|up)|init|poll)(\.|$)/.test(name))
  const names = own.map((name) => ({ name: (el.getAttribute(name) ?? '').split('(')[0]?.trim() ?? '' }))
  if (own.length) return (pending) => pending.options.origin === el || isTarget(pending, names)
  const { island } = placeIn(el)
  return ({ options }) => options.island === island || options.island === (island && islandName(island))
}

export function loading(context: DirectiveContext): void {
  const { component, directive, effect, cleanup } = context
  const { modifiers } = directive
  const toggle = toggler(context)
  const delay = modifiers.includes('delay')
    ? (DELAYS[modifiers.find((each) => each in DELAYS) ?? 'default'] as number)
    : 0
  let cancel: Remover | undefined
  let waited = false
  effect(() => {
    const calls = activeCalls(component)
    const active = calls.length > 0 && calls.some(loadingFilter(context))
    if (!active) {
      cancel?.()
      cancel = undefined
      waited = false
    } else if (delay) {
      cancel ??= after(delay, () => {
        waited = true
        toggle(true)
      })
    }
    toggle(active && (waited || !delay))
  })
  cleanup(() => cancel?.())
}

export function dirty(context: DirectiveContext): void {
  const { el, component, effect } = context
  const toggle = toggler(context)
  effect(() => {
    const bound = el.getAttribute(findAttribute(el, 'model') ?? 'wire:model')
    const paths = declaredTargets(context)?.[0].map(({ name }) => parsePath(name))
    const [owner, path] = !paths && bound ? resolveModel(component, bound) : [component]
    toggle(owner.isDirty(path ? [path] : paths))
  })
}

export function offline(context: DirectiveContext): void {
  const toggle = toggler(context)
  const update = (): void => toggle(!navigator.onLine)
  context.effect(update)
  for (const type of ['online', 'offline']) context.cleanup(listen(window, type, update))
}
