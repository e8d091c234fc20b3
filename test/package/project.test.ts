import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest'
import { newPage } from '../support/browser'
import { pack, run, serve, VITE_DEV } from '../support/process'

const scratch = mkdtempSync(join(tmpdir(), 'tightwire-project-'))
const project = join(scratch, 'my app')
const tightwire = (...args: string[]) => run(project, join(project, 'node_modules/.bin/tightwire'), ...args)
afterAll(() => rmSync(scratch, { recursive: true, force: true }))

beforeAll(async () => {
  writeFileSync(join(scratch, 'package.json'), '{}')
  await run(scratch, 'npm', 'install', '--prefer-offline', await pack(scratch))
  await run(
    scratch,
    join(scratch, 'node_modules/.bin/tightwire'),
    'init',
    'my app',
    '--react',
    '--vue',
    '--alpine',
    '--no-install',
  )
  // The project must stand without the copy that made it.
  rmSync(join(scratch, 'node_modules'), { recursive: true })
  await run(project, 'npm', 'install', '--prefer-offline')
  await tightwire('make', 'Board', '--react', '--page', '--folder')
  await tightwire('make', 'Admin/Revenue', '--vue', '--page', '--widget')
  await tightwire('make:form', 'Post')
  await tightwire('convert', 'Home')
})

async function browse(url: string) {
  const { page } = await newPage({ baseURL: url })
  page.setDefaultTimeout(60_000)
  const button = (name: string) => page.getByRole('button', { name, exact: true })
  /** Clicks a button once its framework has taken it over, and waits for the text that follows. */
  async function press(name: string, next: string) {
    await page.waitForFunction(
      (el) =>
        el!.hasAttribute('wire:click')
          ? window.Tightwire?.all().length
          : Object.getOwnPropertyNames(el).some((key) => key.startsWith('__reactProps')) ||
            (el!.closest('[wire\\:region]') as any)?.__vue_app__,
      await button(name).elementHandle(),
    )
    await button(name).click()
    await button(next).waitFor()
  }
  return { page, button, press }
}

test('what init and make write passes its own type check and tests', async () => {
  await run(project, 'npm', 'run', 'check')
  expect(await run(project, 'env', 'NO_COLOR=1', 'npm', 'test')).toMatch(/Test Files +4 passed/)
})

test('in development, an edit to a server component keeps its state', async () => {
  const server = await serve(project, ['node_modules/vite/bin/vite.js', ...VITE_DEV])
  onTestFinished(server.stop)
  const { page, button, press } = await browse(server.url)
  await page.goto('/board')
  await press('Clicked 0 times', 'React: 1')
  await press('React: 1', 'Clicked 2 times')
  await page.evaluate(() => Object.assign(window, { isSamePage: true }))
  const file = join(project, 'src/components/Board/Board.ts')
  writeFileSync(file, readFileSync(file, 'utf8').replace('Clicked', 'Pressed'))
  await button('Pressed 2 times').waitFor()
  await press('React: 2', 'Pressed 3 times')
  expect(await page.evaluate(() => 'isSamePage' in window)).toBe(true)
})

test('the build runs without the development dependencies, with React, Vue and Alpine', async () => {
  await run(project, 'npm', 'run', 'build')
  const secret = (await tightwire('key')).trim()
  await run(project, 'npm', 'prune', '--omit=dev', '--prefer-offline')
  const server = await serve(project, ['dist/server/index.js'], { HOST: '127.0.0.1', TIGHTWIRE_SECRET: secret })
  onTestFinished(server.stop)
  const { page, press } = await browse(server.url)
  await page.goto('/')
  await press('React: 0', 'Vue: 1')
  await press('Vue: 1', 'Alpine: 2')
  expect(await (await page.goto('/admin/revenue'))!.text()).toContain('Vue: 0')
  await press('Vue: 0', 'Vue: 1')
})
