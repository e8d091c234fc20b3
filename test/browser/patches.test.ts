import { child, component, field, html, raw } from 'tightwire'
import { expect, test } from 'vitest'
import { z } from 'zod'
import { open } from '../support/browser'
import { commit, componentsIn, quietApp } from '../support/http'

function seeded(seed: number) {
  const next = (below: number) => (seed = (seed * 48271) % 2147483647) % below
  return { next, pick: <T>(list: T[]) => list[next(list.length)]! }
}

interface Node {
  key: number
  kind: number
  text: string | null
  on: boolean
  children: Node[]
}

const Leaf = component('leaf').render(() => html`<em>leaf</em>`)
const PADDING = raw(`<small>${'so that the render is worth keeping '.repeat(12)}</small>`)
const KINDS: ((node: Node, inner: unknown) => unknown)[] = [
  (n, inner) => html`<div wire:key="${n.key}" class="${n.on && 'on'}">${n.text}${inner} end</div>`,
  (n, inner) => html` <section title="${n.text}"><h2>${n.text}</h2>${n.on && html`<hr>`}${inner}</section> `,
  (n, inner) => html`${n.text}<b>${n.key}</b>${inner}<!-- ${n.text} -->`,
  (n) =>
    html`<table><tbody>${n.children.map((row) => html`<tr wire:key="${row.key}"><td>${row.text}</td>${row.on && html`<td>on</td>`}</tr>`)}</tbody></table>`,
  (n) => html`<table>${n.children.map((row) => html`<tr><td>${row.text}</td></tr>`)}</table>`,
  (n) => html`<ul>${n.children.map((row) => html`<li>${row.text}`)}</ul>`,
  (n) => html`<svg viewBox="0 0 ${n.key} ${+n.on}">${n.children.map((dot) => html`<circle r="${+dot.on}"/>`)}</svg>`,
  (n, inner) => html`<article>${raw(n.on ? '<i>raw</i> text' : '')}${inner}</article>`,
  (n) =>
    html`<label wire:key="${n.key}">${n.text}<input wire:model="text" disabled="${n.on}"><textarea>${n.text}</textarea><select>${n.children.map((each) => html`<option>${each.text}</option>`)}</select></label>`,
  (n) => child(Leaf, {}, { key: n.key, attrs: { title: n.text } }),
  (n) => html`<span wire:replace><input class="scratch"></span><pre>${n.text}</pre>`,
  (n) => n.text,
]
const view = (node: Node): unknown =>
  KINDS[node.kind]!(node, [3, 4, 5, 6, 8].includes(node.kind) ? null : node.children.map(view))

test.each([1, 2, 3])(
  'with random changes, cache misses, lost replies and touched controls, the DOM is that of a fresh render (seed %i)',
  async (seed) => {
    const { next, pick } = seeded(seed)
    let keys = 0
    const TEXTS = ['a', 'b & c', ' ', '', '\nline', null]
    const make = (depth: number): Node => ({
      key: ++keys,
      kind: next(KINDS.length),
      text: pick(TEXTS),
      on: !next(2),
      children: Array.from({ length: depth ? next(5) : 0 }, () => make(depth - 1)),
    })
    const root: Node = { ...make(0), kind: 1, children: Array.from({ length: 6 }, () => make(2)) }
    const all = (node: Node): Node[] => [node, ...node.children.flatMap(all)]
    const CHANGES: ((node: Node) => unknown)[] = [
      (node) => (node.text = pick(TEXTS)),
      (node) => (node.on = !node.on),
      (node) => node.children.splice(next(node.children.length + 1), 0, make(1)),
      (node) => node !== root && node.children.splice(next(node.children.length || 1), 1),
      (node) => node.children.push(...node.children.splice(0, 1)),
      (node) => node.children.reverse(),
      (node) => node !== root && (node.kind = next(KINDS.length)),
    ]
    const Tree = component('tree')
      .state({ text: field(z.string(), '') })
      .render(() => html`<main class="${root.on}">${PADDING}${root.children.map(view)}${root.text}</main>`)
    const stranger = quietApp({ components: [Tree, Leaf] })
    let fate = 'normal'
    const { page, app } = await open(Tree, {
      components: [Leaf],
      dev: false,
      before(request, response) {
        if (fate === 'lost' && request.method === 'POST')
          response.writeHead = () =>
            (response.writeHead = Object.getPrototypeOf(response).writeHead).call(response, 500, {
              'content-length': 0,
            })
        if (fate === 'miss') stranger.node(request, response)
        return fate === 'miss'
      },
    })
    await page.evaluate(() => {
      const counts = ((window as any).counts = { patch: 0, html: 0, repairs: 0 })
      window.Tightwire.interceptMessage(({ onSuccess, onError }) => {
        onSuccess(({ payload }) => counts[payload.patch ? 'patch' : 'html']++)
        onError(({ preventDefault }) => preventDefault())
      })
    })
    let steps = 0
    for (let step = 0; step < 120; step++) {
      for (let i = next(3); i >= 0; i--) pick(CHANGES)(pick(all(root)))
      fate = pick(['normal', 'normal', 'normal', 'normal', 'normal', 'normal', 'miss', 'lost'])
      const { got, wanted, values, text } = await page.evaluate(
        async ([fresh, touch]) => {
          const wire = window.Tightwire.first()!
          for (const input of document.querySelectorAll<HTMLInputElement>('.scratch')) input.value = 'touched'
          const bound = document.querySelector<HTMLInputElement>('input:enabled:not(.scratch)')
          if (bound && touch) Object.assign(bound, { value: touch }).dispatchEvent(new Event('input'))
          if (touch === 'x') document.querySelector('h2')?.append('by a script')
          await wire.$refresh().catch(() => {})
          const template = Object.assign(document.createElement('template'), { innerHTML: fresh })
          const describe = (node: any): unknown =>
            node.nodeType === 1
              ? [
                  node.nodeName,
                  [...node.attributes]
                    .filter(({ name }) => !/^wire:(id|snapshot|effects)/.test(name))
                    .map(({ name, value }) => `${name}=${value}`)
                    .sort(),
                  [...node.childNodes].map(describe),
                ]
              : node.nodeType + node.data
          const inputs = [...document.querySelectorAll('input')].map(
            (input) => input.value === (input.className ? '' : wire.text),
          )
          return {
            got: describe(wire.$el),
            wanted: describe(template.content.firstChild),
            values: inputs,
            text: wire.text,
          }
        },
        [await app.mount(Tree), pick(['', '', 'typed', `at ${step}`, ...(next(4) ? [] : ['x'])])] as const,
      )
      if (fate === 'lost') continue
      steps++
      expect(got, `step ${step}`).toEqual(wanted)
      expect(values, `step ${step}: ${text}`).not.toContain(false)
    }
    const { patch, html: whole } = await page.evaluate(() => (window as any).counts)
    expect([patch > steps / 3, whole > 10]).toEqual([true, true])
  },
)

test('a patch that does not fit the page changes nothing, and a whole render follows', async () => {
  const { page, set, text, commits } = await open(
    component('c')
      .state({ n: field(z.number(), 0) })
      .render(({ state }) => html`<div>${PADDING}<p><div>${state.n}</div></p><b>${state.n}</b></div>`),
  )
  for (const n of [1, 2]) {
    await set('n', n)
    await text('b, div div').toBe(`${n}|${n}`)
  }
  expect([commits.map((request) => request.commits[0].patch), await page.locator('p').count()]).toEqual([
    [true, false, false],
    2,
  ])
})

test("one component's cached render is never the base of another's reply", async () => {
  const Note = component('note')
    .props({ text: z.string() })
    .render(({ props }) => html`<div>${PADDING}<p>${props.text}</p></div>`)
  const app = quietApp()
  const [mine, theirs] = [
    componentsIn(await app.mount(Note, { text: 'mine' }))[0]!,
    componentsIn(await app.mount(Note, { text: 'theirs' }))[0]!,
  ]
  const nameOf = (snapshot: string) => /"render":"(\w+)"/.exec(snapshot)![1]!
  expect(
    (await commit(app, mine.snapshot!.replace(nameOf(mine.snapshot!), nameOf(theirs.snapshot!)), { patch: true }))
      .status,
  ).toBe(419)
  expect(JSON.stringify((await commit(app, mine.snapshot!, { patch: true })).patch)).not.toMatch(/mine|theirs/)
  expect((await commit(quietApp({ components: [Note] }), mine.snapshot!, { patch: true })).html).toContain('mine')
})
