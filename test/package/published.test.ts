import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join, resolve } from 'node:path'
import ts from 'typescript'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { pack, run } from '../support/process'

const scratch = mkdtempSync(join(tmpdir(), 'tightwire-published-'))
let tarball: string
beforeAll(async () => {
  tarball = await pack(scratch)
})
afterAll(() => rmSync(scratch, { recursive: true, force: true }))

test('publint finds nothing', async () => {
  expect(await run('.', resolve('node_modules/.bin/publint'), 'run', tarball, '--strict')).toContain('All good')
})

test('the types resolve for ESM on Node and in bundlers', async () => {
  // `./virtual` only declares modules, so it has no code to match.
  const flags = [
    '--profile',
    'esm-only',
    '--exclude-entrypoints',
    './virtual',
    '--no-definitely-typed',
    '--format',
    'ascii',
  ]
  expect(await run('.', resolve('node_modules/.bin/attw'), tarball, ...flags)).toContain('tightwire/vite')
})

test('a component with 50 fields and 50 actions type-checks, and its types read as they were written', () => {
  const each = (write: (n: number) => string) => Array.from({ length: 50 }, (_, n) => write(n)).join('\n')
  const schemas = ["z.string(), ''", 'z.number(), 0', 'z.array(z.object({ id: z.number(), at: z.date() })), []']
  const source = `import { component, field, html } from 'tightwire'
    import { useWire } from 'tightwire/react'
    import { z } from 'zod'
    const Big = component('big')
    ${each((n) => `.state({ f${n}: field(${schemas[n % 3]}) }).action('a${n}', [z.number()], ({ state }, by) => [state.f${n}, by] as const)`)}
    .computed('total', ({ state }) => state.f1 + state.f49, { expose: true })
    .render(({ state: inRender }) => html\`<p>\${inRender.f0}</p>\`)
    const { state, wire, computed, set } = useWire<typeof Big>()
    const { a49: action } = wire, { f47: rows } = state, { total } = computed
    set('f47.0.id', 1)
    // @ts-expect-error it takes a number
    wire.a0('text')
    // @ts-expect-error there is no such field
    set('f50', 1)`
  const file = join(scratch, 'big.ts')
  writeFileSync(file, source)
  const paths = {
    tightwire: [resolve('dist/index.d.ts')],
    'tightwire/react': [resolve('dist/react.d.ts')],
    zod: [resolve('node_modules/zod')],
  }
  const program = ts.createProgram([file], {
    strict: true,
    skipLibCheck: true,
    module: ts.ModuleKind.Preserve,
    target: ts.ScriptTarget.ES2022,
    paths,
  })
  expect(
    ts.getPreEmitDiagnostics(program).map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, '\n')),
  ).toEqual([])

  const checker = program.getTypeChecker()
  const hovers: Record<string, string> = {}
  const visit = (node: ts.Node) => {
    if (ts.isBindingElement(node))
      hovers[node.name.getText()] = checker.typeToString(checker.getTypeAtLocation(node.name))
    node.forEachChild(visit)
  }
  visit(program.getSourceFile(file)!)
  expect(hovers).toMatchObject({
    total: 'number',
    rows: 'readonly { readonly id: number; readonly at: Date; }[]',
    action: expect.stringMatching(/^\(\w+: number\) => Promise<readonly \[number, number\]>$/),
    inRender: expect.stringMatching(/^\{ f0: string; f1: number; f2: \{ id: number; at: Date; \}\[\];/),
    state: expect.stringMatching(/^\{ readonly f0: string; readonly f1: number;/),
  })
})
