import { child, component, field, html, island, region } from 'tightwire'
import { reactServerRegion } from 'tightwire/react/server'
import { vueServerRegion } from 'tightwire/vue/server'
import { describe, expect, test } from 'vitest'
import { z } from 'zod'
import { open, started } from '../support/browser'
import { gate } from '../support/http'
import { ReactControls, ReactLate, VueControls, VueLate } from '../support/late-regions'
import { ReactForm, VueForm } from '../support/regions'

/** Each region's code arrives when the server answers `/gate`. */
const client = `
  import { start } from 'tightwire/dom'
  import { reactRegion } from 'tightwire/react'
  import { vueRegion } from 'tightwire/vue'
  import { ReactForm, VueForm } from './test/support/regions'
  import { ReactControls, ReactLate, VueControls, VueLate } from './test/support/late-regions'
  const later = (renderer) => async () => (await fetch('/gate'), renderer)
  window.served = document.querySelector('form')
  start({ regions: {
    react: later(reactRegion(ReactForm)), vue: later(vueRegion(VueForm)),
    'react-late': later(reactRegion(ReactLate)), 'vue-late': later(vueRegion(VueLate)),
    'react-controls': later(reactRegion(ReactControls)), 'vue-controls': later(vueRegion(VueControls)),
  } })`
const regions = {
  react: reactServerRegion(ReactForm),
  vue: async () => vueServerRegion(VueForm),
  'react-late': reactServerRegion(ReactLate),
  'vue-late': vueServerRegion(VueLate),
  'react-controls': reactServerRegion(ReactControls),
  'vue-controls': vueServerRegion(VueControls),
}

const Base = component('widget')
  .state({ title: field(z.string(), '<b>$& "first"'), done: field(z.boolean(), false), count: field(z.number(), 1) })
  .computed('double', ({ state }) => state.count * 2, { expose: true })
  .action('add', ({ state }) => void state.count++)

describe.each(['react', 'vue'])('%s', (name) => {
  const Widget = Base.region(name, ({ state }) => ({
    ssr: true,
    props: { label: `n${state.count}` },
    fallback: 'Loading',
  }))
  async function openHeld(definition: any = Widget, more = {}) {
    let held = gate()
    const site = await open(definition, {
      client,
      regions,
      before: async (request, response) => request.url === '/gate' && (await held, response.end()),
      ...more,
    })
    const warnings: string[] = []
    site.page.on('console', (message) => message.type() === 'warning' && warnings.push(message.text()))
    return {
      ...site,
      async hydrate() {
        held.open()
        await site.page.waitForSelector('form[data-live]')
        expect([await site.page.evaluate(() => (window as any).served.isConnected), warnings]).toEqual([true, []])
      },
      async reload() {
        held = gate()
        await site.page.reload()
        await started(site.page)
      },
    }
  }

  test('the first paint has the region, which is then taken over in place', async () => {
    const site = await openHeld()
    await site.text('output').toBe('<b>$& "first" n1 2 none')
    await site.hydrate()
    await site.page.click('button')
    await site.text('output').toBe('<b>$& "first" n2 4 none')
    expect(site.commits.length).toBe(1)
  })

  test('restored fields and local state cause no mismatch', async () => {
    const site = await openHeld()
    await site.hydrate()
    await site.page.fill('.title', 'restored')
    await site.page.fill('.note', 'mine')
    await site.reload()
    await site.text('output').toBe('<b>$& "first" n1 2 none')
    await site.hydrate()
    await site.text('output').toBe('restored n1 2 mine')
    await site.value('.title').toBe('restored')
  })

  test('nor does a commit before the code arrives, and what was entered meanwhile is kept', async () => {
    const site = await openHeld()
    await site.call('add')
    await site.page.fill('.title', 'early')
    await site.page.check('[type=checkbox]')
    await site.hydrate()
    await site.text('output').toBe('early n2 4 none')
    await site.value('.title').toBe('early')
    await expect.poll(site.saved).toEqual({ title: 'early', done: true, count: 2 })
    expect(await site.page.isChecked('[type=checkbox]')).toBe(true)
  })

  test('in children and islands each has its own state and ids, and one that a commit adds mounts afresh', async () => {
    const Page = component('page')
      .state({ title: field(z.string(), 'page'), more: field(z.boolean(), false) })
      .island('side', () => html`${region(name, { ssr: true })}<u>side</u>`, { always: true })
      .render(({ state }) => html`<main>${island('side')}${child(Widget)}${state.more && child(Widget)}</main>`)
    const site = await openHeld(Page, { components: [Widget] })
    await site.text('output').toBe('page none|<b>$& "first" n1 2 none')
    await site.hydrate()
    await site.set('more', true)
    await site.text('output').toBe('page none|<b>$& "first" n1 2 none|<b>$& "first" n1 2 none')
    await site.text('u').toBe('side')
    expect(new Set(await site.page.$$eval('output', (all) => all.map((el) => el.id))).size).toBe(3)
  })

  test('a part that hydrates after its root, in Suspense or an async component, has no mismatch either', async () => {
    const site = await openHeld(Base.region(`${name}-late`, { ssr: true }))
    await site.call('add')
    await site.hydrate()
    await site.text('output').toBe('<b>$& "first" 4 none')
    await site.page.fill('.title', 'restored')
    await site.page.fill('.note', 'mine')
    await site.reload()
    await site.hydrate()
    await site.text('output').toBe('restored 4 mine')
  })

  test('what was entered early in such a part is kept', async () => {
    const site = await openHeld(Base.region(`${name}-late`, { ssr: true }))
    await site.page.fill('.title', 'early')
    await site.hydrate()
    await site.text('output').toBe('early 2 none')
    await site.value('.title').toBe('early')
  })

  const untouched = { color: '#FF0000', level: 7, one: 'b', many: [], tags: [], file: '' }
  const Controls = component('controls')
    .state({
      color: field(z.string(), untouched.color),
      level: field(z.number(), untouched.level),
      one: field(z.string(), untouched.one),
      many: field(z.array(z.string()), []),
      tags: field(z.array(z.string()), []),
      file: field(z.string(), ''),
    })
    .region(`${name}-controls`, { ssr: true })

  test('a value that the browser tidied is not taken for input', async () => {
    const site = await openHeld(Controls)
    await site.hydrate()
    expect(await site.state()).toEqual(untouched)
  })

  test('a bound select shows its field', async () => {
    const site = await openHeld(Controls)
    await site.hydrate()
    await site.value('#one').toBe('b')
  })

  test('early choices of several boxes, several options and a file are all kept', async () => {
    const site = await openHeld(Controls)
    await site.page.check('[type=checkbox][value=a]')
    await site.page.check('[type=checkbox][value=c]')
    await site.page.selectOption('#one', 'c')
    await site.page.selectOption('#many', ['b', 'c'])
    await site.page.setInputFiles('[type=file]', { name: 'a.txt', mimeType: 'text/plain', buffer: Buffer.from('a') })
    await site.hydrate()
    await expect.poll(site.state).toMatchObject({ tags: ['a', 'c'], one: 'c', many: ['b', 'c'], file: 'a.txt' })
  })

  test('ids differ between regions that the browser mounts, and between keys in any script', async () => {
    const Page = Base.render(
      () =>
        html`<main>${['東', '西'].map((key) => region(name, { key, ssr: true }))}${[1, 2].map((key) => region(name, { key }))}</main>`,
    )
    const site = await openHeld(Page)
    await site.hydrate()
    await expect.poll(() => site.page.locator('form[data-live]').count()).toBe(4)
    expect(new Set(await site.page.$$eval('output', (all) => all.map((el) => el.id))).size).toBe(4)
  })
})
