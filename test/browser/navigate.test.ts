import { component, field, html, raw, region } from 'tightwire'
import { describe, expect, test } from 'vitest'
import { z } from 'zod'
import { open, type SiteOptions, started } from '../support/browser'
import { gate } from '../support/http'

let saved = 0
const Page = component('page')
  .props({ name: z.string().default('home') })
  .state({
    n: field(z.number(), 0),
    tab: field(z.number(), 0, { url: { history: true } }),
    text: field(z.string(), ''),
  })
  .mount(({ props, redirect }) => props.name === 'moved' && redirect('/p/b#end'))
  .action('more', ({ state }) => void state.n++)
  .action('save', () => void saved++)
  .action('leave', ({ redirect }) => redirect('/p/b', { navigate: true }))
  .render(
    ({
      props,
      state,
    }) => html`<main><h1>${props.name}</h1><button wire:click="more">${state.n}</button><output>${saved}/${state.tab}</output>
    ${props.name === 'form' && html`<input wire:model="text" wire:unsaved wire:unsaved:message="Lose it?">`}${props.name === 'region' && region('timer')}
    <div class="box" wire:navigate:scroll><hr></div><hr><p id="end"><a id="low" href="/p/b" wire:navigate>low</a></p></main>`,
  )

const LINKS = raw(
  [
    '/',
    '/p/a',
    '/p/b',
    '/p/form',
    '/p/region',
    '/p/moved',
    '/p/a#end',
    '/old#end',
    '/slow',
    '/zip',
    '/json',
    '/scripts',
    '/error',
    '/hosted',
  ]
    .map((href) => `<a href="${href}" wire:navigate>${href}</a> `)
    .join(''),
)
const shell = (body: unknown, head: unknown = '', title = 'Static') =>
  html`<!doctype html><html><head><meta charset="utf-8"><title>${title}</title><link rel="icon" href="data:,"><link rel="stylesheet" href="/site.css">${head}</head><body><nav>${LINKS}</nav>${body}</body></html>`

async function site({
  extra,
  routes = {},
  ...options
}: SiteOptions & { extra?: (app: any, request: Request) => unknown; routes?: Record<string, any> } = {}) {
  saved = 0
  const requests: string[] = []
  let app: any
  const opened = await open(Page, {
    layout: ({ content, title, scripts, request }) => shell(html`${content}${extra?.(app, request)}`, scripts, title),
    setUp: (created) => (app = created).page('/p/:name', Page, { title: ({ props }: any) => `Page ${props.name}` }),
    async before(request, response) {
      if (request.headers['x-tightwire-navigate']) requests.push(request.url!)
      const route = routes[request.url!]
      const result = await route?.(response, app, request)
      if (result && result !== response)
        response.writeHead(request.url === '/error' ? 500 : 200, { 'content-type': 'text/html' }).end(`${result}`)
      return !!route
    },
    ...options,
    files: { '/site.css': 'hr { height: 3000px } .box { height: 100px; overflow: auto }', ...options.files },
  })
  const { page } = opened
  const ready = async () =>
    void (await page.locator('tightwire-announcer').waitFor({ state: 'attached' }),
    await page.evaluate('window.sameDocument = true'))
  await ready()
  return {
    ...opened,
    requests,
    ready,
    follow: (href: string) => page.click(`nav a[href="${href}"]`),
    at: async (name: string) => void (await opened.text('h1').toBe(name)),
    sameDocument: () => page.evaluate('!!window.sameDocument'),
  }
}

test('a link swaps the page with no reload, fires its events, and tells a screen reader', async () => {
  const { page, follow, at, text, sameDocument, requests } = await site()
  await page.evaluate(() => {
    const log: string[] = ((window as any).log = [])
    for (const name of ['navigate', 'navigating', 'navigated'])
      document.addEventListener(`tightwire:${name}`, () => log.push(`${name} ${document.title}`))
    document.addEventListener('tightwire:navigating', (event: any) => event.detail.onSwap(() => log.push('swap')))
    document.addEventListener(
      'tightwire:navigate',
      (event: any) => event.detail.url.pathname === '/p/b' && event.preventDefault(),
    )
  })
  await follow('/p/a')
  await at('a')
  expect(
    await page.evaluate(() => [
      location.pathname,
      document.activeElement!.localName,
      document.querySelector('[aria-live]')!.textContent,
      (window as any).log,
    ]),
  ).toEqual(['/p/a', 'h1', 'Page a', ['navigate page', 'navigating page', 'swap', 'navigated Page a']])
  await page.evaluate(() => window.Tightwire.navigate('/p/b'))
  await page.click('button')
  await text('h1, button').toBe('a|1')
  expect([await sameDocument(), requests, await page.evaluate(() => window.Tightwire.all().length)]).toEqual([
    true,
    ['/p/a'],
    1,
  ])
})

test('back and forward restore the scroll positions and working components, in any order of reloads and visits', async () => {
  const { page, follow, at, text, ready, sameDocument, set, idle } = await site()
  const positions = () =>
    expect.poll(() => page.evaluate(() => [Math.round(scrollY), document.querySelector('.box')!.scrollTop]))
  await page.click('button')
  await set('tab', 1)
  await page.evaluate(() => (document.querySelector('.box')!.scrollTop = 700))
  await page.locator('#low').scrollIntoViewIfNeeded()
  const down = await page.evaluate(() => Math.round(scrollY))
  await page.click('#low')
  await at('b')
  await positions().toEqual([0, 0])
  await page.goBack()
  await text('h1, button').toBe('home|1')
  await positions().toEqual([down, 700])
  await page.goForward()
  await at('b')
  await page.evaluate(() => history.go(-2))
  await text('h1, output').toBe('home|0/0')
  await idle()
  await page.evaluate(() => history.go(2))
  await at('b')
  expect(await sameDocument()).toBe(true)

  await page.reload()
  await ready()
  await follow('/p/a')
  await at('a')
  for (const name of ['b', 'home']) await page.goBack().then(() => at(name))
  await positions().toEqual([expect.any(Number), 700])
  await page.click('button')
  await text('button, output').toBe('1|0/1')
  await page.reload()
  await ready()
  await page.goForward()
  await at('b')
})

test('a page is prefetched on press and on .hover, and neither it nor a cached one is shown stale after a commit', async () => {
  const { page, follow, at, text, call, requests } = await site({
    extra: () => html`<a id="hover" href="/p/a" wire:navigate.hover>hover</a>`,
  })
  await page.hover('#hover')
  await expect.poll(() => requests).toEqual(['/p/a'])
  await call('save')
  await page.hover('nav a[href="/p/a"]')
  await page.mouse.down()
  await expect.poll(() => requests).toEqual(['/p/a', '/p/a'])
  await page.mouse.up()
  await text('h1, output').toBe('a|1/0')
  await follow('/p/b')
  await at('b')
  await call('save')
  await page.goBack()
  await text('h1, output').toBe('a|2/0')
  expect(requests).toEqual(['/p/a', '/p/a', '/p/b', '/p/a'])
})

test('a visit waits for a commit in flight, but for no more than a second', async () => {
  const { page, follow, text, hold, arrived, requests } = await site()
  await page.clock.install({ time: 0 })
  await page.clock.pauseAt(60_000)
  const saveAndFollow = async (href: string, count: number) => {
    const release = hold()
    await page.evaluate('void Tightwire.first().save()')
    await page.clock.runFor(50)
    await arrived(count)
    await follow(href)
    return release
  }
  const release = await saveAndFollow('/p/a', 1)
  await page.evaluate(() => fetch('/site.css'))
  expect(requests).toEqual([])
  release()
  await text('h1, output').toBe('a|1/0')
  await saveAndFollow('/p/b', 2)
  await page.clock.runFor(1000)
  await text('h1, output').toBe('b|1/0')
})

test('a visit waits for calls that have yet to leave, such as one that the same click made', async () => {
  const { page, text } = await site()
  await page.evaluate(() => {
    const wire = window.Tightwire.first()!
    wire.save()
    wire.text = 'this parts the calls into two commits'
    wire.save()
    document.querySelector<HTMLElement>('nav a[href="/p/a"]')!.click()
  })
  await text('h1, output').toBe('a|2/0')
})

test('the redirect of a slow action does not take the user off a page that they have gone to since', async () => {
  const { page, follow, at, hold, arrived, requests } = await site()
  const release = hold()
  await page.evaluate('window.left = Tightwire.first().leave(), 0')
  await arrived(1)
  await follow('/p/a').then(() => at('a'))
  release()
  await page.evaluate('left')
  await follow('/p/form').then(() => at('form'))
  expect(requests).toEqual(['/p/a', '/p/form'])
})

test('a page that an action redirected from is fetched again on going back', async () => {
  const { page, call, at, requests } = await site()
  await call('leave')
  await at('b')
  await page.goBack()
  await at('home')
  expect(requests).toEqual(['/p/b', '/'])
})

test('a url field that is still debouncing when a link is followed is in the URL on going back', async () => {
  const { page, at, text } = await site()
  await page.clock.install({ time: 0 })
  await page.clock.pauseAt(60_000)
  await page.evaluate('Tightwire.all()[0].set("tab", 3, { debounce: 150 }), Tightwire.navigate("/p/a"), 0')
  await page.clock.runFor(200)
  await at('a')
  await page.goBack()
  await text('h1, output').toBe('home|0/3')
})

test('a redirect is a full load when the code for visits cannot be fetched', async () => {
  let isMissing = true
  const { page, text, logged } = await open(Page, {
    setUp: (app) => app.page('/p/:name', Page),
    before(request, response) {
      if (request.url === '/p/b' && !request.headers['x-tightwire-navigate']) isMissing = false
      return isMissing && /\/navigate-/.test(request.url!) && response.writeHead(404).end()
    },
  })
  await logged(/dynamically imported/)
  await page.evaluate('void Tightwire.first().leave()')
  await page.waitForURL('**/p/b')
  await text('h1').toBe('b')
  expect(isMissing).toBe(false)
})

test('a reply that comes while going back leaves the history alone', async () => {
  const { page, follow, at, hold, arrived, url } = await site()
  await follow('/p/a').then(() => at('a'))
  const release = hold()
  await page.evaluate('void Tightwire.first().$set("tab", 1)')
  await arrived(1)
  await page.goBack()
  release()
  await at('home')
  expect(page.url()).toBe(`${url}/`)
  await page.goForward()
  await at('a')
})

test.each([
  [undefined, 'rgb(34, 153, 221)'],
  ['red', 'rgb(255, 0, 0)'],
  [false, undefined],
] as const)('a slow visit shows the progress bar (%s), and a later visit wins', async (progress, colour) => {
  const slow = gate()
  const { page, follow, at } = await site({
    progress,
    routes: { '/slow': () => slow.then(() => shell(html`<h1>slow</h1>`)) },
  })
  await page.clock.install({ time: 0 })
  await page.clock.pauseAt(60_000)
  const bar = () =>
    page.evaluate(
      () => [...document.querySelectorAll('tightwire-progress')].map((el) => getComputedStyle(el).backgroundColor)[0],
    )
  await follow('/slow')
  await page.clock.runFor(149)
  expect(await bar()).toBeUndefined()
  await page.clock.runFor(1)
  expect(await bar()).toBe(colour)
  await follow('/p/a')
  await at('a')
  slow.open()
  await page.waitForResponse('**/slow')
  await page.evaluate(() => fetch('/site.css'))
  expect([await page.textContent('h1'), await bar()]).toEqual(['a', undefined])
})

test.each([
  ['/p/a#end', '/p/a#end'],
  ['/old#end', '/p/a#end'],
  ['/p/moved', '/p/b#end'],
])('a link to %s ends at %s with its target in view', async (href, final) => {
  const { page, follow, url, sameDocument } = await site({
    routes: { '/old': (response: any) => response.writeHead(301, { location: '/p/a' }).end() },
  })
  await follow(href)
  await expect.poll(() => page.url()).toBe(url + final)
  expect([
    await page.locator('#end').evaluate((el) => el.getBoundingClientRect().top < innerHeight),
    await sameDocument(),
  ]).toEqual([true, true])
})

describe('the browser takes over', () => {
  test('for a ZIP, a JSON route and another origin, and the progress bar ends', async () => {
    const slow = gate()
    const { page, follow, url } = await site({
      routes: {
        '/zip': (response: any) =>
          slow.then(() => response.writeHead(200, { 'content-type': 'application/zip' }).end('PK')),
        '/json': (response: any) => response.writeHead(200, { 'content-type': 'application/json' }).end('{"a":1}'),
      },
    })
    const download = page.waitForEvent('download')
    await follow('/zip')
    await page.locator('tightwire-progress').waitFor({ state: 'attached' })
    slow.open()
    await download
    expect([page.url(), await page.locator('tightwire-progress').count()]).toEqual([`${url}/`, 0])
    const elsewhere = url.replace('127.0.0.1', 'localhost')
    page.evaluate((href) => window.Tightwire.navigate(href), elsewhere).catch(() => {})
    await page.waitForURL(`${elsewhere}/`)
    await page.locator('tightwire-announcer').waitFor({ state: 'attached' })
    await follow('/json')
    await expect.poll(() => page.evaluate(() => document.contentType).catch(() => '')).toBe('application/json')
  })

  test('for modified clicks, targets and downloads', async () => {
    const { page, requests } = await site({
      extra: () =>
        html`<a id="t" href="/p/a" target="_blank" wire:navigate>t</a><a id="d" href="/p/a" download wire:navigate>d</a>`,
    })
    const prevented = await page.evaluate(() =>
      (
        [
          ['#low', { ctrlKey: true }],
          ['#low', { metaKey: true }],
          ['#low', { shiftKey: true }],
          ['#t', {}],
          ['#d', {}],
        ] as const
      ).map(([selector, keys]) => {
        let wasPrevented = false
        addEventListener('click', (event) => ((wasPrevented = event.defaultPrevented), event.preventDefault()), {
          once: true,
        })
        document
          .querySelector(selector)!
          .dispatchEvent(new MouseEvent('click', { bubbles: true, cancelable: true, ...keys }))
        return wasPrevented
      }),
    )
    expect([prevented, requests]).toEqual([Array(5).fill(false), []])
  })

  test('when a tracked asset has changed', async () => {
    const { follow, at, sameDocument } = await site({
      routes: {
        '/scripts': () =>
          shell(html`<h1>new</h1>`, html`<link rel="stylesheet" href="/site.css?v=2" data-navigate-track>`),
      },
    })
    await follow('/scripts')
    await at('new')
    expect(await sameDocument()).toBe(false)
  })
})

test("head scripts run once and first, body scripts on each visit, and an error page's styles go with it", async () => {
  const slow = gate()
  const script = (name: string) => `(window.log ??= []).push('${name}')`
  const { page, follow, at, requests } = await site({
    files: { '/body.js': script('body'), '/once.js': script('once'), '/error.css': 'h1 { color: red }' },
    routes: {
      '/head.js': (response: any) =>
        slow.then(() => response.writeHead(200, { 'content-type': 'text/javascript' }).end(script('head'))),
      '/scripts': () =>
        shell(
          html`<h1>scripts</h1><script src="/body.js"></script><script src="/once.js" data-navigate-once></script>`,
          html`<script src="/head.js"></script><meta name="only" content="here">`,
        ),
      '/error': () => html`<!doctype html><title>Error</title><link rel="stylesheet" href="/error.css"><h1>error</h1>`,
    },
  })
  const waiting = page.waitForRequest('**/head.js')
  await follow('/scripts')
  await waiting
  expect([requests, await page.textContent('h1')]).toEqual([['/scripts'], 'home'])
  slow.open()
  await expect.poll(() => page.evaluate('window.log')).toEqual(['head', 'body', 'once'])
  await follow('/p/a').then(() => at('a'))
  expect(await page.locator('meta[name=only]').count()).toBe(0)
  await follow('/scripts')
  await expect.poll(() => page.evaluate('window.log')).toEqual(['head', 'body', 'once', 'body'])
  const look = () =>
    page.evaluate(() => [getComputedStyle(document.querySelector('h1')!).color, document.styleSheets.length])
  await follow('/error').then(() => at('error'))
  expect(await look()).toEqual(['rgb(255, 0, 0)', 1])
  await page.goBack().then(() => at('scripts'))
  await expect.poll(look).toEqual(['rgb(0, 0, 0)', 1])
})

test.each(["'self'", "'strict-dynamic'"])(
  'with a new nonce per response and %s, only the scripts that had the valid one run',
  async (source) => {
    let count = 0
    const respond = (body: (nonce: string) => string) => (response: any, app: any) => {
      const nonce = `nonce${++count}`
      response.setHeader('content-security-policy', `script-src 'nonce-${nonce}' ${source}`)
      return Promise.resolve(app.mount(Page)).then((mounted) =>
        shell(raw(mounted + body(nonce)), raw(app.scripts({ nonce }))),
      )
    }
    const tag = (name: string, nonce: string) => `<script ${nonce}>(window.log ??= []).push('${name}')</script>`
    const { page, follow, errors } = await site({
      path: '/hosted',
      routes: {
        '/hosted': respond(() => ''),
        '/scripts': respond(
          (nonce) =>
            tag('none', '') +
            tag('old', 'nonce="nonce1"') +
            tag('wrong', 'nonce="x"') +
            tag('valid', `nonce="${nonce}"`),
        ),
      },
    })
    await follow('/scripts')
    await expect.poll(() => page.evaluate('window.log')).toEqual(['valid'])
    expect(errors.splice(0).filter((error) => !/Content Security Policy/.test(error))).toEqual([])
  },
)

describe('persisted elements and regions', () => {
  const client = `import { useEffect } from 'react'; import { start } from 'tightwire/dom'; import { reactRegion, useWire } from 'tightwire/react'
    window.log = []
    const named = (name) => reactRegion(() => {
      const { local, setLocal } = useWire({ text: '' })
      useEffect(() => (log.push('+' + name), () => log.push('-' + name)), [])
      return <input id={name} value={local.text} onChange={(event) => setLocal('text', event.target.value)} />
    })
    start({ regions: { timer: named('timer'), player: named('player') } })`
  const Player = component('player').render(
    () => html`<div><audio loop muted src="/silence.wav"></audio>${region('player')}</div>`,
  )
  const extra = async (app: any, request: Request) =>
    html`<div wire:persist="player">${raw(await app.mount(Player, {}, { request }))}</div>`
  const wave = Buffer.concat([
    Buffer.from('524946466430000057415645666d74201000000001000100401f0000401f0000010008006461746140300000', 'hex'),
    Buffer.alloc(12352, 128),
  ])
  const routes = {
    '/silence.wav': (response: any) => response.writeHead(200, { 'content-type': 'audio/wav' }).end(wave),
  }

  test('audio keeps playing and its region stays mounted, while a region of the page unmounts once and comes back with its text', async () => {
    const { page, follow, at, value } = await site({ client, extra, routes, components: [Player], path: '/p/region' })
    const audio = (await page.locator('audio').elementHandle())!
    await page.fill('#timer', 'typed')
    await audio.evaluate((el: HTMLAudioElement) => el.play())
    await follow('/p/a').then(() => at('a'))
    await page.goBack().then(() => at('region'))
    await follow('/p/b').then(() => at('b'))
    await follow('/p/region')
    await value('#timer').toBe('typed')
    expect(
      await audio.evaluate((el: HTMLAudioElement) => [el.isConnected, el.paused, (window as any).log.join()]),
    ).toEqual([true, false, '+timer,+player,-timer,+timer,-timer,+timer'])
  })

  test('when the user changes, cached pages and persisted elements go', async () => {
    let user = 'ann'
    const { page, follow, at, requests, value } = await site({
      client,
      extra,
      routes,
      components: [Player],
      identify: () => user,
    })
    await page.fill('#player', 'private')
    user = 'bob'
    await follow('/p/a').then(() => at('a'))
    await value('#player').toBe('')
    await page.goBack().then(() => at('home'))
    expect(requests).toEqual(['/p/a', '/'])
  })

  test('a persisted element does not reach the next user by way of a page with no components', async () => {
    let user = 'ann'
    const note = html`<input id="note" wire:persist="note">`
    const { page, follow, at, value } = await site({
      extra: () => note,
      routes: { '/hosted': (_: unknown, app: any) => shell(html`<h1>plain</h1>${note}`, raw(app.scripts())) },
      identify: () => user,
    })
    await page.fill('#note', 'private')
    await follow('/hosted').then(() => at('plain'))
    await follow('/p/a').then(() => at('a'))
    await value('#note').toBe('private')
    await follow('/hosted').then(() => at('plain'))
    user = 'bob'
    await follow('/p/b').then(() => at('b'))
    await value('#note').toBe('')
  })
})

test('text that was typed and not sent is there after going back, and goes with the next commit', async () => {
  const { page, follow, at, value, text, saved } = await site({ path: '/p/form' })
  page.on('dialog', (dialog) => dialog.accept())
  await page.fill('input', 'draft')
  await follow('/p/a').then(() => at('a'))
  await page.goBack().then(() => at('form'))
  await value('input').toBe('draft')
  await page.click('button')
  await text('button').toBe('1')
  expect((await saved()).text).toBe('draft')
})

test('wire:current, data-current and aria-current', async () => {
  const { page, follow, at } = await site({
    extra: () =>
      raw(
        [
          'href="/p" wire:current="on"',
          'href="/p" wire:current.exact="on"',
          'href="/p/a/" wire:current="on"',
          'href="/p/a/" wire:current.strict="on"',
          'href="/" wire:current="on"',
          'href="/p/a" wire:navigate wire:current.ignore',
          'href="/p/ab" wire:current="on"',
          'href="/p/a" wire:navigate',
        ]
          .map((each) => `<a data-test ${each}>x</a>`)
          .join(''),
      ),
  })
  const marks = () =>
    page
      .locator('[data-test]')
      .evaluateAll((all) =>
        all.map((el: any) => [el.className, el.ariaCurrent, 'current' in el.dataset ? 'data' : ''].join(' ').trim()),
      )
  expect(await marks()).toEqual(['', '', '', '', 'on page data', '', '', ''])
  await follow('/p/a').then(() => at('a'))
  expect(await marks()).toEqual(['on true data', '', 'on page data', '', '', '', '', 'page data'])
})

test('wire:unsaved asks before a visit or going back, and a redirect with navigate does not', async () => {
  const { page, follow, at, call, sameDocument } = await site()
  const asked: string[] = []
  page.on('dialog', (dialog) => (asked.push(dialog.message()), dialog.dismiss()))
  await follow('/p/form').then(() => at('form'))
  await page.fill('input', 'unsaved')
  await follow('/p/a')
  await page.evaluate(() => history.back())
  await expect.poll(() => [asked, new URL(page.url()).pathname]).toEqual([['Lose it?', 'Lose it?'], '/p/form'])
  expect(await page.inputValue('input')).toBe('unsaved')
  await call('leave')
  await at('b')
  expect([asked.length, await sameDocument()]).toEqual([2, true])
})

test('it works for pages that another server renders, with .preserve-scroll', async () => {
  const hosted = async (_: unknown, app: any, request: any) =>
    shell(
      raw(
        `${await app.mount(Page, { name: 'hosted' }, { request })}<a id="keep" href="/hosted?2" wire:navigate.preserve-scroll>keep</a>`,
      ),
      raw(app.scripts()),
    )
  const { page, text, url } = await site({ path: '/hosted', routes: { '/hosted': hosted, '/hosted?2': hosted } })
  await page.click('#keep')
  await expect.poll(() => page.url()).toBe(`${url}/hosted?2`)
  await started(page)
  expect(await page.evaluate(() => scrollY)).toBeGreaterThan(2000)
  await page.click('button')
  await text('button').toBe('1')
})
