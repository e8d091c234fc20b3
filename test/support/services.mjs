// Real servers for the tests and the soak, on loopback.
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { connect, createServer } from 'node:net'
import { setTimeout as sleep } from 'node:timers/promises'
import { findOnPath } from '../../scripts/programs.mjs'

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1')
  await once(server, 'listening')
  const { port } = server.address()
  await once(server.close(), 'close')
  return port
}

const isListening = (port) =>
  new Promise((resolve) => {
    const socket = connect(port, '127.0.0.1', () => resolve(!!socket.destroy())).on('error', () => resolve(false))
  })

/** Starts a program, and waits until it listens. */
export async function startService(name, port, args) {
  const program = findOnPath(name)
  if (!program) throw new Error(`${name} is not installed. Run \`npm test\`, which installs it where it can.`)
  const child = spawn(program, args, { stdio: ['ignore', 'ignore', 'inherit'] })
  const exited = once(child, 'exit')
  while (!(await isListening(port))) {
    if (child.exitCode !== null) throw new Error(`${name} ended with ${child.exitCode}.`)
    await sleep(20)
  }
  return { child, port, stop: async () => void (child.kill('SIGCONT'), child.kill(), await exited) }
}

export async function startRedis(given) {
  const port = given ?? (await freePort())
  const service = await startService('redis-server', port, [
    '--port',
    `${port}`,
    '--bind',
    '127.0.0.1',
    '--save',
    '',
    '--appendonly',
    'no',
  ])
  return { ...service, url: `redis://127.0.0.1:${port}` }
}
