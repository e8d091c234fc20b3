// Builds the examples' browser code, and serves them. PORT chooses the port.
import { readFileSync } from 'node:fs'
import { createServer } from 'node:http'
import type { AddressInfo } from 'node:net'
import { join } from 'node:path'
import sirv from 'sirv'
import { createApp, disk } from 'tightwire'
import { build, type Manifest } from 'vite'
import { Catalogue, Dropdown, Filters, ProductTable } from './catalogue/catalogue'
import { Contacts } from './contacts/contacts'
import { addDashboard } from './dashboard/pages'
import { tune } from './dashboard/tune'
import { Gallery } from './gallery/gallery'
import { Home } from './home'
import { createLayout } from './shared/layout'
import { Todos } from './todos/todos'
import viteConfig from './vite.config'

const dev = process.env.NODE_ENV !== 'production'
await build({ ...viteConfig, configFile: false })
const dist = join(import.meta.dirname, 'dist')
const manifest: Manifest = JSON.parse(readFileSync(join(dist, '.vite/manifest.json'), 'utf8'))
const { file, css = [] } = manifest['client.ts'] as Manifest[string]

const storage = join(import.meta.dirname, '../storage')
const layout = createLayout(css.map((name) => `/assets/${name}`))
const app = createApp({
  dev,
  secret: process.env.TIGHTWIRE_SECRET,
  components: [Dropdown, Filters, ProductTable],
  entry: `/assets/${file}`,
  layout,
  uploads: { storage: disk({ root: storage }) },
})
app.page('/', Home, { title: 'Examples' })
app.page('/todos', Todos, { title: 'Todos' })
app.page('/catalogue', Catalogue, { title: 'Catalogue' })
app.page('/contacts', Contacts, { title: 'Contacts' })
app.page('/contacts/:view', Contacts, { title: 'Contacts' })
app.page('/gallery', Gallery, { title: 'Gallery' })
addDashboard(app, layout)

const assets = sirv(dist, { maxAge: 31536000, immutable: true })
const photos = sirv(join(storage, 'public'), { dev: true })
const server = createServer((request, response) => {
  response.setHeader('content-security-policy', "default-src 'self'; img-src 'self' data: blob:")
  if (request.url === '/tune.wav') return response.setHeader('content-type', 'audio/wav').end(tune)
  if (request.url?.startsWith('/photos/')) return photos(request, response)
  if (!request.url?.startsWith('/assets/')) return app.node(request, response)
  request.url = request.url.slice('/assets'.length)
  assets(request, response)
})
server.on('listening', () =>
  console.log(`The examples are at http://127.0.0.1:${(server.address() as AddressInfo).port}`),
)
// If the usual port is taken, any free one will do.
server.once('error', (error) => (process.env.PORT ? Promise.reject(error) : server.listen(0, '127.0.0.1')))
server.listen(Number(process.env.PORT ?? 3000), '127.0.0.1')
