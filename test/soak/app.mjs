// One process of the app under soak.
import { setTimeout as sleep } from 'node:timers/promises'
import { component, createApp, field, html } from 'tightwire'
import { redis } from 'tightwire/redis'
import { z } from 'zod'

const [port, url] = process.argv.slice(2)
const { store, bus, close } = redis({ url, timeout: 10_000 })

const Account = component('account')
  .state({ text: field(z.string(), ''), theme: field(z.number(), 0, { session: true }) })
  .action(
    'pay',
    [z.string()],
    async (_, id) => {
      await sleep(20)
      return store.increment(`paid:${id}`, 1, 3600)
    },
    { once: true },
  )
  .render(
    ({ state }) =>
      html`<ul>${Array.from({ length: 40 }, (_, i) => html`<li wire:key="${i}">${i ? i : state.text}</li>`)}</ul>`,
  )

// Round robin leaves renders behind that only the cache's bound removes. A small cache is full before memory is measured.
const renderCache = 1024 * 1024
const app = createApp({ secret: 'a-secret-for-the-soak-and-for-nothing-else', dev: false, store, bus, renderCache })
app.page('/', Account)
await app.listen(Number(port), '127.0.0.1')
process.on('message', () => {
  gc()
  process.send(process.memoryUsage().heapUsed)
})
process.on('SIGTERM', async () => {
  await app.close()
  await close()
  process.exit()
})
process.send('ready')
