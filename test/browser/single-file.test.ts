import { createHash } from 'node:crypto'
import { child, component, field, html, raw } from 'tightwire'
import { expect, test } from 'vitest'
import { z } from 'zod'
import { open } from '../support/browser'
import { gate } from '../support/http'

const padding = (site: Awaited<ReturnType<typeof open>>, selector: string) =>
  expect.poll(() => site.page.$eval(selector, (el) => getComputedStyle(el).paddingTop))
const log = (site: Awaited<ReturnType<typeof open>>) => expect.poll(() => site.page.evaluate(() => (window as any).log))

const Inner = component('inner').render(() => html`<div><p id="inner">inner</p></div>`)
const Card = component('cards/card')
  .props({ label: z.string() })
  .state({ count: field(z.number(), 0) })
  .action('add', ({ state }) => void state.count++)
  .assets('/first.js', '/second.mjs', '/outside.css')
  .style(':scope { padding: 1px } p { padding: 2px } p::after { content: "</style>" }')
  .style('h1 { padding: 3px }', { global: true })
  .script(({ $wire, el, cleanup }) => {
    const note = (text: string) => (window as any).log.push(`${text} ${el.id}`)
    note('start')
    el.addEventListener('dblclick', () => $wire.add())
    cleanup(() => note('stop'))
  })
  .render(
    ({ props, state }) =>
      html`<div id="${props.label}" title="${state.count}"><p>${state.count}</p>${child(Inner)}<i>${'x'.repeat(500)}</i></div>`,
  )
const List = (shown: string[]) =>
  component('list')
    .state({ shown: field(z.array(z.string()), shown) })
    .render(
      ({ state }) =>
        html`<main><h1>List</h1><p id="outer">outer</p><a href="/other" wire:navigate>other</a>${state.shown.map((label) => child(Card, { label }, { key: label }))}</main>`,
    )
const Other = component('other').render(() => html`<main><a id="back" href="/" wire:navigate>back</a></main>`)

const files = {
  '/first.js': 'window.log = [...(window.log ?? []), "first"]',
  '/second.mjs': 'export {}; log.push("second")',
  '/outside.css': 'a { padding: 4px }',
}
async function openList(shown: string[], more = {}) {
  const requests: string[] = []
  const site = await open(List(shown), {
    components: [Card, Inner],
    files,
    before: (request) => void requests.push(request.url!),
    setUp: (app) => app.page('/other', Other),
    ...more,
  })
  return {
    ...site,
    fetched: () =>
      requests
        .filter((url) => /components\/|first|second|outside/.test(url))
        .map((url) => url.replace(/card-[\w-]+/, 'card'))
        .sort(),
  }
}
const EACH_ONCE = [
  '/_tightwire/components/cards-card.css',
  '/_tightwire/components/cards-card.js',
  '/first.js',
  '/outside.css',
  '/second.mjs',
]

test('CSS reaches only its own component, from the first paint and through patches, under a strict policy', async () => {
  const site = await openList(['a', 'b'])
  const head = (await (await fetch(site.url)).text()).split('</head>')[0]!
  const sheet = /href="([^"]*card[^"]*\.css)"/.exec(head)![1]
  expect((await fetch(site.url + sheet)).headers.get('cache-control')).toContain('immutable')
  await log(site).toEqual(['first', 'second', 'start a', 'start b'])
  await site.page.dblclick('#a > p')
  await site.text('#a > p').toBe('1')
  const expected = {
    '#a': '1px',
    '#a > p': '2px',
    '#b > p': '2px',
    '#inner': '0px',
    '#outer': '0px',
    h1: '3px',
    a: '4px',
  }
  for (const [selector, value] of Object.entries(expected)) await padding(site, selector).toBe(value)
})

test('a page loads none of it until a render needs it, then each file once; a script runs and is cleaned up per instance', async () => {
  const site = await openList([])
  expect(site.fetched()).toEqual([])
  await site.set('shown', ['a', 'b'])
  await padding(site, '#a > p').toBe('2px')
  await log(site).toEqual(['first', 'second', 'start a', 'start b'])
  await site.set('shown', ['b', 'c'])
  await log(site).toEqual(['first', 'second', 'start a', 'start b', 'stop a', 'start c'])
  expect(site.fetched()).toEqual(EACH_ONCE)
})

test('navigation cleans up, and coming back runs the script again but no outside script', async () => {
  const site = await openList(['a'])
  await log(site).toEqual(['first', 'second', 'start a'])
  await site.page.click('a')
  await site.page.click('#back')
  await log(site).toEqual(['first', 'second', 'start a', 'stop a', 'start a'])
  await padding(site, '#a > p').toBe('2px')
  expect(await site.page.locator('link[data-wire-asset="cards/card"]').count()).toBe(1)
})

test('files that a render adds carry the nonce of the page', async () => {
  let scripts = ''
  const site = await openList([], {
    policy: "default-src 'self'; script-src 'nonce-abc'; style-src 'nonce-abc'; img-src data:",
    setUp: (app: any) => (scripts = app.scripts({ nonce: 'abc' })),
    layout: ({ content }: any) => html`<!doctype html><link rel="icon" href="data:,">${raw(scripts)}${content}`,
  })
  await site.set('shown', ['a'])
  await padding(site, '#a > p').toBe('2px')
  await log(site).toEqual(['first', 'second', 'start a'])
})

test('an asset that fails its integrity check is reported, the script does not run, and the component still works', async () => {
  const integrity = (text: string) => `sha256-${createHash('sha256').update(text).digest('base64')}`
  const Checked = (name: string, text: string) =>
    component(name)
      .assets({ url: `/first.js?${name}`, integrity: integrity(text) })
      .script(({ el }) => void (el.dataset.ran = 'yes'))
      .render(() => html`<p id="${name}">${name}</p>`)
  const [Good, Bad] = [Checked('good', files['/first.js']), Checked('bad', 'other')]
  const Both = component('both')
    .state({ on: field(z.boolean(), false) })
    .render(({ state }) => html`<div>${state.on && [child(Good), child(Bad)]}</div>`)
  const site = await open(Both, { components: [Good, Bad], files })
  await site.set('on', true)
  await site.attribute('#good', 'data-ran').toBe('yes')
  await site.logged(/Could not load \/first\.js\?bad/)
  await site.logged(/integrity/)
  await site.attribute('#bad', 'data-ran').toBe(null)
  await site.set('on', false)
  await site.visible('#good').toBe(false)
})

test('every instance waits for a style sheet that is on its way', async () => {
  const held = gate()
  const Measured = component('measured')
    .assets('/outside.css')
    .script(({ el }) => void (el.title = getComputedStyle(el).paddingTop))
    .render(() => html`<a>measured</a>`)
  const Pair = component('pair')
    .state({ on: field(z.boolean(), false) })
    .render(({ state }) => html`<div>${state.on && [1, 2].map((key) => child(Measured, {}, { key }))}</div>`)
  const site = await open(Pair, {
    components: [Measured],
    files,
    before: async (request) => void (request.url === '/outside.css' && (await held)),
  })
  await site.set('on', true)
  // The module has run, so a script that does not wait has too.
  await site.page.evaluate(`import(Tightwire.all()[1].meta.assets[1].url).then(() => {})`)
  held.open()
  await expect.poll(() => site.page.$$eval('a', (all) => all.map((el) => el.title))).toEqual(['4px', '4px'])
})
