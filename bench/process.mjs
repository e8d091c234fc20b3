// Time and memory inside one process.
import { component, createApp, html } from 'tightwire'
import {
  commitBody,
  escapeText,
  heldItems,
  Leaf,
  makeRows,
  parentOf,
  post,
  SECRET,
  snapshotIn,
  table,
} from './fixtures.mjs'
import { heapUsed, interleave, timed } from './measure.mjs'

/** Both sides end with their text in one piece, as it must be to be sent. */
export async function partials() {
  const rows = makeRows(25_000)
  const partial = ({ id, label }) => html`<li class="item" data-id="${id}"><b>${label}</b></li>`
  const byHand = ({ id, label }) => `<li class="item" data-id="${escapeText(`${id}`)}"><b>${escapeText(label)}</b></li>`
  const List = component('list').render(() => html`<ul>${rows.map(partial)}</ul>`)
  const app = createApp({ secret: SECRET })
  const concatenate = () => {
    let text = '<ul>'
    for (const row of rows) text += byHand(row)
    return `${text}</ul>`
  }
  return interleave(
    21,
    timed(async () => Buffer.from(await app.mount(List)), 3),
    timed(() => Buffer.from(concatenate()), 3),
  )
}

/** A mount and a commit at two sizes: their time, and the memory that the page, the reply and the cache hold. */
export async function scaling() {
  const kinds = { rows: (count) => table(count).definition, children: parentOf, state: heldItems }
  const results = {}
  for (const [name, define] of Object.entries(kinds)) {
    const sizes = name === 'children' ? [100, 1000] : [1000, 10_000]
    const runs = sizes.map((count) => {
      const definition = define(count)
      return async (app) => {
        const page = await app.mount(definition)
        const response = await post(app, commitBody(snapshotIn(page), { calls: [{ name: '$refresh', args: [] }] }))
        if (!response.ok) throw new Error(await response.text())
        return [page, await response.text()]
      }
    })
    const newApp = () => createApp({ secret: SECRET, components: [Leaf] })
    const time = await interleave(
      9,
      ...runs.map((run, i) => () => {
        const app = newApp()
        return timed(() => run(app), i ? 2 : 20)()
      }),
    )
    const memory = await interleave(
      3,
      ...runs.map((run) => async () => {
        const app = newApp()
        await run(app)
        const [before, held] = [heapUsed(), []]
        for (let i = 0; i < 5; i++) held.push(await run(app))
        held.app = app
        return (heapUsed() - before) / held.length
      }),
    )
    results[name] = { time: time[1] / time[0], memory: memory[1] / memory[0] }
  }
  return results
}

export async function abandonedPages(bound) {
  const { definition } = table(1000)
  const app = createApp({ secret: SECRET, renderCache: bound })
  await app.mount(definition)
  const before = heapUsed()
  for (let i = 0; i < 10_000; i++) await app.mount(definition)
  const growth = heapUsed() - before
  await app.mount(definition)
  return growth
}
