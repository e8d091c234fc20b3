import type { Shape } from '../protocol/shape'
import { dateText } from '../protocol/values'

/** A value as the text of a control of some `type`. */
export function toControlText(value: unknown, type = '', step = ''): string {
  if (!(value instanceof Date)) return `${value ?? ''}`
  const iso = value.toJSON()
  if (!iso) return ''
  // A date is the same day everywhere. A date with a time is a moment, and is shown on the user's clock.
  if (type === 'datetime-local')
    return new Date(+value - value.getTimezoneOffset() * 60_000).toJSON().slice(0, +step % 60 ? 19 : 16)
  return type === 'month' ? iso.slice(0, 7) : type === 'date' ? iso.slice(0, 10) : dateText(value)
}

export interface TextControl {
  value: string
  type?: string
  validity?: { badInput: boolean }
}

/** What a control holds. While the browser will not say what is in a number or a date, it is something that fits no field. */
export function fromControlText({ value, type, validity }: TextControl, shape: Shape): unknown {
  if (validity?.badInput) return ['']
  return type === 'datetime-local' && shape.kind === 'date' && value ? new Date(value) : value
}
