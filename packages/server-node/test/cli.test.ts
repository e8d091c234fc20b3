import { execFile } from 'node:child_process'
import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { dirname, join, relative, resolve } from 'node:path'
import { pathToFileURL } from 'node:url'
import { describe, expect, test } from 'vitest'
import { scratch, startS3 } from '../../../test/support/s3'

const own = JSON.parse(readFileSync('package.json', 'utf8'))
const tsx = pathToFileURL(createRequire(import.meta.url).resolve('tsx')).href
const entry = resolve('packages/server-node/src/cli/index.ts')
const MANIFEST = '{ "type": "module", "dependencies": { "tightwire": "1", "react": "19", "vue": "3" } }'
const APP = "import { createApp } from 'tightwire'\n\nconst app = createApp({})\n\nexport default app\n"

function project(files: Record<string, string> = { 'package.json': MANIFEST }, env: Record<string, string> = {}) {
  const root = scratch()
  const write = (path: string, text: string) => {
    mkdirSync(dirname(join(root, path)), { recursive: true })
    writeFileSync(join(root, path), text)
  }
  for (const [path, text] of Object.entries(files)) write(path, text)
  const read = (path: string) => readFileSync(join(root, path), 'utf8')
  const list = (folder: string): string[] =>
    readdirSync(folder, { withFileTypes: true }).flatMap((each) =>
      each.isDirectory() ? list(join(folder, each.name)) : each.isFile() ? relative(root, join(folder, each.name)) : [],
    )
  const all = () => Object.fromEntries(list(root).map((path) => [path, read(path)]))
  const spawn = (line: string) =>
    new Promise<{ failed: boolean; stdout: string; stderr: string }>((done) => {
      const options = { cwd: root, env: { ...process.env, TSX_TSCONFIG_PATH: resolve('tsconfig.json'), ...env } }
      execFile(process.execPath, ['--import', tsx, entry, ...line.split(' ')], options, (error, stdout, stderr) =>
        done({ failed: !!error, stdout, stderr }),
      )
    })
  async function run(line: string) {
    const { failed, stdout, stderr } = await spawn(line)
    expect(failed, stderr).toBe(false)
    return stdout
  }
  async function refuses(line: string, message: string) {
    const before = all()
    const { failed, stderr } = await spawn(line)
    expect(stderr).toContain(message)
    expect(stderr).not.toMatch(/^\s+at /m)
    expect(failed).toBe(true)
    expect(all()).toEqual(before)
  }
  return { root, write, read, all, run, refuses }
}

test('it explains itself, and refuses what it does not know', async () => {
  const { run, refuses } = project({})
  expect(await run('--help')).toMatch(/init.*make.*make:form.*convert.*key.*s3:cleanup/s)
  expect(await run('make --help')).toContain('--widget')
  expect(await run('--version')).toBe(`${own.version}\n`)
  await refuses('bake', 'no command "bake"')
  await refuses('init --svelte', "Unknown option '--svelte'")
  await refuses('make', 'needs a <Name>')
  await refuses('make One Two', 'Unexpected argument "Two"')
})

test('key prints a new secret each time', async () => {
  const { run } = project({})
  const first = await run('key')
  expect(first).toMatch(/^[\w-]{43}\n$/)
  expect(await run('key')).not.toBe(first)
})

describe('init', () => {
  test('makes a project that depends on this copy, and changes nothing the second time', async () => {
    const { root, run, read, all } = project({})
    await run('init My_Shop --react --vue --alpine --no-install')
    const { name, dependencies, devDependencies, scripts } = JSON.parse(read('My_Shop/package.json'))
    expect([name, scripts.check, devDependencies.vite]).toEqual(['my-shop', 'vue-tsc', own.devDependencies.vite])
    expect(Object.keys(dependencies)).toEqual(['alpinejs', 'react', 'react-dom', 'tightwire', 'vue', 'zod'])
    expect(existsSync(join(root, 'My_Shop', /^file:(vendor\/.*\.tgz)$/.exec(dependencies.tightwire)![1]!))).toBe(true)
    expect(read('My_Shop/vite.config.ts')).toContain('[react(), vue(), tightwire()]')
    expect(read('My_Shop/.gitignore').split('\n')).toContain('/storage')
    const before = all()
    expect(await run('init My_Shop --react --vue --alpine --no-install')).not.toContain('by hand')
    expect(all()).toEqual(before)
  })

  test("keeps a project's files, values and layout, and says what to add", async () => {
    const kept = { 'vite.config.js': 'module.exports = {}', 'src/app.ts': '// mine', 'tsconfig.json': '{}' }
    const manifest = { scripts: { test: 'jest' }, dependencies: { zod: '4.1.0' }, devDependencies: { tightwire: '1' } }
    const text = JSON.stringify(manifest, null, '\t').replaceAll('\n', '\r\n')
    const { run, read, all } = project({ ...kept, 'package.json': text })
    expect(await run('init --no-install')).toMatch(
      /type=module.*vitest run.*tightwire\/virtual.*tightwire\/vite.*createApp/s,
    )
    expect(all()).toMatchObject(kept)
    expect(Object.keys(all()).join()).not.toMatch(/vendor|vite\.config\.ts/)
    expect(JSON.parse(read('package.json'))).toMatchObject(manifest)
    expect(read('package.json')).toMatch(/^\{\r\n\t"scripts": \{\r\n\t\t"test": "jest",.*\}$/s)
    expect(read('package.json')).not.toContain('"module"')
  })

  test('writes nothing if it cannot write everything', async () => {
    await project({ 'package.json': '{ oops' }).refuses('init --no-install', 'not valid JSON')
    await project({ 'package.json': MANIFEST, src: '' }).refuses('init --no-install', 'is not a folder')
    await project({ app: '' }).refuses('init app --no-install', 'app is not a folder')
  })
})

describe('make', () => {
  test('writes a nested component, its region and its test, and overwrites only with --force', async () => {
    const { run, refuses, read, write } = project()
    write('src/regions/Admin/SalesChart.vue', 'mine')
    await refuses('make Admin/sales-chart --vue', '--force')
    await run('make Admin/sales-chart --vue --force')
    expect(read('src/components/Admin/SalesChart.ts')).toMatch(
      /component\('admin-sales-chart'\).*region\('admin-sales-chart'\)/s,
    )
    expect(read('src/components/Admin/SalesChart.test.ts')).toContain('testComponent(SalesChart)')
    expect(read('src/regions/Admin/SalesChart.vue')).toContain(
      "type { SalesChart } from '../../components/Admin/SalesChart'",
    )
    await refuses('make AdminSalesChart --force', 'already has a component named "admin-sales-chart"')
    await refuses('make Admin/SalesChart --react --force', 'is already the region')
    await refuses('make Admin/SalesChart --folder --force', 'tightwire convert Admin/SalesChart')
  })

  test('adds pages to the app, once each, or prints the lines', async () => {
    const { run, read, write } = project({ 'package.json': MANIFEST, 'src/app.ts': APP })
    await run('make Report --page')
    await run('make Admin/Report --page --folder --widget --react')
    await run('make Report --page --force')
    expect(read('src/components/Admin/Report/Report.ts')).toContain(".region('admin-report', { ssr: true })")
    expect(read('src/app.ts')).toBe(`import { createApp } from 'tightwire'
import { Report } from './components/Report'
import { Report as AdminReport } from './components/Admin/Report/Report'

const app = createApp({})
app.page('/report', Report, { title: 'Report' })
app.page('/admin/report', AdminReport, { title: 'Report' })

export default app
`)
    write('src/app.ts', '// mine')
    expect(await run('make About --page')).toContain("app.page('/about', About, { title: 'About' })")
    expect(read('src/app.ts')).toBe('// mine')
  })

  test.each(['../Out', '/Out', 'A/../../Out', '2Fast', 'A//B', "It's", 'Name.ts'])('refuses the name %s', (name) =>
    project().refuses(`make ${name}`, 'not a valid name'),
  )

  test('refuses options that cannot work, and does not write through a link', async () => {
    const { root, refuses, write } = project({ 'package.json': '{}', 'mine.txt': 'mine' })
    await refuses('make A --widget', '--widget needs')
    await refuses('make A --react --vue', 'not both')
    await refuses('make A --vue', 'tightwire init --vue')
    write('src/components/.keep', '')
    symlinkSync(join(root, 'mine.txt'), join(root, 'src/components/A.test.ts'))
    await refuses('make A --force', 'a link')
  })

  test('make:form writes a form and its test', async () => {
    const { run, refuses, read } = project()
    await run('make:form Blog/Post')
    expect(read('src/forms/Blog/PostForm.ts')).toContain('export const PostForm = form(')
    await refuses('make:form Blog/PostForm', 'src/forms/Blog/PostForm.test.ts')
  })
})

describe('convert', () => {
  function withCompiler(files: Record<string, string>) {
    const made = project({ 'package.json': MANIFEST, ...files })
    mkdirSync(join(made.root, 'node_modules'))
    symlinkSync(resolve('node_modules/typescript'), join(made.root, 'node_modules/typescript'), 'junction')
    return made
  }
  const CARD = `import { component } from 'tightwire'
import { style } from '../theme.js' // a name that is taken

/** A card. */
export const Card = component('card')
  // Its look.
  .style(\`
    /* \\\`quoted\\\` \\\${not} code */
    p::before { content: "\\\\201C"; }
  \`)
  .style(\`b { color: \${style.color} }\`)
  .script(({ el }) => {
    // In the browser.
    import(el.id)
    el.title = \`two
      lines\`
  }) // The end.
`

  test.each(['\n', '\r\n'])('goes to a folder and back with nothing lost, with %j line ends', async (end) => {
    const { root, run, read, all } = withCompiler({
      'tsconfig.json': '{ "compilerOptions": { "paths": { "@/*": ["./src/*"] } } }',
      'src/components/Card.ts': CARD.replaceAll('\n', end),
      'src/components/Card.test.ts': "import { Card } from './Card'\nvi.mock('../theme')\n",
      'src/app.ts': 'export * from "./components/Card.js"\nimport("@/components/Card")\n"./components/Card"\n',
      'src/regions/Card.vue': `<script setup lang="ts">import type { Card } from '../components/Card'</script>`,
    })
    const before = all()
    expect(await run('convert Card')).toContain('not plain text stays')
    expect(read('src/components/Card/Card.css')).toBe(
      `/* \`quoted\` \${not} code */${end}p::before { content: "\\201C"; }${end}`,
    )
    expect(read('src/components/Card/Card.script.ts')).toContain(`${end}  el.title = \`two${end}      lines\``)
    expect(read('src/components/Card/Card.ts')).toMatch(/'\.\.\/\.\.\/theme\.js'.*style2 from '\.\/Card\.css\?raw'/s)
    expect(read('src/components/Card/Card.test.ts')).toBe("import { Card } from './Card'\nvi.mock('../../theme')\n")
    expect(read('src/app.ts')).toBe(
      'export * from "./components/Card/Card.js"\nimport("@/components/Card/Card")\n"./components/Card"\n',
    )
    expect(read('src/regions/Card.vue')).toContain("'../components/Card/Card'")
    await run('convert Card')
    expect(all()).toEqual(before)
    expect(existsSync(join(root, 'src/components/Card'))).toBe(false)
  })

  test("puts the script last, and keeps the script file's comments and the folder's other files", async () => {
    const { run, read, write } = withCompiler({
      'src/components/A.ts':
        "import 'x'\nexport const A = component('a') // a\n  .script(() => {}) // b\n  .render(view) // c\n",
      'src/components/A/B.ts': "import { A } from '../A'",
    })
    await run('convert A')
    expect(read('src/components/A/A.ts')).toContain("('a') // a\n  .render(view) // c\n  .script(script) // b\n")
    expect(read('src/components/A/B.ts')).toBe("import { A } from './A'")
    write('src/components/A/A.script.ts', `// Why.\n${read('src/components/A/A.script.ts')}`)
    write('src/index.ts', "import './components/A'")
    await run('convert A')
    expect(read('src/index.ts')).toBe("import './components/A/index'")
    expect(read('src/components/A.ts')).toContain('// c\n  // Why.\n  .script(() => {}) // b\n')
    expect(read('src/components/A/B.ts')).toBe("import { A } from '../A'")
  })

  const folder = {
    'src/components/A/A.ts': `import style from './A.css?raw'
import { script } from './A.script'
export const A = component('a').style(style).script(script)`,
    'src/components/A/A.css': 'p {}',
    'src/components/A/A.script.ts': 'export const script = () => {}',
  }
  test.each([
    ['Both', { ...folder, 'src/components/A.ts': '' }],
    ['exist already', { ...folder, 'src/components/A/A.test.ts': '', 'src/components/A.test.ts': '' }],
    ['src/b.ts imports', { ...folder, 'src/b.ts': "import './components/A/A.css'" }],
    ['must hold only', { ...folder, 'src/components/A/A.script.ts': 'const a = 1\nexport const script = () => a' }],
    ['uses "A"', { ...folder, 'src/components/A/A.script.ts': 'export const script = () => A' }],
    ['does not parse', { 'src/components/A.ts': 'export const A = component(' }],
    ['works out a path', { 'src/components/A.ts': "export const A = component('a').style(read(import.meta.dirname))" }],
    ['There is no', {}],
  ])('refuses, and changes nothing: %s', (message, files) => withCompiler(files).refuses('convert A', message))
})

test("s3:cleanup adds its rule once, and keeps the bucket's other rules", async () => {
  const { endpoint, state, options } = await startS3()
  state.lifecycle =
    '<LifecycleConfiguration><Rule><ID>logs</ID><Status>Enabled</Status><Filter><Prefix>logs/</Prefix></Filter><Expiration><Days>90</Days></Expiration></Rule></LifecycleConfiguration>'
  const { accessKeyId, secretAccessKey } = options.credentials
  const env = { AWS_ACCESS_KEY_ID: accessKeyId, AWS_SECRET_ACCESS_KEY: secretAccessKey, AWS_PROFILE: '' }
  const { run, refuses } = project({}, { ...env, AWS_EC2_METADATA_DISABLED: 'true' })
  const line = `s3:cleanup --region us-east-1 --endpoint ${endpoint} --path-style --prefix tmp`
  await run(`${line} --bucket shop`)
  await run(`${line} --bucket shop`)
  expect(state.lifecycle.match(/(?<=<ID>)[^<]+/g)).toEqual(['logs', 'tightwire-cleanup-tmp/'])
  expect(state.lifecycle).toContain('<Days>90</Days>')
  await refuses(line, 'needs --bucket')
  state.before = (_, response) =>
    response.writeHead(403).end('<Error><Code>AccessDenied</Code><Message>Denied</Message></Error>')
  await refuses(`${line} --bucket shop`, 'Could not add the rule to the bucket "shop": Denied')
})
