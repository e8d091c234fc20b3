// Sizes, which do not vary from run to run. test/budgets.test.ts holds them to their limits.
import { gzipSync } from 'node:zlib'
import { createApp } from 'tightwire'
import { BigForm, commitBody, heldItems, post, SECRET, snapshotIn, table, tableByHand } from './fixtures.mjs'

/** The bytes of the first reply after a page load, before compression. */
export async function replySizes() {
  const { definition, lists } = table(1000)
  const app = createApp({ secret: SECRET, dev: false })
  const sizeOf = async (each, parts) => {
    const response = await post(app, commitBody(snapshotIn(await app.mount(each)), parts))
    if (!response.ok) throw new Error(await response.text())
    return (await response.arrayBuffer()).byteLength
  }
  const sizes = { 'select a row': await sizeOf(definition, { calls: [{ name: 'select', args: [500] }] }) }
  for (const change of ['insert', 'remove', 'move'])
    sizes[`${change} a row`] = await sizeOf(definition, { updates: [[['change'], change]] })
  sizes['1 field of 50'] = await sizeOf(BigForm, { updates: [[['field25'], 'x']] })
  sizes['1 of 1,000 items in state'] = await sizeOf(heldItems(1000), {
    updates: [[['items', '500', 'label'], 'changed']],
  })
  const page = await app.page('/', definition).fetch(new Request('http://localhost/'))
  return { sizes, page: (await page.text()).length, plain: tableByHand(lists.none, 0).length }
}

const gzipped = (text) => gzipSync(text, { level: 9 }).length

/** The gzipped bytes of the prebuilt script, and of the files that it fetches on demand. */
export async function scriptSizes() {
  const app = createApp({ secret: SECRET })
  const read = async (path) => (await app.fetch(new Request(`http://localhost${path}`))).text()
  const script = await read(/src="([^"]+)"/.exec(app.scripts())[1])
  const sizes = { script: gzipped(script) }
  for (const [, file, name] of script.matchAll(/import\(.\.\/((\w+)-[\w-]{8}\.js)/g))
    sizes[name] = gzipped(await read(`/_tightwire/${file}`))
  return sizes
}

/** What a bridge adds to a bundle that has `start()`, without its framework. */
export async function bridgeSizes() {
  const { build } = await import('esbuild')
  const sizeOf = async (more) => {
    const stdin = { contents: `export { start } from 'tightwire/dom'; ${more}`, resolveDir: import.meta.dirname }
    const { outputFiles } = await build({
      stdin,
      bundle: true,
      minify: true,
      write: false,
      format: 'esm',
      external: ['react', 'react-dom', 'vue', 'sortablejs'],
    })
    return gzipped(outputFiles[0].text)
  }
  const base = await sizeOf('')
  const sizes = {}
  for (const name of ['react', 'vue', 'alpine'])
    sizes[name] = (await sizeOf(`export * from 'tightwire/${name}'`)) - base
  return sizes
}
