import { encodeUrlPart } from '../../html/escape'
import { dateText, flatten } from '../../protocol/values'
import type { Schema } from '../schema/infer'
import { typeOf } from '../schema/type'

/** The values of each parameter of a query string. */
export type Query = Map<string, string[]>

function decodePart(text: string): string {
  try {
    return decodeURIComponent(text.replaceAll('+', ' '))
  } catch {
    return text
  }
}

export function parseQuery(url: string): Query {
  const query: Query = new Map()
  for (const pair of /\?([^#]*)/.exec(url)?.[1]?.split('&') ?? []) {
    const [key = '', ...value] = pair.split('=').map(decodePart)
    const values = query.get(key) ?? []
    values.push(value.join('='))
    if (pair) query.set(key, values)
  }
  return query
}

export const formatQuery = (query: Query): string =>
  [...query]
    .flatMap(([key, values]) => values.map((value) => `${encodeUrlPart(key)}=${encodeUrlPart(value)}`))
    .join('&')

const isScalar = (schema: Schema): boolean => {
  const { kind, items } = typeOf(schema)
  return kind === 'union' ? !!items?.every(isScalar) : /^(string|number|bigint|boolean|date|enum)$/.test(kind)
}

/** A list of plain values repeats its parameter, and anything with more structure is JSON. */
function styleOf(schema: Schema): 'text' | 'repeated' | 'json' {
  const { kind, item } = typeOf(schema)
  if (isScalar(schema)) return 'text'
  return (kind === 'array' || kind === 'set') && item && isScalar(item) ? 'repeated' : 'json'
}

const toText = (value: unknown): string => (value instanceof Date ? dateText(value) : `${value ?? ''}`)

/** A value as the values of its parameter. */
export function toParams(schema: Schema, seen: unknown): string[] {
  const style = styleOf(schema)
  if (style === 'text' || seen == null) return [toText(seen)]
  if (style === 'json') return [JSON.stringify(flatten(seen))]
  const items = [...(seen as Iterable<unknown>)]
  return items.length ? items.map(toText) : ['']
}

/** The reverse of {@link toParams}, as plain data that has yet to be converted. It throws for text that is not JSON. */
export function fromParams(schema: Schema, params: string[]): unknown {
  const style = styleOf(schema)
  const last = params.at(-1) ?? ''
  if (style === 'repeated') return params.length === 1 && last === '' ? [] : params
  return style === 'json' && last ? JSON.parse(last) : last
}
