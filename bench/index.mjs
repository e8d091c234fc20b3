// `npm run bench`, or `npm run bench -- http browser` for some parts. It measures the built package, in production mode.
import { cpus } from 'node:os'

process.env.NODE_ENV = 'production'

const figure = (value) =>
  value.toLocaleString('en', value < 100 ? { maximumSignificantDigits: 3 } : { maximumFractionDigits: 0 })
const megabytes = (bytes) => `${figure(bytes / 1024 / 1024)} MiB`
const row = (work, measured, target, isMet) =>
  console.log(`| ${work} | ${measured} | ${target} | ${isMet ? 'met' : '**missed**'} |`)

function versus(work, [ours, baseline], unit, name, bound, limit) {
  const ratio = ours / baseline
  row(
    work,
    `${figure(ours)}${unit}; ${name} ${figure(baseline)}${unit}; ratio ${figure(ratio)}`,
    `${bound} ${limit}`,
    bound === 'at least' ? ratio >= limit : ratio <= limit,
  )
}

const parts = {
  async http() {
    const { counter, table } = await (await import('./http.mjs')).throughput()
    versus('Counter commits', counter, '/s', 'bare JSON echo', 'at least', 0.5)
    versus('Select 1 row of 1,000', table, '/s', 'hand-written full HTML', 'at least', 2)
  },
  async bytes() {
    const { replySizes, scriptSizes, bridgeSizes } = await import('./bytes.mjs')
    const { sizes, page, plain } = await replySizes()
    for (const [name, size] of Object.entries(sizes))
      row(`First reply: ${name}`, `${size} B`, 'at most 1,024 B', size <= 1024)
    versus('First page with the table', [page, plain], ' B', 'plain HTML', 'at most', 1.15)
    const { script, navigate, uploads, push } = await scriptSizes()
    const kilobytes = (work, size, limit) =>
      row(work, `${figure(size / 1024)} KB gzipped`, `at most ${limit} KB`, size <= limit * 1024)
    kilobytes('Script: directives and regions', script, 18)
    kilobytes('Script: with navigation, uploads and push', script + navigate + uploads + push, 30)
    for (const [name, size] of Object.entries(await bridgeSizes())) kilobytes(`Bridge: ${name}`, size, 1.5)
  },
  async browser() {
    const { select, replace } = await (await import('./browser.mjs')).applying()
    versus('Apply the one-row reply', select, ' ms', "Alpine's morph", 'at most', 0.1)
    versus('Replace all 1,000 rows', replace, ' ms', 'morphdom', 'at most', 1.2)
  },
  async partials() {
    versus(
      'Render 25,000 partials',
      await (await import('./process.mjs')).partials(),
      ' ms',
      'concatenation',
      'at most',
      1.5,
    )
  },
  async scaling() {
    for (const [name, { time, memory }] of Object.entries(await (await import('./process.mjs')).scaling())) {
      row(
        `10 times the ${name}`,
        `${figure(time)} times the time, ${figure(memory)} times the memory`,
        'at most 12',
        Math.max(time, memory) <= 12,
      )
    }
  },
  async memory() {
    const bound = 64 * 1024 * 1024
    const growth = await (await import('./process.mjs')).abandonedPages(bound)
    row(
      '10,000 abandoned pages with the table',
      `heap grows ${megabytes(growth)}`,
      `within ${megabytes(bound)}`,
      growth <= bound,
    )
  },
  async upload() {
    const { growth, seconds, matches } = await (await import('./upload.mjs')).gigabyte()
    row(
      'Upload 1 GiB',
      `peak memory grows ${megabytes(growth)}; ${figure(seconds)} s; SHA-256 ${matches ? 'matches' : 'differs'}`,
      'under 100 MB',
      matches && growth < 1e8,
    )
  },
}

const wanted = process.argv.slice(2)
console.log(
  `${cpus().length} cores of ${cpus()[0].model}, Node ${process.version}\n\n| Work | Measured | Target | |\n|---|---|---|---|`,
)
for (const [name, run] of Object.entries(parts)) if (!wanted.length || wanted.includes(name)) await run()
