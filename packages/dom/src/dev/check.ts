import { type ClientComponent, parsePath, suggest, TightwireError } from '@tightwire/core/client'
import { resolveModel } from '../directives/model'
import { type Directive, isEvent } from '../directives/registry'
import { splitTargets } from '../directives/toggles'
import type { Expression } from '../expression/parse'
import { parseOnce } from '../expression/run'
import { client, guarded, hooks } from '../runtime'

const TAKES_EXPRESSION = /^(show|text|bind|init|poll|intersect|optimistic|sort)$/
const MODEL_MODIFIERS =
  'live blur change enter lazy debounce throttle number boolean trim fill deep self defer async renderless preserve-scroll'.split(
    ' ',
  )
const LOCALS = ['$wire', '$el', '$event', '$item', '$position', '$group']

/** The names that an expression reads from its scope, and the paths that it gives to `$set` and its kin. */
function namesIn(node: unknown, bound: string[] = []): string[] {
  if (Array.isArray(node)) return node.flatMap((part) => namesIn(part, bound))
  const expression = node as Expression | undefined
  if (typeof expression !== 'object' || expression.type === 'value') return []
  if (expression.type === 'name') return bound.includes(expression.name) ? [] : [expression.name]
  if (expression.type === 'arrow') return namesIn(expression.body, [...bound, ...expression.params])
  const [path] =
    expression.type === 'call' &&
    expression.callee.type === 'name' &&
    /^\$(set|toggle|get)$/.test(expression.callee.name)
      ? expression.args
      : []
  const field = path?.type === 'value' ? parsePath(`${path.value}`).slice(0, 1) : []
  return [...field, ...namesIn(Object.values(expression), bound)]
}

function unknown(component: ClientComponent, directive: Directive, name: string, known: string[]): TightwireError {
  const message = `${directive.raw}="${directive.expression}": component "${component.name}" has no "${name}".${suggest(name, known)}`
  return new TightwireError('invalid_expression', message)
}

/** Finds a directive's mistakes when it appears, and not when the user first reaches it. */
export function checkDirective({
  el,
  component,
  directive,
}: {
  el: Element
  component: ClientComponent
  directive: Directive
}): void {
  const { name, expression, argument } = directive
  guarded(el, () => {
    if (name === 'model') {
      for (const modifier of directive.modifiers) {
        const hint = !MODEL_MODIFIERS.includes(modifier) && !/^\d/.test(modifier) && suggest(modifier, MODEL_MODIFIERS)
        if (hint) throw new TightwireError('invalid_expression', `wire:model has no modifier "${modifier}".${hint}`)
      }
      const [owner, path] = resolveModel(component, expression.trim())
      let keys = owner.meta.fields
      for (const key of path) {
        if (!Object.hasOwn(keys, key)) throw unknown(owner, directive, key, Object.keys(keys))
        const { keys: inner, item } = keys[key] ?? {}
        if (!inner || item) break
        keys = inner
      }
      return
    }
    if (isEvent(name) && /^"[^"]*"$/.test(expression)) {
      throw new TightwireError(
        'invalid_expression',
        `${directive.raw}=${expression} is only a string, as every value in an expression is. To choose an action at run time, write $call(\${name}).`,
      )
    }
    let names: string[] = []
    if (name === 'target') names = splitTargets(expression).map(([target]) => parsePath(target)[0] as string)
    else if ((TAKES_EXPRESSION.test(name) && !(name === 'sort' && argument)) || isEvent(name))
      names = namesIn(parseOnce(expression))
    const scopes: object[] = [component.$wire]
    hooks.emit('expression.scope', { el, component, scopes })
    const missing = names.find((each) => !LOCALS.includes(each) && !scopes.some((scope) => each in scope))
    const { meta, computed, props } = component
    if (missing)
      throw unknown(
        component,
        directive,
        missing,
        [meta.actions, meta.fields, computed, props, client.magics].flatMap(Object.keys),
      )
  })
}
