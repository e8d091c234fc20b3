import {
  BLOCKED_URL,
  BOOLEAN_ATTRIBUTE,
  CODE_ATTRIBUTE,
  type Dict,
  isScriptUrl,
  SPELLS_FALSE,
  TightwireError,
  URL_ATTRIBUTE,
} from '@tightwire/core/client'
import { overrideAttribute, records, setAttribute, words } from '../elements'
import { camelCase, type DirectiveContext } from './registry'
import { setDisplay } from './toggles'

export function show({ el, directive, effect, evaluate, cleanup }: DirectiveContext): void {
  const own = el.style.display === 'none' ? '' : el.style.display
  effect(() =>
    evaluate()
      ? setDisplay(el, own)
      : setDisplay(el, 'none', directive.modifiers.includes('important') ? 'important' : ''),
  )
  cleanup(() => setDisplay(el, own))
}

export function text({ el, effect, evaluate }: DirectiveContext): void {
  effect(() => {
    const value = `${evaluate() ?? ''}`
    if (el.textContent !== value) el.textContent = value
  })
}

/** The class names in a string, a list, or an object's truthy keys. */
function classesIn(value: unknown): string[] {
  if (Array.isArray(value)) return value.flatMap(classesIn)
  if (value && typeof value === 'object')
    return Object.entries(value).flatMap(([names, on]) => (on ? words(names) : []))
  return typeof value === 'string' ? words(value) : []
}

/** `wire:bind:<attribute>`. Classes and styles add to the element's own. */
export function bind({ el, directive, effect, evaluate, cleanup }: DirectiveContext): void {
  const name = directive.modifiers.includes('camel') ? camelCase(directive.argument) : directive.argument
  if (!name || CODE_ATTRIBUTE.test(name))
    throw new TightwireError('invalid_expression', `${directive.raw} must name an attribute that is not code.`)
  let applied: string[] = []
  const apply = (value: unknown): void => {
    if (name === 'class') {
      const [served, wanted] = [words(records.get(el)?.served?.get('class')), classesIn(value)]
      for (const each of [...applied, ...wanted])
        el.classList.toggle(each, wanted.includes(each) || served.includes(each))
      applied = wanted
    } else if (name === 'style') {
      const style = document.createElement('p').style
      if (typeof value === 'string') style.cssText = value
      else
        for (const [key, each] of Object.entries((value ?? {}) as Dict))
          style.setProperty(key.replace(/(?<!^--.*)[A-Z]/g, '-$&'), `${each ?? ''}`)
      for (const each of [...applied, ...style]) el.style.setProperty(each, style.getPropertyValue(each))
      applied = [...style]
    } else {
      const isOff = BOOLEAN_ATTRIBUTE.test(name)
        ? !value
        : value == null || (value === false && !SPELLS_FALSE.test(name))
      const written = BOOLEAN_ATTRIBUTE.test(name)
        ? ''
        : URL_ATTRIBUTE.test(name) && isScriptUrl(`${value}`)
          ? BLOCKED_URL
          : `${value}`
      const isNew = el.getAttribute(name) !== (isOff ? null : written)
      setAttribute(el, name, isOff ? null : written)
      if (isNew && /^(value|checked|selected)$/.test(name) && name in el)
        Object.assign(el, { [name]: name === 'value' ? (value ?? '') : !isOff })
    }
  }
  effect(() => apply(evaluate()))
  cleanup(() => (name === 'class' || name === 'style' ? apply(null) : overrideAttribute(el, name, undefined)))
}

/** The attribute hides its element until the component has started. A morph does not bring it back, as the server's is unchanged. */
export const cloak = ({ el, directive }: DirectiveContext): void => el.removeAttribute(directive.raw)
