import { connect } from 'node:net'
import { component, field, html } from 'tightwire'
import { expect, onTestFinished, test } from 'vitest'
import { z } from 'zod'
import { commitRequest, quietApp, snapshotIn } from '../../../test/support/http'

let allowed = true
let address = '192.0.2.1'
const Room = component('room')
  .props({ id: z.number() })
  .state({ n: field(z.number(), 0) })
  .guard(() => allowed)
  .subscribe(({ props }) => `room.${props.id}`)
  .render(() => html`<p></p>`)

async function listen(app: any, ...snapshots: string[]) {
  const response: Response = await app.fetch(
    commitRequest({ commits: snapshots.map((snapshot) => ({ snapshot })) }, {}, 'http://localhost/_tightwire/push'),
    { address },
  )
  const reader = response.body!.pipeThrough(new TextDecoderStream()).getReader()
  onTestFinished(() => reader.cancel())
  return {
    response,
    close: () => reader.cancel(),
    text: async () => (await reader.read()).value,
    next: async () => JSON.parse((await reader.read()).value!.slice('data: '.length)),
  }
}

test('a connection hears the channels in its snapshots, and no others', async () => {
  allowed = true
  const app = quietApp()
  const { response, next } = await listen(app, snapshotIn(await app.mount(Room, { id: 1 })))
  expect([response.headers.get('content-type'), Object.values((await next()).ready.channels)]).toEqual([
    'text/event-stream',
    [['room.1']],
  ])
  await app.broadcast('room.2', 'said', 'other')
  await app.broadcast('room.1', 'said', 'two\n\ndata: lines')
  expect((await next()).event).toMatchObject({ channel: 'room.1', name: 'said', payload: 'two\n\ndata: lines' })
})

test('a subscription cannot be altered, and guards apply', async () => {
  allowed = true
  const app = quietApp()
  const snapshot = snapshotIn(await app.mount(Room, { id: 1 }))
  expect((await listen(app, snapshot.replace('room.1', 'room.2'))).response.status).toBe(419)
  allowed = false
  expect((await listen(app, snapshot)).response.status).toBe(403)
})

test('a component that missed a broadcast before it connected is told so', async () => {
  allowed = true
  const app = quietApp()
  const snapshots = [snapshotIn(await app.mount(Room, { id: 1 })), snapshotIn(await app.mount(Room, { id: 2 }))]
  await app.broadcast('room.2', 'said')
  const { channels, stale } = (await (await listen(app, ...snapshots)).next()).ready
  expect(stale.map((id: string) => channels[id])).toEqual([['room.2']])
})

test('a reader that has stopped is dropped, and its subscription ends', async () => {
  allowed = true
  const listeners = new Set<(message: string) => void>()
  const app = quietApp({
    bus: {
      publish: async (_, message) => [...listeners].forEach((listener) => void listener(message)),
      subscribe: async (_, listener) => (listeners.add(listener), () => void listeners.delete(listener)),
    },
  })
  const server = await app.listen(0, '127.0.0.1')
  const body = JSON.stringify({ commits: [{ snapshot: snapshotIn(await app.mount(Room, { id: 1 })) }] })
  const socket = connect((server.address() as any).port, '127.0.0.1')
    .pause()
    .on('error', () => {})
  onTestFinished(() => void (socket.destroy(), server.close()))
  socket.write(
    `POST /_tightwire/push HTTP/1.1\r\nhost: localhost\r\nx-tightwire: 1\r\ncontent-length: ${body.length}\r\n\r\n${body}`,
  )
  await expect.poll(() => listeners.size).toBe(1)
  for (let i = 0; i < 400 && listeners.size; i++)
    await app.broadcast('room.1', 'said', 'x'.repeat(100_000)).then(() => new Promise(setImmediate))
  expect(listeners.size).toBe(0)
})

test('one sender holds only so many connections, and one that closes makes room', async () => {
  allowed = true
  const app = quietApp({ limits: { pushConnections: 2 } })
  const snapshot = snapshotIn(await app.mount(Room, { id: 1 }))
  const [first, second, third] = [await listen(app, snapshot), await listen(app, snapshot), await listen(app, snapshot)]
  expect([first, second, third].map(({ response }) => response.status)).toEqual([200, 200, 429])
  expect(await third.text()).toContain('limits.pushConnections')
  await first.close()
  await expect.poll(async () => (await listen(app, snapshot)).response.status).toBe(200)
  expect((await listen(app, snapshot)).response.status).toBe(429)
  address = '192.0.2.2'
  expect((await listen(app, snapshot)).response.status).toBe(200)
})

test.each([
  ['requestsPerMinute', 'room.1', 200],
  ['failedSignatures', 'room.2', 419],
])('connections count towards limits.%s', async (limit, channel, status) => {
  allowed = true
  const app = quietApp({ limits: { [limit]: 1 } })
  const snapshot = snapshotIn(await app.mount(Room, { id: 1 })).replace('room.1', channel)
  const [first, second] = [await listen(app, snapshot), await listen(app, snapshot)]
  expect([first.response.status, second.response.status]).toEqual([status, 429])
  expect(await second.text()).toContain(`limits.${limit}`)
})
