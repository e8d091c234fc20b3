import { readFile } from 'node:fs/promises'
import { child, component, field, html, reactive, region } from 'tightwire'
import { fakeData } from 'tightwire/fake'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { z } from 'zod'
import { open, started } from '../support/browser'
import { gate } from '../support/http'

const Counter = component('counter')
  .state({ n: field(z.number(), 0) })
  .action('more', ({ state, dispatch }) => dispatch('counted', { n: ++state.n }))
  .on('reset', z.number().default(0), ({ state }, n) => void (state.n = n))
  .render(({ state }) => html`<button class="own" wire:click="more">${state.n}</button>`)

test('a live search feeds a reactive child, and the two are always of one generation', async () => {
  const Results = component('results')
    .props({ query: reactive(z.string()) })
    .render(({ props }) => html`<i>${props.query}</i>`)
  const Search = component('search')
    .state({ query: field(z.string(), '') })
    .render(
      ({ state }) =>
        html`<p><input wire:model.live.debounce.1ms="query"><b>${state.query}</b>${child(Results, { query: state.query })}</p>`,
    )
  const { page, text, delayEach, commits } = await open(Search, { components: [Results] })
  await page.evaluate(() => {
    const shown = (tag: string) => document.querySelector(tag)!.textContent
    new MutationObserver(() => shown('b') === shown('i') || console.error('generations differ')).observe(
      document.body,
      { subtree: true, childList: true, characterData: true },
    )
  })
  delayEach(() => (commits.length * 17) % 40)
  await page.locator('input').pressSequentially('typed quite quickly', { delay: 10 })
  await text('i').toBe('typed quite quickly')
})

test('modelable children, from a template and from useWire, and $parent', async () => {
  const Input = component('input')
    .state({ value: field(z.string(), '', { modelable: true }) })
    .render(
      () =>
        html`<span><input class="own" wire:model="value">${region('field')}<input class="up" wire:model="$parent.rows.0"><a wire:click="$parent.swap">swap</a></span>`,
    )
  const Rows = component('rows')
    .state({ rows: field(z.array(z.string()), ['a', 'b']) })
    .action('swap', ({ state }) => void state.rows.reverse())
    .render(
      ({ state }) =>
        html`<div><b>${state.rows.join()}</b>${child(Input, {}, { model: { path: 'rows.1', live: true } })}</div>`,
    )
  const client = `import { start } from 'tightwire/dom'; import { reactRegion, useWire } from 'tightwire/react'
    function Field() { const { state, set } = useWire(); return <input className="react" value={state.value} onChange={(event) => set('value', event.target.value)} /> }
    start({ regions: { field: reactRegion(Field) } })`
  const { page, text, value } = await open(Rows, { components: [Input], client })
  await page.fill('.own', 'template')
  await text('b').toBe('a,template')
  await page.fill('.react', 'region')
  await text('b').toBe('a,region')
  await page.fill('.up', 'first')
  await page.click('a')
  await text('b').toBe('region,first')
  await value('.own').toBe('first')
  await value('.react').toBe('first')
})

test("slots belong to the parent, stay through the child's commits, and come back with their state after being hidden", async () => {
  const Card = component('card')
    .state({ open: field(z.boolean(), true) })
    .render(
      ({ state, slots }) =>
        html`<div><a wire:click="$toggle('open')">toggle</a><table><tbody>${state.open ? slots.default : slots.closed}</tbody></table></div>`,
    )
  const Page = component('page')
    .state({ n: field(z.number(), 0) })
    .action('more', ({ state }) => void state.n++)
    .render(
      ({ state }) =>
        html`<main>${child(
          Card,
          {},
          {
            slots: {
              default: html`<tr><td><b wire:click="more">open ${state.n}</b>${child(Counter)}</td></tr>`,
              closed: html`<tr><td><b wire:click="more">closed ${state.n}</b></td></tr>`,
            },
          },
        )}</main>`,
    )
  const { page, text, idle } = await open(Page, { components: [Card, Counter] })
  for (const [selector, expected] of [
    ['b', 'open 1|0'],
    ['button', 'open 1|1'],
    ['a', 'closed 1'],
    ['a', 'open 1|1'],
    ['a', 'closed 1'],
    ['b', 'closed 2'],
  ] as const) {
    await page.click(selector)
    await idle()
    await text('td b, td button').toBe(expected)
  }
  await page.click('a')
  await text('td b').toBe('open 2')
  await page.click('td button')
  await expect.poll(() => page.textContent('td button')).not.toBe('0')
})

test('forwarded attributes follow the parent and stay through the commits of the child, and `on` calls the parent', async () => {
  const Page = component('page')
    .state({ last: field(z.number(), 0) })
    .action('heard', [z.object({ n: z.number() })], ({ state }, { n }) => void (state.last = n))
    .render(
      ({ state }) =>
        html`<p>${child(Counter, {}, { on: { counted: 'heard' }, attrs: { class: `n-${state.last}`, title: state.last % 2 ? 'odd' : null } })}</p>`,
    )
  const { page, attribute } = await open(Page, { components: [Counter] })
  for (const [className, title] of [
    ['own n-1', 'odd'],
    ['own n-2', null],
  ]) {
    await page.click('button')
    await attribute('button', 'class').toBe(className)
    await attribute('button', 'title').toBe(title)
  }
})

test('a child moves between lists with its state, and one that the page has lost is mounted again', async () => {
  const Board = component('board')
    .state({ done: field(z.boolean(), false) })
    .render(
      ({ state }) =>
        html`<div>${[false, true].map((done) => html`<section id="s-${`${done}`}">${state.done === done && html`<p>${child(Counter, {}, { key: 1 })}</p>`}</section>`)}</div>`,
    )
  const { page, set, call, text } = await open(Board, { components: [Counter] })
  await page.click('button')
  await text('button').toBe('1')
  await set('done', true)
  await text('#s-true button').toBe('1')
  await page.locator('button').evaluate((el) => el.remove())
  await call('$refresh')
  await text('#s-true button').toBe('0')
})

test('events cross between components, the DOM and the global object', async () => {
  const Page = component('page')
    .state({ seen: field(z.number(), 0) })
    .render(
      ({
        state,
      }) => html`<div wire:counted="$set('seen', $event.detail.n)"><b>${state.seen}</b>${child(Counter)}${child(Counter, {}, { ref: 'last' })}
      <a wire:click="$dispatch('reset', 5)">all</a> <i wire:click="$refs.last.more()">ref</i> <u wire:click="$dispatchEl('button:first-of-type', 'reset', 7)">el</u>
      <s wire:ref="note" wire:poke="$set('seen', $event.detail)" wire:click="$dispatchRef('note', 'poke', 9)">poke</s></div>`,
    )
  const { page, text, commits, idle } = await open(Page, { components: [Counter] })
  await page.evaluate(() => void window.Tightwire.on('counted', (payload) => Object.assign(window, { payload })))
  await page.click('a')
  await text('button').toBe('5|5')
  expect(commits).toHaveLength(1)
  await page.click('i')
  await text('b, button').toBe('6|5|6')
  expect(await page.evaluate(() => (window as any).payload)).toEqual({ n: 6 })
  await page.click('u')
  await page.click('s')
  await text('b, button').toBe('9|7|6')
  await idle()
  for (const [n, send] of [
    [1, "Tightwire.dispatch('reset', 1)"],
    [2, "Tightwire.dispatchTo('counter', 'reset', 2)"],
    [3, "dispatchEvent(new CustomEvent('reset', { detail: 3 }))"],
  ] as const) {
    await page.evaluate(send)
    await text('button').toBe(`${n}|${n}`)
  }
})

test('url fields: replace or push, and back and forward restore them all', async () => {
  const List = component('list')
    .state({ q: field(z.string(), '', { url: true }), page: field(z.number(), 1, { url: { history: true } }) })
    .updated('q', ({ reset }) => reset('page'))
    .render(({ state }) => html`<p><input wire:model.live="q"><b>${state.q}/${state.page}</b></p>`)
  const { page, set, text, value, idle } = await open(List, { path: '/?utm=1#top' })
  const at = async (search: string, shown: string) => {
    await text('b').toBe(shown)
    await idle()
    expect(await page.evaluate(() => location.search + location.hash)).toBe(`${search}#top`)
  }
  await page.fill('input', 'a&b')
  await at('?utm=1&q=a%26b', 'a&b/1')
  await set('page', 2)
  await page.fill('input', 'c')
  await at('?utm=1&q=c', 'c/1')
  await page.goBack()
  await at('?utm=1&q=a%26b&page=2', 'a&b/2')
  await value('input').toBe('a&b')
  await page.goBack()
  await at('?utm=1&q=a%26b', 'a&b/1')
  await page.goForward()
  await at('?utm=1&q=a%26b&page=2', 'a&b/2')
})

test('url fields: a change and what its listeners change make one entry in the history', async () => {
  const Pager = component('pager')
    .state({ page: field(z.number(), 1, { url: { history: true } }) })
    .on('searched', ({ reset }) => reset('page'))
    .render(({ state }) => html`<i wire:click="$set('page', page + 1)">${state.page}</i>`)
  const Search = component('search')
    .state({ q: field(z.string(), '', { url: true }), tab: field(z.string(), '', { url: { history: true } }) })
    .action(
      'search',
      [z.string(), z.string()],
      ({ fill, dispatch }, q, tab) => (fill({ q, tab }), dispatch('searched')),
    )
    .render(({ state }) => html`<p><b>${state.q}${state.tab}</b>${child(Pager)}</p>`)
  const { page, call, text, idle } = await open(Search, { components: [Pager], path: '/?page=2' })
  const at = async (search: string, shown: string) => {
    await text('b, i').toBe(shown)
    await idle()
    expect(new URL(page.url()).search).toBe(search)
  }
  await call('search', 'a', '')
  await at('?q=a', 'a|1')
  await page.click('i')
  await at('?q=a&page=2', 'a|2')
  await call('search', 'a', 'b')
  await at('?q=a&tab=b', 'ab|1')
  await page.goBack()
  await at('?q=a&page=2', 'a|2')
  await page.goBack()
  await at('?q=a', 'a|1')
  await page.goBack()
  await at('?page=2', '|2')
})

test('a redirect takes a flash message to the next page', async () => {
  const Done = component('done').render(({ flashes }) => html`<p>${flashes.status ?? 'none'}</p>`)
  const { page, text } = await open(
    component('form')
      .action('save', ({ flash, redirect }) => (flash('status', '<Saved>'), redirect('/done')))
      .render(() => html`<a wire:click="save">save</a>`),
    { setUp: (app) => app.page('/done', Done) },
  )
  await page.click('a')
  await page.waitForURL('**/done')
  await text('p').toBe('<Saved>')
  await page.reload()
  await text('p').toBe('none')
})

describe('downloads', () => {
  const exporter = (source: () => AsyncGenerator<string | Uint8Array>) =>
    open(
      component('c')
        .state({ n: field(z.number(), 0) })
        .action('save', ({ state, download }) => (state.n++, download(source(), 'Übersicht 履歴.csv')))
        .render(({ state }) => html`<a wire:click="save">${state.n}</a>`),
    )

  test('stream after the reply, and keep a non-ASCII name', async () => {
    const rest = gate()
    const { page, text } = await exporter(async function* () {
      yield 'é,\n'
      await rest
      yield new Uint8Array(3_000_000).fill(10)
    })
    const saving = page.waitForEvent('download')
    await page.click('a')
    await text('a').toBe('1')
    rest.open()
    const download = await saving
    const bytes = await readFile(await download.path())
    expect([download.suggestedFilename(), bytes.length, bytes.subarray(0, 4).toString()]).toEqual([
      'Übersicht 履歴.csv',
      3_000_004,
      'é,\n',
    ])
  })

  test('that fail half way are not saved', async () => {
    const { page, logged, app } = await exporter(async function* () {
      yield 'half'
      throw new Error('disk')
    })
    page.on('download', () => expect.unreachable())
    await page.click('a')
    await logged(/was cut short/)
    expect(app.faults).toEqual([new Error('disk')])
  })
})

describe('the JavaScript API', () => {
  test('the init events come in order, and hooks see components, elements, directives and morphs', async () => {
    const { page, set } = await open(
      component('c')
        .state({ n: field(z.number(), 0) })
        .render(
          ({ state }) =>
            html`<div wire:ref="root">${state.n ? html`<i>new</i>` : html`<b>old</b><s>kept</s>`}<u title="${state.n}"></u></div>`,
        ),
      {
        init: () => {
          const log: string[] = ((window as any).log = [])
          for (const name of ['init', 'initializing', 'initialized'])
            document.addEventListener(`tightwire:${name}`, () => log.push(name))
          document.addEventListener('tightwire:init', () => {
            const names =
              'component.init component.initialized element.init directive.init directive.global.init effect morph morphed morph.updating morph.updated morph.removing morph.removed morph.adding morph.added commit request payload.intercept'
            for (const name of names.split(' '))
              window.Tightwire.hook(
                name as 'morph',
                ({ el }) => void log.push(`${name}${el ? `:${el.localName}` : ''}`),
              )
            window.Tightwire.hook('morph.removing', ({ el, skip }) => el.localName === 's' && skip())
            window.Tightwire.hook('morph.updating', ({ el, skip }) => el.localName === 'u' && skip())
          })
        },
      },
    )
    const take = () => page.evaluate(() => (window as any).log.splice(0).join(' '))
    expect(await take()).toBe(
      'init initializing component.init element.init:div directive.global.init:div directive.init:div element.init:b element.init:s element.init:u component.initialized effect initialized',
    )
    await set('n', 1)
    expect(await take()).toBe(
      'commit request payload.intercept morph:div morph.updating:div morph.updated:div morph.removing:b morph.removing:s morph.removed:b morph.adding:i morph.added:i morph.updating:u element.init:i morphed:div effect',
    )
    expect(await page.innerHTML('div')).toBe('<s>kept</s><i>new</i><u title="0"></u>')
  })

  test('finders, $el, $id, $refs, $js, the aliases without $, and request headers', async () => {
    const Page = component('page')
      .props({ id: z.number().default(3) })
      .state({ text: field(z.string(), 'a') })
      .action('whoAmI', ({ request }) => request.headers.get('x-name'))
      .render(() => html`<div><input wire:ref="box"><a wire:click="$js.greet(text)">greet</a>${child(Counter)}</div>`)
    const { page } = await open(Page, { components: [Counter] })
    expect(
      await page.evaluate(async () => {
        const { Tightwire } = window
        const wire = Tightwire.first()!
        const counter = Tightwire.getByName('counter')[0]!
        wire.$js.greet = (text: string) => (wire.$refs.box.value = `hello ${text}`)
        wire.set('text', 'b', false)
        document.querySelector('a')!.click()
        const remove = Tightwire.interceptRequest(({ request }) => void (request.headers['x-name'] = 'Ann'))
        const names = [await wire.whoAmI(), (remove(), await wire.call('whoAmI'))]
        return [
          Tightwire.all().length,
          Tightwire.find(counter.$id)!.$el.localName,
          counter.$parent!.id,
          wire.$refs.box.value,
          JSON.stringify(wire),
          names,
        ]
      }),
    ).toEqual([2, 'button', 3, 'hello b', '{"text":"b"}', ['Ann', null]])
  })

  test('a custom directive starts, follows the state and cleans up, also when it is defined late or removed', async () => {
    const { page, set, text } = await open(
      component('c')
        .state({ n: field(z.number(), 0) })
        .render(() => html`<p wire:stars:gold.big="n + 1" wire:ignore.children></p>`),
    )
    await page.evaluate(() => {
      ;(window as any).remove = window.Tightwire.directive('stars', ({ el, directive, effect, evaluate, cleanup }) => {
        effect(
          () =>
            void (el.textContent = `${directive.argument} ${directive.modifiers} ${'*'.repeat(evaluate() as number)}`),
        )
        cleanup(() => void (el.textContent = 'gone'))
      })
    })
    await set('n', 2)
    await text('p').toBe('gold big ***')
    await page.evaluate('remove()')
    await text('p').toBe('gone')
  })

  test('components that another script inserts or removes are started or stopped, and stop and start can be repeated', async () => {
    const { app, page, text, commits } = await open(Counter)
    const count = () => expect.poll(() => page.evaluate(() => window.Tightwire.all().length))
    expect(
      await page.evaluate(
        (markup) => (
          document.body.insertAdjacentHTML('beforeend', markup),
          window.Tightwire.rescan(),
          window.Tightwire.all().length
        ),
        await app.mount(Counter),
      ),
    ).toBe(2)
    await page.click('button >> nth=1')
    await text('button').toBe('0|1')
    const second = await page.locator('button').nth(1).elementHandle()
    await second!.evaluate((el) => el.remove())
    await count().toBe(1)
    await second!.evaluate((el) => document.body.prepend(el))
    await count().toBe(2)
    await page.evaluate(() => window.Tightwire.stop())
    await page.click('button >> nth=0')
    await count().toBe(0)
    await page.evaluate(() => window.Tightwire.start())
    await page.click('button >> nth=0')
    await text('button').toBe('2|0')
    expect(commits).toHaveLength(2)
  })
})

test('a banner says that fake data is on, and remembers being collapsed', async () => {
  vi.stubEnv('NODE_ENV', 'development')
  onTestFinished(() => void vi.unstubAllEnvs())
  const { page, value, visible } = await open(
    component('c')
      .state({ email: field(z.string(), '', { fake: true }) })
      .render(() => html`<p><input wire:model="email"></p>`),
    { plugins: [fakeData()] },
  )
  await value('input').toMatch(/@example/)
  await visible('tightwire-fake-banner p').toBe(true)
  await page.click('tightwire-fake-banner summary')
  await expect.poll(() => page.evaluate(() => Object.values(localStorage))).toEqual(['collapsed'])
  await page.reload()
  await started(page)
  await visible('tightwire-fake-banner summary').toBe(true)
  await visible('tightwire-fake-banner p').toBe(false)
})

test('a slot that is passed on stays current while it is hidden', async () => {
  const Inner = component('inner')
    .state({ open: field(z.boolean(), false) })
    .render(
      ({ state, slots }) => html`<div><a wire:click="$toggle('open')">toggle</a>${state.open && slots.default}</div>`,
    )
  const Middle = component('middle').render(
    ({ slots }) =>
      html`<div><i wire:click="$refresh">middle</i>${child(Inner, {}, { slots: { default: html`<p>${slots.default}</p>` } })}</div>`,
  )
  const Outer = component('outer')
    .state({ n: field(z.number(), 0) })
    .render(
      ({ state }) =>
        html`<div><u wire:click="$set('n', n + 1)">outer</u>${child(Middle, {}, { slots: { default: html`<b>${state.n}</b>` } })}</div>`,
    )
  const { page, text, idle } = await open(Outer, { components: [Middle, Inner] })
  for (const [clicks, expected] of [
    ['u a', '1'],
    ['a i a', '1'],
    ['u i', '2'],
    ['a u i a', '3'],
  ] as const) {
    for (const selector of clicks.split(' ')) await page.click(selector).then(idle)
    await text('p b').toBe(expected)
  }
})
