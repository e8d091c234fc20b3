import { child, component, field, html, island, region } from 'tightwire'
import { reactServerRegion } from 'tightwire/react/server'
import { vueServerRegion } from 'tightwire/vue/server'
import { describe, expect, test } from 'vitest'
import { z } from 'zod'
import { open, started } from '../support/browser'
import { gate } from '../support/http'
import { ReactForm, VueForm } from '../support/regions'

/** Each region's code arrives when the server answers `/gate`. */
const client = `
  import { start } from 'tightwire/dom'
  import { reactRegion } from 'tightwire/react'
  import { vueRegion } from 'tightwire/vue'
  import { ReactForm, VueForm } from './test/support/regions'
  const later = (renderer) => async () => (await fetch('/gate'), renderer)
  window.served = document.querySelector('form')
  start({ regions: { react: later(reactRegion(ReactForm)), vue: later(vueRegion(VueForm)) } })`
const regions = { react: reactServerRegion(ReactForm), vue: async () => vueServerRegion(VueForm) }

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
})
