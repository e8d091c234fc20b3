import { randomUUID } from 'node:crypto'
import { abort, component, field, html, memoryBus, memoryStore } from 'tightwire'
import { redis } from 'tightwire/redis'
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest'
import { z } from 'zod'
import { call, commit, commitRequest, gate, mounted, quietApp, snapshotIn } from '../../../test/support/http'
import { startRedis } from '../../../test/support/services.mjs'

let server: Awaited<ReturnType<typeof startRedis>>
beforeAll(async () => {
  server = await startRedis()
})
afterAll(() => server.stop())

function connect(url: string, prefix: string, timeout?: number) {
  const connection = redis({ url, prefix, timeout })
  onTestFinished(connection.close)
  return connection
}

/** Two processes' views of one backend. */
const BACKENDS: [string, () => any[]][] = [
  ['memory', () => Array(2).fill({ store: memoryStore(), bus: memoryBus() })],
  [
    'Redis',
    () =>
      Array(2)
        .fill(`${randomUUID()}:`)
        .map((prefix) => connect(server.url, prefix, 5000)),
  ],
]

describe.each(BACKENDS)('the contract, with %s', (_, backend) => {
  test('values are set, read, deleted and expire', async () => {
    const [{ store }, { store: other }] = backend()
    await store.set('a', 'é\0😀', 60)
    await store.set('empty', '', 60)
    await store.set('brief', 'x', 0.05)
    expect([await other.get('a'), await other.get('empty'), await other.get('none')]).toEqual(['é\0😀', '', undefined])
    await other.delete('a')
    expect(await store.get('a')).toBeUndefined()
    await expect.poll(() => store.get('brief')).toBeUndefined()
  })

  test('add and increment are single steps, and a counter expires from its first use', async () => {
    const stores = backend().map(({ store }) => store)
    const each = (run: (store: any) => unknown) => Promise.all(Array.from({ length: 20 }, (_, i) => run(stores[i % 2])))
    expect((await each((store) => store.add('claim', 'x', 60))).filter(Boolean)).toHaveLength(1)
    expect(new Set(await each((store) => store.increment('count', 2, 60)))).toEqual(
      new Set(Array.from({ length: 20 }, (_, i) => 2 * i + 2)),
    )
    await stores[0].increment('brief', 5, 0.05)
    await expect.poll(() => stores[1].increment('brief', 0, 0.05)).toBe(0)
  })

  test('the bus reaches subscribers of a channel until they leave', async () => {
    const [{ bus }, { bus: other }] = backend()
    const heard: string[] = []
    const leave = await bus.subscribe(
      'a',
      (message: string) => heard.push(`first ${message}`),
      () => {},
    )
    await bus.subscribe(
      'a',
      (message: string) => heard.push(`second ${message}`),
      () => {},
    )
    await other.publish('b', 'no')
    await other.publish('a', '1')
    await expect.poll(() => heard.length).toBe(2)
    leave()
    await other.publish('a', '2')
    await expect.poll(() => heard).toEqual(['first 1', 'second 1', 'second 2'])
  })

  test("concurrent commits on two processes do not overwrite each other's session fields", async () => {
    const Prefs = component('prefs')
      .state({ a: field(z.string(), '', { session: true }), b: field(z.string(), '', { session: true }) })
      .render(({ state }) => html`<p>${state.a}/${state.b}</p>`)
    const apps = backend().map(({ store }) => quietApp({ store }).page('/', Prefs))
    const headers = { cookie: `tightwire_session=${'s'.repeat(43)}` }
    const page = async () => (await apps[0]!.fetch(new Request('http://localhost/', { headers }))).text()
    const snapshot = snapshotIn(await page())
    await Promise.all(['a', 'b'].map((name, i) => commit(apps[i]!, snapshot, { updates: [[[name], name]] }, headers)))
    expect(await page()).toContain('>a/b<')
  })

  test('a cached value, its tags and a rate limit are shared', async () => {
    let runs = 0
    const Cached = component('cached')
      .computed('n', () => ++runs, { cache: 'shared', tags: ['t'] })
      .render(({ computed }) => html`<p>${computed.n}</p>`)
    const [one, two] = backend().map(({ store }) =>
      quietApp({ store, components: [Cached], identify: () => 'ann', limits: { requestsPerMinute: 2 } }),
    )
    const snapshot = snapshotIn(await one!.mount(Cached))
    expect((await commit(two!, snapshot)).html).toContain('>1<')
    await two!.forgetTag('t')
    expect((await commit(one!, snapshot)).html).toContain('>2<')
    expect(await commit(two!, snapshot)).toMatchObject({
      status: 429,
      error: { message: expect.stringContaining('limits.requestsPerMinute') },
    })
  })

  test('a repeat of a `once` action gets the first result on any process, even while the first is running', async () => {
    const [begun, finish] = [gate(), gate()]
    let runs = 0
    const Pay = component('pay')
      .action('pay', async () => (begun.open(), await finish, ++runs), { once: true })
      .render(() => html`<p></p>`)
    const [one, two] = backend().map(({ store }) => quietApp({ store, components: [Pay] }))
    const snapshot = snapshotIn(await one!.mount(Pay))
    const pay = async (app: any, receipt: string) =>
      (await commit(app, snapshot, { receipt, ...call('pay') })).results[0].value
    const first = pay(one, 'r1')
    await begun
    const repeats = [pay(two, 'r1'), pay(one, 'r1')]
    finish.open()
    expect([await Promise.all([first, ...repeats]), await pay(two, 'r1'), await pay(two, 'r2')]).toEqual([
      [1, 1, 1],
      1,
      2,
    ])
  })
})

test('middleware can tell a repeat, and a repeat of a commit that was cut short is told to stop trying', async () => {
  const seen: string[] = []
  const Pay = component('pay')
    .action('pay', () => 'paid', { once: true })
    .action('cut', () => abort(503, 'Down'), { once: true })
    .render(() => html`<p></p>`)
  const { app, snapshot } = await mounted(Pay, {
    limits: { body: undefined },
    commitMiddleware: [async (_: unknown, next: any) => seen.push((await next()).status)],
  })
  const statuses: number[] = []
  for (const name of ['pay', 'pay', 'cut', 'cut'])
    statuses.push((await commit(app, snapshot, { receipt: name, ...call(name) })).status)
  expect([statuses, seen]).toEqual([
    [200, 200, 503, 409],
    ['ok', 'repeated', 'failed', 'repeated'],
  ])
})

test('a `once` action whose process died is not run again', async () => {
  let [now, runs] = [0, 0]
  const store = memoryStore({ now: () => now })
  const finish = gate()
  onTestFinished(() => finish.open())
  const Pay = component('pay')
    .action('pay', () => (runs++, finish), { once: true })
    .render(() => html`<p></p>`)
  const dying = quietApp({ store: { ...store, set: async (...args) => (now ? undefined : store.set(...args)) } })
  const snapshot = snapshotIn(await dying.mount(Pay))
  commit(dying, snapshot, { receipt: 'r', ...call('pay') })
  await expect.poll(() => runs).toBe(1)
  now = 11_000
  expect([
    await commit(quietApp({ store, components: [Pay] }), snapshot, { receipt: 'r', ...call('pay') }),
    runs,
  ]).toMatchObject([{ status: 409, error: { code: 'interrupted' } }, 1])
})

test('when Redis is down, caches compute, the rest fails clearly, and all of it recovers by itself', async () => {
  let own = await startRedis()
  onTestFinished(() => own.stop())
  const { store, bus } = connect(own.url, 'down:', 500)
  const Page = component('page')
    .state({ theme: field(z.string(), '', { session: true }) })
    .subscribe('news')
    .computed('n', () => 'computed', { cache: 'shared' })
    .render(({ computed }) => html`<p>${computed.n}</p>`)
  const app = quietApp({ store, bus, identify: () => 'ann', limits: { requestsPerMinute: 1e6 } })
  const snapshot = snapshotIn(await app.mount(Page))
  const listen = () => app.fetch(commitRequest({ commits: [{ snapshot }] }, {}, 'http://localhost/_tightwire/push'))
  const writeSession = () => commit(app, snapshot, { updates: [[['theme'], 'dark']] })
  const connection = await listen()
  await own.stop()
  expect(await connection.text()).toContain('ready')
  expect((await commit(app, snapshot)).html).toContain('computed')
  expect(await writeSession()).toMatchObject({
    status: 503,
    error: { code: 'unavailable', message: 'Redis cannot be reached.' },
  })
  await expect(app.broadcast('news', 'x')).rejects.toMatchObject({ code: 'unavailable' })

  own = await startRedis(own.port)
  await expect.poll(async () => (await writeSession()).status).toBe(200)
  const reader = await vi.waitFor(async () => {
    const response = await listen()
    expect(response.status).toBe(200)
    return response.body!.pipeThrough(new TextDecoderStream()).getReader()
  }, 10_000)
  await reader.read()
  await app.broadcast('news', 'back')
  expect((await reader.read()).value).toContain('back')
  await reader.cancel()

  own.child.kill('SIGSTOP')
  await expect(store.get('a')).rejects.toMatchObject({ code: 'unavailable' })
})

test('production warns once if sessions are in memory', async () => {
  const warn = vi.spyOn(console, 'warn').mockImplementation(() => {})
  onTestFinished(() => warn.mockRestore())
  const Prefs = component('prefs')
    .state({ a: field(z.string(), '', { session: true }) })
    .render(() => html`<p></p>`)
  for (const options of [{ dev: true }, { dev: false, store: memoryStore() }, { dev: false }]) {
    const app = quietApp(options)
    for (const value of ['x', 'y']) await commit(app, snapshotIn(await app.mount(Prefs)), { updates: [[['a'], value]] })
  }
  expect(warn.mock.calls).toEqual([[expect.stringContaining('sessions in memory')]])
})
