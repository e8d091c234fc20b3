import { subscribe, tracingChannel, unsubscribe } from 'node:diagnostics_channel'
import { abort, child, component, disk, field, form, html, record, upload } from 'tightwire'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { z } from 'zod'
import {
  call,
  commit,
  commitRequest,
  componentsIn,
  gate,
  mounted,
  quietApp,
  SECRET,
  snapshotIn,
} from '../../../test/support/http'
import { scratch } from '../../../test/support/s3'

const empty = () => html`<p></p>`
const withState = (fields: any) => component('c').state(fields).render(empty)
const NEW_SECRET = 'another-secret-of-at-least-thirty-two-characters'

describe('deploys', () => {
  const before = {
    name: field(z.string(), 'Ann'),
    pin: field(z.string(), '1234', { secret: true }),
    rows: field(z.array(z.object({ a: z.number(), gone: z.number() })), [{ a: 1, gone: 2 }]),
  }
  const after = async (definition: any, options = {}, parts = {}) =>
    commit(
      quietApp({ components: definition ? [definition] : [], ...options }),
      (await mounted(withState(before))).snapshot,
      parts,
    )

  test('keys rotate: an old snapshot opens, and the next no longer needs the old key, even for its secret fields', async () => {
    const Reader = withState(before).action('tell', ({ state }: any) => state.pin)
    const reply = await after(Reader, { secret: [NEW_SECRET, SECRET] })
    expect(
      (await commit(quietApp({ secret: NEW_SECRET, components: [Reader] }), reply.snapshot, call('tell'))).results,
    ).toEqual([{ value: '1234' }])
    expect((await after(Reader, { secret: NEW_SECRET })).status).toBe(419)
  })

  test('fields and keys can be added and removed, and the browser is told', async () => {
    const reply = await after(
      withState({
        added: field(z.number(), 7),
        rows: field(z.array(z.object({ a: z.number(), more: z.string().default('new') })), []),
      }),
      {},
      { updates: [[['name'], 'typed']] },
    )
    expect([reply.state, Object.keys(reply.effects.types.c.fields)]).toEqual([
      { added: 7, rows: [{ a: 1, more: 'new' }] },
      ['added', 'rows'],
    ])
  })

  test.each([
    ['a changed release', withState(before), { release: '2' }],
    ['a changed type', withState({ ...before, name: field(z.number(), 0) }), {}],
    [
      'a changed type that could be converted',
      withState({ ...before, pin: field(z.number(), 0, { secret: true }) }),
      {},
    ],
    ['a new key with no default', withState({ rows: field(z.array(z.object({ needed: z.string() })), []) }), {}],
    ['a new prop that is required', withState(before).props({ id: z.number() }), {}],
    ['a removed component', undefined, {}],
  ])('%s gives 419', async (_, definition, options) => {
    expect(await after(definition, options)).toMatchObject({ status: 419, error: { code: 'expired_snapshot' } })
  })

  test('shutdown lets a commit finish, and closes push connections', async () => {
    const [begun, finish] = [gate(), gate()]
    const Slow = component('slow')
      .subscribe('news')
      .action('go', async () => (begun.open(), await finish, 'done'))
      .render(empty)
    const { app, snapshot } = await mounted(Slow)
    const url = `http://127.0.0.1:${((await app.listen(0, '127.0.0.1')).address() as any).port}/_tightwire`
    const push = await fetch(commitRequest({ commits: [{ snapshot }] }, {}, `${url}/push`))
    const reply = fetch(commitRequest({ commits: [{ snapshot, ...call('go') }] }, {}, `${url}/commit`))
    await begun
    let closed = false
    const closing = app.close().then(() => (closed = true))
    await push.text()
    expect(closed).toBe(false)
    finish.open()
    expect(await (await reply).text()).toContain('done')
    await closing
  })

  test('shutdown also closes a push connection that was still being admitted', async () => {
    const [begun, admitted] = [gate(), gate()]
    let isMounted = false
    const Slow = component('slow')
      .guard(async () => !isMounted || (begun.open(), await admitted, true))
      .subscribe('news')
      .render(empty)
    const { app, snapshot } = await mounted(Slow)
    isMounted = true
    const url = `http://127.0.0.1:${((await app.listen(0, '127.0.0.1')).address() as any).port}/_tightwire`
    const push = fetch(commitRequest({ commits: [{ snapshot }] }, {}, `${url}/push`))
    await begun
    const closing = app.close()
    admitted.open()
    expect((await push).status).toBe(503)
    await closing
  })
})

describe('access', () => {
  test("a page's middleware runs again, with its route's parameters, on every commit, lazy load, subscription and upload, for children too", async () => {
    let members = ['7']
    const runs: string[] = []
    const Inner = component('inner')
      .state({ file: field(upload().nullable(), null) })
      .subscribe('news')
      .render(empty)
    const Team = component('team').render(() => html`<div>${child(Inner)}${child(Inner, {}, { lazy: true })}</div>`)
    const app = quietApp({
      components: [Inner],
      uploads: { storage: disk({ root: scratch() }) },
      middleware: { member: ({ params }) => (runs.push(params.team!), members.includes(params.team!)) },
    })
    app.page('/teams/:team', Team, { middleware: ['member'] })
    expect((await app.fetch(new Request('http://localhost/teams/8'))).status).toBe(403)
    const [team, inner, lazy] = componentsIn(
      await (await app.fetch(new Request('http://localhost/teams/7'))).text(),
    ).map(({ snapshot }) => snapshot!) as [string, string, string]
    const { target } = (await commit(app, inner, call('$uploadStart', ['file'], 'a', 1))).results[0].value
    const statuses = async () => {
      const push = await app.fetch(
        commitRequest({ commits: [{ snapshot: inner }] }, {}, 'http://localhost/_tightwire/push'),
      )
      await push.body!.cancel()
      const bytes = await app.fetch(
        new Request(`http://localhost${target.url}`, { method: 'HEAD', headers: { 'tus-resumable': '1.0.0' } }),
      )
      const commits = [
        await commit(app, team),
        await commit(app, inner),
        await commit(app, lazy, call('$load')),
        await commit(app, inner, call('$uploadStart', ['file'], 'a', 1)),
      ]
      return [...commits, push, bytes].map(({ status }) => status)
    }
    expect(await statuses()).toEqual(Array(6).fill(200))
    runs.length = 0
    await app.fetch(commitRequest({ commits: [{ snapshot: team }, { snapshot: inner }] }))
    expect(runs).toEqual(['7'])
    members = []
    expect(await statuses()).toEqual(Array(6).fill(403))
    expect((await commit(quietApp({ components: [Inner] }), inner)).status).toBe(419)
    expect(() => app.page('/x', Team, { middleware: ['typo'] })).toThrow(/"typo", which is not in createApp/)
  })

  test('middleware can redirect a page, a commit and app.mount', async () => {
    let user: string | null = 'ann'
    const Private = withState({})
    const app = quietApp({
      context: () => user,
      middleware: { auth: ({ context, redirect }) => context ?? redirect('/login') },
    }).page('/', Private, { middleware: ['auth'] })
    const snapshot = snapshotIn(await app.mount(Private, {}, { middleware: ['auth'] }))
    user = null
    expect((await app.fetch(new Request('http://localhost/'))).headers.get('location')).toBe('/login')
    expect(await commit(app, snapshot)).toMatchObject({ status: 401, error: { code: 'redirect', redirect: '/login' } })
    await expect(app.mount(Private, {}, { middleware: ['auth'] })).rejects.toMatchObject({
      status: 401,
      redirect: '/login',
    })
  })

  test('a snapshot works only for its user, and only up to its maximum age', async () => {
    let user: string | undefined = 'ann@example.com'
    const { app, snapshot } = await mounted(withState({}), { identify: () => user, maxAge: 60 })
    expect([(await commit(app, snapshot)).status, snapshot.includes('ann@')]).toEqual([200, false])
    const clock = vi.spyOn(Date, 'now').mockReturnValue(Date.now() + 62_000)
    expect((await commit(app, snapshot).finally(() => clock.mockRestore())).error.message).toMatch(
      /more than 60 seconds old/,
    )
    for (user of ['bob', undefined]) expect((await commit(app, snapshot)).error.message).toMatch(/another user/)
  })

  test.each([
    [false, { 'x-forwarded-proto': 'https' }, 'http://localhost/', false],
    [
      true,
      { 'x-forwarded-proto': 'https', 'x-forwarded-host': 'evil.example, shop.example' },
      'https://shop.example/',
      true,
    ],
  ])(
    'with trustProxy %s, forwarded headers %j give the URL %s, and a Secure cookie: %s',
    async (trustProxy, headers, expected, secure) => {
      const Seen = component('seen')
        .state({ url: field(z.string(), '', { session: true }) })
        .mount(({ state, request }) => void (state.url = request.url))
        .render(({ state }) => html`<p>${state.url}</p>`)
      const app = quietApp({ trustProxy }).page('/', Seen)
      const { port } = (await app.listen(0, '127.0.0.1')).address() as any
      onTestFinished(() => app.close())
      const response = await fetch(`http://127.0.0.1:${port}/`, { headers })
      expect([
        (await response.text()).includes(`>${expected.replace('localhost', `127.0.0.1:${port}`)}<`),
        /; Secure/.test(response.headers.get('set-cookie')!),
      ]).toEqual([true, secure])
    },
  )

  test("replies and a host's pages are kept out of shared caches", async () => {
    const { app, snapshot } = await mounted(withState({}))
    const response = new Headers()
    await app.mount(component('other').render(empty), {}, { response })
    expect([(await commit(app, snapshot)).headers.get('cache-control'), response.get('cache-control')]).toEqual([
      'no-store',
      'private, no-cache',
    ])
  })
})

describe('seeing what happens', () => {
  const Login = component('login')
    .state({
      login: form({
        email: field(z.email(), ''),
        password: field(z.string(), ''),
        token: field(z.string(), 'hunter2', { secret: true }),
      }),
    })
    .action('submit', [z.any().optional()], ({ validate }) => validate().then(() => {}))
    .action('explode', () => Promise.reject(new Error('boom')))
    .render(empty)

  test('commit middleware gets the component, updates, calls, duration and outcome, redacted', async () => {
    const log: any[] = []
    const { app, snapshot } = await mounted(Login, {
      commitMiddleware: [
        async ({ component, updates, calls }, next) => log.push({ component, updates, calls, ...(await next()) }),
      ],
    })
    await commit(app, snapshot, {
      updates: [
        [['login', 'email'], 'a@example.com'],
        [['login', 'password'], 'hunter2'],
      ],
      ...call('submit', { newPassword: 'hunter2' }),
    })
    for (const parts of [call('submit'), call('explode'), { updates: [[['login'], { token: 'hunter2' }]] }])
      await commit(app, snapshot, parts)
    expect(log[0]).toEqual({
      component: 'login',
      updates: { 'login.email': 'a@example.com', 'login.password': '[redacted]' },
      calls: [{ name: 'submit', args: [{ newPassword: '[redacted]' }] }],
      status: 'ok',
      duration: expect.any(Number),
      state: { login: { email: 'a@example.com', password: '[redacted]', token: '[redacted]' } },
    })
    expect([log.map(({ status }) => status), log[1].errors, JSON.stringify(log).includes('hunter2')]).toEqual([
      ['ok', 'invalid', 'failed', 'refused'],
      { 'login.email': ['Email is required.'] },
      false,
    ])
  })

  test('it can refuse a commit, and cannot lose one that has run', async () => {
    const { app, snapshot } = await mounted(Login, {
      commitMiddleware: [
        (_, next) => next().then(() => Promise.reject(new Error('logger'))),
        ({ calls }) => calls.length && abort(423, 'Read only.'),
      ],
    })
    expect([
      (await commit(app, snapshot, call('submit'))).status,
      (await commit(app, snapshot)).status,
      app.faults,
    ]).toEqual([423, 200, [new Error('logger')]])
  })

  test('diagnostics channels report mounts, commits and faults', async () => {
    const log: string[] = []
    const [mount, commits] = ['mount', 'commit'].map((name) => tracingChannel(`tightwire.${name}`))
    const listeners: [any, (event: any) => unknown][] = [
      [mount!.start.name, ({ component }) => log.push(`mount ${component}`)],
      [commits!.asyncEnd.name, ({ commit, result }) => log.push(`${commit.calls[0].name} ${result.status}`)],
      ['tightwire.error', ({ error }) => log.push(error.message)],
    ]
    for (const [name, listener] of listeners) subscribe(name, listener)
    const { app, snapshot } = await mounted(Login)
    await commit(app, snapshot, call('explode'))
    for (const [name, listener] of listeners) unsubscribe(name, listener)
    expect(log).toEqual(['mount login', 'explode failed', 'boom'])
  })
})

describe('limits', () => {
  const Big = component('big')
    .state({ any: field(z.any(), {}), list: field(z.array(z.number()), [0, 0, 0, 0]), text: field(z.string(), '') })
    .action('grow', ({ state }) => void (state.text = 'é'.repeat(3000)))
    .render(empty)
  const limits = { body: 5000, depth: 3, calls: 2, updates: 2, components: 2, listIndex: 2, failedSignatures: 1 }

  test.each([
    ['body', { updates: [[['text'], 'x'.repeat(5000)]] }],
    ['body', call('grow')],
    ['depth', { updates: [[['any', 'a', 'b', 'c'], 1]] }],
    ['depth', { updates: [[['any'], [[[[]]]]]] }],
    ['depth', call('grow', [[[[[]]]]])],
    ['calls', { calls: Array(3).fill({ name: '$refresh' }) }],
    ['updates', { updates: Array(3).fill([['text'], '']) }],
    ['listIndex', { updates: [[['list', '3'], 1]] }],
  ])('%s', async (name, parts) => {
    const { app, snapshot } = await mounted(Big, { limits })
    expect(await commit(app, snapshot, parts)).toMatchObject({
      status: 413,
      error: { code: 'limit_exceeded', message: expect.stringContaining(`(limits.${name})`) },
    })
  })

  test('components, and failed signatures, which do not lock out genuine snapshots', async () => {
    const { app, snapshot } = await mounted(Big, { limits })
    const send = async (...snapshots: string[]) => {
      const response = await app.fetch(commitRequest({ commits: snapshots.map((each) => ({ snapshot: each })) }), {
        address: '127.0.0.1',
      })
      return `${response.status} ${/limits\.\w+/.exec(await response.text()) ?? ''}`
    }
    expect([await send(snapshot, snapshot, snapshot), await send('x'), await send('x'), await send(snapshot)]).toEqual([
      '413 limits.components',
      '419 ',
      '429 limits.failedSignatures',
      '200 ',
    ])
  })

  test('a body that never ends is refused while it streams', async () => {
    const app = quietApp()
    const { port } = (await app.listen(0, '127.0.0.1')).address() as any
    onTestFinished(() => app.close())
    const { request } = await import('node:http')
    const status = await new Promise((resolve) => {
      const sending = request(
        { port, host: '127.0.0.1', method: 'POST', path: '/_tightwire/commit', headers: { 'x-tightwire': '1' } },
        (response) => (resolve(response.statusCode), sending.destroy()),
      )
      sending.on('error', () => {}).write(' '.repeat(1024 * 1024 + 1))
    })
    expect(status).toBe(413)
  })

  test('state that has outgrown the body is reported when it is rendered', async () => {
    await expect(mounted(withState({ rows: field(z.string(), 'x'.repeat(6000)) }), { limits })).rejects.toThrow(
      /component "c" would not fit.*largest part is "rows"/,
    )
  })
})

test.each([true, false])('the 404 of a missing record names its component only in development (%s)', async (dev) => {
  const Ticket = component('ticket-show')
    .props({ ticket: record(z.string(), { load: () => null as object | null }) })
    .render(() => html`<p></p>`)
  const response = await quietApp({ dev }).page('/:ticket', Ticket).fetch(new Request('http://localhost/7'))
  expect([response.status, (await response.text()).includes('ticket-show')]).toEqual([404, dev])
})
