import { cpSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join, resolve } from 'node:path'
import { afterAll, describe, expect, onTestFinished, test } from 'vitest'
import { idle, newPage, started } from '../support/browser'
import { SECRET } from '../support/http'
import { run, serve, VITE_DEV } from '../support/process'

const scratch = mkdtempSync(join(tmpdir(), 'tightwire-vite-'))
symlinkSync(resolve('node_modules'), join(scratch, 'node_modules'))
afterAll(() => rmSync(scratch, { recursive: true, force: true }))
const VITE = resolve('node_modules/vite/bin/vite.js')

const reactFile = (label: string) => `import { useState } from 'react'
import { useWire } from 'tightwire/react'
import type { Home } from '../../components/Home'
export default function View() {
  const [clicks, setClicks] = useState(0)
  return <button id="react" onClick={() => setClicks(clicks + 1)}>{\`${label} \${useWire<typeof Home>().state.count} \${clicks}\`}</button>
}`
const FILES = {
  'package.json': '{ "type": "module" }',
  'vite.config.ts': `import react from '@vitejs/plugin-react'
    import vue from '@vitejs/plugin-vue'
    import { tightwire } from 'tightwire/vite'
    export default { base: process.env.BASE, plugins: [react(), vue(), tightwire()] }`,
  'public/read me.txt': 'public text',
  'src/client.ts': `import { regions } from 'virtual:tightwire'
    import { start } from 'tightwire/dom'
    import './style.css'
    window.names = Object.keys(regions)
    start({ regions })`,
  'src/style.css': 'body { margin: 3px }',
  'src/app.ts': `import { bundle, components } from 'virtual:tightwire/server'
    import { createApp } from 'tightwire'
    import { Home, Plain } from './components/Home'
    const app = createApp({ secret: process.env.TIGHTWIRE_SECRET, basePath: process.env.BASE, components, bundle })
    app.page('/', Home, { title: 'First' }).page('/plain', Plain)
    export default app`,
  'src/words.ts': `export const word = 'Count'`,
  'src/components/Home.ts': `import { child, component, field, html, island, region } from 'tightwire'
    import { z } from 'zod'
    import { word } from '../words'
    export const Plain = component('plain').action('fail', () => { throw new Error('private detail') }).render(() => html\`<p>plain</p>\`)
    export const Home = component('home')
      .state({ count: field(z.number(), 0), note: field(z.string(), '', { persist: false }) })
      .action('add', ({ state }) => { state.count++ })
      .island('aside', () => html\`<i>island one</i>\`)
      .style('h1 { padding: 1px }')
      .script(({ el }) => { const mark = () => { el.dataset.script = 'one' }; mark() })
      .render(({ state }) => html\`<div><h1 wire:click="add">\${word} \${state.count}</h1><input wire:model="note">\${island('aside')}
        \${child('deep')}\${region('charts-line-chart', { ssr: true })}\${region('chat-app', { ssr: true })}</div>\`)`,
  'src/components/Nested/Deep.ts': `import { child, component, html } from 'tightwire'
    export default component('deep').render(() => html\`<b>deep one</b>\`)`,
  'src/components/Home.test.ts': 'throw new Error("A test is not a component")',
  'src/regions/_options.ts': `export const vue = { setup: (app) => app.provide('theme', 'dark') }`,
  'src/regions/Charts/LineChart.tsx': reactFile('React'),
  'src/regions/ChatApp/ChatApp.vue': `<script setup>
    import { inject } from 'vue'
    import { useWire } from 'tightwire/vue'
    const { state, wire } = useWire()
    const theme = inject('theme')
    </script>
    <template><button id="vue" @click="wire.add()">Vue {{ state.count }} {{ theme }}</button></template>
    <style scoped>button { margin: 5px }</style>`,
  'src/regions/Admin/Revenue.vue': '<template><p>unused revenue</p></template>',
  'src/regions/_Partial.vue': '<template><p /></template>',
  'src/regions/_shared/Button.tsx': 'export default () => null',
  'src/regions/Admin/index.tsx': 'export default () => null',
}

function project(more: Record<string, string> = {}) {
  const root = mkdtempSync(join(scratch, 'app-'))
  for (const part of ['package.json', 'dist'])
    cpSync(part, join(root, 'node_modules/tightwire', part), { recursive: true })
  const write = (file: string, text: string) => {
    mkdirSync(dirname(join(root, file)), { recursive: true })
    writeFileSync(join(root, file), text)
  }
  for (const [file, text] of Object.entries({ ...FILES, ...more })) write(file, text)
  return {
    root,
    write,
    edit: (file: string, from: string, to: string) =>
      write(file, readFileSync(join(root, file), 'utf8').replace(from, to)),
    build: () => run(root, process.execPath, VITE, 'build'),
  }
}

async function visit(url: string) {
  const { page, errors } = await newPage()
  page.setDefaultTimeout(60_000)
  const requests: string[] = []
  page.on('request', (request) => requests.push(request.url()))
  await page.goto(url)
  await page.waitForFunction(() => window.Tightwire?.all().length)
  const text = (selector: string) => expect.poll(() => page.textContent(selector), { timeout: 30_000 })
  const style = (selector: string, name: string) =>
    expect.poll(() => page.$eval(selector, (el, name) => getComputedStyle(el).getPropertyValue(name), name))
  return { page, errors, requests, text, style }
}

test('the dev server finds regions and components, and keeps the state of a page through edits', async () => {
  const { root, write, edit } = project()
  const server = await serve(root, [VITE, ...VITE_DEV])
  onTestFinished(server.stop)
  const { page, text, style, errors } = await visit(server.url)
  const names = () => page.evaluate(() => (window as any).names).catch(() => [])
  expect(await names()).toEqual(['admin-revenue', 'charts-line-chart', 'chat-app'])
  await page.click('h1')
  await text('#react').toBe('React 1 0')
  await text('#vue').toBe('Vue 1 dark')
  await page.click('#react')
  await page.fill('input', 'unsent')

  edit('src/words.ts', 'Count', 'Total')
  await text('h1').toBe('Total 1')
  edit('src/components/Nested/Deep.ts', 'deep one', 'deep two')
  await text('b').toBe('deep two')
  const home = readFileSync(join(root, 'src/components/Home.ts'), 'utf8')
  write('src/components/Home.ts', `${home} not valid (`)
  await page.waitForSelector('vite-error-overlay', { state: 'attached' })
  write('src/components/Home.ts', home.replace(/\bone\b/g, 'two').replace('1px', '2px'))
  await text('i').toBe('island two')
  await style('h1', 'padding-top').toBe('2px')
  await page.waitForSelector('[data-script=two]')
  expect([
    await page.locator('vite-error-overlay').count(),
    await page.locator('[data-wire-asset=home]').count(),
  ]).toEqual([0, 1])

  write('src/regions/Charts/LineChart.tsx', reactFile('Edited'))
  await text('#react').toBe('Edited 1 1')
  edit('src/regions/ChatApp/ChatApp.vue', '>Vue', '>Changed')
  await text('#vue').toBe('Changed 1 dark')
  expect(await page.inputValue('input')).toBe('unsent')
  expect(await (await fetch(server.url)).text()).toContain('Edited 0 0')

  write(
    'src/components/Added.ts',
    `import { component, html } from 'tightwire'\nexport const Added = component('added').render(() => html\`<u>added</u>\`)`,
  )
  await idle(page)
  edit('src/components/Nested/Deep.ts', 'deep two', `\${child('added')}`)
  await text('u').toBe('added')

  write('src/regions/HTMLView.jsx', 'export default () => null')
  await expect.poll(names).toContain('html-view')
  rmSync(join(root, 'src/regions/Admin/Revenue.vue'))
  await expect.poll(names).toEqual(['charts-line-chart', 'chat-app', 'html-view'])
  edit('src/app.ts', 'First', 'Second')
  await expect.poll(() => page.title().catch(() => '')).toBe('Second')
  await started(page)
  expect(errors.splice(0).filter((error) => !/\[vite\] Internal Server Error/.test(error))).toEqual([])
})

test('the dev server notices a region that changes its framework, and options that come and go', async () => {
  const { root, write } = project()
  const options = join(root, 'src/regions/_options.ts')
  rmSync(options)
  const server = await serve(root, [VITE, ...VITE_DEV])
  onTestFinished(server.stop)
  const { page, errors } = await visit(server.url)
  const shows = async (pattern: RegExp) => {
    await expect.poll(async () => (await fetch(server.url)).text()).toMatch(pattern)
    await expect.poll(() => page.innerHTML('body').catch(() => '')).toMatch(pattern)
  }
  await shows(/Vue 0 </)
  write('src/regions/_options.ts', FILES['src/regions/_options.ts'])
  await shows(/Vue 0 dark/)
  rmSync(options)
  await shows(/Vue 0 </)
  rmSync(join(root, 'src/regions/ChatApp/ChatApp.vue'))
  write(
    'src/regions/ChatApp.tsx',
    `import { useEffect, useState } from 'react'
    export default function Chat() {
      const [live, setLive] = useState<string>()
      useEffect(() => setLive(''), [])
      return <p data-live={live}>now React</p>
    }`,
  )
  await shows(/now React/)
  await page.waitForSelector('p[data-live]')
  // A page may load between the two changes, when there is no such region.
  errors.length = 0
})

test('the first page with a Vue region does not reload, though no file imports Vue by name', async () => {
  const { root } = project({
    'src/regions/ChatApp/ChatApp.vue': `<template><p :ref="(el) => el?.setAttribute('id', 'mounted')">Vue</p></template>`,
  })
  const server = await serve(root, [VITE, ...VITE_DEV])
  onTestFinished(server.stop)
  const { page, requests } = await visit(server.url)
  await page.waitForSelector('#mounted')
  expect(requests.filter((url) => new URL(url).pathname === '/')).toHaveLength(1)
})

test.each([
  ["Vite's own list", '', '.env'],
  ["the project's list", `server: { fs: { deny: ['notes.txt'] } },`, 'notes.txt'],
])('the dev server refuses the secret and private uploads, besides %s', async (_, setting, denied) => {
  const hidden = ['.tightwire/secret', 'storage/private/a/b.txt', 'storage/tmp/received/c', denied]
  const files = [...hidden, 'storage/public/d.txt']
  const { root, edit } = project(Object.fromEntries(files.map((file) => [file, 'A=content'])))
  edit('vite.config.ts', 'plugins:', `${setting} plugins:`)
  const server = await serve(root, [VITE, ...VITE_DEV])
  onTestFinished(server.stop)
  const served: string[] = []
  for (const file of files)
    for (const path of [`/${file}`, `/@fs${root}/${file}?import&raw`])
      if ((await (await fetch(server.url + path)).text()).includes('A=content')) served.push(file)
  expect([...new Set(served)]).toEqual(['storage/public/d.txt'])
})

test('a script imports a URL of the site, in development and in a build', async () => {
  const { root, build } = project({
    'public/vendor/word.js': `export default 'loaded'`,
    'src/components/Nested/Deep.ts': `import { component, html } from 'tightwire'
      export default component('deep')
        .script(async ({ el }) => {
          if (el.id) await import('/served/elsewhere.js')
          el.title = '東' + (await import('/vendor/word.js')).default
        })
        .render(() => html\`<b>deep</b>\`)`,
  })
  await build()
  for (const args of [['dist/server/index.js'], [VITE, ...VITE_DEV]]) {
    const server = await serve(root, args, { HOST: '127.0.0.1', TIGHTWIRE_SECRET: SECRET })
    onTestFinished(server.stop)
    const { page } = await visit(server.url)
    await page.waitForSelector('b[title=東loaded]')
  }
})

describe('a build', () => {
  test('serves the files that only server code imports by URL, and nothing else of the server', async () => {
    const { root, build } = project({
      'src/logo.svg': `<svg xmlns="http://www.w3.org/2000/svg"><!--${'logo'.repeat(2000)}--></svg>`,
      'src/paper.svg': `<svg xmlns="http://www.w3.org/2000/svg"><!--${'paper'.repeat(2000)}--></svg>`,
      'src/print.css': 'b { padding: 6px; background: url(./paper.svg) }',
      'src/components/Nested/Deep.ts': `import { component, html } from 'tightwire'
        import logo from '../../logo.svg'
        import sheet from '../../print.css?url'
        export default component('deep').assets(sheet).render(() => html\`<b><img src="\${logo}"></b>\`)`,
    })
    await build()
    const server = await serve(root, ['dist/server/index.js'], { HOST: '127.0.0.1', TIGHTWIRE_SECRET: SECRET })
    onTestFinished(server.stop)
    const get = async (path?: string) => (await fetch(`${server.url}${path}`)).text()
    const html = await get('/')
    expect(await get(/<img src="(.*?)"/.exec(html)?.[1])).toContain('logologo')
    const sheet = await get(/href="([^"]*print[^"]*)"/.exec(html)?.[1])
    expect(await get(/url\((.*?)\)/.exec(sheet)?.[1])).toContain('paperpaper')
    expect(readdirSync(join(root, 'dist/client/assets')).filter((file) => /^app\b/.test(file))).toEqual([])
  })

  test('links the one style sheet of cssCodeSplit: false', async () => {
    const { root, build, edit } = project()
    edit('vite.config.ts', 'plugins:', 'build: { cssCodeSplit: false }, plugins:')
    await build()
    const server = await serve(root, ['dist/server/index.js'], { HOST: '127.0.0.1', TIGHTWIRE_SECRET: SECRET })
    onTestFinished(server.stop)
    const { style } = await visit(server.url)
    await style('body', 'margin-top').toBe('3px')
    await style('#vue', 'margin-top').toBe('5px')
  })

  test('runs on plain node from any folder, under its base, with hashed files and preloads for the regions of the page', async () => {
    const { root } = project()
    await run(root, 'env', 'BASE=/shop/', process.execPath, VITE, 'build')
    const start = (env: Record<string, string>) =>
      serve(tmpdir(), [join(root, 'dist/server/index.js')], { HOST: '127.0.0.1', BASE: '/shop', ...env })
    await expect(start({})).rejects.toThrow('needs a secret')
    const server = await start({ TIGHTWIRE_SECRET: SECRET })
    onTestFinished(server.stop)
    const get = (path: string) => fetch(server.url + path)
    const html = await (await get('/shop/')).text()
    expect(html).toMatch(/React 0 0.*Vue 0 dark/s)
    expect(await (await get('/shop/plain')).text()).not.toMatch(/chat-app|line-chart/)

    const { page, text, style, requests, errors } = await visit(`${server.url}/shop/`)
    await page.click('h1')
    await text('#react').toBe('React 1 0')
    await text('#vue').toBe('Vue 1 dark')
    await page.click('#vue')
    await text('h1').toBe('Count 2')
    await style('#vue', 'margin-top').toBe('5px')
    await style('body', 'margin-top').toBe('3px')
    await page.waitForSelector('[data-script=one]')
    const fetched = requests.map((url) => new URL(url).pathname).filter((path) => path.startsWith('/shop/assets/'))
    const bodies = await Promise.all(fetched.map(async (path) => [path, await (await get(path)).text()] as const))
    // Whatever holds a region or a framework was named by the page, so nothing waited for another file to ask for it.
    const late = bodies.filter(([path]) => !html.includes(path)).map(([, body]) => body)
    expect(late.filter((body) => /React |Vue |__vue|react\./.test(body))).toEqual([])
    expect(bodies.join()).toMatch(/Vue /)
    expect(bodies.join()).not.toContain('unused revenue')
    expect((await get(fetched[0]!)).headers.get('cache-control')).toContain('immutable')
    expect(await (await get('/shop/read%20me.txt')).text()).toBe('public text')
    for (const path of ['/shop/..%2Fserver/app.js', '/shop/%', '/shop/constructor'])
      expect((await get(path)).status).toBeGreaterThanOrEqual(400)
    expect(readdirSync(join(root, 'dist/server'))).toContain('app.js')

    await page.goto(`${server.url}/shop/plain`)
    await started(page)
    expect(
      await page.evaluate(() =>
        window.Tightwire.first()!
          .$call('fail')
          .catch((error: Error) => error.message),
      ),
    ).not.toContain('private')
    await expect.poll(() => errors).toEqual([expect.stringContaining('Something went wrong')])
    errors.length = 0
    server.child.kill('SIGTERM')
    expect(await server.exited).toEqual([0, null])
  })

  test.each([
    ['a component', `import { Home } from '../components/Home'; export default () => Home.name`, '../components/Home'],
    ['tightwire', `import { html } from 'tightwire'; export default () => html`, 'tightwire'],
    ['a .server file', `export default () => import('../keys.server')`, '../keys.server'],
    ['a module of Node', `import { readFileSync } from 'node:fs'; export default () => readFileSync`, 'node:fs'],
  ])('fails if browser code imports %s', async (_, source, name) => {
    const { build } = project({ 'src/regions/Leak.tsx': source, 'src/keys.server.ts': 'export const key = 1' })
    await expect(build()).rejects.toThrow(`src/regions/Leak.tsx runs in the browser, but imports "${name}"`)
  })

  test('fails if two regions would have one name, or an entry is missing', async () => {
    const { build, root } = project({ 'src/regions/AdminRevenue.tsx': 'export default () => null' })
    await expect(build()).rejects.toThrow('would both be the region "admin-revenue"')
    rmSync(join(root, 'src/client.ts'))
    await expect(build()).rejects.toThrow('There is no src/client.ts')
  })
})
