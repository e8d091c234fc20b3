// The time in Chromium from a reply's arrival to the updated DOM. Layout and paint are the same for all, and are left out.
import { createServer } from 'node:http'
import { build } from 'esbuild'
import { createApp } from 'tightwire'
import { launchChromium } from '../scripts/programs.mjs'
import { SECRET, table, tableByHand } from './fixtures.mjs'
import { interleave } from './measure.mjs'

const BASELINES = `import Alpine from 'alpinejs'; import morph from '@alpinejs/morph'; import morphdom from 'morphdom'
  window.Alpine = Alpine; Alpine.plugin(morph)
  const key = (el) => el.getAttribute?.('wire:key') ?? undefined
  window.morphs = { alpine: (el, html) => Alpine.morph(el, html, { key }), morphdom: (el, html) => morphdom(el, html, { getNodeKey: key }) }`

export async function applying() {
  const { definition, lists } = table(1000)
  const app = createApp({ secret: SECRET }).page('/', definition)
  const server = createServer(app.node).listen(0, '127.0.0.1')
  const browser = await launchChromium()
  try {
    const [ours, theirs] = [await browser.newPage(), await browser.newPage()]
    await ours.goto(`http://127.0.0.1:${server.address().port}/`)
    await theirs.setContent(tableByHand(lists.none, 0))
    const { outputFiles } = await build({
      stdin: { contents: BASELINES, resolveDir: import.meta.dirname },
      bundle: true,
      minify: true,
      write: false,
    })
    await theirs.addScriptTag({ content: outputFiles[0].text })

    const tightwire = (path, value) =>
      ours.evaluate(
        async ([name, next]) => {
          await new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve, 50)))
          let [arrived, shown] = [0, 0]
          // The clock starts when the body has been read, so it covers parsing the JSON.
          Response.prototype.json = async function () {
            const text = await this.text()
            arrived = performance.now()
            return JSON.parse(text)
          }
          const remove = Tightwire.interceptMessage(({ onFinish }) =>
            onFinish(() => {
              shown = performance.now()
            }),
          )
          await Tightwire.first().$set(name, next)
          remove()
          return shown - arrived
        },
        [path, value],
      )
    const baseline = (name, markup) =>
      theirs.evaluate(
        async ([morph, html]) => {
          await new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve, 50)))
          const start = performance.now()
          morphs[morph](document.body.firstElementChild, html)
          return performance.now() - start
        },
        [name, markup],
      )
    const expectSame = async () => {
      const [a, b] = await Promise.all([ours, theirs].map((page) => page.innerHTML('table')))
      if (a !== b) throw new Error('The two pages differ.')
    }

    let row = 0
    const select = await interleave(
      21,
      () => {
        row = (row + 377) % 1000
        return tightwire('selected', row)
      },
      () => baseline('alpine', tableByHand(lists.none, row)),
    )
    await expectSame()
    let list = 'none'
    const flip = () => {
      list = list === 'none' ? 'replace' : 'none'
      return list
    }
    const replace = await interleave(
      61,
      () => tightwire('change', flip()),
      () => baseline('morphdom', tableByHand(lists[list], row)),
    )
    await expectSame()
    return { select, replace }
  } finally {
    await browser.close()
    server.close()
  }
}
