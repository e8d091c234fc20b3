import { child, component, field, html } from 'tightwire'
import { testComponent } from 'tightwire/testing'
import { expect, test } from 'vitest'
import { z } from 'zod'
import { call, commit, mounted } from '../../../test/support/http'

const listener = (name: string) =>
  component(name)
    .state({ heard: field(z.array(z.string()), []), room: field(z.number(), 1) })
    .on('ping', z.object({ at: z.date() }), ({ state }, { at }) => void state.heard.push(`${at.getUTCFullYear()}`))
    .on('room.{room}', ({ state }) => void state.heard.push(`room ${state.room}`))
    .action('send', [z.any()], ({ dispatch }, options) => dispatch('ping', { at: new Date('2026-06-01') }, options))

const A = listener('a').render(() => html`<p></p>`)
const B = listener('b').render(() => html`<p></p>`)
const Root = listener('root').render(() => html`<div>${child(A)}${child(A, {}, { ref: 'second' })}${child(B)}</div>`)
const open = () => testComponent(Root, { components: [A, B] })
const counts = (root: any) => [root, ...root.children].map((each) => each.state.heard.length).join('')
const payload = { at: new Date('2026-06-01') }

test.each([
  ['everyone', {}, '1111', (wire: any) => wire.$dispatch('ping', payload)],
  ['itself', { self: true }, '1000', (wire: any) => wire.$dispatchSelf('ping', payload)],
  ['a name', { to: 'a' }, '0110', (wire: any) => wire.$dispatchTo('a', 'ping', payload)],
  ['a ref', { ref: 'second' }, '0010', (wire: any) => wire.$dispatchRef('second', 'ping', payload)],
])('an event to %s, from the server and from the browser', async (_, options, expected, fromBrowser) => {
  const [first, second] = [await open(), await open()]
  await first.call('send', options)
  fromBrowser(second.wire)
  await second.settle()
  expect([counts(first), counts(second)]).toEqual([expected, expected])
  expect(first.dispatched).toEqual([{ name: 'ping', payload }])
})

test('an event in the browser costs one request however many listen, and its payload is parsed', async () => {
  const root = await open()
  let requests = 0
  root.wire.$hook('request', () => void requests++)
  await root.dispatch('ping', payload)
  await root.dispatch('nobody-listens')
  expect([requests, root.child(B).state.heard]).toEqual([1, ['2026']])
  await expect(root.dispatch('ping', { at: 'never' })).rejects.toMatchObject({ code: 'invalid_argument', status: 400 })
})

test("a listener's name follows the field in it", async () => {
  const b = await testComponent(B)
  await b.set('room', 2)
  await b.dispatch('room.1')
  await b.dispatch('room.2')
  expect(b.state.heard).toEqual(['room 2'])
})

test('$on hears the events that reach its component', async () => {
  const root = await open()
  const heard: unknown[] = []
  root.child(B).wire.$on('ping', (each) => heard.push(each))
  await root.call('send', { to: 'a' })
  await root.call('send', {})
  expect(heard).toEqual([payload])
})

test('only declared listeners can be called', async () => {
  const { app, snapshot } = await mounted(B)
  expect(await commit(app, snapshot, call('$event', 'other'))).toMatchObject({
    status: 400,
    error: { code: 'unknown_action' },
  })
  expect((await commit(app, snapshot, call('$event', 'room.9'))).state.heard).toEqual([])
})
