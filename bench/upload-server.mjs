// Takes one large upload, and reports its own memory.
import { createHash } from 'node:crypto'
import { component, createApp, disk, field, html, upload } from 'tightwire'
import { SECRET } from './fixtures.mjs'

const Receiver = component('receiver')
  .state({ file: field(upload({ maxSize: '2 GB' }).nullable(), null) })
  .action('digest', async ({ state }) => {
    const hash = createHash('sha256')
    for await (const chunk of state.file.stream()) hash.update(chunk)
    return hash.digest('hex')
  })
  .action('peakMemory', () => process.resourceUsage().maxRSS * 1024)
  .render(() => html`<p></p>`)

const server = await createApp({ secret: SECRET, uploads: { storage: disk({ root: process.argv[2] }) } })
  .page('/', Receiver)
  .listen(0, '127.0.0.1')
process.send(server.address().port)
