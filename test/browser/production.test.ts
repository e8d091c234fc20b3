import { createServer, request as forward } from 'node:http'
import { serve } from '@hono/node-server'
import express from 'express'
import Fastify from 'fastify'
import { Hono } from 'hono'
import { child, component, disk, field, html, upload } from 'tightwire'
import { fakeFile } from 'tightwire/testing'
import { describe, expect, onTestFinished, test } from 'vitest'
import { z } from 'zod'
import { newPage, open, started } from '../support/browser'
import { quietApp, SECRET } from '../support/http'
import { scratch } from '../support/s3'

const note = (more: any = {}, extra: unknown = '') =>
  component('note')
    .state({ text: field(z.string(), ''), n: field(z.number(), 0), ...more })
    .action('more', ({ state }: any) => ++state.n)
    .render(
      ({ state }: any) =>
        html`<div><input id="text" wire:model="text"><button wire:click="more">${state.n}</button><output>${state.text}/${state.added}</output>${extra}</div>`,
    )

/** A site whose app can be replaced while a page is open. */
async function deployable(definition: any) {
  let current: any
  const opened = await open(definition, {
    dev: false,
    before: (request, response) => current && (current.node(request, response), true),
  })
  return {
    ...opened,
    deploy: (next: any, options = {}) => void (current = quietApp({ dev: false, ...options }).page('/', next)),
  }
}

describe('a deploy', () => {
  test('with a new key first in the list, a new field and a removed one: open tabs carry on', async () => {
    const { page, text, deploy } = await deployable(
      note({ old: field(z.string(), '') }, html`<input id="old" wire:model="old">`),
    )
    await page.fill('#text', 'typed')
    await page.fill('#old', 'for a field that goes')
    deploy(note({ added: field(z.string(), 'new') }, html`<input id="added" wire:model.live="added">`), {
      secret: ['a-newer-secret-of-at-least-thirty-two-characters', SECRET],
    })
    await page.click('button')
    await text('button, output').toBe('1|typed/new')
    await page.fill('#added', 'works')
    await text('output').toBe('typed/works')
  })

  test.each([true, false])(
    'that a snapshot cannot survive gives one notice, and what was typed is back after the reload (ours: %s)',
    async (ours) => {
      const { page, deploy, value, logged, idle } = await deployable(note())
      if (!ours)
        await page.evaluate(() =>
          document.addEventListener(
            'tightwire:expired',
            (event) => (event.preventDefault(), document.body.append(document.createElement('aside'))),
          ),
        )
      await page.fill('#text', 'typed')
      deploy(note(), { release: '2' })
      for (const _ of [1, 2]) await page.click('div button').then(idle)
      await page.locator('#text').pressSequentially('!')
      expect([await page.locator('tightwire-notice').count(), await page.locator('aside').count()]).toEqual(
        ours ? [1, 0] : [0, 1],
      )
      const typed = await page.inputValue('#text')
      await Promise.all([page.waitForEvent('load'), ours ? page.click('tightwire-notice button') : page.reload()])
      await value('#text').toBe(typed)
      await logged(/another release/)
    },
  )
})

describe('three components poll, and the user is signed out', () => {
  let signedIn = true
  const Poller = component('poller')
    .state({ text: field(z.string(), '') })
    .guard(({ context }) => context !== 'guarded' || signedIn)
    .render(() => html`<p wire:poll.30ms><input wire:model="text"></p>`)
  const Page = component('page').render(() => html`<div>${[1, 2, 3].map((key) => child(Poller, {}, { key }))}</div>`)
  const site = (options: any) => ((signedIn = true), open(Page, { components: [Poller], dev: false, ...options }))

  test.each([
    ['a guard', { context: () => 'guarded' }],
    ['another user', { identify: () => (signedIn ? 'ann' : null) }],
    [
      "the host's 401",
      {
        before: (request: any, response: any) =>
          !signedIn && request.method === 'POST' && response.writeHead(401).end('Sign in'),
      },
    ],
  ])('a refusal by %s gives one notice, stops the polls, and keeps typed text', async (_, options) => {
    const { page, text, idle, errors, hold } = await site(options)
    await page.evaluate(() => document.addEventListener('tightwire:expired', () => console.error('notice')))
    // Commits wait until the user is signed out, so the server never accepts the text.
    const release = hold()
    await page.fill('input >> nth=0', 'typed')
    signedIn = false
    release()
    await text('tightwire-notice').toMatch(/expired/)
    await idle()
    await page.clock.install()
    await page.evaluate(() => window.Tightwire.interceptAction(() => console.error('polled')))
    await page.evaluate(
      () =>
        new Promise((resolve) => {
          let ticks = 0
          setInterval(() => ++ticks === 5 && resolve(0), 30)
        }),
    )
    expect([
      errors.splice(0).filter((error) => /^(notice|polled)$/.test(error)),
      await page.inputValue('input >> nth=0'),
    ]).toEqual([['notice'], 'typed'])
  })

  test.each(['host', 'middleware'])(
    'a redirect by the %s is followed, not parsed, and typed text is there on return',
    async (by) => {
      const { page, value } = await site({
        middleware: { auth: ({ redirect }: any) => by === 'host' || signedIn || redirect('/login') },
        setUp: (app: any) => app.page('/private', Page, { middleware: ['auth'] }),
        path: '/private',
        before: (request: any, response: any) =>
          request.url === '/login'
            ? response.writeHead(200, { 'content-type': 'text/html' }).end('<h1>Sign in</h1>')
            : by === 'host' &&
              !signedIn &&
              request.method === 'POST' &&
              response.writeHead(302, { location: '/login' }).end(),
      })
      await page.fill('input >> nth=1', 'typed')
      signedIn = false
      await page.waitForURL('**/login')
      signedIn = true
      await page.goto('/private')
      await value('input >> nth=1').toBe('typed')
    },
  )
})

describe('a bad network', () => {
  let runs: string[] = []
  const Shop = component('shop')
    .state({ text: field(z.string(), '') })
    .action('pay', () => runs.push('pay'), { once: true })
    .action('poke', () => runs.push('poke'))
    .render(({ state }) => html`<p><input wire:model.live="text"><b>${state.text}</b></p>`)
  const outcomeOf = (page: any, ...names: string[]) =>
    page.evaluate(
      (all: string[]) =>
        Promise.all(
          all.map((name) =>
            window.Tightwire.first()!
              .$call(name)
              .catch((error: any) => error.code),
          ),
        ),
      names,
    )

  test('edits wait offline, with no notice, and go when the network returns', async () => {
    const { page, context, text } = await open(Shop)
    await context.setOffline(true)
    await Promise.all([page.waitForEvent('requestfailed'), page.fill('input', 'typed offline')])
    await context.setOffline(false)
    await text('b').toBe('typed offline')
    expect(await page.locator('tightwire-notice').count()).toBe(0)
  })

  test('a `once` action is sent again after a lost reply and a bad gateway, and runs once; another action is not repeated', async () => {
    runs = []
    let posts = 0
    const lose = (response: any) =>
      void (response.writeHead = () =>
        (response.writeHead = Object.getPrototypeOf(response).writeHead).call(response, 504, { 'content-length': 0 }))
    const { page, logged } = await open(Shop, {
      dev: false,
      before: (request, response) =>
        request.method === 'POST' && (++posts === 2 ? response.writeHead(502).end() : posts !== 3 && lose(response)),
    })
    expect([await outcomeOf(page, 'pay', 'poke'), runs, posts]).toEqual([[1, 'bad_response'], ['pay', 'poke'], 4])
    await logged(/status 504/)
  })

  test('a request times out', async () => {
    const { page, hold, text, logged } = await open(Shop, { timeout: 0.2 })
    hold()
    expect(await outcomeOf(page, 'poke')).toEqual(['network'])
    await text('tightwire-notice').toMatch(/could not be reached/)
    await logged(/could not be reached/)
  })
})

const Profile = component('profile')
  .state({ photo: field(upload().nullable(), null), said: field(z.string(), '') })
  .subscribe('news')
  .on('news', z.string(), ({ state }, said) => void (state.said = said))
  .action('hello', ({ context, broadcast }) => broadcast('news', 'news', `Hello ${(context as any)?.user}`))
  .render(
    ({ state }) =>
      html`<div><button wire:click="hello">${state.said}</button><input type="file" wire:model="photo">${state.photo && html`<img src="${state.photo.previewUrl}" alt="">`}</div>`,
  )

/** Commits, push, uploads and previews all work at a URL. */
async function expectEverythingToWork(url: string, greeting: string) {
  const { page } = await newPage()
  const paths: string[] = []
  page.on('request', (request) => paths.push(new URL(request.url()).pathname))
  const [response] = await Promise.all([page.goto(url), page.waitForResponse('**/push')])
  await started(page)
  await page.click('button')
  await expect.poll(() => page.textContent('button')).toBe(greeting)
  await page.setInputFiles('input', {
    name: 'a.png',
    mimeType: 'image/png',
    buffer: Buffer.from(await fakeFile('', { width: 12, size: 1_500_000 }).arrayBuffer()),
  })
  await expect.poll(() => page.locator('img').evaluate((el: HTMLImageElement) => el.naturalWidth)).toBe(12)
  expect(response!.headers()['cache-control']).toBe('private, no-cache')
  return paths
}

async function urlOf(server: any) {
  if (!server.listening) await new Promise((resolve) => server.once('listening', resolve))
  onTestFinished(() => void (server.closeAllConnections(), server.close()))
  return `http://127.0.0.1:${server.address().port}`
}
const hostedApp = (options = {}) =>
  quietApp({
    components: [Profile],
    uploads: { storage: disk({ root: scratch() }) },
    identify: (context: any) => context?.user,
    ...options,
  })

test('behind a proxy that claims TLS and changes the host, under a basePath that governs every URL', async () => {
  const app = hostedApp({ basePath: '/shop', trustProxy: true }).page('/', Profile)
  const { port } = new URL(await urlOf(await app.listen(0, '127.0.0.1')))
  const proxy = createServer((request, response) => {
    const headers = {
      ...request.headers,
      host: 'internal:8080',
      'x-forwarded-proto': 'https',
      'x-forwarded-host': 'shop.example',
    }
    request.pipe(
      forward({ host: '127.0.0.1', port, path: request.url, method: request.method, headers }, (reply) =>
        reply.pipe(response.writeHead(reply.statusCode!, reply.headers)),
      ).on('error', () => response.destroy()),
    )
  })
  const paths = await expectEverythingToWork(`${await urlOf(proxy.listen(0, '127.0.0.1'))}/shop`, 'Hello undefined')
  expect(paths.filter((path) => !/^\/(shop|favicon)/.test(path))).toEqual([])
})

describe("inside a host's own page, with its signed-in user as the context", () => {
  const fromNode = { context: (_: Request, { node }: any) => ({ user: node.user }) }

  test.each([true, false])('Express 5 (body parser: %s)', async (parses) => {
    const [app, host] = [hostedApp(fromNode), express()]
    if (parses) host.use(express.json())
    host.use((request, _, next) => (Object.assign(request, { user: 'Ann' }), next()))
    host.use(app.node)
    host.get(
      '/',
      async (request, response) =>
        void response.send(`<!doctype html>${app.scripts()}${await app.mount(Profile, {}, { request })}`),
    )
    await expectEverythingToWork(await urlOf(host.listen(0, '127.0.0.1')), 'Hello Ann')
  })

  test('Fastify', async () => {
    const [app, host] = [hostedApp(fromNode), Fastify()]
    host.addHook('onRequest', async (request) => void Object.assign(request.raw, { user: 'Ann' }))
    host.addHook('onRequest', (request, reply, done) => app.node(request.raw, reply.raw, () => done()))
    host.get('/', async (request, reply) =>
      reply
        .type('text/html')
        .send(
          `<!doctype html>${app.scripts()}${await app.mount(Profile, {}, { request: request.raw, response: reply.raw })}`,
        ),
    )
    await host.listen({ port: 0, host: '127.0.0.1' })
    await expectEverythingToWork(await urlOf(host.server), 'Hello Ann')
  })

  test('Hono', async () => {
    const [app, host] = [hostedApp(), new Hono<{ Variables: { user: string } }>()]
    host.use((c, next) => (c.set('user', 'Ann'), next()))
    host.all('/_tightwire/*', (c) => app.fetch(c.req.raw, { context: { user: c.get('user') } }))
    host.get('/', async (c) =>
      c.html(
        `<!doctype html>${app.scripts()}${await app.mount(Profile, {}, { request: c.req.raw, response: c.res.headers, context: { user: c.get('user') } })}`,
      ),
    )
    await expectEverythingToWork(await urlOf(serve({ fetch: host.fetch, port: 0, hostname: '127.0.0.1' })), 'Hello Ann')
  })
})

test('a page whose development tools cannot be fetched works, and logs no error', async () => {
  let refused = 0
  const { page, text } = await open(
    component('plain')
      .state({ on: field(z.boolean(), false) })
      .render(({ state }) => html`<button wire:click="$toggle('on')">${`${state.on}`}</button>`),
    { before: (request, response) => /\/dev-/.test(request.url!) && ++refused && response.writeHead(404).end() },
  )
  await expect.poll(() => refused).toBeGreaterThan(0)
  await page.click('button')
  await text('button').toBe('true')
})
