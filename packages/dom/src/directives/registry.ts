import type { ClientComponent, Remover, Wire } from '@tightwire/core/client'
import { attributesOf, placeIn, records } from '../elements'
import { guarded, hooks } from '../runtime'
import { evaluate } from './evaluate'

/** A `wire:*` attribute. For `wire:bind:class.a.b="x"`, the name is `bind`, the argument `class` and the expression `x`. */
export interface Directive {
  name: string
  argument: string
  modifiers: string[]
  expression: string
  /** The whole attribute name. */
  raw: string
}

/** What the handler of a directive gets, once for each element that has it. */
export interface DirectiveContext {
  el: HTMLElement
  directive: Directive
  component: ClientComponent
  $wire: Wire
  /** Registers what to undo when the attribute changes or goes, or the element does. */
  cleanup(run: Remover): void
  /** Runs now, and whenever the component may have changed. */
  effect(run: () => void): void
  /** Interprets the directive's expression. It can read the component, and cannot call its actions. */
  evaluate(): unknown
}

export type DirectiveHandler = (context: DirectiveContext) => void

/** Handlers by name. `*` takes the names that no other has. */
const handlers = new Map<string, DirectiveHandler>()

function parseDirective(raw: string, expression: string): Directive {
  const [full = '', ...modifiers] = raw.slice(5).split('.')
  const [name = '', ...argument] = full.split(':')
  return handlers.has(name)
    ? { name, argument: argument.join(':'), modifiers, expression, raw }
    : { name: full, argument: '', modifiers, expression, raw }
}

function setUp(el: HTMLElement, directive: Directive, cleanups: Remover[]): void {
  const cleanup = (run: Remover): void => void cleanups.push(run)
  const { component } = placeIn(el)
  hooks.emit('directive.global.init', { el, directive, cleanup })
  if (!component) return
  hooks.emit('directive.init', { el, component, directive, cleanup })
  const handler = handlers.get(directive.name) ?? handlers.get('*')
  handler?.({
    el,
    directive,
    component,
    $wire: component.$wire,
    cleanup,
    effect(run) {
      cleanup(component.subscribe(() => guarded(el, run)))
      run()
    },
    evaluate: () => evaluate(el, component, directive.expression),
  })
}

/** Brings an element's directives in line with its attributes: new ones start, and changed or removed ones clean up. */
export function syncDirectives(el: HTMLElement, attributes?: ReadonlyMap<string, string>, restart?: string): void {
  const record = records.get(el)
  if (!record) return
  for (const [raw, { value, cleanups }] of record.directives ?? []) {
    if (record.live && el.getAttribute(raw) === value && raw.split(/[.:]/)[1] !== restart) continue
    record.directives?.delete(raw)
    for (const run of cleanups) guarded(el, run)
  }
  if (!record.live) return
  const now = attributes ?? attributesOf(el)
  for (const raw of now.keys()) {
    if (!raw.startsWith('wire:') || raw === 'wire:key' || raw === 'wire:id' || record.directives?.has(raw)) continue
    const entry = { value: now.get(raw) as string, cleanups: [] }
    record.directives ??= new Map()
    record.directives.set(raw, entry)
    guarded(el, () => setUp(el, parseDirective(raw, entry.value), entry.cleanups))
  }
}

/** Defines `wire:<name>`. Elements that already have it take it up, and give it up when the result is called. */
export function directive(name: string, handler: DirectiveHandler): Remover {
  const previous = handlers.get(name)
  const use = (next: DirectiveHandler | undefined): void => {
    if (next) handlers.set(name, next)
    else handlers.delete(name)
    if (records.get(document.body)?.live)
      for (const el of document.querySelectorAll<HTMLElement>('*')) syncDirectives(el, undefined, name)
  }
  use(handler)
  return () => handlers.get(name) === handler && use(previous)
}

/** The duration that follows a modifier, as in `.debounce.300ms` or `.poll.5s`, in milliseconds. */
export function durationIn(modifiers: string[], after: string, fallback: number): number {
  const [, amount, unit] =
    /^(\d+)(ms|s|m)$/.exec(
      after ? (modifiers[modifiers.indexOf(after) + 1] ?? '') : (modifiers.find((each) => /^\d/.test(each)) ?? ''),
    ) ?? []
  return amount ? +amount * (unit === 'ms' ? 1 : unit === 's' ? 1000 : 60_000) : fallback
}

/** What `.camel` makes of a name, since HTML keeps no capitals in an attribute's. */
export const camelCase = (name: string): string => name.replace(/-(\w)/g, (_, letter) => letter.toUpperCase())

/** Whether a name is no directive's, and so an event's. */
export const isEvent = (name: string): boolean => !handlers.has(name)
