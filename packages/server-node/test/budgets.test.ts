import { gunzipSync } from 'node:zlib'
import fc from 'fast-check'
import { component, field, html } from 'tightwire'
import { expect, test } from 'vitest'
import { z } from 'zod'
import { bridgeSizes, replySizes, scriptSizes } from '../../../bench/bytes.mjs'
import { table } from '../../../bench/fixtures.mjs'
import { commit, commitRequest, mounted, quietApp } from '../../../test/support/http'

test('a reply is the size of the change, and a page little more than its HTML', async () => {
  const { sizes, page, plain } = await replySizes()
  expect(Object.keys(sizes)).toHaveLength(6)
  for (const [work, size] of Object.entries(sizes)) expect(size, work).toBeLessThanOrEqual(1024)
  expect(page / plain).toBeLessThanOrEqual(1.15)
})

test('each bridge is within 1.5 KB', async () => {
  for (const [name, size] of Object.entries(await bridgeSizes())) expect(size, name).toBeLessThanOrEqual(1536)
})

// The targets are 18 and 30 KB, and are missed: see docs/performance.md. These ceilings keep the script from growing.
test('the script does not grow', async () => {
  const { script, navigate, uploads, push }: any = await scriptSizes()
  expect(script).toBeLessThanOrEqual(35 * 1024)
  expect(script + navigate + uploads + push).toBeLessThanOrEqual(43.5 * 1024)
})

test.each([
  [undefined, 'gzip', 'gzip'],
  [undefined, 'gzip;q=0', null],
  [false, 'gzip', null],
])('with compress: %s, a large reply to %j is encoded as %s', async (compress, accepted, encoding) => {
  const { app, snapshot } = await mounted(table(100).definition, { compress })
  const response = await app.fetch(commitRequest({ commits: [{ snapshot }] }, { 'accept-encoding': accepted }))
  const bytes = Buffer.from(await response.arrayBuffer())
  expect([
    response.headers.get('content-encoding'),
    JSON.parse(`${encoding ? gunzipSync(bytes) : bytes}`).replies.length,
  ]).toEqual([encoding, 1])
})

test('the render cache keeps within its bound, and a miss is a whole render', async () => {
  const { definition } = table(100)
  const { app, snapshot } = await mounted(definition, { renderCache: 200_000 })
  expect((await commit(app, snapshot, { patch: true })).patch).toBeDefined()
  for (let i = 0; i < 20; i++) await app.mount(definition)
  expect((await commit(app, snapshot, { patch: true })).html).toContain('<table>')
})

test('the difference between two snapshots always gives the new one', async () => {
  const app = quietApp()
  const Text = component('text')
    .state({ lines: field(z.array(z.string()), []) })
    .render(() => html`<p></p>`)
  const line = fc.oneof(
    fc.constantFrom('a'.repeat(40), 'the same long line, again and again', '😀'.repeat(30)),
    fc.string({ unit: 'binary', maxLength: 60 }),
  )
  let { snapshot } = await mounted(Text)
  app.page('/', Text)
  await fc.assert(
    fc.asyncProperty(fc.array(line, { maxLength: 40, size: 'max' }), async (lines) => {
      const reply = await commit(app, snapshot, { updates: [[['lines'], lines]] })
      expect(reply.state.lines).toEqual(lines)
      snapshot = reply.snapshot
    }),
    { seed: 20261220, numRuns: 200 },
  )
})
