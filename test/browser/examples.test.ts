import type { BrowserContextOptions, Page } from 'playwright-core'
import { fakeFile } from 'tightwire/testing'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { idle, newPage, started } from '../support/browser'
import { serve } from '../support/process'

let server: Awaited<ReturnType<typeof serve>>
beforeAll(async () => {
  server = await serve('examples', ['--import', 'tsx', 'serve.ts'])
})
afterAll(() => server.stop())

async function visit(path: string, options?: BrowserContextOptions) {
  const opened = await newPage({ baseURL: server.url, ...options })
  const response = await opened.page.goto(path)
  expect(response!.headers()['content-security-policy']).toMatch(/^default-src 'self';/)
  await started(opened.page)
  return opened
}
const texts = (page: Page, selector: string) =>
  expect.poll(async () => (await page.locator(selector).allTextContents()).map((text) => text.trim()))
const values = (page: Page, label: string) =>
  expect.poll(() => page.getByLabel(label).evaluateAll((all) => all.map((el: any) => el.value)))
const thrice = (value: string) => [value, value, value]
const picture = async (name: string, size = 0) => ({
  name,
  mimeType: 'image/png',
  buffer: Buffer.from(await fakeFile(name, { width: 64, size }).arrayBuffer()),
})

test('the index leads to each example and back, and the keyboard can skip the navigation', async () => {
  const { page } = await visit('/')
  const names = ['Todos', 'Catalogue', 'Contacts', 'Dashboard', 'Gallery']
  await texts(page, 'main a').toEqual(names)
  for (const name of names) {
    await page.getByRole('main').getByRole('link', { name }).click()
    await page.getByRole('heading', { level: 1, name }).waitFor()
    await texts(page, 'header [aria-current=page]').toEqual([name])
    await page.getByRole('link', { name: 'Tightwire' }).click()
    await page.getByRole('heading', { level: 1, name: 'Examples' }).waitFor()
  }
  for (const key of ['Tab', 'Enter', 'Tab']) await page.keyboard.press(key)
  await texts(page, 'main :focus').toEqual(['Todos'])
})

test('todos: one component as HTML, React and Vue, with state and local restored by a reload', async () => {
  const { page, context } = await visit('/todos')
  const [server, react, vue] = ['Server HTML', 'React', 'Vue'].map((name) => page.getByRole('region', { name }))
  await react!.getByLabel('New todo').fill('<b>Milk</b>')
  await values(page, 'New todo').toEqual(thrice('<b>Milk</b>'))
  await vue!.getByRole('button', { name: 'Add' }).click()
  await texts(page, 'li:last-child span').toEqual(thrice('<b>Milk</b>'))
  await server!.getByRole('checkbox', { name: '<b>Milk</b>' }).check()
  await texts(page, 'li.done:last-child span').toEqual(thrice('<b>Milk</b>'))
  await server!.getByRole('button', { name: 'Add' }).click()
  await texts(page, '.error').toEqual(thrice('The todo is required.'))

  await react!.getByLabel('New todo').fill('Half typed')
  await react!.getByLabel('A note').fill('Mine')
  await page.reload()
  await values(page, 'New todo').toEqual(thrice('Half typed'))
  await values(page, 'A note').toEqual(['Mine', ''])
  const tab = await context.newPage()
  await tab.goto('/todos')
  await values(tab, 'A note').toEqual(['', ''])
})

test('catalogue: dependent drop-downs filter a paginated table, with the filter in the URL', async () => {
  const { page } = await visit('/catalogue')
  const at = async (search: string, status: string) => {
    await texts(page, '[role=status]').toEqual([status])
    await idle(page)
    expect(new URL(page.url()).search).toBe(search)
  }
  await page.getByLabel('Department').selectOption('Kitchen')
  await texts(page, 'label:nth-child(2) option').toEqual(['All', 'Kettles', 'Knives', 'Pans'])
  await page.getByLabel('Shelf').selectOption('Pans')
  await at('?department=Kitchen&shelf=Pans', '1–8 of 12')
  await page.getByRole('link', { name: 'Next' }).click()
  await at('?department=Kitchen&shelf=Pans&page=2', '9–12 of 12')
  await page.reload()
  await values(page, 'Shelf').toEqual(['Pans'])
  await page.getByLabel('Department').selectOption('Office')
  await at('?department=Office', '1–8 of 24')
  await page.goBack()
  await at('?department=Kitchen&shelf=Pans&page=2', '9–12 of 12')
  await values(page, 'Shelf').toEqual(['Pans'])
})

describe.each(['html', 'react'])('contacts, in its %s view', (view) => {
  test('creates and edits by keyboard alone', async () => {
    const { page } = await visit(`/contacts/${view}`)
    const { keyboard } = page
    const focused = () =>
      page.evaluate(() => {
        const el = document.activeElement as HTMLInputElement
        return (el.ariaLabel ?? el.labels?.[0]?.textContent ?? el.textContent!).trim()
      })
    const tabTo = async (name: string, key = 'Tab') => {
      await idle(page)
      for (let i = 0; (await focused()) !== name; i++) {
        expect(i, `tabbing to ${name}`).toBeLessThan(25)
        await keyboard.press(key)
      }
    }
    const retype = async (text: string) => (await keyboard.press('Control+a'), keyboard.type(text))
    const errors = () => texts(page, '.error:not(:empty)')
    await page.getByLabel('Name').waitFor()

    await tabTo('Save')
    await keyboard.press('Enter')
    await errors().toEqual(['Name is required.', 'Email is required.'])
    await expect.poll(focused).toBe('Name')
    expect(await page.locator('[aria-invalid=true]').count()).toBe(2)
    await keyboard.type(`Shop ${view}`)
    await tabTo('Email')
    await keyboard.type('DESK@example.com')
    await errors().toEqual(['Another contact has this address.'])
    await retype(`${view}@example.com`)
    await tabTo('Age (optional)')
    await keyboard.type('4,5')
    await errors().toEqual([expect.stringContaining('cannot have a comma')])
    await retype(' ４５')

    for (const _ of [1, 2]) {
      await tabTo('Add a phone')
      await keyboard.press('Enter')
    }
    await tabTo('Phone 2', 'Shift+Tab')
    await keyboard.type('5550 0100')
    await keyboard.press('Enter')
    await expect.poll(focused).toBe('Phone 1')
    await tabTo('Remove phone 1')
    await keyboard.press('Space')
    await values(page, 'Phone 1').toEqual(['5550 0100', ''])
    await tabTo('Save')
    await keyboard.press('Enter')
    await texts(page, '.notice').toEqual([`Saved Shop ${view}.`])
    await values(page, 'Age').toEqual([''])

    await tabTo(`Edit Shop ${view}`)
    await keyboard.press('Enter')
    await values(page, 'Age').toEqual(['45'])
    await tabTo('Name', 'Shift+Tab')
    await retype(`Store ${view}`)
    await keyboard.press('Enter')
    await texts(page, `li:has-text("${view}@") .grow`).toEqual([`Store ${view}${view}@example.com · 5550 0100`])
  })
})

describe('dashboard', () => {
  test('the slow query runs once, on sight, and not when the user types in the search box', async () => {
    const { page } = await visit('/dashboard')
    await page.getByRole('heading', { name: 'Best customers' }).scrollIntoViewIfNeeded()
    await page.locator('#best tbody tr').first().waitFor()
    const before = Number(await page.textContent('#runs'))
    expect(before).toBeGreaterThan(0)
    for (const text of ['Bakery', 'Florist']) {
      await page.getByLabel('Find an order').fill(text)
      await texts(page, '#found li').toEqual(Array(5).fill(expect.stringContaining(text)))
    }
    await page.getByLabel('Find an order').fill('Nobody')
    await texts(page, '[role=status]').toEqual(['No order matches.'])
    await page.getByRole('button', { name: 'Run it again' }).click()
    await texts(page, '#runs').toEqual([`${before + 1}`])
  })

  test('the chart updates in two tabs by push', async () => {
    const { page, context } = await visit('/dashboard')
    const tab = await context.newPage()
    await tab.goto('/dashboard')
    const [before] = await Promise.all(
      [page, tab].map((each) => each.locator('canvas[aria-label]').getAttribute('aria-label')),
    )
    await page.getByRole('button', { name: 'Add an order' }).click()
    for (const each of [page, tab])
      await expect.poll(() => each.locator('canvas').getAttribute('aria-label')).not.toBe(before)
  })

  test('the player goes on across pages, the orders scroll for ever, and an answer streams', async () => {
    const { page } = await visit('/dashboard')
    const audio = (await page.locator('audio').elementHandle())!
    await page.locator('tightwire-announcer').waitFor({ state: 'attached' })
    await audio.evaluate((el: HTMLAudioElement) => ((el.muted = true), el.play()))
    await page.getByRole('link', { name: 'Orders' }).click()
    for (const rows of [30, 60]) {
      await expect.poll(() => page.locator('#orders li').count()).toBe(rows)
      await page.locator('#more').scrollIntoViewIfNeeded()
    }
    await page.getByRole('link', { name: 'Summary' }).click()
    await page.getByRole('button', { name: 'Write a summary' }).click()
    await expect.poll(() => page.textContent('#answer')).toMatch(/^There are [^.]*$/)
    await expect.poll(() => page.textContent('#answer')).toMatch(/in all\.$/)
    expect(await audio.evaluate((el: HTMLAudioElement) => [el.isConnected, el.paused])).toEqual([true, false])
  })
})

test('gallery: previews, progress for each file, cancel, and storing', async () => {
  const { page } = await visit('/gallery')
  await page.route(
    '**/_tightwire/upload/**',
    (route) => Number(route.request().headers()['upload-offset']) > 0 || route.continue(),
  )
  await page.setInputFiles('[type=file]', [
    await picture('small.png'),
    await picture('large.png', 2_000_000),
    { name: 'fake.png', mimeType: 'image/png', buffer: Buffer.from('text') },
  ])
  await expect.poll(() => page.getByRole('progressbar', { name: 'large.png' }).getAttribute('value')).toBe('50')
  await texts(page, '.error').toEqual([expect.stringContaining('fake.png is not of an accepted type')])
  await page.getByRole('button', { name: 'Cancel large.png' }).click()
  const widths = (selector: string) =>
    expect.poll(() => page.locator(selector).evaluateAll((all) => all.map((el: any) => el.naturalWidth)))
  await widths('#picked img').toEqual([64])
  await page.getByRole('button', { name: 'Add to the gallery' }).click()
  await widths('#stored img').toEqual([64])
  expect(await page.locator('#picked img, progress').count()).toBe(0)
})

describe('on a phone, nothing scrolls sideways', () => {
  const long = 'W'.repeat(60)
  const shows = (selector: string) => (page: Page) => page.locator(selector).first().waitFor()
  const saveContact = (email: string) => async (page: Page) => {
    await page.getByLabel('Name').fill(long)
    await page.getByLabel('Email').fill(email)
    await page.getByRole('button', { name: 'Save' }).click()
    await page.getByText(email).waitFor()
  }
  /** How to bring each page to its widest. */
  const pages: Record<string, (page: Page) => Promise<unknown>> = {
    '/': shows('main a'),
    '/todos': async (page) => {
      await page.getByLabel('New todo').first().fill(long)
      await page.keyboard.press('Enter')
      await texts(page, 'li:last-child span').toEqual(thrice(long))
    },
    '/catalogue?page=6': shows('.tightwire-pages'),
    '/contacts': saveContact(`${long}1@example.com`),
    '/contacts/react': saveContact(`${long}2@example.com`),
    '/dashboard': async (page) => {
      await page.getByRole('heading', { name: 'Best customers' }).scrollIntoViewIfNeeded()
      await Promise.all(['#best', 'canvas[width]'].map((selector) => shows(selector)(page)))
    },
    '/dashboard/orders': shows('#orders li'),
    '/dashboard/summary': shows('main button'),
    '/gallery': async (page) => {
      await page.setInputFiles('[type=file]', [
        await picture(`${long}.png`),
        { name: `${long}.gif`, mimeType: 'image/gif', buffer: Buffer.from('text') },
      ])
      await Promise.all(['#picked img', '.error'].map((selector) => shows(selector)(page)))
    },
  }

  test.each(Object.entries(pages))('%s', async (path, widen) => {
    const { page } = await visit(path, { viewport: { width: 375, height: 700 } })
    await widen(page)
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(375)
  })
})
