// The servers that the load generator is aimed at. Each is a process of its own.
import { createServer } from 'node:http'
import { createApp } from 'tightwire'
import { Counter, SECRET, table, tableByHand } from './fixtures.mjs'

const { definition, lists } = table(1000)

const byHand = (answer) => (request, response) => {
  const chunks = []
  request.on('data', (chunk) => chunks.push(chunk))
  request.on('end', () => {
    const body = JSON.stringify(answer(JSON.parse(Buffer.concat(chunks).toString())))
    response.writeHead(200, { 'content-type': 'application/json', 'content-length': Buffer.byteLength(body) }).end(body)
  })
}

const handlers = {
  tightwire: () => createApp({ secret: SECRET }).page('/counter', Counter).page('/table', definition).node,
  echo: () => byHand((body) => body),
  html: () => byHand((body) => ({ html: tableByHand(lists.none, body.commits[0].calls[0].args[0]) })),
}
const server = createServer(handlers[process.argv[2]]()).listen(0, '127.0.0.1', () =>
  process.send(server.address().port),
)
