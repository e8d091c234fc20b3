import { mount } from '@vue/test-utils'
import { component, field, html } from 'tightwire'
import { testComponent } from 'tightwire/testing'
import { provideWire, useWire } from 'tightwire/vue'
import { expect, test } from 'vitest'
import { h, nextTick, watch } from 'vue'
import { z } from 'zod'
import { Todos } from '../../../test/support/todos'

async function show(view: object | string, definition: any = Todos) {
  const c: any = await testComponent(definition)
  let members: any
  const options = typeof view === 'string' ? { template: view, setup: () => (members = useWire({ notes: [] })) } : view
  const wrapper = mount(options, { global: { plugins: [(app) => provideWire(c.wire, app)] } })
  const settle = async () => (await c.settle(), await nextTick())
  return { c, wrapper, members, settle }
}

test('shows state, props, computed values, loading and errors', async () => {
  const { wrapper, settle, members } = await show(
    `<input v-model="state.title"><button @click="wire.add('Milk')">{{ props.listId }}/{{ state.items.join() }}/{{ computed.count }}/{{ loading }}/{{ errors.first('title') }}</button>`,
  )
  wrapper.get('button').trigger('click')
  expect(members.loading.value).toBe(true)
  await wrapper.get('input').setValue('x')
  await settle()
  expect(wrapper.get('button').text()).toBe('1/Milk/1/false/Title must have at least 3 characters.')
})

test('state can be written at any depth', async () => {
  const { c, wrapper, members, settle } = await show(
    '<input v-for="tag in state.tags" :key="tag.id" v-model="tag.name">',
  )
  const { state } = members
  state.tags.push({ id: 1, name: 'a' }, { id: 2, name: 'b' }, { id: 3, name: 'c' })
  const last = state.tags[2]
  state.tags.splice(state.tags.indexOf(state.tags[0]), 1)
  state.tags.reverse()
  last.name = 'moved'
  await nextTick()
  await wrapper.findAll('input')[1]!.setValue('typed')
  state.post.body = 'text'
  await settle()
  expect(c.serverState).toMatchObject({
    tags: [
      { id: 3, name: 'moved' },
      { id: 2, name: 'typed' },
    ],
    post: { body: 'text' },
  })
  expect(() => state.items.push('x')).toThrow(/locked/)
})

test('text typed into a number field is not rewritten, and other readers get the number', async () => {
  const { c, wrapper, settle } = await show('<input v-model="state.price">')
  for (const [text, price] of [
    ['1.0', 1],
    ['1.05', 1.05],
    ['1,', 1.05],
  ] as const) {
    await wrapper.get('input').setValue(text)
    await settle()
    expect([wrapper.get('input').element.value, c.state.price]).toEqual([text, price])
  }
  await c.set('price', 7)
  await nextTick()
  expect(wrapper.get('input').element.value).toBe('7')
})

test("local is writable at any depth, and Vue's watchers work on both", async () => {
  const { c, wrapper, members } = await show('<p>{{ local.notes.length }}</p>')
  const seen: unknown[] = []
  watch(members.state, () => seen.push('any'), { flush: 'sync' })
  watch(
    () => members.state.title,
    (title) => seen.push(title),
    { flush: 'sync' },
  )
  members.local.notes.push('mine')
  await c.set('title', 'New title')
  expect([wrapper.text(), seen.sort()]).toEqual(['1', ['New title', 'any']])
})

test('with 200 components that each read a different field, one change renders one', async () => {
  const names = Array.from({ length: 200 }, (_, i) => `f${i}`)
  const Wide = component('wide')
    .state(Object.fromEntries(names.map((name) => [name, field(z.array(z.number()), [0])])))
    .render(() => html`<p></p>`)
  const rendered: string[] = []
  const Cell = {
    props: ['name'],
    setup({ name }: any) {
      const { state } = useWire()
      return () => (rendered.push(name), h('i', state[name][0]))
    },
  }
  const { c, settle } = await show({ render: () => names.map((name) => h(Cell, { name })) }, Wide)
  rendered.length = 0
  await c.set('f7.0', 1)
  await settle()
  expect(rendered).toEqual(['f7'])
})

test('provideWire works from setup too, and without it the error says what to do', async () => {
  const { wire } = await testComponent(Todos)
  const Title = { setup: () => useWire(), template: '{{ state.title }}' }
  expect(mount({ setup: () => (provideWire(wire), () => h(Title)) }).text()).toBe('My todos')
  expect(() => mount(Title, { global: { config: { warnHandler() {} } } })).toThrow(/inside a region.*provideWire/)
})

test('plain digits become a number in state, and bind serves a date', async () => {
  const Event = component('event')
    .state({ n: field(z.number(), 0), day: field(z.date(), new Date('2026-12-20')) })
    .render(() => html`<p></p>`)
  const { c, wrapper, settle } = await show(
    `<input v-model="state.n"><input v-bind="bind('day', { type: 'date' })"><b>{{ state.n + 1 }}</b>`,
    Event,
  )
  const [number, day] = wrapper.findAll('input')
  expect(day!.element.value).toBe('2026-12-20')
  await number!.setValue('7')
  await day!.setValue('2027-01-02')
  await settle()
  expect([wrapper.text(), c.serverState.day]).toEqual(['8', new Date('2027-01-02')])
})
