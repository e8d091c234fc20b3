import { child, component, field, html, island, region } from 'tightwire'
import { describe, expect, test } from 'vitest'
import { z } from 'zod'
import { open, started } from '../support/browser'
import { gate } from '../support/http'

const tall = { head: html`<link rel="stylesheet" href="/site.css">`, files: { '/site.css': 'hr { height: 3000px }' } }
const Counter = component('counter')
  .state({ n: field(z.number(), 0) })
  .action('more', ({ state }) => ++state.n)
  .render(({ state }) => html`<button wire:click="more">${state.n}</button>`)

describe('islands', () => {
  test('directives inside one address it, wire:loading follows it, and a slow one holds nothing up', async () => {
    const slow = gate()
    const { page, text, visible } = await open(
      component('c')
        .state({ a: field(z.number(), 0), b: field(z.number(), 0) })
        .action('fast', ({ state }) => void state.a++)
        .action('slow', async ({ state }) => void (await slow, state.b++))
        .island(
          'cell',
          ({ state }, id: number) =>
            html`<td><a id="a${id}" wire:click="slow">${state.a}/${state.b}</a><u id="u${id}" wire:loading>…</u></td>`,
        )
        .render(
          ({ state }) =>
            html`<div><b wire:click="fast">${state.a}/${state.b}</b><u id="main" wire:loading>…</u><table><tr>${[1, 2].map((id) => island('cell', { key: id, with: id }))}</tr></table></div>`,
        ),
    )
    await page.click('#a1')
    await visible('#u1').toBe(true)
    expect(await page.locator('u:visible').count()).toBe(1)
    await page.click('b')
    await text('b').toBe('1/0')
    slow.open()
    await text('b, a').toBe('1/0|0/1|0/0')
    await page.click('b')
    await text('b').toBe('2/1')
  })

  test('a child appended through an island keeps its id and state when the parent refreshes', async () => {
    const { page, text, call } = await open(
      component('c')
        .island('feed', () => html`<li>${child(Counter)}</li>`)
        .render(
          () => html`<div><a wire:click="$refresh" wire:island.append="feed">more</a><ul>${island('feed')}</ul></div>`,
        ),
      { components: [Counter] },
    )
    await page.click('a')
    await page.click('button >> nth=1')
    await text('button').toBe('0|1')
    const id = await page.locator('button').nth(1).getAttribute('wire:id')
    await call('$refresh')
    await page.click('button >> nth=1')
    await text('button').toBe('0|2')
    expect(await page.locator('button').nth(1).getAttribute('wire:id')).toBe(id)
  })

  test('children that the page has lost are mounted again, each by its own island', async () => {
    const { page, text } = await open(
      component('c')
        .action('both', ({ renderIsland }) => void (renderIsland('a'), renderIsland('b')))
        .island('a', () => html`<p>${[1, 2].map((key) => child(Counter, {}, { key }))}</p>`)
        .island('b', () => html`<p>${child(Counter)}</p>`)
        .render(() => html`<div><a wire:click="both">both</a>${island('a')}${island('b')}</div>`),
      { components: [Counter] },
    )
    await page.locator('button').evaluateAll((all) => all.map((el) => el.remove()))
    await page.click('a')
    await text('p').toBe('00|0')
  })

  test('prepend puts each render first, and what is there keeps its state', async () => {
    const { page, text, call } = await open(
      component('c')
        .state({ n: field(z.number(), 0) })
        .action('older', ({ state }) => void state.n++)
        .island('feed', ({ state }) => html`<tr><th>row ${state.n}</th><td>${child(Counter)}</td></tr>`)
        .render(
          () =>
            html`<div><a wire:click="older" wire:island.prepend="feed">older</a><table><tbody><tr><th>head</th></tr>${island('feed')}</tbody></table></div>`,
        ),
      { components: [Counter] },
    )
    await page.click('button')
    await page.dblclick('a')
    await text('th, button').toBe('head|row 2|0|row 1|0|row 0|1')
    await call('$refresh')
    await page.click('button >> nth=0')
    await text('th, button').toBe('head|row 2|1|row 1|0|row 0|1')
  })

  test('one in a slot that is out of sight is up to date when the slot is shown', async () => {
    const Panel = component('panel')
      .state({ shown: field(z.boolean(), false) })
      .render(
        ({ state, slots }) =>
          html`<section><a wire:click="$toggle('shown')">${state.shown ? 'hide' : 'show'}</a>${state.shown && slots.default}</section>`,
      )
    const { page, text } = await open(
      component('c')
        .state({ n: field(z.number(), 0) })
        .action('more', ({ state }) => void state.n++)
        .island('count', ({ state }) => html`<i>${state.n}</i>`, { defer: true, placeholder: html`<i>wait</i>` })
        .render(() => html`<div>${child(Panel, {}, { slots: { default: island('count') } })}</div>`),
      { components: [Panel] },
    )
    await page.waitForFunction(
      () => !Object.values(window.Tightwire.first()!.__instance.data.memo.islands!)[0]!.pending,
    )
    await page.click('a')
    await text('a, i').toBe('hide|0')
    await page.click('a')
    await text('a, i').toBe('show')
    await page.evaluate('Tightwire.first().$island("count").more()')
    await page.click('a')
    await text('a, i').toBe('hide|1')
  })

  test('lazy loads on sight, defer at once, a poll renders only its island, and one survives new elements round it', async () => {
    let polls = 0
    const { page, text, set } = await open(
      component('c')
        .state({ moved: field(z.boolean(), false) })
        .island('later', (_, name: string) => html`<p>${name}</p>`, { placeholder: html`<p>wait</p>` })
        .island('clock', () => (polls++ < 3 ? html`<i wire:poll.10ms>${polls}</i>` : html`<i>done</i>`))
        .render(
          ({
            state,
          }) => html`<div><b>${polls}</b>${state.moved ? html`<section>${island('clock', { key: 1 })}</section>` : island('clock', { key: 1 })}<hr>
          ${island('later', { lazy: true, with: 'lazy' })}${island('later', { defer: true, with: 'deferred' })}</div>`,
        ),
      tall,
    )
    await text('b, i, p').toBe('0|done|wait|deferred')
    await page.locator('p').first().scrollIntoViewIfNeeded()
    await text('p').toBe('lazy|deferred')
    await set('moved', true)
    await text('section i').toBe('done')
  })
})

test('a lazy component loads on sight and a deferred one at once, with its slot', async () => {
  const Card = component('card')
    .placeholder(() => html`<p>wait</p>`)
    .render(({ slots }) => html`<article>${slots.default}${child(Counter)}</article>`)
  const { page, text } = await open(
    component('c').render(
      () =>
        html`<div><hr>${['lazy', 'defer'].map((when) => child(Card, {}, { key: when, [when]: true, slots: { default: when } }))}</div>`,
    ),
    { ...tall, components: [Card, Counter] },
  )
  await text('p, article').toBe('wait|defer0')
  await page.locator('p').scrollIntoViewIfNeeded()
  await page.click('article:has-text("lazy") button')
  await text('article').toBe('lazy1|defer0')
})

test('bundled lazy components that come into view together share a request, and a later one has its own', async () => {
  const Card = component('card')
    .props({ id: z.number() })
    .placeholder(() => html`<p>wait</p>`)
    .render(({ props }) => html`<article>card ${props.id}</article>`)
  const card = (id: number) => child(Card, { id }, { key: id, lazy: { bundle: true } })
  const { page, text, commits } = await open(
    component('c').render(() => html`<div>${[1, 2, 3].map(card)}<hr>${card(4)}</div>`),
    { ...tall, components: [Card] },
  )
  await text('p, article').toBe('card 1|card 2|card 3|wait')
  await page.evaluate(() => scrollTo(0, 5000))
  await text('p, article').toBe('card 1|card 2|card 3|card 4')
  expect(commits.map((request) => request.commits.length)).toEqual([3, 1])
})

test.each([
  ['a visit', 'Tightwire.navigate("/other")', 'history.back()'],
  ['stop()', 'Tightwire.stop()', 'Tightwire.start()'],
])('what finishes loading after %s is shown when its page is back', async (_, leave, comeBack) => {
  const slow = gate()
  const Card = component('card')
    .mount(() => slow)
    .placeholder(() => html`<p>wait</p>`)
    .render(() => html`<article>${child(Counter)}</article>`)
  const { page, text, arrived } = await open(
    component('c')
      .island('slow', () => slow.then(() => html`<i>loaded</i>`), { defer: true, placeholder: html`<p>wait</p>` })
      .render(() => html`<div>${island('slow')}${child(Card, {}, { defer: true })}</div>`),
    { components: [Card], setUp: (app) => app.page('/other', Counter) },
  )
  await arrived(2)
  const left = await page.evaluateHandle(() => window.Tightwire.all())
  await page.evaluate(leave)
  slow.open()
  await expect.poll(() => left.evaluate((all) => all.some(({ queue }) => queue.calls.length))).toBe(false)
  await page.evaluate(comeBack)
  await text('p, i, article').toBe('loaded|0')
  await page.click('article button')
  await text('article').toBe('1')
})

describe('streaming', () => {
  test("text and html reach their targets and regions before the action returns, and the reply's HTML then takes over", async () => {
    const finish = gate()
    const client = `import { start } from 'tightwire/dom'; import { reactRegion, useWire } from 'tightwire/react'
      start({ regions: { answer: reactRegion(() => { const { streams, state } = useWire(); return <i>{streams.answer ?? state.answer}</i> }) } })`
    const { page, text } = await open(
      component('c')
        .state({ answer: field(z.string(), '') })
        .action('ask', async ({ state, stream }) => {
          for (const word of ['<b>é ', '2']) await stream('answer', word)
          for (const n of [1, 2]) await stream('status', html`<em>${n}</em>`)
          await finish
          state.answer = 'final'
        })
        .render(
          ({ state }) =>
            html`<div><a wire:click="ask">ask</a><p wire:stream="answer">${state.answer}</p><p wire:stream.replace="status">idle</p>${region('answer')}</div>`,
        ),
      { client },
    )
    await page.click('a')
    await text('p:first-of-type, p em, i').toBe('<b>é 2|2|<b>é 2')
    finish.open()
    await text('p, i').toBe('final|idle|final')
  })

  test('an action that began before the code for wire:stream had loaded still streams, from its start', async () => {
    const [code, more, finish] = [gate(), gate(), gate()]
    const { page, text } = await open(
      component('c')
        .action('ask', async ({ stream }) => {
          await stream('out', 'one')
          await more
          await stream('out', ' two')
          await finish
        })
        .render(() => html`<p><a wire:click="ask">ask</a><b wire:stream="out"></b></p>`),
      { before: async ({ url }) => void (url!.includes('/stream-') && (await code)) },
    )
    const request = page.waitForResponse(/\/stream-/)
    await page.click('a')
    await page.waitForFunction(() => window.Tightwire.all()[0]!.streams.out === 'one')
    code.open()
    await page.evaluate(`import('${(await request).url()}').then(() => {})`)
    more.open()
    await text('b').toBe('one two')
    finish.open()
    await text('b').toBe('')
  })

  test('the action hears that the browser has gone', async () => {
    const gone = gate()
    const { page, text } = await open(
      component('c')
        .action('ask', async ({ stream, signal }) => {
          signal.addEventListener('abort', () => gone.open())
          await stream('out', 'started')
          await gone
        })
        .render(() => html`<p><a wire:click="ask">ask</a><b wire:stream="out"></b></p>`),
    )
    await page.click('a')
    await text('b').toBe('started')
    await page.close()
    await expect(gone).resolves.toBeUndefined()
  })
})

describe('push', () => {
  let outside = 0
  const Room = component('room')
    .state({ room: field(z.number(), 1), heard: field(z.array(z.string()), []) })
    .subscribe(({ state }) => state.room > 0 && `room.${state.room}`)
    .on('said', z.string(), ({ state }, words) => void state.heard.push(words))
    .action('say', [z.string()], ({ state, broadcast }, words) => broadcast(`room.${state.room}`, 'said', words))
    .render(({ state }) => html`<p>${state.heard.join()}/${outside}</p>`)

  async function site(render: () => unknown) {
    outside = 0
    const open_ = new Set<any>()
    const flags = { refuse: false, attempts: 0, held: undefined as Promise<void> | undefined }
    const opened = await open(
      component('page').render(() => html`<div>${render()}</div>`),
      {
        components: [Room],
        async before(request, response) {
          if (!request.url!.endsWith('/push')) return
          flags.attempts++
          await flags.held
          if (flags.refuse) return response.writeHead(502).end()
          const { write } = response
          response.write = (...args: any[]) => (open_.add(response), write.apply(response, args as any))
          response.on('close', () => open_.delete(response))
        },
      },
    )
    const inRoom = (script: string) => opened.page.evaluate(`Tightwire.getByName('room')[0].${script}`)
    return { ...opened, flags, inRoom, responses: open_, connections: () => expect.poll(() => open_.size) }
  }

  test('a broadcast reaches the subscribers in every tab, over one connection each, while one is needed', async () => {
    const { app, context, text, inRoom, connections, flags, idle } = await site(() => [child(Room), child(Room)])
    const tab = await context.newPage()
    await tab.goto('/')
    await started(tab)
    await connections().toBe(2)
    await inRoom('say("hi")')
    await expect.poll(() => tab.locator('p').allTextContents()).toEqual(['hi/0', 'hi/0'])
    await tab.close()
    await idle()
    await inRoom('$set("room", 2)')
    await expect.poll(() => flags.attempts).toBe(3)
    await connections().toBe(1)
    await app.broadcast('room.1', 'said', 'one')
    await text('p').toBe('hi/0|hi,one/0')
    await context
      .pages()[0]!
      .evaluate(() => Promise.all(window.Tightwire.getByName('room').map((wire) => wire.$set('room', 0))))
    await connections().toBe(0)
  })

  test('a connection that is refused is reported, so the page does not go stale unnoticed', async () => {
    let user = 'ann'
    const pushes: any[] = []
    const { app, text, logged } = await open(Room, {
      identify: () => user,
      before: (request, response) => void (request.url!.endsWith('/push') && pushes.push(response)),
    })
    await expect.poll(() => pushes[0]?.headersSent).toBe(true)
    await app.broadcast('room.1', 'said', 'hi')
    await text('p').toMatch(/^hi/)
    user = 'bob'
    pushes[0].destroy()
    await text('tightwire-notice').toMatch(/expired/)
    await logged(/another user/)
  })

  test('a page may have more subscribers than one request may update', async () => {
    const pushes: any[] = []
    const { app, text } = await open(
      component('page').render(() => html`<div>${[1, 2, 3].map((key) => child(Room, {}, { key }))}</div>`),
      {
        components: [Room],
        limits: { components: 2 },
        before: (request, response) => void (request.url!.endsWith('/push') && pushes.push(response)),
      },
    )
    await expect.poll(() => pushes[0]?.headersSent && pushes[0].statusCode).toBe(200)
    await app.broadcast('room.1', 'said', 'hi')
    await text('p').toMatch(/^hi.*\|hi.*\|hi/)
  })

  test.each(['middleware', 'host'])('a %s that redirects a connection takes the page there', async (by) => {
    let isSignedIn = true
    const pushes: any[] = []
    const { text } = await open(
      component('sign-in').render(() => html`<h1>Sign in</h1>`),
      {
        middleware: { signedIn: ({ redirect }) => isSignedIn || redirect('/') },
        setUp: (app) => app.page('/room', Room, { middleware: ['signedIn'] }),
        before(request, response) {
          if (!request.url!.endsWith('/push')) return
          pushes.push(response)
          return by === 'host' && !isSignedIn && response.writeHead(302, { location: '/' }).end()
        },
        path: '/room',
      },
    )
    await expect.poll(() => pushes[0]?.headersSent).toBe(true)
    isSignedIn = false
    pushes[0].destroy()
    await text('h1').toBe('Sign in')
  })

  test('a tab that was opened in the background gives its connection up after a minute, and catches up when shown', async () => {
    const { page, text, connections, flags } = await site(() => child(Room))
    await connections().toBe(1)
    await page.clock.install()
    await page.addInitScript(() => Object.defineProperty(document, 'hidden', { value: true, configurable: true }))
    await page.reload()
    await expect.poll(() => flags.attempts).toBe(2)
    await page.clock.runFor(61_000)
    await connections().toBe(0)
    outside = 1
    await page.evaluate(() => {
      Object.defineProperty(document, 'hidden', { value: false })
      document.dispatchEvent(new Event('visibilitychange'))
    })
    await text('p').toBe('/1')
  })

  test('it reconnects after a gap, through failures, and refreshes', async () => {
    const { app, text, connections, responses, flags } = await site(() => child(Room))
    await connections().toBe(1)
    flags.refuse = true
    for (const response of responses) response.destroy()
    outside = 1
    await expect.poll(() => flags.attempts).toBe(2)
    flags.refuse = false
    await text('p').toBe('/1')
    await app.broadcast('room.1', 'said', 'back')
    await text('p').toBe('back/1')
  })

  test('a component that changes channel is refreshed if it missed a broadcast on the new one', async () => {
    const { app, text, connections, flags, inRoom } = await site(() => child(Room))
    await connections().toBe(1)
    await app.broadcast('room.1', 'said', 'first')
    await text('p').toBe('first/0')
    const held = gate()
    flags.held = held
    await inRoom('$set("room", 2)')
    await expect.poll(() => flags.attempts).toBe(2)
    outside = 1
    await app.broadcast('room.2', 'said', 'missed')
    held.open()
    await text('p').toBe('first/1')
  })
})

test('a page that uses none of these features fetches one script and opens no connection', async () => {
  const { page, text } = await open(Counter, { dev: false })
  await page.click('button')
  await text('button').toBe('1')
  const fetched = await page.evaluate(() =>
    performance.getEntriesByType('resource').map(({ name }) => name.replace(/.*\/|-[\w-]{8}\./g, '')),
  )
  expect(fetched.sort()).toEqual(['commit', 'tightwirecss', 'tightwirejs'])
})
