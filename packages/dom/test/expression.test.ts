import fc from 'fast-check'
import { expect, test } from 'vitest'
// The interpreter has no public entry of its own, and needs no DOM. test/browser covers it through directives.
import { run } from '../src/expression/run'

const scope = () => ({
  n: 2,
  s: 'Hi',
  list: [1, 2, 3],
  o: { a: { b: 1 }, constructor: 'data' },
  none: null,
  add: (a = 0, b = 0) => a + b,
  größe: 1,
})

test.each([
  '1 + 2 * 3 - 4 / 2 % 3',
  '(1 + 2) * -n',
  `s + " " + 'there\\n\\u00e9\\''`,
  '!n || n > 1 && n <= 2',
  'n === 2 ? n == "2" ? "a" : "b" : "c"',
  'none ?? größe',
  'none?.a.b',
  'none?.[0]?.()',
  'o.a["b"] + list[list.length - 1] + o.constructor',
  '[n, { n, "k": .5e1, 3: true, }, null, undefined]',
  'add(n, add(1, 2))',
  's.toUpperCase().length',
  'list.filter(x => x > n).concat(list.map((x, i) => x * i))',
  'typeof s',
  'n++; ++n; n *= 2; o.a.b -= n; [n--, n, o]',
])('%s means what it does in JavaScript', (source) => {
  const body = source.replace(/(^|; )([^;]*)$/, '$1return $2')
  expect(run(source, [scope()])).toEqual(new Function('scope', `with (scope) { ${body} }`)(scope()))
})

test.each([
  ['add(1', /Something is missing at the end/],
  ['n +* 2', /Unexpected \*/],
  ['"open', /Unexpected "/],
  ['1 = 2', /Only a name or a property can be assigned/],
  ['missing', /"missing" is not defined/],
  ['n()', /"n" is not a function/],
  ['none.a', /A property of null/],
  ['('.repeat(5000), /too much nesting/],
  ['(f => f(f))(f => f(f))', /call stack/],
  ...[
    's.constructor',
    'list.__proto__',
    'add.call',
    'add["constr" + "uctor"]',
    'o.__defineGetter__',
    'o.a.__proto__ = list',
  ].map((source) => [source, /out of reach/]),
  ...['constructor', 'toString', 'globalThis', 'eval', 'process'].map((source) => [source, /is not defined/]),
] as [string, RegExp][])('%#: is a clear error', (source, message) => {
  expect(() => run(source, [scope()])).toThrow(
    expect.objectContaining({ code: 'invalid_expression', message: expect.stringMatching(message) }),
  )
})

test('any text gives a result or a clear error, and reaches nothing outside its scope', () => {
  const names =
    'n s list o none add x leak constructor __proto__ prototype call apply bind map valueOf caller __lookupGetter__ polluted'.split(
      ' ',
    )
  const name = fc.constantFrom(...names)
  const soup = fc
    .array(fc.oneof(name, fc.constantFrom(...'. . . ( ) [ ] { } = => ?. ? : , ; + ++ ! && 1 " \' \\'.split(' '))), {
      maxLength: 12,
    })
    .map((tokens) => tokens.join(''))
  const step = fc.oneof(
    name.map((key) => `.${key}`),
    name.map((key) => `["${key}"]`),
    name.map((key) => `(${key})`),
    fc.constantFrom('()', '[0]', '.map(x => x)'),
  )
  const chain = fc
    .tuple(name, fc.array(step, { maxLength: 5 }), fc.constantFrom('', '.polluted = 1'))
    .map((parts) => parts.flat().join(''))
  const outside = [
    globalThis,
    Function,
    Object,
    Array,
    String,
    Number,
    Object.prototype,
    Array.prototype,
    Function.prototype,
    String.prototype,
  ]
  let results = 0
  fc.assert(
    fc.property(fc.oneof(fc.string({ unit: 'binary' }), soup, chain), (source) => {
      let value: unknown
      try {
        value = run(source, [{ ...scope(), leak: () => globalThis }])
        results++
      } catch (error) {
        expect(error).toMatchObject({ code: 'invalid_expression' })
      }
      expect(outside.includes(value as object)).toBe(false)
      expect([...outside, Array.prototype.map, Object.prototype.valueOf].some((each) => 'polluted' in each)).toBe(false)
    }),
    { seed: 20261220, numRuns: 10_000 },
  )
  expect(results).toBeGreaterThan(500)
})
