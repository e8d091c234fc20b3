/**
 * Every ts and tsx fence of README.md, CONTRIBUTING.md and docs/ is type-checked as a module, under `strict`, against
 * Tightwire's sources. A complete module needs no marker, and no sample can opt out. For the others:
 *
 * - Missing imports of `z` and of Tightwire's public names are supplied (`useWire` is React's), unless the sample has
 *   an import from that module, which must then be complete.
 * - `<!-- sample: declare const db: { count(): number } -->` just above a fence is code that goes before it. If it holds
 *   `$SAMPLE`, the fence goes there: `<!-- sample: createApp({ $SAMPLE }) -->`. It may have several lines, and no `any`.
 * - A fence that starts with `.name(` goes on from its comment's code, or else from `component('sample')`.
 * - "```ts src/app.ts" names a file, which gets no imports supplied. The page's other samples can import it by its
 *   relative path, and get the latest of that name above them, or else the first below.
 * - `declare module` and `declare global`, as for `Register`, hold for that sample and for those that import it.
 */
import { describe, expect, test } from 'vitest'
import { check, samplesOf } from './check'
import { pages } from './pages'

test('the samples of the manual compile', { timeout: 300_000 }, () => {
  expect(pages.flatMap(samplesOf).length).toBeGreaterThan(30)
  expect(check(pages)).toEqual([])
})

describe('the check', { timeout: 300_000 }, () => {
  const fence = (code: string, info = 'ts'): string => `\`\`\`${info}\n${code}\n\`\`\`\n`
  const counter = "component('counter').state({ count: field(z.number(), 0) })"
  const register = "import 'tightwire'\ndeclare module 'tightwire' { interface Register { context: { user: string } } }"
  const readsUser = "component('a').mount(({ context }) => context.user.length)"

  /** Each page, and the start of each problem that it has. */
  const cases: Record<string, [text: string, ...problems: string[]]> = {
    'supplies imports': [fence(`${counter}\nconst allow: Middleware = () => true`)],
    'keeps what a sample declares': [fence('const { html } = { html: 1 }\nconst form = html + 1\nform.toFixed()')],
    'finds a wrong field': [
      `Text\n\n${fence(`${counter}\n  .mount(({ state }) => state.cuont)`)}`,
      "5: Property 'cuont'",
    ],
    'finds a wrong option': [fence("createApp({ secert: '' })", 'typescript'), '2: Object literal may only'],
    'finds a syntax error': [fence('const a = (1'), "1: ')' expected"],
    'finds an unknown name': [fence('db.save()'), "2: Cannot find name 'db'"],
    'finds an unknown module': [fence("import './nothing'"), '2: Cannot find module'],
    'is strict': [fence('const f = (a) => a'), "2: Parameter 'a' implicitly"],
    'reads a fence in a list': ['- Item\n\n  ```tsx\n  const a = <p nope />\n  ```\n', '4: Type'],
    'wants an import to be complete': [fence("import { html } from 'tightwire'\nraw('')"), "3: Cannot find name 'raw'"],
    'wants a file to be complete': [fence("raw('')", 'ts a.ts'), "2: Cannot find name 'raw'"],
    'continues a chain': [
      `${fence(".action('a', () => 1)")}<!-- sample: ${counter} -->\n${fence('.mount(({ state }) => state.count.length)')}`,
      "6: Property 'length'",
    ],
    'wraps a fragment': [
      `<!-- sample:\ncreateApp({ $SAMPLE })\n-->\n\n${fence("dev: true,\nmaxAge: '1',")}`,
      '7: Type',
    ],
    'gives a comment to one fence': [`<!-- sample: const a = 1 -->\n${fence('a')}${fence('a')}`, '6: Cannot find name'],
    'imports the latest file of a name': [
      fence('export const a = 1', 'ts src/a.ts') +
        fence("import { a } from '../src/a'\na.toFixed()", 'ts test/b.ts') +
        fence("export const a = ''", 'ts src/a.ts') +
        fence("import { a } from './src/a.js'\na.toFixed()"),
      "13: Property 'toFixed'",
    ],
    'keeps Register to those that ask for it': [
      `${fence(register, 'ts context.ts')}${fence(`import './context'\n${readsUser}`)}${fence(readsUser)}`,
      "10: 'context' is of type 'unknown'",
    ],
    'refuses @ts-nocheck': [fence('// @ts-nocheck\nnothing()'), '1: a sample may not'],
    'refuses a hidden any': [`<!-- sample: declare const db: any -->\n${fence('db.save()')}`, '2: a sample may not'],
  }

  let problems: string[] | undefined
  test.for(Object.entries(cases))('%s', ([name, [, ...expected]]) => {
    problems ??= check(Object.entries(cases).map(([path, [text]]) => ({ path, text })))
    expect(problems.filter((problem) => problem.startsWith(`${name}:`))).toEqual(
      expected.map((start) => expect.stringContaining(`${name}:${start}`)),
    )
  })
})
