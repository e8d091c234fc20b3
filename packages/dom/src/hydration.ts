import { PRERENDERED } from '@tightwire/core/client'
import { listen } from './runtime'

/** Whether a region holds what the server rendered for it. It says so once: a later mount starts afresh. */
export function takePrerendered({ firstChild: mark }: Element): boolean {
  const found = mark instanceof Comment && mark.data === PRERENDERED
  if (found) mark.remove()
  return found
}

/**
 * Notes what the user entered in a region's server-rendered controls, which no framework has heard of yet. The result
 * enters it again, for when the framework is listening.
 */
export function noteEarlyInput(host: Element): () => void {
  const entered = new Map<unknown, () => void>()
  for (const el of host.querySelectorAll<HTMLInputElement>('input:not([type=file]),textarea,select:not([multiple])')) {
    const { value, checked } = el
    const { options } = el as Element as HTMLSelectElement
    const served = options
      ? ([...options].findLast((option) => option.defaultSelected) ?? options[0])?.value
      : el.defaultValue
    if (/^(checkbox|radio)$/.test(el.type)) {
      if (checked === el.defaultChecked || (el.type === 'radio' && !checked)) continue
      entered.set(el, () => Object.assign(el, { checked: !checked }).click())
    } else if (value !== served && (served || !/^(range|color)$/.test(el.type))) {
      entered.set(el, () => {
        // React watches the element's own `value`, and hears only of a change that it has not seen there.
        el.value = served ?? ''
        Reflect.set(Object.getPrototypeOf(el), 'value', value, el)
        for (const type of ['input', 'change']) el.dispatchEvent(new Event(type, { bubbles: true }))
      })
    }
  }
  // What is entered from now on, the framework hears by itself.
  const stop = listen(host, 'input', ({ target }) => entered.delete(target))
  return () => {
    stop()
    for (const enter of entered.values()) enter()
  }
}
