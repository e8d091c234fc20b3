import { Readable } from 'node:stream'
import { component, field, html, memoryStore, pageLinks, paginate, paginateByCursor } from 'tightwire'
import { testComponent } from 'tightwire/testing'
import { describe, expect, test } from 'vitest'
import { z } from 'zod'

const empty = () => html`<p></p>`

describe('url fields', () => {
  const Filters = component('filters')
    .state({
      search: field(z.string(), '', { url: { as: 'q' } }),
      page: field(z.number().int().min(1), 1, { url: { history: true } }),
      sort: field(z.enum(['new', 'top']), 'new', { url: { keep: true } }),
      tags: field(z.array(z.string()), [], { url: true }),
      day: field(z.date().nullable(), null, { url: true }),
      range: field(z.object({ from: z.number(), to: z.number() }), { from: 0, to: 9 }, { url: true }),
      tab: field(z.string(), 'home', { url: { except: '' } }),
    })
    .render(empty)

  test('are read at the mount, with their types', async () => {
    const c = await testComponent(Filters, { query: 'q=a+%26+b&page=3&tags=x&tags=y&day=2026-12-20&range={"to":5}' })
    expect(c.state).toEqual({
      search: 'a & b',
      page: 3,
      sort: 'new',
      tags: ['x', 'y'],
      day: new Date('2026-12-20'),
      range: { from: 0, to: 5 },
      tab: 'home',
    })
  })

  test.each([
    'page=abc',
    'page=-5',
    'page=1.5',
    'sort=evil',
    'day=2026-02-30',
    'range={',
    'range=[1]',
    'day={"$":["d","2026-01-01"]}',
    'page=%E0%A4',
  ])('junk (%s) falls back to the initial value', async (query) => {
    const c = await testComponent(Filters, { query })
    expect([c.state, c.errors.any(), `${c.query}`]).toEqual([
      (await testComponent(Filters)).state,
      false,
      expect.stringMatching(/^sort=new&tab=home$/),
    ])
  })

  test('type tags and prototype names in the query are plain data, on both sides', async () => {
    const Loose = component('loose')
      .state({ any: field(z.record(z.string(), z.any()), {}, { url: true }) })
      .render(empty)
    const json =
      '{"when":{"$":["d","2026-01-01"]},"in":{"__proto__":{"polluted":1}},"constructor":{"prototype":{"polluted":1}}}'
    const c = await testComponent(Loose, {
      query: `any=${json}&__proto__[polluted]=1&any.__proto__.polluted=1&any[constructor][prototype][polluted]=1`,
    })
    await c.refresh()
    expect([JSON.stringify(c.state.any), JSON.stringify(c.serverState.any), ({} as any).polluted]).toEqual([
      json,
      json,
      undefined,
    ])
  })

  test('are written when they change, beside parameters that are not theirs, and left out at their initial or `except` value', async () => {
    const c = await testComponent(Filters, { query: { utm: 'x', page: 2 } })
    await c.set('search', 'é&=#')
    await c.set('page', 1)
    await c.set('tab', '')
    await c.set('day', '2026-12-20')
    expect(Object.fromEntries(c.query)).toEqual({ utm: 'x', sort: 'new', q: 'é&=#', day: '2026-12-20' })
  })
})

test('session fields are shared by key, which can hold a prop, and are private to their user', async () => {
  const Note = component('note')
    .props({ list: z.number() })
    .state({
      text: field(z.string(), '', { session: 'note:{list}' }),
      at: field(z.date(), new Date(0), { session: true }),
    })
    .render(empty)
  const store = memoryStore()
  const first = await testComponent(Note, { store, props: { list: 1 } })
  await first.set('text', 'kept')
  await first.set('at', new Date(5))
  const stateOf = async (list: number, user?: string) =>
    (await testComponent(Note, { store, user, props: { list } })).state
  expect([await stateOf(1), await stateOf(2), await stateOf(1, 'other')]).toEqual([
    { text: 'kept', at: new Date(5) },
    { text: '', at: new Date(5) },
    { text: '', at: new Date(0) },
  ])
})

describe('flash messages and redirects', () => {
  const Editor = component('editor')
    .action('stay', ({ flash }) => flash('status', 'Saved.'))
    .action('leave', [z.string()], ({ flash, redirect }, url) => (redirect(url), flash('status', 'Moved.')))
    .render(({ flashes }) => html`<p>${flashes.status}</p>`)

  test('a message shows in this render only', async () => {
    const c = await testComponent(Editor)
    await c.call('stay')
    expect(c.html).toBe('<p>Saved.</p>')
    await c.refresh()
    expect(c.html).toBe('<p></p>')
  })

  test('with a redirect, it shows once on the next page that reads it', async () => {
    const store = memoryStore()
    const c = await testComponent(Editor, { store })
    await c.call('leave', '/posts')
    expect([c.redirect, c.html]).toEqual(['/posts', '<p></p>'])
    await testComponent(component('other').render(empty), { store })
    expect([(await testComponent(Editor, { store })).html, (await testComponent(Editor, { store })).html]).toEqual([
      '<p>Moved.</p>',
      '<p></p>',
    ])
  })

  test.each(['javascript:alert(1)', ' \tJAVA\nSCRIPT:x', 'data:text/html,x'])(
    'a redirect to %j is refused',
    async (url) => {
      await expect((await testComponent(Editor)).call('leave', url)).rejects.toMatchObject({ code: 'forbidden' })
    },
  )
})

test.each([
  ['text', () => 'a,b'],
  ['bytes', () => new TextEncoder().encode('a,b')],
  ['a Blob', () => new Blob(['a', ',b'])],
  ['a Node stream', () => Readable.from(['a', Buffer.from(',b')])],
  ['a web stream', () => new Blob(['a,b']).stream()],
])('a download can be %s', async (_, source) => {
  const c = await testComponent(
    component('c')
      .action('save', ({ download }) => download(source(), { name: 'résumé 履歴.csv', type: 'text/csv' }))
      .render(empty),
  )
  await c.call('save')
  expect(c.download).toMatchObject({ name: 'résumé 履歴.csv', type: 'text/csv', text: 'a,b' })
})

describe('pagination', () => {
  const numbers = Array.from({ length: 95 }, (_, i) => i + 1)
  const rows = ({ offset, limit }: { offset: number; limit: number }) => numbers.slice(offset, offset + limit)
  const byCursor = (cursor: string | null) =>
    paginateByCursor(cursor, {
      perPage: 40,
      schema: z.number(),
      key: (n: number) => n,
      rows: ({ after = 0, before, limit }) =>
        (before ? numbers.filter((n) => n < before).reverse() : numbers.filter((n) => n > after)).slice(0, limit),
    })

  test.each([
    [2, 2],
    [0, 1],
    [-3, 1],
    [1.5, 1],
    [Number.NaN, 1],
    [99, 10],
  ])('page %d of 10 is page %d', async (asked, shown) => {
    expect(await paginate(asked, { perPage: 10, count: () => 95, rows })).toMatchObject({
      page: shown,
      from: shown * 10 - 9,
      lastPage: 10,
      total: 95,
    })
  })

  test('without a count, one row more says whether there is a next page', async () => {
    expect(await paginate(9, { perPage: 10, rows })).toMatchObject({ to: 90, next: 10, total: null })
    expect(await paginate(10, { perPage: 10, rows })).toMatchObject({ to: 95, next: null, previous: 9 })
  })

  test('cursors lead forwards and back, and junk is the first page', async () => {
    const first = await byCursor(null)
    const third = await byCursor((await byCursor(first.next)).next)
    const second = await byCursor(third.previous)
    expect(
      [first, second, third].map(({ items, previous, next }) => [items[0], items.at(-1), !!previous, !!next]),
    ).toEqual([
      [1, 40, false, true],
      [41, 80, true, true],
      [81, 95, true, false],
    ])
    for (const cursor of [second.previous, 'after:{', 'after:"x"', 'nonsense'])
      expect(await byCursor(cursor)).toEqual(first)
  })

  test('a component can have several, with accessible links that keep the rest of the query', async () => {
    const c = await testComponent(
      component('lists')
        .state({
          page: field(z.number(), 1, { url: true }),
          cursor: field(z.string().nullable(), null),
          q: field(z.string(), '', { url: true }),
        })
        .render(
          async ({ state }) => html`<div>${pageLinks(await paginate(state.page, { perPage: 5, count: () => 95, rows }))}
          ${pageLinks(await byCursor(state.cursor), { field: 'cursor', labels: { navigation: 'Archive' } })}</div>`,
        ),
      { query: 'page=10&utm=1' },
    )
    await c.set('q', 'a b')
    expect(
      c.html
        .replace(/<[^>]*>/g, ' ')
        .trim()
        .split(/\s+/)
        .join(' '),
    ).toBe('Previous 1 … 8 9 10 11 12 … 19 Next Previous Next')
    expect(c.html).toContain('<a href="?page=10&amp;utm=1&amp;q=a%20b" aria-label="Page 10" aria-current="page"')
    expect(c.html).toMatch(
      /aria-label="Archive".*<button type="button" disabled .*\$set\(&quot;cursor&quot;, &quot;after:40&quot;\)/s,
    )
  })
})
