import fc from 'fast-check'
import { child, component, field, html, record } from 'tightwire'
import { testComponent } from 'tightwire/testing'
import { describe, expect, test } from 'vitest'
import { z } from 'zod'
import { call, commit, dataOf, mounted, quietApp } from '../../../test/support/http'

const empty = () => html`<div></div>`

test('random values come back from snapshots exactly as they left', async () => {
  const key = fc.oneof(fc.string({ unit: 'binary' }), fc.constantFrom('$', '__proto__', 'constructor', 'toJSON', ''))
  const value = fc.anything({
    key,
    withBigInt: true,
    withDate: true,
    withMap: true,
    withSet: true,
    withUnicodeString: true,
    maxDepth: 3,
  })
  let original: unknown
  const Holder = component('c')
    .state({ open: field(z.unknown(), () => original), hidden: field(z.unknown(), () => original, { secret: true }) })
    .render(empty)
  await fc.assert(
    fc.asyncProperty(fc.oneof(value, fc.uint8Array()), async (random) => {
      original = random
      const c = await testComponent(Holder)
      await c.refresh()
      await c.refresh()
      for (const copy of [c.state.open, c.serverState.open, c.serverState.hidden])
        expect(fc.stringify(copy)).toBe(fc.stringify(random))
    }),
    { seed: 20261220, numRuns: 300 },
  )
})

test('an 18-digit id, a combining accent, an emoji and a lone surrogate survive two refreshes', async () => {
  const text = 'e\u0301 👩‍👩‍👧 \ud800 </div>\'"&\r\n\0'
  const c = await testComponent(
    component('c')
      .state({ id: field(z.bigint(), 0n), code: field(z.string(), ''), text: field(z.string(), text) })
      .render(empty),
  )
  await c.set('id', '123456789012345678')
  await c.set('code', '123456789012345678')
  await c.refresh()
  await c.refresh()
  expect(c.serverState).toEqual({ id: 123456789012345678n, code: '123456789012345678', text })
})

test('the browser can write dates, sets, maps and bigints at any depth', async () => {
  const schema = z.object({
    at: z.array(z.date()),
    ids: z.set(z.bigint()),
    by: z.map(z.number(), z.date()),
    pair: z.tuple([z.date(), z.bigint()]),
  })
  const day = new Date('2026-12-20T01:02:03.004Z')
  const c = await testComponent(
    component('c')
      .state({ o: field(schema.nullable(), null) })
      .render(empty),
  )
  const value = { at: [day], ids: new Set([1n]), by: new Map([[1, day]]), pair: [day, 2n] as [Date, bigint] }
  await c.set('o', value)
  expect(c.serverState.o).toEqual(value)
})

describe('paths', () => {
  const Keys = component('c')
    .state({
      prices: field(z.record(z.string(), z.number()), {}),
      list: field(z.array(z.string()), []),
      any: field(z.any(), {}),
    })
    .render(empty)

  test('address any key that an object can have', async () => {
    const c: any = await testComponent(Keys)
    for (const path of [
      'prices["a.b"]',
      "prices['x]']",
      'prices.c\\.d',
      ['prices', ''],
      'prices.constructor',
      'prices[7]',
    ])
      await c.set(path, 1)
    expect(Object.keys(c.serverState.prices).sort()).toEqual(['', '7', 'a.b', 'c.d', 'constructor', 'x]'])
  })

  test('a named key works under an empty object, and is a clear error under an empty list', async () => {
    const c: any = await testComponent(Keys)
    await c.set('prices.tea', 2)
    await expect(c.set('list.tea', 'x')).rejects.toThrow('Cannot write "list.tea": "list" is a list of 0.')
    expect(c.state).toEqual({ prices: { tea: 2 }, list: [], any: {} })
    const { app, snapshot } = await mounted(Keys)
    for (const key of ['tea', 'length', '5', '-1']) {
      expect(await commit(app, snapshot, { updates: [[['list', key], 'x']] })).toMatchObject({
        status: 400,
        error: { code: 'invalid_path' },
      })
    }
  })

  test('type tags and prototype names in an update are plain data, on both sides', async () => {
    const c: any = await testComponent(Keys)
    await c.set('any.when', { $: ['d', '2026-01-01'] })
    await c.set('any.__proto__.polluted', true)
    await c.set('any.constructor.prototype.polluted', true)
    await c.refresh()
    for (const state of [c.state, c.serverState]) {
      expect(JSON.stringify(state.any)).toBe(
        '{"when":{"$":["d","2026-01-01"]},"__proto__":{"polluted":true},"constructor":{"prototype":{"polluted":true}}}',
      )
    }
    expect(({} as any).polluted).toBeUndefined()
    await expect(c.set('__proto__.polluted', true)).rejects.toMatchObject({ code: 'unknown_field' })
  })
})

describe('secret fields', () => {
  const Vault = component('c')
    .state({ pin: field(z.string(), 'open-sesame', { secret: true }), n: field(z.number(), 0) })
    .action('check', [z.string()], ({ state }, guess) => guess === state.pin)
    .render(empty)

  test('reach neither the page nor the browser, and cannot be written', async () => {
    const { app, html: page, snapshot } = await mounted(Vault)
    expect(page + Buffer.from(dataOf(snapshot).memo.secrets.pin, 'base64url')).not.toContain('open-sesame')
    expect((await commit(app, snapshot, call('check', 'open-sesame'))).results).toEqual([{ value: true }])
    expect(await commit(app, snapshot, { updates: [[['pin'], 'x']] })).toMatchObject({
      status: 403,
      error: { code: 'locked_field' },
    })
  })

  test('encrypt differently for each instance', async () => {
    const [a, b] = [await mounted(Vault), await mounted(Vault)]
    expect(dataOf(a.snapshot).memo.secrets.pin).not.toBe(dataOf(b.snapshot).memo.secrets.pin)
  })
})

describe('classes', () => {
  class Money {
    constructor(readonly cents: number) {}
  }
  const money = z.codec(z.string().regex(/^\d+\.\d\d$/, 'Write it as 1.50.'), z.instanceof(Money), {
    decode: (text) => new Money(Math.round(+text * 100)),
    encode: ({ cents }) => (cents / 100).toFixed(2),
  })
  const Till = component('till')
    .props({ fee: money })
    .state({ lines: field(z.array(z.object({ price: money })), () => [{ price: new Money(150) }]) })
    .action('total', async ({ validate, props }) =>
      (await validate()).lines.reduce((sum, { price }) => sum + price.cents, props.fee.cents),
    )
    .render(empty)

  test('go through their codec: instances on the server, the encoded form in the browser', async () => {
    const c = await testComponent(Till, { props: { fee: new Money(5) } })
    expect([c.state.lines, c.props.fee]).toEqual([[{ price: '1.50' }], '0.05'])
    await c.set('lines.0.price', '2.00')
    expect(c.serverState.lines[0]!.price).toBeInstanceOf(Money)
    expect(await c.call('total')).toBe(205)
  })

  test('text that the codec refuses is a field error', async () => {
    const c = await testComponent(Till, { props: { fee: '0.00' } })
    await c.set('lines.0.price', 'lots')
    expect([await c.call('total'), c.errors.first('lines.0.price')]).toEqual([undefined, 'Write it as 1.50.'])
  })

  test('one without a codec is an error that names the field', async () => {
    const Bad = component('c')
      .state({ cash: field(z.any(), () => new Money(1)) })
      .render(empty)
    await expect(testComponent(Bad)).rejects.toThrow(
      /field "cash" of component "c" holds an instance of Money.*z\.codec/,
    )
  })
})

describe('records', () => {
  const setUp = () => {
    const rows = new Map([1, 2].map((id) => [id, { id, title: `Post ${id}`, draft: 'private' }]))
    const loads: number[] = []
    const Post = record(z.number(), { load: (id) => (loads.push(id), structuredClone(rows.get(id))) })
    const View = component('view')
      .props({ post: Post })
      .state({ picked: field(Post.nullable(), null), pinned: field(z.array(Post), []) })
      .action('pick', [Post], ({ state }, post) => void state.pinned.push((state.picked = post)))
      .render(({ props, state }) => html`<p>${props.post.title}/${state.picked?.title}/${state.pinned.length}</p>`)
    return { rows, loads, View }
  }

  test('keep only their id, and are loaded again on each request', async () => {
    const { rows, View } = setUp()
    const c = await testComponent(View, { props: { post: 1 } })
    await c.call('pick', 2)
    expect([c.props, c.state]).toEqual([{ post: 1 }, { picked: 2, pinned: [2] }])
    rows.get(1)!.title = 'Edited'
    await c.refresh()
    expect(c.html).toBe('<p>Edited/Post 2/1</p>')
    await expect(c.set('picked' as never, 1 as never)).rejects.toMatchObject({ code: 'locked_field' })
  })

  test('that have gone become null, leave their list, or are a 404', async () => {
    const { rows, View } = setUp()
    const c = await testComponent(View, { props: { post: 1 } })
    await c.call('pick', 2)
    rows.delete(2)
    await c.refresh()
    expect(c.html).toBe('<p>Post 1//0</p>')
    rows.delete(1)
    await expect(c.refresh()).rejects.toMatchObject({ status: 404 })
    expect((await quietApp().page('/:post', View).fetch(new Request('http://localhost/1'))).status).toBe(404)
  })

  test('that a parent passes whole are not loaded again, and do not reach the page', async () => {
    const { rows, loads, View } = setUp()
    const List = component('list').render(
      () => html`<div>${[...rows.values()].map((post) => child(View, { post }))}</div>`,
    )
    const { html: page } = await mounted(List, { components: [View] })
    expect([loads, page.includes('Post 2'), page.includes('private')]).toEqual([[], true, false])
  })
})
