import { fromControlText, type Shape, toControlText } from '@tightwire/core/client'

/** An element that `wire:model` is on. Besides the native controls, it can be anything with a `value`. */
export type Control = HTMLInputElement

export const isChoice = (el: Control): boolean => el.type === 'checkbox' || el.type === 'radio'
export const isTextLike = (el: Control): boolean => el.matches('input,textarea') && !isChoice(el)

const toText = (el: Control, value: unknown): string => toControlText(value, el.type, el.step)

const asList = (value: unknown): unknown[] | undefined =>
  Array.isArray(value) || value instanceof Set ? [...value] : undefined
const matches = (el: Control, value: unknown, text: string): boolean =>
  toText(el, value) === text || (typeof value === 'boolean' && text === `${+value}`)

/** The value that a control holds. `current` is the field's, which a checkbox in a group adds to. */
export function readControl(el: Control, shape: Shape, current: unknown, checked = el.checked): unknown {
  if (el.type === 'checkbox') {
    const list = asList(current) ?? (shape.item && [])
    if (!list) return checked
    const others = list.filter((item) => !matches(el, item, el.value))
    return checked ? (others.length < list.length ? list : [...list, el.value]) : others
  }
  if (el.type === 'radio') return checked ? el.value : ''
  if (el.type === 'select-multiple')
    return [...(el as unknown as HTMLSelectElement).selectedOptions].map((option) => option.value)
  return fromControlText(el, shape)
}

export function writeControl(el: Control, value: unknown): void {
  if (isChoice(el)) {
    const list = el.type === 'radio' ? [value] : asList(value)
    el.checked = list ? list.some((item) => matches(el, item, el.value)) : !!value
  } else if (el instanceof HTMLSelectElement) {
    const { options, multiple } = el as HTMLSelectElement
    const wanted = [...options].map((option) =>
      (asList(value) ?? [value]).some((item) => matches(el, item, option.value)),
    )
    // A select whose value is not among its options shows none, and not the first.
    if (!multiple) (el as HTMLSelectElement).selectedIndex = wanted.indexOf(true)
    else for (const [i, option] of [...options].entries()) option.selected = !!wanted[i]
  } else if (isTextLike(el)) {
    const { selectionStart, selectionEnd, value: before } = el
    el.value = toText(el, value)
    // A caret at the end stays at the end.
    if (el === document.activeElement && selectionStart !== null && selectionStart < before.length)
      el.setSelectionRange(selectionStart, selectionEnd)
  } else el.value = value as string
}

/** Whether the user, or the browser's autofill, changed a control before the page was started. */
export function wasChanged(el: Control): boolean {
  if (isChoice(el)) return el.checked !== el.defaultChecked && (el.checked || el.type === 'checkbox')
  if (!(el instanceof HTMLSelectElement))
    return isTextLike(el) && !/^(range|color)$/.test(el.type) && !!el.value && el.value !== el.defaultValue
  const options = [...(el as HTMLSelectElement).options]
  return options.some(
    (option) =>
      option.selected && !option.defaultSelected && (el.multiple || option !== options.find((each) => !each.disabled)),
  )
}
