import type { Keys } from './paths'
import { type Dict, own } from './values'

export type ScalarKind = 'string' | 'number' | 'bigint' | 'boolean' | 'date' | 'enum'

/** What the browser knows of a schema: enough to turn a control's text into the field's type, and none of its rules. */
export interface Shape {
  kind: ScalarKind | 'array' | 'set' | 'object' | 'upload' | 'any'
  nullable?: boolean | undefined
  optional?: boolean | undefined
  locked?: boolean | undefined
  values?: unknown[] | undefined
  /** The items of a list, or the values of a record. */
  item?: Shape | undefined
  keys?: Dict<Shape> | undefined
}

/** Why a value could not be converted. Each names a validation rule. */
export type Misfit = 'required' | 'type' | 'option' | 'number' | 'comma' | 'precision' | 'integer' | 'date'
export type Reading = { value: unknown; misfit?: undefined } | { misfit: Misfit; value?: undefined }

const ANY: Shape = { kind: 'any' }

/** The shapes along a path, or nothing if the schema has no such key. */
export function shapesAlong(root: Shape, keys: Keys): Shape[] | undefined {
  const shapes: Shape[] = []
  let shape: Shape | undefined = root
  for (const key of keys) {
    shape = own<Shape>(shape.keys, key) ?? shape.item ?? (shape.kind === 'any' ? ANY : undefined)
    if (!shape) return
    shapes.push(shape)
  }
  return shapes
}

/** Full-width and Arabic digits become ASCII. NFKC would do more, and read "10²" as 102. */
const narrow = (text: string): string =>
  text
    .trim()
    .replace(/[\uff01-\uff5e]/g, (char) => String.fromCharCode(char.charCodeAt(0) - 0xfee0))
    .replace(/[\u0660-\u0669\u06f0-\u06f9]/g, (char) => `${char.charCodeAt(0) % 16}`)
    .replace('\u2212', '-')

function readNumber(text: string, big: boolean): Reading {
  const whole = /^[+-]?\d+$/.test(text)
  if (!/^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i.test(text)) {
    return { misfit: /^[+-]?[\d.]*,[\d.,]*$/.test(text) ? 'comma' : 'number' }
  }
  if (big) return whole ? { value: BigInt(text) } : { misfit: 'integer' }
  const exact =
    Math.abs(+text) <= Number.MAX_SAFE_INTEGER ||
    (/^.{1,16}e/i.test(text) && !/\d{16}/.test(text) && Number.isFinite(+text))
  return exact ? { value: +text || 0 } : { misfit: 'precision' }
}

/** Text with no zone is read as UTC, so that a date is the same day on every machine. */
function readDate(text: string): Reading {
  const [, month, day = '-01', time = '00:00', zone = 'Z'] =
    /^(\d{4}-\d\d|[+-]\d{6}-\d\d)(-\d\d)?(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?)(Z|[+-]\d\d:\d\d)?)?$/.exec(text) ?? []
  const value = new Date(`${month}${day}T${time}${zone}`)
  // Date accepts February 30th, and moves it into March.
  const exists = value.toJSON() && new Date(`${month}${day}T00:00Z`).getUTCDate() === -day
  return exists ? { value } : { misfit: 'date' }
}

/**
 * Converts what a form or a URL sends to the type of a scalar. Both sides use it, so the browser's state has the
 * type that the server will give it. Any other kind of value is returned as it came.
 */
export function readScalar(shape: Shape, input: unknown): Reading {
  const { kind, values } = shape
  const text = typeof input === 'string' && kind !== 'string' ? narrow(input) : input
  if (values?.includes(input)) return { value: input }
  if (kind === 'any' && input !== '') return { value: input }
  if (text == null || text === '' || Number.isNaN(text)) {
    if (shape.optional && (input === undefined || !shape.nullable)) return { value: undefined }
    if (shape.nullable) return { value: null }
    return input === '' && (kind === 'string' || kind === 'any') ? { value: '' } : { misfit: 'required' }
  }
  if (values) {
    const value = values.find((option) => `${option}` === text)
    return value === undefined ? { misfit: 'option' } : { value }
  }
  if (kind === 'number' || kind === 'bigint') {
    if (typeof input === kind && Number.isFinite(Number(input))) return { value: input }
    return typeof text === 'object' ? { misfit: 'number' } : readNumber(`${text}`, kind === 'bigint')
  }
  if (kind === 'date') {
    if (input instanceof Date && input.toJSON()) return { value: input }
    return typeof text === 'string' ? readDate(text) : { misfit: 'date' }
  }
  if (kind === 'boolean' && typeof text === 'string' && /^(true|1|on|yes|false|0|off|no)$/i.test(text)) {
    return { value: /^([t1y]|on)/i.test(text) }
  }
  return (kind === 'string' || kind === 'boolean') && typeof input !== kind ? { misfit: 'type' } : { value: input }
}
