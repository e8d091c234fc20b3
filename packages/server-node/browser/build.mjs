// Builds the browser files that the server hands out, into one module, so that they survive an app's own bundling.
import { createHash } from 'node:crypto'
import { mkdirSync, writeFileSync } from 'node:fs'
import { fileURLToPath } from 'node:url'
import { rolldown } from 'rolldown'

const here = (path) => fileURLToPath(new URL(path, import.meta.url))
const NOTICE =
  '/*! Tightwire (MIT). Includes morphdom (MIT, Patrick Steele-Idem) and Sortable (MIT, its contributors). */'

/** What must be hidden from the first paint until the script takes over. CSS has no way to match an attribute's prefix. */
function styles() {
  const displays = ['', '.inline', '.block', '.table', '.flex', '.grid', '.inline-flex', '.list-item']
  const delays = ['', '.shortest', '.shorter', '.short', '.default', '.long', '.longer', '.longest', '.none']
  const names = displays.flatMap((display) => [
    ...['loading', 'dirty', 'offline'].map((name) => name + display),
    ...delays.flatMap((delay) => [`loading.delay${delay}${display}`, `loading${display}.delay${delay}`]),
  ])
  const selectors = [...new Set(names)].map((name) => `[wire\\:${name.replaceAll('.', '\\.')}]`)
  return `${selectors}{display:none}[wire\\:cloak]{display:none!important}
:where(.tightwire-pages ul){display:flex;flex-wrap:wrap;gap:.75em;margin:0;padding:0;list-style:none}
:where(.tightwire-pages [aria-current]){font-weight:700}\n`
}

const files = {}
const entries = {}

for (const name of ['script', 'alpine', 'alpine-wait']) {
  const bundle = await rolldown({ input: here(`./${name}.ts`), platform: 'browser', transform: { target: 'es2022' } })
  const { output } = await bundle.generate({
    minify: true,
    comments: false,
    entryFileNames: 'tightwire-[hash].js',
    chunkFileNames: '[name]-[hash].js',
    postBanner: (chunk) => (chunk.isEntry && name !== 'alpine-wait' ? NOTICE : ''),
  })
  for (const chunk of output) files[chunk.fileName] = chunk.code
  entries[name] = output.find((chunk) => chunk.isEntry).fileName
}

const css = styles()
entries.styles = `tightwire-${createHash('sha256').update(css).digest('hex').slice(0, 8)}.css`
files[entries.styles] = css

mkdirSync(here('../dist'), { recursive: true })
writeFileSync(
  here('../dist/browser-files.js'),
  `export const files = ${JSON.stringify(files)}\nexport const entries = ${JSON.stringify(entries)}\n`,
)
