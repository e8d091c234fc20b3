// What a release has stored or handed to a browser must open in every later one. `formats/v1.json` was written by the
// first release, and is never regenerated: a new version of a format gets a new file beside it.
import { mkdirSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { text } from 'node:stream/consumers'
import { type App, disk, field, memoryStore } from 'tightwire'
import { createClient } from 'tightwire/core'
import { afterEach, beforeEach, describe, expect, onTestFinished, test, vi } from 'vitest'
import { z } from 'zod'
import { call, commit, commitRequest, componentsIn } from '../../../test/support/http'
import { scratch } from '../../../test/support/s3'
import { Region } from '../../core/src/client/region'
import { Attachments, appOf, FIXTURE_SECRET, Order, Settings, shop } from './formats/app'
import v1 from './formats/v1.json' with { type: 'json' }

// Only `Date.now` is replaced: a mocked `Date` would be another class than that of the dates below.
const travel = (minutes: number) => vi.spyOn(Date, 'now').mockReturnValue(Date.parse(v1.madeAt) + minutes * 60_000)
beforeEach(() => void travel(1))
afterEach(() => void vi.restoreAllMocks())

type Records = Record<string, string>

const fromTheFuture = (records: Records): Records =>
  Object.fromEntries(
    Object.entries(records).map(([key, value]) => [key, JSON.stringify({ ...JSON.parse(value), v: 999 })]),
  )

async function storeWith(records: Records) {
  const store = memoryStore()
  for (const [key, value] of Object.entries(records)) await store.set(key, value, 3600)
  return store
}

const props = { id: 7, placed: new Date('2026-01-02T03:04:05.006Z') }
const due = new Date('2027-02-03T00:00:00.000Z')

describe('snapshot 1', () => {
  const { signed, merge, future, futureMerge } = v1.snapshot
  const state = {
    note: `Grüße <&'"> 🎁`,
    due,
    prices: new Map([['a.b', 9007199254740993n]]),
    tags: new Set(['gift']),
    odd: [undefined, Number.NaN, -0, Infinity, new Uint8Array([0, 255]), { $: ['d', 'not a date'] }],
    pin: { code: 'hunter2', until: new Date('2028-01-01T00:00:00.000Z') },
  }

  /** Sends a snapshot, and gives what the component's code then saw. */
  async function open(snapshot: string, { definition = Order as any, parts = {}, options = {} } = {}) {
    let seen: any
    const Watched = definition.hydrate(({ id, props, state, errors }: any) => {
      seen = { id, props: { ...props }, state: { ...state }, error: errors.first('note') }
    })
    const app = appOf({ components: [Watched], ...options })
    return { ...(await commit(app, snapshot, parts)), seen, faults: app.faults }
  }

  test('opens whole: its id, props, every kind of value, its secret field and its errors', async () => {
    const { status, seen } = await open(signed)
    expect(status).toBe(200)
    expect(seen).toStrictEqual({ id: 'j7CMmHHwhUQwn7OZ', props, state, error: 'Too friendly.' })
  })

  test('opens ten years on, under a newer key, in a component that has gained a field', async () => {
    travel(10 * 365 * 24 * 60)
    const { seen } = await open(signed, {
      definition: Order.state({ added: field(z.number(), 3) }),
      options: { secret: ['a-newer-secret-of-at-least-thirty-two-characters', FIXTURE_SECRET] },
    })
    expect([seen.props, seen.state]).toStrictEqual([props, { ...state, added: 3 }])
  })

  test('takes its merge', async () => {
    const { seen } = await open(signed, { parts: { merges: [merge] } })
    expect(seen.state).toStrictEqual({ ...state, tags: new Set(['gift', 'urgent']) })
  })

  test.each([
    ['user', { identify: () => 'bob' }, 419],
    ['release', { release: 'r2' }, 419],
    ['age', { maxAge: 30 }, 419],
    ['middleware', { middleware: { team: () => false } }, 403],
  ])('is still held to its %s', async (_, options, status) => {
    expect(await open(signed, { options })).toMatchObject({ status, seen: undefined })
  })

  test.each([
    ['snapshot', future, {}],
    ['merge', signed, { merges: [futureMerge] }],
  ])('a genuine %s of an unknown version asks for a reload', async (_, snapshot, parts) => {
    expect(await open(snapshot, { parts })).toMatchObject({
      status: 419,
      error: { code: 'expired_snapshot', message: expect.stringContaining('format 999') },
      seen: undefined,
      faults: [],
    })
  })
})

describe('saved browser state 1', () => {
  /** Loads the page anew, in a tab whose storage has these items. */
  async function reload(records: Records) {
    const items = new Map(Object.entries(records))
    const reported: unknown[] = []
    const client = createClient({
      transport: () => new Promise(() => {}),
      clock: { after: () => () => {} },
      url: () => '/orders/7',
      report: (error) => reported.push(error),
      storage: {
        getItem: (key) => items.get(key) ?? null,
        setItem: (key, value) => void items.set(key, value),
        removeItem: (key) => void items.delete(key),
      },
    })
    const { snapshot, effects } = componentsIn(await appOf({}).mount(Order, props))[0]!
    const order = client.add(snapshot!, effects)
    return { note: order.get('note'), due: order.get('due'), local: new Region(order, 'board').local, reported }
  }

  test("gives back the fields and a region's local state", async () => {
    expect(await reload(v1.saved)).toStrictEqual({
      note: 'Half a sente',
      due,
      local: { open: new Set([1n]) },
      reported: [],
    })
  })

  test('an unknown version is ignored', async () => {
    expect(await reload(fromTheFuture(v1.saved))).toStrictEqual({ note: '', due: null, local: {}, reported: [] })
  })
})

describe('session record 1', () => {
  async function visit(records: Records) {
    let seen: unknown
    const Watched = Settings.mount(({ state, flashes }) => {
      seen = { ...state, flashes: { ...flashes } }
    })
    const app = appOf({ store: await storeWith(records) }).page('/', Watched)
    const { status, headers } = await app.fetch(
      new Request('http://localhost/', { headers: { cookie: v1.session.cookie } }),
    )
    expect([status, headers.get('set-cookie'), app.faults]).toEqual([200, null, []])
    return seen
  }

  test('its cookie finds the fields, by their own names and by a key, and the flash message', async () => {
    expect(await visit(v1.session.records)).toStrictEqual({
      since: new Date('2026-05-06T00:00:00.000Z'),
      columns: ['name', 'price'],
      flashes: { notice: 'Saved.' },
    })
  })

  test('an unknown version is ignored', async () => {
    expect(await visit(fromTheFuture(v1.session.records))).toStrictEqual({ since: null, columns: [], flashes: {} })
  })
})

describe('upload ticket, preview token and temporary files 1', () => {
  const { snapshot, ticket, preview, files, futureTicket, futurePreview } = v1.upload
  const png = Object.entries(files).find(([path]) => path.includes('/received/'))![1]

  /** An app whose disk has one whole file, and the first half of another. */
  function appWithFiles() {
    const root = scratch()
    for (const [path, content] of Object.entries(files)) {
      mkdirSync(dirname(join(root, path)), { recursive: true })
      writeFileSync(join(root, path), content, 'base64')
    }
    const Reader = Attachments.action('read', async ({ validate }) => {
      const { photo, letter } = await validate()
      const { name, size, type, extension, width, height } = photo!
      return { photo: { name, size, type, extension, width, height }, letter: letter && (await text(letter.stream())) }
    })
    const app = appOf({ components: [Reader], uploads: { storage: disk({ root }) } })
    onTestFinished(() => app.close())
    return app
  }

  const tus = (app: App, token: string, method: string, body?: string) =>
    app.fetch(
      new Request(`http://localhost/_tightwire/upload/${token}`, {
        method,
        body,
        headers: {
          'tus-resumable': '1.0.0',
          ...(body && { 'upload-offset': '5', 'content-type': 'application/offset+octet-stream' }),
        },
      }),
    )
  const show = (app: App, token: string) => app.fetch(new Request(`http://localhost/_tightwire/preview/${token}`))
  const finish = (app: App, token: string) => commit(app, snapshot, call('$uploadFinish', ['letter'], 'a.txt', token))

  test('a file in the state is still there, and one that was half sent goes on from its offset', async () => {
    const app = appWithFiles()
    const { headers } = await tus(app, ticket, 'HEAD')
    expect([headers.get('upload-offset'), headers.get('upload-length')]).toEqual(['5', '10'])
    expect((await tus(app, ticket, 'PATCH', 'Ann,\n')).status).toBe(204)
    const { results } = await commit(app, (await finish(app, ticket)).snapshot, call('read'))
    expect(results[0].value).toEqual({
      photo: { name: 'a.png', size: 69, type: 'image/png', extension: 'png', width: 3, height: 2 },
      letter: 'Dear Ann,\n',
    })
  })

  test('a preview URL still shows its file', async () => {
    const response = await show(appWithFiles(), preview)
    expect([response.headers.get('content-type'), Buffer.from(await response.arrayBuffer())]).toEqual([
      'image/png',
      Buffer.from(png, 'base64'),
    ])
  })

  test.each([
    ['that have expired', 7 * 60, ticket, preview],
    ['of an unknown version', 1, futureTicket, futurePreview],
  ])('tokens %s are refused', async (_, minutes, upload, picture) => {
    travel(minutes)
    const app = appWithFiles()
    const answers = [await tus(app, upload, 'HEAD'), await finish(app, upload), await show(app, picture)]
    expect([answers.map(({ status }) => status), app.faults]).toEqual([[403, 403, 403], []])
  })
})

describe('call receipt 1', () => {
  /** Sends the request again, to a process that has only the store's word that it ran. */
  async function repeat(records: Records) {
    const { Till, Total, payments } = shop()
    const app = appOf({ components: [Till, Total], store: await storeWith(records) })
    const { replies } = (await (await app.fetch(commitRequest(v1.receipt.request))).json()) as any
    return { replies, payments }
  }

  test('a repeat gets the first reply, its child gets the new props, and the action does not run', async () => {
    const { replies, payments } = await repeat(v1.receipt.records)
    expect([replies[0], payments]).toEqual([v1.receipt.reply, []])
    expect(replies[1].html).toMatch(/>5<\/b>$/)
  })

  test('without the receipt, the same request runs the action', async () => {
    expect((await repeat({})).payments).toEqual([5])
  })

  test('an unknown version does not make the action run again', async () => {
    expect((await repeat(fromTheFuture(v1.receipt.records))).payments).toEqual([])
  })

  test('an unknown version is not taken for a reply', async () => {
    expect((await repeat(fromTheFuture(v1.receipt.records))).replies[0]).toMatchObject({
      error: { code: 'interrupted', status: 409 },
    })
  })
})
