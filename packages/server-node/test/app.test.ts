import { execFileSync } from 'node:child_process'
import { existsSync, mkdtempSync, rmSync } from 'node:fs'
import { createServer, type Server } from 'node:http'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { brotliDecompressSync, gunzipSync } from 'node:zlib'
import { component, createApp, field, html, memoryStore, raw } from 'tightwire'
import { afterEach, describe, expect, onTestFinished, test, vi } from 'vitest'
import { z } from 'zod'
import { call, commit, commitRequest, dataOf, mounted, quietApp, SECRET, snapshotIn } from '../../../test/support/http'

let runs = 0
const Todos = component('todos')
  .props({ listId: z.number().int().default(1) })
  .state({
    title: field(z.string(), 'Mine', { session: true }),
    items: field(z.array(z.string()), [], { locked: true }),
  })
  .action('add', [z.string().min(1)], ({ state }, label) => (runs++, state.items.push(label)))
  .action('explode', () => {
    throw new Error('the database password is hunter2')
  })
  .render(({ props, state }) => html`<p>${props.listId}:${state.title}</p>`)

const get = (app: any, path: string, headers = {}): Promise<Response> =>
  app.fetch(new Request(`http://localhost${path}`, { headers }))
const urlOf = (server: Server) => {
  onTestFinished(() => void server.close())
  return `http://127.0.0.1:${(server.address() as any).port}`
}
afterEach(() => void vi.unstubAllEnvs())

describe('pages', () => {
  test('route parameters are props, and one that does not fit is a 404', async () => {
    const app = quietApp().page('/lists/:listId', Todos)
    const response = await get(app, '/lists/7/')
    expect([response.status, response.headers.get('cache-control')]).toEqual([200, 'private, no-cache'])
    expect(await response.text()).toMatch(/^<!doctype html>.*<script type="module".*>7:Mine<\/p>/s)
    for (const path of ['/lists/x', '/lists/1.5', '/lists', '/lists/%E0', '/other'])
      expect((await get(app, path)).status).toBe(404)
    expect(app.faults).toEqual([])
    expect(() => app.page('/x/:id', Todos)).toThrow(/"id", which is not a prop of component "todos"/)
  })

  test('a parameter is decoded, and can take the rest of the path', async () => {
    const File = component('file')
      .props({ path: z.string() })
      .render(({ props }) => html`<p>${props.path}</p>`)
    expect(await (await get(quietApp().page('/files/*path', File), '/files/a/%3Cb%3E%20c')).text()).toContain(
      '>a/&lt;b&gt; c</p>',
    )
  })

  test('layouts and titles, which can show other components', async () => {
    const Badge = component('badge').render(({ context }) => html`<b>${context}</b>`)
    const app = quietApp({
      context: (request) => request.headers.get('x-user'),
      layout: async ({ content, title, scripts, request }) =>
        html`<title>${title}</title>${scripts}${raw(await app.mount(Badge, {}, { request }))}${content}`,
    })
    app.page('/a', Todos, { title: ({ state, props }) => `<${state.title} ${props.listId}>`, props: { listId: 4 } })
    app.page('/b', Todos, { title: 'Plain', layout: ({ title }) => html`only ${title}` })
    expect(await (await get(app, '/a', { 'x-user': 'Ann' })).text()).toMatch(
      /^<title>&lt;Mine 4&gt;<\/title>.*>Ann<\/b>.*>4:Mine/s,
    )
    expect(await (await get(app, '/b')).text()).toBe('only Plain')
  })

  test('a redirect while mounting is an HTTP redirect, whatever its characters', async () => {
    const Away = component('away')
      .mount(({ redirect }) => redirect('/né\r\nset-cookie: x'))
      .render(() => html`<p>${(null as any).x}</p>`)
    const response = await get(quietApp().page('/', Away), '/')
    expect([response.status, response.headers.get('location')]).toEqual([302, '/n%C3%A9%0D%0Aset-cookie:%20x'])
  })
})

describe('hosting', () => {
  test('listen gives a real server', async () => {
    const url = urlOf(await quietApp().page('/', Todos).listen(0, '127.0.0.1'))
    const snapshot = snapshotIn(await (await fetch(url)).text())
    const response = await fetch(
      commitRequest({ commits: [{ snapshot, ...call('add', 'x') }] }, {}, `${url}/_tightwire/commit`),
    )
    expect(await response.json()).toMatchObject({ replies: [{ results: [{ value: 1 }] }] })
    expect((await fetch(`${url}/missing`)).status).toBe(404)
  })

  test("app.node passes on what is not its own, and app.mount and app.scripts serve another server's page", async () => {
    const app = quietApp({ context: (_, { node }) => (node as any).user })
    const Hello = component('hello')
      .state({ q: field(z.string(), '', { url: true }) })
      .render(({ context, state }) => html`<p>${context} ${state.q}</p>`)
    const server = createServer((request, response) =>
      app.node(Object.assign(request, { user: 'Ann' }), response, async () =>
        response.end(app.scripts({ nonce: 'n' }) + (await app.mount(Hello, {}, { request }))),
      ),
    )
    await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve))
    expect(await (await fetch(`${urlOf(server)}/any?q=hi`)).text()).toMatch(
      /<script type="module" src="\/_tightwire\/[^"]+" nonce="n".*>Ann hi<\/p>/,
    )
  })

  test('the script has a hashed name, is immutable, and is compressed', async () => {
    const app = quietApp()
    const path = /src="([^"]+)"/.exec(app.scripts())![1]!
    const plain = await get(app, path)
    expect([path, plain.headers.get('cache-control')]).toEqual([
      expect.stringMatching(/tightwire-[\w-]{8}\.js$/),
      'public, max-age=31536000, immutable',
    ])
    const text = await plain.text()
    expect(text).not.toMatch(/\beval\(|new Function|ZodError/)
    for (const [encoding, decompress] of [
      ['br', brotliDecompressSync],
      ['gzip', gunzipSync],
    ] as const) {
      const response = await get(app, path, { 'accept-encoding': `${encoding}, deflate` })
      expect(decompress(await response.arrayBuffer()).toString()).toBe(text)
    }
    for (const name of ['nope.js', 'constructor', '..%2Fpackage.json'])
      expect((await get(app, `/_tightwire/${name}`)).status).toBe(404)
  })
})

describe('bad input gets a 4xx with a stable code, and changes nothing', () => {
  test.each([
    ['an unknown action', call('remove'), 400, 'unknown_action'],
    ['a hook', call('mount'), 400, 'unknown_action'],
    ['an inherited name', call('constructor'), 400, 'unknown_action'],
    ['an argument of the wrong type', call('add', 5), 400, 'invalid_argument'],
    ['an argument that breaks a rule', call('add', ''), 400, 'invalid_argument'],
    ['an argument too many', call('add', 'a', 'b'), 400, 'invalid_argument'],
    ['a locked field', { updates: [[['items'], ['x']]] }, 403, 'locked_field'],
    ['a path in a locked field', { updates: [[['items', '0'], 'x']] }, 403, 'locked_field'],
    ['a prop', { updates: [[['listId'], 2]] }, 400, 'unknown_field'],
    ['a key of a string', { updates: [[['title', 'length'], 0]] }, 400, 'invalid_path'],
    ['an update without a path', { updates: [[]] }, 400, 'malformed_request'],
  ])('%s', async (_, parts: any, status, code) => {
    const { app, snapshot } = await mounted(Todos)
    runs = 0
    const reply = await commit(app, snapshot, {
      updates: [[['title'], 'Changed'], ...(parts.updates ?? [])],
      calls: [{ name: 'add', args: ['first'] }, ...(parts.calls ?? [])],
    })
    expect([reply.status, reply.error.code, runs, reply.headers.get('set-cookie'), app.faults]).toEqual([
      status,
      code,
      0,
      null,
      [],
    ])
  })

  test.each(['{', '', 'null', '[]', '{"commits":[]}', '{"commits":[{"snapshot":1}]}'])('the body %j', async (body) => {
    const response = await quietApp().fetch(commitRequest(body))
    expect([response.status, ((await response.json()) as any).error.code]).toEqual([400, 'malformed_request'])
  })

  test('a snapshot that is altered anywhere, or signed with another key', async () => {
    const { app, snapshot } = await mounted(Todos)
    const others = [(await mounted(Todos, { secret: 'another' })).snapshot, '', snapshot.slice(0, -1)]
    for (let i = 0; i < snapshot.length; i++)
      others.push(snapshot.slice(0, i) + (snapshot[i] === '2' ? '3' : '2') + snapshot.slice(i + 1))
    for (const altered of others)
      expect(await commit(app, altered)).toMatchObject({ status: 419, error: { code: 'invalid_snapshot' } })
    expect([snapshot.slice(0, 2), dataOf(snapshot).name]).toEqual(['1.', 'todos'])
  })

  test.each([
    [{ origin: 'https://evil.example' }, 403],
    [{ origin: 'null' }, 403],
    [{ origin: 'http://localhost', 'sec-fetch-site': 'same-site' }, 403],
    [{ 'x-tightwire': '' }, 403],
    [{ origin: 'http://localhost' }, 200],
    [{ origin: 'https://public.example', 'sec-fetch-site': 'same-origin' }, 200],
    [{ origin: 'https://partner.example', 'sec-fetch-site': 'cross-site' }, 200],
  ])('the origin check: %j gives %i', async (headers, status) => {
    const { app, snapshot } = await mounted(Todos, { origins: ['https://partner.example'] })
    const reply = await commit(app, snapshot, {}, headers)
    expect([reply.status, reply.error?.code]).toEqual([status, status === 403 ? 'cross_site' : undefined])
  })

  test('a GET of the endpoint', async () => {
    expect((await get(quietApp(), '/_tightwire/commit')).status).toBe(405)
  })
})

test.each([
  ['development', true],
  ['production', false],
  ['staging', false],
])('in %s, a thrown error shows its stack: %s', async (mode, shown) => {
  vi.stubEnv('NODE_ENV', mode)
  const { app, snapshot } = await mounted(Todos)
  const Broken = component('broken').render(() => Promise.reject(new Error('hunter2')))
  const [reply, page] = [await commit(app, snapshot, call('explode')), await get(app.page('/', Broken), '/')]
  expect([reply.status, page.status, app.faults.length]).toEqual([500, 500, 2])
  for (const text of [JSON.stringify(reply.error), await page.text()])
    expect([text.includes('hunter2'), text.includes('app.test.ts')]).toEqual([shown, shown])
})

test('a session field lasts across page loads, for its own browser, until it expires', async () => {
  let now = 0
  const app = quietApp({ store: memoryStore({ now: () => now }), session: { seconds: 60 } }).page('/', Todos)
  const first = await get(app, '/')
  const reply = await commit(app, snapshotIn(await first.text()), { updates: [[['title'], 'Kept']] })
  expect([first.headers.get('set-cookie'), reply.headers.get('set-cookie')]).toEqual([
    null,
    expect.stringMatching(/^tightwire_session=[\w-]{43}; Path=\/;.*HttpOnly; SameSite=Lax$/),
  ])
  const cookie = `other=1; ${reply.headers.get('set-cookie').split(';')[0]}`
  const titleFor = async (headers: object) => /1:(\w+)<\/p>/.exec(await (await get(app, '/', headers)).text())![1]
  expect([await titleFor({ cookie }), await titleFor({})]).toEqual(['Kept', 'Mine'])
  now = 61_000
  expect(await titleFor({ cookie })).toBe('Mine')
})

describe('the secret', () => {
  test.each([undefined, '', 'short', [SECRET, 'short']])('production refuses to start with %j', (secret) => {
    vi.stubEnv('NODE_ENV', 'production')
    expect(() => createApp({ secret })).toThrow(/needs a secret of at least 32 characters/)
  })

  test('development makes one, keeps it across restarts, and keeps it out of git', async () => {
    const folder = mkdtempSync(join(tmpdir(), 'tightwire-'))
    const cwd = vi.spyOn(process, 'cwd').mockReturnValue(folder)
    onTestFinished(() => {
      cwd.mockRestore()
      rmSync(folder, { recursive: true })
    })
    const snapshot = snapshotIn(await createApp().mount(Todos))
    expect((await commit(createApp({ components: [Todos] }), snapshot)).status).toBe(200)
    execFileSync('git', ['init', '-q'], { cwd: folder })
    expect([
      existsSync(join(folder, '.tightwire/secret')),
      `${execFileSync('git', ['status', '--short'], { cwd: folder })}`,
    ]).toEqual([true, ''])
  })
})

test('each mount for one request has the context and the response that it was given', async () => {
  const Who = component('who')
    .state({ seen: field(z.number(), 0, { session: true }) })
    .mount(({ state }) => void state.seen++)
    .render(({ context }) => html`<p>${context}</p>`)
  const [app, request, response] = [quietApp(), new Request('http://localhost/'), new Headers()]
  const mount = (options: object) => app.mount(Who, {}, { request, ...options })
  expect([await mount({ context: 'ann' }), await mount({ context: 'bob' })]).toEqual([
    expect.stringContaining('>ann<'),
    expect.stringContaining('>bob<'),
  ])
  await mount({ context: 'bob', response })
  expect(response.get('set-cookie')).toContain('tightwire_session=')
})
