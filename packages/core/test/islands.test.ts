import { child, component, field, html, island, reactive } from 'tightwire'
import { testComponent } from 'tightwire/testing'
import { beforeEach, describe, expect, test } from 'vitest'
import { z } from 'zod'
import { call, commit, componentsIn, mounted } from '../../../test/support/http'
import { connect } from '../../../test/support/network'

let runs: string[] = []
beforeEach(() => {
  runs = []
})
const textOf = ({ html }: { html: string }) => html.replace(/<[^>]*>/g, '').replace(/\s+/g, '')

const Counter = component('counter')
  .state({ n: field(z.number(), 0) })
  .action('more', ({ state }) => ++state.n)
  .render(({ state }) => html`<b>c${state.n}</b>`)
const Echo = component('echo')
  .props({ n: reactive(z.number()) })
  .render(({ props }) => html`<i>e${props.n}</i>`)
const board = (render: (state: any) => unknown, options = {}) =>
  component('board')
    .state({
      a: field(z.number(), 0),
      b: field(z.number(), 0),
      text: field(z.string(), ''),
      ids: field(z.array(z.number()), [1, 2]),
    })
    .computed('slow', ({ state }) => (runs.push('slow'), state.b))
    .action('moreA', ({ state }) => ++state.a)
    .action('moreB', ({ state }) => ++state.b)
    .action('both', ({ state, renderIsland }) => (state.a++, state.b++, renderIsland('stats')))
    .island('stats', ({ computed }) => html`[${computed.slow}]`, options)
    .island('row', ({ state }, id: number) => html`(${id}:${state.b})`)
    .island('feed', ({ state }) => html`${state.b}${child(Counter)}`)
    .island('outer', ({ state }) => html`{${state.b}${state.a === 0 && island('stats')}${child(Echo, { n: state.b })}}`)
    .render(({ state }) => html`<div>${state.a}${render(state)}</div>`)
const open = (render: (state: any) => unknown, options = {}) =>
  testComponent(board(render, options), { components: [Counter, Echo] })

describe('islands', () => {
  test('a call aimed at one renders only that, and other commits skip it and its computed values', async () => {
    const c = await open(() => island('stats'))
    await c.set('b', 5)
    await c.call('moreA')
    expect([textOf(c), runs]).toEqual(['1[0]', ['slow']])
    await c.wire.$island('stats').moreA()
    expect([textOf(c), c.state.a]).toEqual(['1[5]', 2])
    await c.call('both')
    expect(textOf(c)).toBe('3[6]')
  })

  test('one with `always` renders with its component', async () => {
    const c = await open(() => island('stats'), { always: true })
    await c.call('moreB')
    expect(textOf(c)).toBe('0[1]')
  })

  test.each(['lazy', 'defer', 'skip'])('one with `%s` shows its placeholder until it is loaded', async (option) => {
    const c = await open(() => island('stats'), { [option]: true, placeholder: html`<p>wait</p>` })
    await c.call('moreB')
    expect([textOf(c), runs]).toEqual(['0wait', []])
    await (option === 'skip' ? c.wire.$island('stats').$refresh() : c.load())
    expect(textOf(c)).toBe('0[1]')
  })

  test.each([true, false])(
    'they can sit in a loop (keyed: %s) and in a condition, and those of one name update together',
    async (keyed) => {
      const c = await open(
        (state) =>
          state.a !== 1 && state.ids.map((id: number) => island('row', { with: id, ...(keyed && { key: id }) })),
      )
      await c.set('b', 7, { live: false })
      await c.set('ids', [3, 1])
      expect(textOf(c)).toBe('0(3:7)(1:0)')
      await c.wire.$island('row').moreB()
      expect(textOf(c)).toBe('0(3:8)(1:8)')
      await c.call('moreA')
      await c.wire.$island('row').moreB()
      await c.call('moreA')
      expect(textOf(c)).toBe('2(3:9)(1:9)')
    },
  )

  test('they nest, and a reactive child in one follows it', async () => {
    const c = await open(() => island('outer'))
    await c.wire.$island('outer').moreB()
    expect(textOf(c)).toBe('0{1[0]e1}')
    await c.wire.$island('outer').moreA()
    await c.wire.$island('stats').moreB()
    expect([textOf(c), runs]).toEqual(['0{1e1}', ['slow']])
  })

  test('append and prepend add one render per call, and appended children keep their ids and state', async () => {
    const c = await open(() => island('feed'))
    const append = c.wire.$island('feed', { mode: 'append' })
    await Promise.all([append.moreB(), append.moreB(), c.wire.$island('feed', { mode: 'prepend' }).moreB()])
    const ids = c.children.map(({ wire }) => wire.$id)
    await c.children[1]!.call('more')
    await c.refresh()
    expect([textOf(c), c.children.map(({ wire }) => wire.$id)]).toEqual(['03c00c01c12c0', ids])
  })

  test.each([
    [0, 0],
    [1, 0],
  ])(
    "a slow island does not hold up its component, and neither loses the other's changes (%i first)",
    async (...order) => {
      const { root, wire, flights, tick, settle } = await connect(board(() => island('stats')))
      wire.text = 'before'
      wire.$island('stats').moreB()
      await tick()
      wire.$island('stats').moreB()
      wire.text = 'during'
      wire.moreA()
      await tick()
      expect(flights).toHaveLength(2)
      for (const index of order) await flights[index]!.deliver()
      await settle()
      expect(root.state).toMatchObject({ a: 1, b: 2, text: 'during' })
      wire.$refresh()
      await settle()
      expect([root.server, root.merges]).toMatchObject([{ a: 1, b: 2, text: 'during' }, []])
    },
  )

  test("an unknown island, and another component's merge, are refused", async () => {
    const definition = board(() => island('stats'))
    const [{ app, snapshot }, other] = [await mounted(definition), await mounted(definition)]
    expect(await commit(app, snapshot, { calls: [{ name: 'moreA', island: 'nope' }] })).toMatchObject({
      status: 400,
      error: { code: 'unknown_action' },
    })
    const { merge } = await commit(app, snapshot, { aside: true, ...call('moreA') })
    expect([
      (await commit(app, snapshot, { merges: [merge] })).state.a,
      (await commit(app, other.snapshot, { merges: [merge] })).status,
    ]).toEqual([1, 419])
    expect((await commit(app, merge)).status).toBe(419)
  })
})

describe('lazy components', () => {
  const Report = component('report')
    .props({ year: z.number(), query: reactive(z.string()) })
    .state({ value: field(z.string(), '', { modelable: true }) })
    .guard(({ props }) => props.year > 2000)
    .mount(() => runs.push('mount'))
    .action('ping', () => 'pong')
    .placeholder(({ props }) => html`<p>wait ${props.year}</p>`)
    .render(({ props, state }) => html`<section>${props.year}${props.query}${state.value}</section>`)
  const page = (year: number, options: object, count = 1) =>
    component('page')
      .state({ query: field(z.string(), 'a') })
      .render(
        ({ state }) =>
          html`<div>${Array.from({ length: count }, (_, key) => child(Report, { year, query: state.query }, { key, model: 'query', ...options }))}</div>`,
      )

  test('show a placeholder, and mount once with the latest of what the parent gives', async () => {
    const parent = await testComponent(page(2026, { lazy: true }), { components: [Report] })
    await parent.set('query', 'b')
    expect([textOf(parent), runs]).toEqual(['wait2026', []])
    expect(await parent.child(Report).call('ping')).toBe('pong')
    await parent.child(Report).load()
    expect([textOf(parent), runs]).toEqual(['2026bb', ['mount']])
  })

  test('keep their props signed while they wait, and meet their guards when they load', async () => {
    const { app, html: markup } = await mounted(page(1999, { defer: true }), { components: [Report] })
    const snapshot = componentsIn(markup)[1]!.snapshot!
    expect((await commit(app, snapshot.replace('1999', '2026'), call('$load'))).status).toBe(419)
    expect([
      (await commit(app, snapshot, call('$load'))).status,
      (await commit(app, snapshot, call('ping'))).status,
      runs,
    ]).toEqual([403, 400, []])
  })

  test.each([
    [true, 3],
    [{ bundle: true }, 1],
  ])('load in parallel, or bundled (lazy: %j)', async (lazy, requests) => {
    const { root, flights, tick } = await connect(page(2026, { lazy }, 3), { components: [Report] })
    for (const each of root.children) each.call('ping')
    await tick()
    expect(flights).toHaveLength(requests)
  })
})

test('the testing kit sees what is streamed and broadcast, and a failed action broadcasts nothing', async () => {
  const c = await testComponent(
    component('c')
      .action('go', [z.boolean()], async ({ stream, broadcast }, fail) => {
        await stream('out', '<a>')
        await stream('out', html`<b>${'<'}</b>`)
        broadcast('room', 'said', new Date(0))
        if (fail) throw new Error('no')
      })
      .render(() => html`<p></p>`),
  )
  await c.call('go', false)
  expect(c.streamed.map(({ content }) => content)).toEqual(['<a>', '<b>&lt;</b>'])
  await expect(c.call('go', true)).rejects.toThrow('no')
  expect(c.broadcasts).toEqual([{ channel: 'room', name: 'said', payload: new Date(0) }])
})
