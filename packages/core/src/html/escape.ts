import { BLOCKED_URL, BOOLEAN_ATTRIBUTE, isScriptUrl, SPELLS_FALSE } from '../protocol/attributes'
import { escapeKey } from '../protocol/paths'
import { flatten } from '../protocol/values'
import type { Hole, HoleKind } from './holes'

const NEEDS_ESCAPE = /[&<>"'\r]/

/** Escapes text for content and for quoted attributes. A carriage return is escaped because parsers rewrite it. */
export function escapeHtml(text: string): string {
  if (!NEEDS_ESCAPE.test(text)) return text
  let result = ''
  let done = 0
  for (let i = 0; i < text.length; i++) {
    const code = text.charCodeAt(i)
    if (code > 62) continue
    const entity = ENTITIES[code]
    if (!entity) continue
    result += text.slice(done, i) + entity
    done = i + 1
  }
  return result + text.slice(done)
}

const ENTITIES: string[] = Object.assign(new Array(63).fill(''), {
  13: '&#13;',
  34: '&quot;',
  38: '&amp;',
  39: '&#39;',
  60: '&lt;',
  62: '&gt;',
})

/** JSON as an attribute. Single quotes round it leave its many double quotes as they are. */
export const jsonAttribute = (name: string, json: string): string =>
  ` ${name}='${json.replace(/[&'<>]/g, (char) => ENTITIES[char.charCodeAt(0)] as string)}'`

const unicodeEscape = (char: string): string => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`

export const isNothing = (value: unknown): value is null | undefined | false => value == null || value === false

export const toText = (value: unknown): string => {
  if (Array.isArray(value))
    return value
      .filter((item) => !isNothing(item))
      .map(toText)
      .join(' ')
  return value instanceof Date ? (value.toJSON() ?? '') : `${value}`
}

function toLiteral(value: unknown): string {
  if (value === undefined) return 'undefined'
  // The space keeps `a-${-1}` from reading as a decrement.
  return `${typeof value === 'number' && value < 0 ? ' ' : ''}${JSON.stringify(flatten(value))}`
}

const safeUrl = (url: string): string => (isScriptUrl(url) ? BLOCKED_URL : url)

/** One CSS value: lengths, keywords, colours and sums pass, and anything else is escaped into an identifier. */
function toCss(text: string): string {
  let rest = text
  const call = /\b(rgba?|hsla?|hwb|(ok)?l(ab|ch)|calc|min|max|clamp|var|translate[XY]?|rotate|scale)\([\w #%.,+/*-]*\)/
  for (let i = 0; i < 8 && call.test(rest); i++) rest = rest.replace(call, '0')
  if (/^[\w #%.,+/-]*$/.test(rest) && !text.includes('/*')) return text
  return text.replace(/[^\w\u00a0-\uffff-]/g, (char) => `\\${char.charCodeAt(0).toString(16)} `)
}

const LONE_SURROGATE = /[\ud800-\udfff]/gu

/** `encodeURIComponent`, which by itself throws for half of a surrogate pair. */
export const encodeUrlPart = (text: string): string => encodeURIComponent(text.replace(LONE_SURROGATE, '\ufffd'))

const writers: Record<Exclude<HoleKind, 'content' | 'unsafe'>, (value: unknown) => string> = {
  text: (value) => escapeHtml(toText(value)),
  comment: (value) => escapeHtml(toText(value)).replace(/[-!]/g, (char) => `&#${char.charCodeAt(0)};`),
  url: (value) => escapeHtml(safeUrl(toText(value))),
  'url-part': (value) => escapeHtml(encodeUrlPart(toText(value))),
  css: (value) => toCss(toText(value)),
  literal: (value) => escapeHtml(toLiteral(value)),
  'url-literal': (value) => escapeHtml(toLiteral(isScriptUrl(`${flatten(value)}`) ? BLOCKED_URL : value)),
  quoted: (value) => escapeHtml(JSON.stringify(toText(value)).slice(1, -1).replace(/['`]/g, '\\$&')),
  key: (value) => escapeHtml(escapeKey(toText(value))),
  json: (value) => JSON.stringify(flatten(value)).replace(/[<>&]/g, unicodeEscape),
}

/** Writes a value into a hole that is not between tags. */
export function writeHole({ kind, attribute }: Hole, value: unknown): string {
  if (kind === 'content' || kind === 'unsafe') return ''
  const isLiteral = kind === 'literal' || kind === 'url-literal' || kind === 'json'
  if (attribute === undefined) return isNothing(value) && !isLiteral ? '' : writers[kind](value)
  if (isLiteral) return ` ${attribute}="${writers[kind](value)}"`
  const name = attribute.toLowerCase()
  if (BOOLEAN_ATTRIBUTE.test(name) && value !== 'until-found') return value ? ` ${attribute}` : ''
  // An option without a value attribute would send its label.
  if (value == null) return name === 'value' ? ` ${attribute}=""` : ''
  return value === false && !SPELLS_FALSE.test(name) ? '' : ` ${attribute}="${writers[kind](value)}"`
}
