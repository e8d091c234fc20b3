import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join, resolve } from 'node:path'
import { afterAll, expect, onTestFinished, test } from 'vitest'
import { newPage, started } from '../support/browser'
import { pack, run, serve } from '../support/process'

const root = resolve('.')
const scratch = mkdtempSync(join(tmpdir(), 'tightwire-package-'))
afterAll(() => rmSync(scratch, { recursive: true, force: true }))

async function projectWith(name: string, source: string, ...more: string[]) {
  const project = join(scratch, name)
  mkdirSync(project)
  writeFileSync(join(project, 'package.json'), '{ "type": "module" }')
  await run(project, 'npm', 'install', '--prefer-offline', source, 'zod', ...more)
  return project
}

/** Runs the README's first program, as a newcomer would. */
async function expectCounterToWork(project: string) {
  const program = /```ts\n(.*?)```/s.exec(readFileSync('README.md', 'utf8'))![1]!
  const onFreePort = program.replace(
    /await app\.listen\(3000(.*)\nconsole\.log.*/,
    "const server = await app.listen(0$1\nconsole.log('http://127.0.0.1:' + server.address().port)",
  )
  writeFileSync(join(project, 'app.js'), onFreePort)
  const server = await serve(project, ['app.js'])
  onTestFinished(server.stop)
  const { page } = await newPage()
  await page.goto(server.url)
  await started(page)
  await page.click('button')
  await expect.poll(() => page.textContent('button')).toMatch(/\b1\b/)
}

test('the tarball runs a counter in an empty project, with neither React nor Vue, and its types work', async () => {
  const project = await projectWith('tarball', await pack(scratch), '@types/node@20')
  expect(
    ['react', 'vue', 'alpinejs', '@faker-js', '@tightwire'].filter((name) =>
      existsSync(join(project, 'node_modules', name)),
    ),
  ).toEqual([])
  await expectCounterToWork(project)

  writeFileSync(
    join(project, 'check.ts'),
    `import { component, createApp, html } from 'tightwire'
    import { testComponent } from 'tightwire/testing'
    declare module 'tightwire' { interface Register { context: { user: string } } }
    const Hello = component('hello').action('who', ({ context }) => context.user).render(() => html\`<p></p>\`)
    createApp({ context: () => ({ user: 'Ann' }), identify: ({ user }) => user })
    // @ts-expect-error the context lacks a user
    createApp({ context: () => ({}) })
    export const name: string | undefined = await (await testComponent(Hello, { context: { user: 'Ann' } })).call('who')`,
  )
  const flags = '--noEmit --strict --module nodenext --target es2022 --types node'.split(' ')
  await run(project, process.execPath, join(root, 'node_modules/typescript/bin/tsc'), ...flags, 'check.ts')
})

test('it installs from a git URL', async () => {
  const repository = join(scratch, 'repository')
  for (const file of (await run(root, 'git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard')).split(
    '\0',
  )) {
    if (file && existsSync(file)) cpSync(file, join(repository, file))
  }
  await run(repository, 'git', 'init', '-q')
  await run(repository, 'git', 'add', '.')
  await run(repository, 'git', '-c', 'user.name=Test', '-c', 'user.email=test@example.com', 'commit', '-qm', 'Test')
  await expectCounterToWork(await projectWith('git', `git+file://${repository}`))
})
