import { component, field, html, memoryStore } from 'tightwire'
import { testComponent } from 'tightwire/testing'
import { beforeEach, describe, expect, test } from 'vitest'
import { z } from 'zod'
import { call, commit, gate, mounted, quietApp } from '../../../test/support/http'

let runs: string[] = []
const ran = <T>(name: string, value: T) => (runs.push(name), value)
const empty = () => html`<p></p>`
beforeEach(() => {
  runs = []
})

describe('within a request', () => {
  let outside = 1
  const Cart = component('cart')
    .props({ rate: z.number().default(2) })
    .state({ lines: field(z.array(z.object({ n: z.number() })), [{ n: 1 }]), other: field(z.number(), 0) })
    .computed('sum', ({ state }) =>
      ran(
        'sum',
        state.lines.reduce((sum, { n }) => sum + n, 0),
      ),
    )
    .computed('total', async ({ computed, props }) => {
      await null
      return ran('total', computed.sum * props.rate)
    })
    .computed('stock', () => ran('stock', outside))
    .computed('double', ({ computed }) => ran('double', computed.stock * 2))
    .action('change', async ({ state, computed }) => {
      const seen = [await computed.total, await computed.total]
      state.other++
      seen.push(await computed.total)
      state.lines[0]!.n = 5
      return [...seen, await computed.total]
    })
    .action('restock', ({ computed, forget }) => {
      const seen = [computed.double]
      outside = 4
      seen.push(computed.double)
      forget('stock')
      return [...seen, computed.double]
    })
    .render(empty)

  test('a value runs once, and again when something that it read has changed, at any depth', async () => {
    expect(await (await testComponent(Cart)).call('change')).toEqual([2, 2, 2, 10])
    expect(runs).toEqual(['sum', 'total', 'sum', 'total'])
  })

  test('forget is for outside data, and cascades', async () => {
    expect(await (await testComponent(Cart)).call('restock')).toEqual([2, 2, 8])
  })

  test.each([false, true])('a cycle is a clear error (async: %s)', async (isAsync) => {
    const read = (name: string) =>
      isAsync ? async ({ computed }: any) => (await null, await computed[name]) : ({ computed }: any) => computed[name]
    const Loop = component('loop')
      .computed('a', read('b'))
      .computed('b', read('a'))
      .render(({ computed }) => html`<p>${computed.a}</p>`)
    await expect(testComponent(Loop)).rejects.toMatchObject({
      code: 'computed_cycle',
      message: expect.stringContaining('a → b → a'),
    })
  })
})

test('an exposed value is sent only when it changed, and others never are', async () => {
  const {
    app,
    html: page,
    snapshot,
  } = await mounted(
    component('c')
      .state({ n: field(z.number(), 1) })
      .computed('odd', async ({ state }) => state.n % 2 === 1, { expose: true })
      .computed('hidden', () => 'private')
      .action('add', [z.number()], ({ state }, n) => void (state.n += n))
      .render(empty),
  )
  expect([page.includes('"computed":{"odd":true}'), page.includes('private')]).toEqual([true, false])
  expect((await commit(app, snapshot, call('add', 2))).effects).toEqual({})
  expect((await commit(app, snapshot, call('add', 1))).effects).toEqual({ computed: { odd: false } })
})

describe('across requests', () => {
  const search = (options: object, read: (scope: any) => unknown = ({ state }) => state.query) =>
    component('search')
      .state({ query: field(z.string(), 'a'), other: field(z.number(), 0) })
      .computed('source', (scope) => read(scope))
      .computed(
        'rows',
        ({ computed }) => ran(`${computed.source}`, `rows ${computed.source}`),
        options as { cache: 'shared' },
      )
      .action('drop', [z.enum(['source', 'rows'])], ({ forget }, name) => forget(name))
      .action('dropTag', ({ forgetTag }) => forgetTag('posts'))
      .render(({ computed }) => html`<p>${computed.rows}</p>`)

  test('the key covers the values read, so each filter has its own entry', async () => {
    const c = await testComponent(search({ cache: 'instance' }))
    await c.set('other', 1)
    for (const query of ['b', 'a', 'b']) await c.set('query', query)
    expect([runs, c.html]).toEqual([['a', 'b'], '<p>rows b</p>'])
  })

  test('a value whose reads depend on a condition is cached for each branch', async () => {
    const c = await testComponent(search({ cache: 'instance' }, ({ state }) => (state.other ? state.query : 'none')))
    for (const [other, query] of [
      [0, 'b'],
      [1, 'b'],
      [1, 'c'],
      [0, 'c'],
      [1, 'b'],
    ] as const) {
      await c.set('other', other, { live: false })
      await c.set('query', query, { live: false })
      await c.refresh()
    }
    expect(runs).toEqual(['none', 'b', 'c'])
  })

  test.each([
    ['instance', 2],
    ['shared', 1],
  ])('cache: %s computes %i times for two instances', async (cache, expected) => {
    const [definition, store] = [search({ cache }), memoryStore()]
    await testComponent(definition, { store })
    await testComponent(definition, { store })
    expect(runs).toHaveLength(expected)
  })

  test.each(['rows', 'source', 'tag'] as const)('forgetting the %s drops it for every instance', async (what) => {
    const [definition, store] = [search({ cache: 'shared', tags: ['posts'] }), memoryStore()]
    const [one, two] = [await testComponent(definition, { store }), await testComponent(definition, { store })]
    await two.set('query', 'b')
    await (what === 'tag' ? one.call('dropTag') : one.call('drop', what))
    await two.refresh()
    expect(runs).toEqual(['a', 'b', 'a', 'b'])
  })

  test('app.forgetTag works outside a component, and a value expires', async () => {
    let now = 0
    const definition = search({ cache: 'shared', tags: ['posts'], seconds: 60 })
    const app = quietApp({ store: memoryStore({ now: () => now }) })
    for (const step of [
      () => {},
      () => (now += 59_000),
      () => (now += 2000),
      () => app.forgetTag('posts'),
      () => app.forgetTag('other'),
    ]) {
      await step()
      await app.mount(definition)
      runs.push('|')
    }
    expect(runs.join('')).toBe('a||a|a||')
  })

  test("one user's shared value never reaches another, unless a key function says whom it is for", async () => {
    const people = [
      { user: 1, name: 'Ann' },
      { user: 2, name: 'Bob' },
      { user: 1, name: 'Ann' },
      { name: 'guest' },
      { name: 'guest' },
    ]
    const htmlFor = async (options: object) => {
      const [definition, store] = [
        search({ cache: 'shared', ...options }, ({ context }) => context.name()),
        memoryStore(),
      ]
      const pages = []
      for (const { user, name } of people)
        pages.push((await testComponent(definition, { store, user, context: { name: () => name } })).html)
      return pages.join('').replace(/<p>rows |<\/p>/g, '')
    }
    expect([await htmlFor({ key: 'named' }), runs.length]).toEqual(['AnnBobAnnguestguest', 4])
    expect(await htmlFor({ key: () => 'everyone' })).toBe('AnnAnnAnnAnnAnn')
  })

  test('a value that reads the request is not cached', async () => {
    const [definition, store] = [
      search({ cache: 'shared' }, ({ request }) => new URL(request.url).search),
      memoryStore(),
    ]
    for (const query of ['q=a', 'q=b'])
      expect((await testComponent(definition, { store, user: 1, query })).html).toContain(query)
  })

  test('concurrent misses compute once, and a rejection is not cached', async () => {
    const release = gate()
    let failing = true
    const Slow = component('slow')
      .computed(
        'value',
        async () => {
          await ran('run', release)
          if (failing) throw new Error('down')
          return new Date(0)
        },
        { cache: 'shared' },
      )
      .render(async ({ computed }) => html`<p>${(await computed.value).getTime()}</p>`)
    const app = quietApp()
    release.open()
    await expect(app.mount(Slow)).rejects.toThrow('down')
    failing = false
    const pages = await Promise.all(Array.from({ length: 10 }, () => app.mount(Slow)))
    expect([runs.length, pages.every((page) => page.endsWith('>0</p>'))]).toEqual([2, true])
  })

  test('when the store is down, the value is computed', async () => {
    const down = () => Promise.reject(new Error('store down'))
    const app = quietApp({ store: { get: down, set: down, add: down, delete: down, increment: down } })
    expect(await app.mount(search({ cache: 'shared' }))).toContain('rows a')
    expect(app.faults[0].message).toBe('store down')
  })
})
