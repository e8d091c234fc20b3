import { abort, component, field, form, html, mixin } from 'tightwire'
import { testComponent } from 'tightwire/testing'
import { describe, expect, test } from 'vitest'
import { z } from 'zod'
import { call, commit, mounted, quietApp } from '../../../test/support/http'

const empty = () => html`<div></div>`

test("hooks run in Livewire's order, and each may be added many times", async () => {
  const log: string[] = []
  let definition: any = component('c').state({ a: field(z.string(), ''), b: field(z.string(), '') })
  for (const name of ['dehydrate', 'rendered', 'rendering', 'booted', 'hydrate', 'mount', 'boot', 'guard']) {
    definition = definition[name](async () => void log.push(name))
  }
  const c = await testComponent(
    definition
      .boot(() => log.push('boot again'))
      .updating(({ state }: any, { path }: any) => log.push(`updating ${path} [${state.a}${state.b}]`))
      .updated(({ state }: any, { path }: any) => log.push(`updated ${path} [${state.a}${state.b}]`))
      .action('go', () => void log.push('go'))
      .render(() => log.push('render') && empty()),
  )
  expect(log.splice(0)).toEqual([
    'guard',
    'boot',
    'boot again',
    'mount',
    'booted',
    'rendering',
    'render',
    'rendered',
    'dehydrate',
  ])
  await c.set('a', '1', { live: false })
  await c.set('b', '2', { live: false })
  await c.call('go')
  expect(log).toEqual([
    ...['guard', 'boot', 'boot again', 'hydrate', 'booted'],
    ...['updating a []', 'updating b [1]', 'updated a [12]', 'updated b [12]'],
    ...['go', 'rendering', 'render', 'rendered', 'dehydrate'],
  ])
})

test('a hook for one field gets the sub-path, the new value and the previous one', async () => {
  const seen: unknown[] = []
  const c = await testComponent(
    component('c')
      .state({
        rows: field(z.array(z.object({ label: z.string() })), [{ label: 'a' }]),
        other: field(z.number(), 0),
        post: form({ x: field(z.number(), 0), y: field(z.number(), 0) }),
      })
      .updated('rows', (_, change) => seen.push(change))
      .updating('rows.*.label', (_, { value, previous }) => seen.push([previous, value]))
      .updated('post', (_, change) => seen.push(change))
      .render(empty),
  )
  await c.set('other', 1)
  await c.set('rows.0.label', 'b')
  await c.set('post.y', 2)
  expect(seen).toEqual([
    ['a', 'b'],
    { path: 'rows.0.label', subPath: '0.label', value: [{ label: 'b' }], previous: [{ label: 'a' }] },
    { path: 'post.y', subPath: 'y', value: { x: 0, y: 2 }, previous: { x: 0, y: 0 } },
  ])
})

describe('exception hooks', () => {
  const Fragile = component('c')
    .state({ note: field(z.string(), ''), name: field(z.string(), 'kept') })
    .updating('name', () => {
      throw new Error('soft')
    })
    .action('fail', [z.string()], (_, message) => {
      throw new Error(message)
    })
    .exception(({ state }, error, stop) => {
      state.note = (error as Error).message
      if (state.note === 'soft') stop()
    })
    .render(({ state }) => html`<p>${state.note}</p>`)

  test('one that stops the error lets the commit finish', async () => {
    const c = await testComponent(Fragile)
    await c.call('fail', 'soft')
    expect(c.html).toBe('<p>soft</p>')
  })

  test('one that does not leaves the state as it was', async () => {
    const c = await testComponent(Fragile)
    await expect(c.call('fail', 'hard')).rejects.toMatchObject({ code: 'server_error', message: 'hard' })
    expect(c.state.note).toBe('')
  })

  test('a stopped error in `updating` cancels that write', async () => {
    const c = await testComponent(Fragile)
    await c.set('name', 'new')
    expect(c.state).toEqual({ note: 'soft', name: 'kept' })
  })
})

test('a guard runs before the mount and before every commit', async () => {
  let allowed: unknown = false
  let runs = 0
  const Guarded = component('c')
    .guard(async () => allowed)
    .boot(() => runs++)
    .render(empty)
  const app = quietApp().page('/', Guarded)
  expect((await app.fetch(new Request('http://localhost/'))).status).toBe(403)
  allowed = true
  const { app: open, snapshot } = await mounted(Guarded)
  for (allowed of [false, null])
    expect(await commit(open, snapshot)).toMatchObject({ status: 403, error: { code: 'forbidden' } })
  expect(runs).toBe(1)
})

test('an action can have a guard of its own, and can end the request with a status', async () => {
  const { app, snapshot } = await mounted(
    component('c')
      .action('remove', [z.number()], () => 'removed', { guard: (_, id) => id === 1 })
      .action('missing', () => abort(404, 'No such post.'))
      .render(empty),
    { dev: false },
  )
  expect((await commit(app, snapshot, call('remove', 1))).results).toEqual([{ value: 'removed' }])
  expect((await commit(app, snapshot, call('remove', 2))).status).toBe(403)
  expect(await commit(app, snapshot, call('missing'))).toMatchObject({
    status: 404,
    error: { message: 'No such post.' },
  })
})

test('arguments are converted and parsed, and results keep their types', async () => {
  const c = await testComponent(
    component('c')
      .action('echo', [z.string().trim(), z.date(), z.set(z.bigint()), z.number().default(7)], (_, ...args) => args)
      .render(empty),
  )
  const [day, ids] = [new Date('2026-12-20T10:00:00Z'), new Set([2n ** 70n])]
  expect(await c.call('echo', ' a ', day, ids)).toEqual(['a', day, ids, 7])
})

test('an action can skip the render', async () => {
  const c = await testComponent(
    component('c')
      .state({ n: field(z.number(), 0) })
      .action('quiet', ({ state }) => void state.n++, { renderless: true })
      .action('skip', ({ state, skipRender }) => void (state.n++, skipRender()))
      .action('loud', ({ state }) => void state.n++)
      .render(({ state }) => html`<p>${state.n}</p>`),
  )
  await c.call('quiet')
  await c.call('skip')
  expect([c.state.n, c.html]).toEqual([2, '<p>0</p>'])
  c.wire.quiet()
  await c.call('loud')
  expect(c.html).toBe('<p>4</p>')
})

test('reset, resetExcept, fill and pull', async () => {
  const c = await testComponent(
    component('c')
      .state({
        a: field(z.string(), 'A'),
        b: field(z.array(z.number()), [1]),
        o: field(z.object({ x: z.number(), y: z.number() }), { x: 0, y: 0 }),
      })
      .action('change', ({ fill, state }) => {
        fill({ a: 'filled', o: { x: 1, y: 1 }, stray: 1 } as any)
        state.b.push(2)
      })
      .action('one', ({ reset }) => reset('b', 'o.x'))
      .action('others', ({ resetExcept }) => resetExcept('a', 'o.y'))
      .action('take', ({ pull }) => [pull('a'), pull()])
      .render(empty),
  )
  await c.call('change')
  expect(c.serverState).toEqual({ a: 'filled', b: [1, 2], o: { x: 1, y: 1 } })
  await c.call('one')
  expect(c.state).toEqual({ a: 'filled', b: [1], o: { x: 0, y: 1 } })
  await c.call('change')
  await c.call('others')
  expect(c.state).toEqual({ a: 'filled', b: [1], o: { x: 0, y: 1 } })
  expect(await c.call('take')).toEqual(['filled', { a: 'A', b: [1], o: { x: 0, y: 1 } }])
  expect(c.state).toEqual({ a: 'A', b: [1], o: { x: 0, y: 0 } })
})

test('a mixin brings its state, actions and hooks, once however often it is used', async () => {
  const Counts = mixin()
    .state({ n: field(z.number(), 0) })
    .mount(({ state }) => void state.n++)
    .action('more', ({ state }) => ++state.n)
  const c = await testComponent(
    component('c')
      .use(Counts)
      .use(mixin().use(Counts))
      .render(({ state }) => html`<p>${state.n}</p>`),
  )
  expect(await c.call('more')).toBe(2)
})

test('extending a definition leaves it unchanged', async () => {
  const Base = component('c').render(empty)
  Base.action('extra', () => 1)
  await expect((await testComponent(Base)).call('extra' as never)).rejects.toMatchObject({ code: 'unknown_action' })
})

test.each([
  ['no render', () => component('c'), /no \.render/],
  ['a bare value as a field', () => component('c').state({ n: 0 as any }), /must be field\(schema, initial\)/],
  [
    'a name used twice',
    () =>
      component('c')
        .action('a', () => 1)
        .action('a', () => 2),
    /"a" is declared twice/,
  ],
  [
    'a field and an action of one name',
    () =>
      component('c')
        .state({ a: field(z.string(), '') })
        .action('a', () => 1)
        .render(empty),
    /"a" names two things/,
  ],
  [
    'a hook on no field',
    () => (component('c').state({ title: field(z.string(), '') }) as any).updated('titel', () => 1).render(empty),
    /Did you mean "title"/,
  ],
  [
    'a locked field in the URL',
    () =>
      component('c')
        .state({ a: field(z.string(), '', { locked: true, url: true }) })
        .render(empty),
    /cannot be locked and also/,
  ],
  [
    'a schema that cannot be stored',
    () =>
      component('c')
        .state({ a: field(z.symbol(), Symbol()) })
        .render(empty),
    /cannot be stored/,
  ],
])('a definition with %s is refused', (_, define, message) => {
  expect(() => quietApp({ components: [define()] })).toThrow(message)
})
