import type { Faker } from '@faker-js/faker'
import { type Dict, mapValues } from '@tightwire/core/client'
import { type Schema, typeOf } from '@tightwire/core/host'
import { z } from 'zod'

/** Text by the words in a field's name. The first that matches wins. */
const BY_NAME: [RegExp, (faker: Faker) => string][] = [
  [/\be ?mail\b/, (faker) => faker.internet.exampleEmail().toLowerCase()],
  [/\b(first|given|fore) ?name\b/, (faker) => faker.person.firstName()],
  [/\b(last|family|sur) ?name\b/, (faker) => faker.person.lastName()],
  [/\b(user ?name|handle|login|nick ?name)\b/, (faker) => faker.internet.username()],
  [/\bpassword\b/, (faker) => faker.internet.password()],
  [/\b(phone|mobile|telephone|tel|fax)\b/, (faker) => faker.phone.number()],
  [/\b(url|website|link|homepage)\b/, (faker) => faker.internet.url()],
  [/\b(company|organi[sz]ation|employer)\b/, (faker) => faker.company.name()],
  [/\b(job|occupation|position)\b/, (faker) => faker.person.jobTitle()],
  [/\b(city|town)\b/, (faker) => faker.location.city()],
  [/\b(zip|postal|post ?code)\b/, (faker) => faker.location.zipCode()],
  [/\bcountry\b/, (faker) => faker.location.country()],
  [/\b(state|province|county)\b/, (faker) => faker.location.state()],
  [/\b(street|address)\b/, (faker) => faker.location.streetAddress()],
  [/\bproduct\b/, (faker) => faker.commerce.productName()],
  [/\bslug\b/, (faker) => faker.lorem.slug()],
  [/\b(name|author|contact)\b/, (faker) => faker.person.fullName()],
  [/\b(title|subject|headline|label)\b/, (faker) => faker.lorem.sentence({ min: 2, max: 5 }).slice(0, -1)],
  [/\b(description|body|content|text|bio|message|comment|notes?|summary)\b/, (faker) => faker.lorem.paragraph()],
]

const BY_FORMAT: Dict<(faker: Faker) => string> = {
  email: (faker) => faker.internet.exampleEmail().toLowerCase(),
  url: (faker) => faker.internet.url(),
  uuid: (faker) => faker.string.uuid(),
  guid: (faker) => faker.string.uuid(),
  ipv4: (faker) => faker.internet.ipv4(),
  ipv6: (faker) => faker.internet.ipv6(),
  date: (faker) => faker.date.past().toISOString().slice(0, 10),
  time: (faker) => faker.date.past().toISOString().slice(11, 16),
  datetime: (faker) => faker.date.past().toISOString(),
}

interface Bounds {
  min?: number
  max?: number
  step?: number
  format?: string
  pattern?: RegExp
}

/** What a schema's checks say of its size, its range and its format. */
function boundsOf(schema: Schema): Bounds {
  const { def } = schema._zod
  const bounds: Bounds = {}
  for (const check of [def, ...(def.checks ?? []).map((each) => each._zod.def)] as unknown as Dict[]) {
    const kind = `${check.check}`
    const limit = Number(check.minimum ?? check.maximum ?? check.length ?? check.size ?? check.value)
    const margin = check.inclusive === false ? 0.01 : 0
    if (/^(min_|greater_than)|_equals$/.test(kind)) bounds.min = Math.max(bounds.min ?? -Infinity, limit + margin)
    if (/^(max_|less_than)|_equals$/.test(kind)) bounds.max = Math.min(bounds.max ?? Infinity, limit - margin)
    if (kind === 'multiple_of') bounds.step = limit
    if (check.format === 'regex') bounds.pattern = check.pattern as RegExp
    else if (check.format) bounds.format = `${check.format}`
  }
  return bounds
}

function fakeText(
  faker: Faker,
  words: string,
  { min = 1, max = Infinity, format = '', pattern }: Bounds,
  attempt: number,
): string {
  if (pattern && attempt % 2)
    return faker.helpers.fromRegExp(pattern.source.replace(/^\^|\$$/g, '').replaceAll('\\d', '[0-9]'))
  const make = BY_FORMAT[format] ?? BY_NAME.find(([name]) => name.test(words))?.[1] ?? (() => faker.lorem.words(3))
  let text = make(faker)
  while (text.length < min) text += ` ${faker.lorem.word()}`
  return text.slice(0, max).replace(/ $/, 'a')
}

function fakeNumber(faker: Faker, words: string, bounds: Bounds): number {
  const [low, high] = /\bage\b/.test(words) ? [18, 80] : /\byear\b/.test(words) ? [1990, 2030] : [1, 100]
  const { min = -Infinity, max = Infinity } = bounds
  // The usual range where the bounds leave some of it, and otherwise as wide a range at the nearer bound.
  const [from, to] =
    low < max && high > min
      ? [Math.max(low, min), Math.min(high, max)]
      : min >= high
        ? [min, Math.min(max, min + 100)]
        : [Math.max(min, max - 100), max]
  const isMoney = /\b(price|amount|cost|total|salary)\b/.test(words) && !/int/.test(bounds.format ?? '')
  const step =
    bounds.step ?? (isMoney || Math.ceil(from) > Math.floor(to) || (to - from <= 1 && !bounds.format) ? 0.01 : 1)
  return Number(
    (
      faker.number.int({ min: Math.ceil(from / step), max: Math.max(Math.ceil(from / step), Math.floor(to / step)) }) *
      step
    ).toFixed(8),
  )
}

const DAY = 24 * 60 * 60 * 1000
const MAX_DEPTH = 6
const ATTEMPTS = 20

function generate(faker: Faker, schema: Schema, name: string, depth: number, attempt: number, count?: number): unknown {
  const type = typeOf(schema)
  const def = type.schema._zod.def as Partial<z.core.$ZodPipeDef>
  const bounds = boundsOf(def.in ? typeOf(def.in).schema : type.schema)
  const words = name
    .replace(/([a-z\d])([A-Z])/g, '$1 $2')
    .replace(/[_-]/g, ' ')
    .toLowerCase()
  const inner = (part: Schema, key = name): unknown => inferValue(faker, part, key, depth + 1)
  if (depth > MAX_DEPTH && (type.nullable || type.optional)) return type.nullable ? null : undefined
  switch (type.kind) {
    case 'enum':
      return type.values?.length
        ? faker.helpers.arrayElement(type.values.filter((value) => value !== '' || type.values?.length === 1))
        : null
    case 'number':
      return fakeNumber(faker, words, bounds)
    case 'bigint':
      return BigInt(fakeNumber(faker, words, { ...bounds, format: 'int' }))
    case 'boolean':
      return faker.datatype.boolean()
    case 'date': {
      if (/\b(birth(day|date)?|dob)\b/.test(words) && attempt === 0)
        return new Date(faker.date.birthdate().toISOString().slice(0, 10))
      const to = bounds.max ?? Math.max(+faker.defaultRefDate(), (bounds.min ?? 0) + 365 * DAY)
      const moment = +faker.date.between({ from: bounds.min ?? to - 365 * DAY, to })
      return new Date(attempt < ATTEMPTS / 2 ? moment - (moment % DAY) : moment)
    }
    case 'array':
    case 'set': {
      const length = count ?? Math.min(Math.max(bounds.min ?? 0, depth > MAX_DEPTH / 2 ? 0 : 3), bounds.max ?? Infinity)
      const items = Array.from({ length }, () => inner(type.item as Schema, name.replace(/s$/, '')))
      const distinct = count === undefined && typeOf(type.item as Schema).kind === 'enum' ? [...new Set(items)] : items
      return type.kind === 'set' ? new Set(items) : distinct
    }
    case 'object':
      return mapValues(type.keys ?? {}, inner)
    case 'tuple':
      return type.items?.map((item) => inner(item))
    case 'union':
      return inner(faker.helpers.arrayElement(type.items ?? []))
    case 'string':
    case 'any':
      return fakeText(faker, words, bounds, attempt)
    default:
      return type.nullable ? null : undefined
  }
}

function passes(schema: Schema, value: unknown): boolean {
  try {
    return z.safeParse(schema, value).success
  } catch {
    // The schema has an async rule, which is not worth running for a made-up value.
    return true
  }
}

/** A value for a schema, as the browser would see it: from its enum, else its name, else its type, within its bounds. */
export function inferValue(faker: Faker, schema: Schema, name: string, depth = 0, count?: number): unknown {
  const attempts = /^(object|array|set|tuple)$/.test(typeOf(schema).kind) ? 2 : ATTEMPTS
  let value: unknown
  for (let attempt = 0; attempt < attempts; attempt++) {
    value = generate(faker, schema, name, depth, attempt, count)
    if (passes(schema, value)) break
  }
  return value
}
