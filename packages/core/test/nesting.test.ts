import fc from 'fast-check'
import { child, component, field, form, html, reactive } from 'tightwire'
import { testComponent } from 'tightwire/testing'
import { describe, expect, test } from 'vitest'
import { z } from 'zod'
import { commit, componentsIn, mounted, quietApp } from '../../../test/support/http'
import { connect } from '../../../test/support/network'

let renders: string[] = []
const Counter = component('counter')
  .props({ label: z.string().default('') })
  .state({ n: field(z.number(), 0) })
  .action('more', ({ state, dispatch }) => dispatch('counted', ++state.n))
  .render(({ props, state }) => renders.push(props.label) && html`<b class="own">${props.label}${state.n}</b>`)

const parentOf = (render: (state: any) => unknown, components: any[] = [Counter]) =>
  testComponent(
    component('parent')
      .state({
        text: field(z.string(), 'a'),
        list: field(z.array(z.string()), ['a', 'b', 'c']),
        fixed: field(z.string(), '', { locked: true }),
      })
      .action('clear', ({ state }) => void (state.text = ''))
      .action('note', [z.string(), z.number()], ({ state }, name, n) => void (state.text = `${name}${n}`))
      .render(({ state }) => html`<div>${render(state)}</div>`),
    { components },
  )
const textOf = ({ html }: { html: string }) => html.replace(/<[^>]*>/g, '')

test("a parent's commit does not run its children", async () => {
  const parent = await parentOf((state) => html`${state.text}:${child(Counter, { label: state.text })}`)
  await parent.child(Counter).call('more')
  renders = []
  await parent.set('text', 'b')
  expect([renders, textOf(parent)]).toEqual([[], 'b:a1'])
})

describe('keys', () => {
  test('a new key mounts the child again', async () => {
    const parent = await parentOf((state) => child(Counter, { label: state.text }, { key: state.text }))
    await parent.child(Counter, 'a').call('more')
    await parent.set('text', 'b')
    expect([textOf(parent), parent.children.length]).toEqual(['b0', 1])
  })

  test.each([
    ['their own key', (label: string) => child(Counter, { label }, { key: label })],
    ['the wire:key round them', (label: string) => html`<p wire:key="${label}">${child(Counter, { label })}</p>`],
    ['no key at all', (label: string) => child(Counter, { label })],
  ])('rows with %s keep their state when the list changes', async (_, row) => {
    const parent = await parentOf((state) => state.list.map(row))
    await parent.children[1]!.call('more')
    await parent.set('list', ['c', 'b', 'd'])
    expect(textOf(parent)).toBe('c0b1d0')
  })

  test('children without keys beside a condition keep their places', async () => {
    const parent = await parentOf((state) => html`${state.text === 'a' && child(Counter)}|${child(Counter)}`)
    await parent.children[1]!.call('more')
    await parent.set('text', 'b')
    expect(textOf(parent)).toBe('|1')
  })

  test('identical rows each get a snapshot, and a repeated key is an error that names it', async () => {
    expect((await parentOf((state) => state.list.map(() => child(Counter)))).children).toHaveLength(3)
    await expect(parentOf((state) => state.list.map(() => child(Counter, {}, { key: 7 })))).rejects.toThrow(
      'Component "parent" renders two "counter" children with the key "7".',
    )
  })
})

test('a child can be chosen by name at run time', async () => {
  const Other = component('other').render(() => html`<i>other</i>`)
  const parent = await parentOf((state) => child(state.text === 'a' ? 'counter' : state.text), [Counter, Other])
  await parent.set('text', 'other')
  expect(textOf(parent)).toBe('other')
})

test('a child that was never registered says how to register it', async () => {
  await expect(parentOf(() => child(Counter), [])).rejects.toThrow(
    /"counter", which is not registered.*createApp\(\{ components/,
  )
})

test('a wrong prop names the prop and the component', async () => {
  await expect(parentOf(() => child(Counter, { label: 1 as any }))).rejects.toThrow(
    /The prop "label" of component "counter" is not valid/,
  )
})

test('a component can nest itself, up to a limit', async () => {
  const Tree = component('tree')
    .props({ depth: z.number() })
    .render(({ props }) => html`<p>${props.depth !== 0 && child('tree', { depth: props.depth - 1 })}</p>`)
  expect((await testComponent(Tree, { props: { depth: 2 } })).html).toBe('<p><p><p></p></p></p>')
  await expect(testComponent(Tree, { props: { depth: -1 } })).rejects.toThrow(
    /"tree" is nested more than 50 deep \(limits.nesting\)/,
  )
})

test('$parent, $refs, listeners on the child and forwarded attributes', async () => {
  const parent = await parentOf((state) =>
    child(
      Counter,
      {},
      { ref: 'total', on: { counted: ['note', 'count '] }, attrs: { class: state.text, 'data-x': '"' } },
    ),
  )
  parent.wire.$refs.total.more()
  await parent.settle()
  expect(parent.html).toBe('<div><b class="own count 1" data-x="&quot;">1</b></div>')
  await parent.child(Counter, 'total').wire.$parent!.clear()
  expect(parent.state.text).toBe('')
})

test("slots are the parent's: they follow its state, stay through the child's commits, and can be hidden and shown", async () => {
  const Card = component('card')
    .state({ open: field(z.boolean(), false) })
    .render(({ state, slots }) => html`<section>${slots.title ?? 'untitled'}|${state.open && slots.default}</section>`)
  const parent = await parentOf(
    (state) =>
      child(
        Card,
        {},
        { slots: { title: state.text && html`<h1>${state.text}</h1>`, default: child(Counter, { label: 'in' }) } },
      ),
    [Card, Counter],
  )
  expect(textOf(parent)).toBe('a|')
  await parent.child(Card).set('open', true)
  await parent.child(Counter).call('more')
  await parent.set('text', '<b>')
  expect(textOf(parent)).toBe('&lt;b&gt;|in1')
})

const Leaf = component('leaf')
  .props({ text: reactive(z.string()) })
  .render(({ props }) => renders.push('leaf') && html`<i>${props.text}</i>`)
const Middle = component('middle')
  .props({ text: reactive(z.string()) })
  .render(
    ({ props }) => renders.push('middle') && html`<p>${props.text}${child(Leaf, { text: props.text.slice(0, 1) })}</p>`,
  )
const Input = component('input')
  .state({ value: field(z.string().min(1), 'own', { modelable: true }) })
  .action('shout', ({ state }) => void (state.value = state.value.toUpperCase()))
  .render(({ state }) => html`<u>${state.value}</u>`)

test('reactive props update in the same request, at any depth, and cost no render when unchanged', async () => {
  const parent = await parentOf((state) => child(Middle, { text: state.text }), [Middle, Leaf])
  let requests = 0
  parent.wire.$hook('request', () => void requests++)
  const rendersFor = async (change: () => Promise<void>) => {
    renders = []
    await change()
    return renders
  }
  expect(await rendersFor(() => parent.set('text', 'bc'))).toEqual(['middle', 'leaf'])
  expect(await rendersFor(() => parent.set('text', 'bd'))).toEqual(['middle'])
  expect(await rendersFor(() => parent.refresh())).toEqual([])
  expect([textOf(parent), requests]).toEqual(['bdb', 3])
})

describe('a modelable field', () => {
  test('starts as the parent has it, and a deferred change waits for the next commit of the parent', async () => {
    const parent = await parentOf((state) => html`${state.list[1]}:${child(Input, {}, { model: 'list.1' })}`, [Input])
    expect(textOf(parent)).toBe('b:b')
    await parent.child(Input).set('value', 'typed')
    expect([parent.state.list[1], textOf(parent)]).toEqual(['typed', 'b:typed'])
    await parent.refresh()
    expect(textOf(parent)).toBe('typed:typed')
  })

  test("when live, takes a change by the user or by the child's action to the parent at once", async () => {
    const parent = await parentOf(
      (state) => html`${state.text}:${child(Input, {}, { model: { path: 'text', live: true } })}`,
      [Input],
    )
    await parent.child(Input).set('value', 'hey', { live: false })
    expect(textOf(parent)).toBe('hey:hey')
    await parent.child(Input).call('shout')
    expect(textOf(parent)).toBe('HEY:HEY')
  })

  test("follows the parent's action, without the child's rules blaming the user", async () => {
    const parent = await parentOf(() => child(Input, {}, { model: 'text' }), [Input])
    await parent.child(Input).set('value', 'typed', { live: false })
    await parent.call('clear')
    expect([parent.child(Input).serverState.value, parent.child(Input).errors.any()]).toEqual(['', false])
  })

  test('cannot reach a locked field', async () => {
    await expect(parentOf(() => child(Input, {}, { model: 'fixed' }), [Input])).rejects.toThrow(/that field is locked/)
    await expect(parentOf(() => child(Counter, {}, { model: 'text' }))).rejects.toThrow(
      /no field with \{ modelable: true \}/,
    )
  })
})

test('under random edits, calls, delays and failures, both sides converge, no edit is lost and no call runs twice', async () => {
  let ran: number[] = []
  const Echo = component('echo')
    .props({ text: reactive(z.string()) })
    .state({ note: field(z.string(), ''), calls: field(z.array(z.number()), []) })
    .action('mark', [z.number()], ({ state }, id) => void (ran.push(id), state.calls.push(id)))
    .render(() => html`<i></i>`)
  const Parent = component('parent')
    .state({
      text: field(z.string(), ''),
      deferred: field(z.string(), 'x'),
      live: field(z.string(), 'x'),
      calls: field(z.array(z.number()), []),
    })
    .action('mark', [z.number()], ({ state }, id) => void (ran.push(id), state.calls.push(id)))
    .render(
      ({ state }) =>
        html`<div>${child(Echo, { text: state.text })}${child(Input, {}, { model: 'deferred' })}${child(Input, {}, { model: { path: 'live', live: true } })}</div>`,
    )
  const step = fc.oneof(
    fc.record({ edit: fc.nat(5), live: fc.boolean(), debounce: fc.constantFrom(0, 150) }),
    fc.record({ call: fc.nat(1) }),
    fc.record({ tick: fc.constantFrom(1, 5, 200) }),
    fc.record({ flight: fc.nat(2), end: fc.constantFrom('deliver', 'deliver', 'deliver', 'drop', 'loseReply') }),
  )
  await fc.assert(
    fc.asyncProperty(fc.array(step, { minLength: 10, maxLength: 60 }), async (steps) => {
      ran = []
      const { client, flights, reported, tick, settle } = await connect(Parent, { components: [Echo, Input] })
      const [parent, echo, deferred, live] = [...client.components.values()] as any[]
      const targets = [
        [parent, 'text', 'text'],
        [parent, 'deferred', 'deferred'],
        [parent, 'live', 'live'],
        [deferred, 'value', 'deferred'],
        [live, 'value', 'live'],
        [echo, 'note', 'note'],
      ]
      const typed: Record<string, string> = { text: '', deferred: 'x', live: 'x', note: '' }
      const succeeded: number[][] = [[], []]
      const promises: Promise<unknown>[] = []
      const shown = () => ({
        text: parent.state.text,
        deferred: deferred.state.value,
        live: live.state.value,
        note: echo.state.note,
      })
      for (const [id, each] of (steps as any[]).entries()) {
        if ('edit' in each) {
          const [owner, path, name] = targets[each.edit]!
          typed[name] = `edit ${id}`
          promises.push(owner.set(path, typed[name], each))
        } else if ('call' in each)
          promises.push([parent, echo][each.call].call('mark', [id]).then(() => succeeded[each.call]!.push(id)))
        else if ('tick' in each) await tick(each.tick)
        else await (flights[each.flight % flights.length] as any)?.[each.end]()
        promises.at(-1)?.catch(() => {})
        expect(shown()).toEqual(typed)
        expect(echo.props.text).toBe(parent.server.text)
      }
      await settle()
      parent.call('$refresh')
      await settle()
      await Promise.allSettled(promises)
      expect(shown()).toEqual(typed)
      expect(parent.server).toEqual({
        text: typed.text,
        deferred: typed.deferred,
        live: typed.live,
        calls: succeeded[0],
      })
      expect([echo.server, deferred.server.value, live.server.value]).toEqual([
        { note: typed.note, calls: succeeded[1] },
        typed.deferred,
        typed.live,
      ])
      expect([new Set(ran).size, reported]).toEqual([ran.length, []])
    }),
    { seed: 20261220, numRuns: 150 },
  )
})

test('two branches of a template do not share a child, but a deploy that edits the template keeps it', async () => {
  const parent = await parentOf((state) =>
    state.text === 'a'
      ? html`<p>${child(Counter, { label: 'inbox' })}</p>`
      : html`<aside>${child(Counter, { label: 'trash' })}</aside>`,
  )
  await parent.set('text', 'b')
  expect(textOf(parent)).toBe('trash0')
  const before = await mounted(
    component('page').render(() => html`<p>${child(Counter)}</p>`),
    { components: [Counter] },
  )
  const after = quietApp({
    components: [Counter, component('page').render(() => html`<p class="new">${child(Counter)}</p>`)],
  })
  expect(componentsIn((await commit(after, before.snapshot)).html)[1]).toMatchObject({
    id: componentsIn(before.html)[1]!.id,
    snapshot: undefined,
  })
})

test.each([0, 5])("a parent's action sees what its bound child's action did %i ms before", async (delay) => {
  const Parent = component('parent')
    .state({ text: field(z.string(), 'hey') })
    .action('save', ({ state }) => state.text)
    .render(() => html`<p>${child(Input, {}, { model: 'text' })}</p>`)
  const { client, wire, tick, settle } = await connect(Parent, { components: [Input] })
  ;[...client.components.values()][1]!.call('shout')
  await tick(delay)
  const saved = wire.save()
  await settle()
  expect(await saved).toBe('HEY')
})

test('a whole form can be bound', async () => {
  const Address = component('address')
    .state({ value: field(z.object({ city: z.string() }), { city: '' }, { modelable: true }) })
    .render(({ state }) => html`<i>${state.value.city}</i>`)
  const parent = await testComponent(
    component('parent')
      .state({ to: form({ city: field(z.string(), 'Oslo') }) })
      .render(() => html`<p>${child(Address, {}, { model: { path: 'to', live: true } })}</p>`),
    { components: [Address] },
  )
  expect(textOf(parent)).toBe('Oslo')
  await parent.child(Address).set('value.city', 'Bergen')
  expect(parent.serverState.to).toEqual({ city: 'Bergen' })
})
