import { createServer, type IncomingMessage, type ServerResponse } from 'node:http'
import { fileURLToPath } from 'node:url'
import { build } from 'esbuild'
import type { Browser, BrowserContextOptions, Page } from 'playwright-core'
import { type AnyComponent, type App, type AppOptions, html } from 'tightwire'
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest'
import { launchChromium } from '../../scripts/programs.mjs'
import { gate, quietApp } from './http'

export const STRICT_POLICY = "default-src 'self'; script-src 'self'; style-src 'self'; img-src 'self' data: blob:"
const root = fileURLToPath(new URL('../..', import.meta.url))

let browser: Browser
beforeAll(async () => {
  browser = await launchChromium()
})
afterAll(() => browser.close())

const bundles = new Map<string, Promise<string>>()

/** Bundles a browser entry that imports the public entry points. */
export function bundle(contents: string, alias: Record<string, string> = {}): Promise<string> {
  const key = contents + JSON.stringify(alias)
  if (!bundles.has(key)) {
    const built = build({
      stdin: { contents, loader: 'tsx', resolveDir: root },
      absWorkingDir: root,
      bundle: true,
      write: false,
      format: 'esm',
      jsx: 'automatic',
      alias,
      define: {
        'process.env.NODE_ENV': '"development"',
        __VUE_OPTIONS_API__: 'true',
        __VUE_PROD_DEVTOOLS__: 'false',
        __VUE_PROD_HYDRATION_MISMATCH_DETAILS__: 'false',
      },
    })
    bundles.set(
      key,
      built.then(({ outputFiles }) => outputFiles[0]!.text),
    )
  }
  return bundles.get(key)!
}

export interface SiteOptions extends AppOptions {
  /** The source of the browser entry. Without it, the prebuilt script is used. */
  client?: string
  alias?: Record<string, string>
  /** More files, by path. */
  files?: Record<string, string>
  head?: unknown
  policy?: string
  /** Answers a request ahead of the app, and returns whether it did. */
  before?: (request: IncomingMessage, response: ServerResponse) => unknown
  setUp?: (app: App) => unknown
  browser?: BrowserContextOptions
  init?: () => void
  path?: string
}

/** A page in a browser of its own. What it logs as an error fails the test, unless the test takes it from `errors`. */
export async function newPage(options: BrowserContextOptions = {}) {
  const context = await browser.newContext(options)
  const errors: string[] = []
  context.setDefaultTimeout(10_000)
  context.on('weberror', (error) => errors.push(error.error().message))
  context.on(
    'console',
    (message) =>
      message.type() === 'error' &&
      !message.text().startsWith('Failed to load resource') &&
      errors.push(message.text()),
  )
  onTestFinished(async () => {
    await context.close()
    expect(errors).toEqual([])
  })
  return { page: await context.newPage(), context, errors }
}

export const started = (page: Page) =>
  expect.poll(() => page.evaluate(() => window.Tightwire?.all().length)).toBeGreaterThan(0)

/** Waits until no component has a call queued or in flight. */
export const idle = (page: Page) =>
  expect
    .poll(() => page.evaluate(() => window.Tightwire.all().every((component) => !component.queue.calls.length)))
    .toBe(true)

/** Serves a component at `/` from a real server, under a strict content security policy, and opens it. */
export async function open(definition: AnyComponent, options: SiteOptions = {}) {
  const files = {
    ...options.files,
    ...(options.client && { '/client.js': await bundle(options.client, options.alias) }),
  } as Record<string, string>
  const app = quietApp({
    entry: options.client && '/client.js',
    layout: ({ content, title, scripts }) =>
      html`<!doctype html><html><head><meta charset="utf-8"><title>${title}</title><link rel="icon" href="data:,">${options.head}${scripts}</head><body>${content}</body></html>`,
    ...options,
  })
  await options.setUp?.(app)
  app.page('/', definition)

  /** The commit requests that have reached the server. */
  const commits: any[] = []
  let waitFor: () => unknown = () => {}
  const server = createServer(async (request, response) => {
    response.setHeader('content-security-policy', options.policy ?? STRICT_POLICY)
    const path = request.url!.split('?')[0]!
    if (await options.before?.(request, response)) return
    if (path in files)
      return response
        .writeHead(200, { 'content-type': path.endsWith('.css') ? 'text/css' : 'text/javascript' })
        .end(files[path])
    if (path.endsWith('/commit')) {
      const body = Buffer.concat(await request.toArray()).toString()
      commits.push(JSON.parse(body))
      Object.assign(request, { body })
      await waitFor()
    }
    app.node(request, response)
  })
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve))
  onTestFinished(() => {
    server.closeAllConnections()
    server.close()
  })
  const url = `http://127.0.0.1:${(server.address() as any).port}`

  const { page, context, errors } = await newPage({ baseURL: url, ...options.browser })
  if (options.init) await context.addInitScript(options.init)
  await page.goto(options.path ?? '/')
  await started(page)

  return {
    app,
    server,
    page,
    context,
    errors,
    commits,
    url,
    idle: () => idle(page),
    /** Holds every commit at the server, until the result is called. */
    hold() {
      const held = gate()
      waitFor = () => held
      return () => {
        waitFor = () => {}
        held.open()
      }
    },
    delayEach(milliseconds: () => number) {
      waitFor = () => new Promise((resolve) => setTimeout(resolve, milliseconds()))
    },
    arrived: (count: number) => expect.poll(() => commits.length).toBe(count),
    text: (selector: string) =>
      expect.poll(async () => (await page.locator(selector).allTextContents()).join('|').replace(/\s+/g, ' ').trim()),
    value: (selector: string) => expect.poll(() => page.locator(selector).inputValue()),
    visible: (selector: string) => expect.poll(() => page.locator(selector).isVisible()),
    attribute: (selector: string, name: string) => expect.poll(() => page.locator(selector).getAttribute(name)),
    /** The first component's state as the browser has it, and as the server has. */
    state: () => page.evaluate((): any => window.Tightwire.all()[0]!.state),
    saved: () => page.evaluate((): any => window.Tightwire.all()[0]!.server),
    set: (path: string, value: unknown) =>
      page.evaluate(([path, value]) => window.Tightwire.first()!.$set(path as string, value), [path, value]),
    call: (name: string, ...args: unknown[]) =>
      page.evaluate(([name, args]) => window.Tightwire.first()!.$call(name as string, ...(args as [])), [name, args]),
    /** Takes the logged error that matches. */
    async logged(pattern: RegExp) {
      await expect.poll(() => errors.join('\n')).toMatch(pattern)
      errors.splice(0, errors.length, ...errors.filter((error) => !pattern.test(error)))
    },
  }
}
