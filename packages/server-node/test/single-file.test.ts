import { child, component, field, html, mixin, region } from 'tightwire'
import { reactServerRegion } from 'tightwire/react/server'
import { testComponent } from 'tightwire/testing'
import { vueServerRegion } from 'tightwire/vue/server'
import { describe, expect, test } from 'vitest'
import { z } from 'zod'
import { quietApp } from '../../../test/support/http'
import { ReactForm, VueForm } from '../../../test/support/regions'

const empty = () => html`<p></p>`

describe('styles and scripts', () => {
  test.each<[string, () => unknown, string]>([
    ['a script that uses an import', () => component('a').script(() => z.string()), 'cannot use what its file imports'],
    ['a method', () => component('a').script({ run() {} }.run), 'needs an arrow function'],
    ['a bound function', () => component('a').script((() => {}).bind(null)), 'needs an arrow function'],
    ['an @import', () => component('a').style('@import "a.css";'), 'cannot hold an @import'],
    ['a style that is not text', () => component('a').style(undefined as never), 'needs the text'],
    ['a script URL', () => component('a').assets('javascript:1'), 'needs URLs'],
  ])('%s is refused', (_, define, message) => expect(define).toThrow(message))

  test("a host's head gets what was mounted for its request, and any process serves the files", async () => {
    const Styled = component('styled')
      .use(mixin().style('p { color: red }'))
      .script(() => 'in the browser')
      .render(empty)
    const [app, other] = [quietApp({ basePath: '/shop' }), quietApp({ basePath: '/shop', components: [Styled] })]
    const request = new Request('http://localhost/shop/')
    await app.mount(Styled, {}, { request })
    await app.mount(Styled, {}, { request })
    const urls = (tags: string) => tags.match(/\/shop\/_tightwire\/components\/[^"]+/g) ?? []
    expect(urls(app.scripts())).toEqual([])
    const texts = urls(app.scripts({ request })).map(async (url) =>
      (await other.fetch(new Request(`http://localhost${url}`))).text(),
    )
    expect(await Promise.all(texts)).toEqual([
      expect.stringContaining('p { color: red }'),
      expect.stringContaining('in the browser'),
    ])
    expect((await other.fetch(new Request('http://localhost/shop/_tightwire/components/none.css'))).status).toBe(404)
  })
})

describe.each([
  ['react', reactServerRegion(ReactForm)],
  ['vue', vueServerRegion(VueForm)],
])('a %s region on the server', (_, renderer) => {
  const Widget = (title: string, name = 'form') =>
    component('widget')
      .state({ title: field(z.string(), title), pin: field(z.string(), 'secret-pin', { secret: true }) })
      .region(name, { ssr: true, fallback: 'Loading' })
  async function mount(definition: any) {
    const errors: any[] = []
    const output = await quietApp({ regions: { form: renderer }, onError: (error) => errors.push(error) }).mount(
      definition,
    )
    return { output, errors: errors.map(({ message }) => message) }
  }

  test('sees no secret field', async () => {
    const { output, errors } = await mount(Widget('Hello'))
    expect([output.includes('>Hello none<'), /secret-pin|Loading/.test(output), errors]).toEqual([true, false, []])
  })

  test('that throws, or is not registered, is reported and keeps its fallback', async () => {
    const output = expect.stringContaining('>Loading</div>')
    expect(await mount(Widget('throw'))).toEqual({ output, errors: ['The region broke'] })
    expect(await mount(Widget('', 'forms'))).toEqual({
      output,
      errors: [expect.stringMatching(/createApp\({ regions }\).*"form"/)],
    })
  })
})

test('a test of a component needs no renderer for its regions', async () => {
  const Widget = component('widget').render(
    () => html`<div>${region('chart', { ssr: true, fallback: 'Loading' })}</div>`,
  )
  expect((await testComponent(Widget)).html).toContain('Loading')
})

test('nor is it hindered by styles and scripts, in a child either', async () => {
  const Styled = component('styled')
    .state({ count: field(z.number(), 0) })
    .action('add', ({ state }) => ++state.count)
    .style('p { color: red }')
    .script(() => {})
    .render(({ state }) => html`<p>count ${state.count}</p>`)
  const alone = await testComponent(Styled)
  expect([await alone.call('add'), alone.html]).toEqual([1, expect.stringContaining('count 1')])
  const parent = await testComponent(
    component('parent')
      .style('div { margin: 0 }')
      .render(() => html`<div>${child(Styled)}</div>`),
    { components: [Styled] },
  )
  await parent.call('$refresh' as never)
  expect(parent.html).toContain('count 0')
})
