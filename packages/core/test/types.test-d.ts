import { child, component, field, form, html, mixin, reactive, record } from 'tightwire'
import { useWire as useReactWire } from 'tightwire/react'
import { useWire as useVueWire } from 'tightwire/vue'
import { expectTypeOf, test } from 'vitest'
import { z } from 'zod'
import type { Todos } from '../../../test/support/todos'

const react = useReactWire<typeof Todos>()
const vue = useVueWire<typeof Todos>()

test('types reach useWire from the server definition', () => {
  expectTypeOf(react.state.title).toEqualTypeOf<string>()
  expectTypeOf(vue.state.tags).toEqualTypeOf<{ id: number; name: string }[]>()
  expectTypeOf(react.props.listId).toEqualTypeOf<number>()
  expectTypeOf(vue.computed).toEqualTypeOf<{ readonly count: number }>()
  expectTypeOf(react.wire.add).toEqualTypeOf<(label: string, done?: boolean) => Promise<number>>()
  expectTypeOf(react.wire.save()).resolves.toEqualTypeOf<{ title: string }>()
  expectTypeOf(react.wire.$get('tags.0.name')).toEqualTypeOf<string>()
  react.set('tags.0.name', 'x')
  react.set('post.body', 'x')
  vue.state.tags.push({ id: 1, name: 'x' })
})

test('a wrong action name is a compile error', () => {
  // @ts-expect-error
  react.wire.remove()
  // @ts-expect-error
  vue.wire.$call('remove')
})

test('a wrong argument is a compile error', () => {
  // @ts-expect-error
  react.wire.add(1)
  // @ts-expect-error
  vue.wire.add()
  // @ts-expect-error
  react.set('price', 'cheap')
})

test('a write to a locked field is a compile error', () => {
  // @ts-expect-error
  react.set('items', [])
  // @ts-expect-error
  react.set('post.id', 2)
  // @ts-expect-error
  vue.state.items = []
  // @ts-expect-error
  vue.state.items.push('x')
  // @ts-expect-error
  vue.state.post.id = 2
  // @ts-expect-error
  react.wire.items = []
  // @ts-expect-error React's state is written with set
  react.state.title = 'x'
})

test('a read of a secret field is a compile error', () => {
  // @ts-expect-error
  react.state.token
  // @ts-expect-error
  vue.state.token
  // @ts-expect-error
  react.wire.$get('token')
})

test('state holds drafts, validate() returns parsed values, and the browser sees encoded ones', () => {
  const Post = record(z.number(), { load: async (id) => ({ id, title: '' }) })
  const url = z.codec(z.string(), z.instanceof(URL), { decode: (text) => new URL(text), encode: String })
  const Shape = component('c')
    .props({ post: Post })
    .state({
      size: field(z.string().transform(Number), ''),
      links: field(z.array(z.object({ url })), []),
      picked: field(Post.nullable(), null),
      note: form({ text: field(z.string(), '') }).method(
        'length',
        ({ values }, extra: number) => values.text.length + extra,
      ),
    })
    .computed('cached', () => 1, { cache: 'shared', expose: true })
    .action('go', [Post], async ({ state, props, validate, computed, forms }, post) => {
      expectTypeOf(state.size).toEqualTypeOf<string>()
      expectTypeOf((await validate()).size).toEqualTypeOf<number>()
      expectTypeOf(state.links).toEqualTypeOf<{ url: URL }[]>()
      expectTypeOf([post, props.post]).toEqualTypeOf<{ id: number; title: string }[]>()
      expectTypeOf(computed.cached).toEqualTypeOf<Promise<number>>()
      expectTypeOf(forms.note.length).toEqualTypeOf<(extra: number) => number>()
    })
    .updated('links', (_, { value }) => expectTypeOf(value).toEqualTypeOf<{ url: URL }[]>())
  const { state, props, computed, wire, set } = useVueWire<typeof Shape>()
  expectTypeOf(state.links).toEqualTypeOf<{ url: string }[]>()
  expectTypeOf([state.picked, props.post, computed.cached]).toEqualTypeOf<(number | null)[]>()
  wire.go(1)
  // @ts-expect-error a record is locked
  set('picked', 1)
})

test('mixins and children are typed', () => {
  const Counts = mixin()
    .state({ n: field(z.number(), 0) })
    .action('more', ({ state }) => ++state.n)
  const Row = component('row')
    .props({ id: z.number(), query: reactive(z.string().default('')) })
    .use(Counts)
  Row.render(({ state, props }) => html`${expectTypeOf([state.n, props.id]).toEqualTypeOf<number[]>()}`)
  expectTypeOf(useReactWire<typeof Row>().wire.more).returns.resolves.toBeNumber()
  child(Row, { id: 1 })
  // @ts-expect-error a required prop is missing
  child(Row)
  // @ts-expect-error
  child(Row, { id: '1' })
  // @ts-expect-error the initial value has the wrong type
  field(z.number(), '')
})
