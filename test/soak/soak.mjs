// `npm run soak [-- seconds clients]`: two app processes with Redis behind nginx, while processes restart and replies are lost.
import assert from 'node:assert/strict'
import { fork } from 'node:child_process'
import { once } from 'node:events'
import { chmodSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { createClient } from 'tightwire/core'
import { redis } from 'tightwire/redis'
import { freePort, startRedis, startService } from '../support/services.mjs'

const [seconds = 60, clients = 200] = process.argv.slice(2).map(Number)
const LOST_SHARE = 0.05
const MEMORY_SLACK = 4 * 1024 * 1024

let seed = 20261220
const random = () => (seed = (seed * 48271) % 2147483647) / 2147483647

const cleanups = []
const stats = { requests: 0, lost: 0, edits: 0, paid: 0, interrupted: 0 }

async function startNginx(upstreams) {
  const [port, folder] = [await freePort(), mkdtempSync(join(tmpdir(), 'tightwire-soak-'))]
  chmodSync(folder, 0o755)
  cleanups.push(() => rmSync(folder, { recursive: true }))
  const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi']
    .map((name) => `${name}_temp_path ${folder}/${name};`)
    .join(' ')
  writeFileSync(
    join(folder, 'nginx.conf'),
    `daemon off; pid ${folder}/pid; error_log stderr emerg; events { worker_connections 2048; }
    http { access_log off; ${temporary}
      upstream app { ${upstreams.map((each) => `server 127.0.0.1:${each} max_fails=0;`).join(' ')} }
      server { listen 127.0.0.1:${port}; location / { proxy_pass http://app; proxy_http_version 1.1; } } }`,
  )
  cleanups.push(
    (await startService('nginx', port, ['-p', folder, '-e', 'stderr', '-c', join(folder, 'nginx.conf')])).stop,
  )
  return `http://127.0.0.1:${port}`
}

async function startApp(port, url) {
  const child = fork(join(import.meta.dirname, 'app.mjs'), [port, url], { execArgv: ['--expose-gc'] })
  cleanups.push(() => child.kill('SIGKILL'))
  await once(child, 'message')
  return child
}

async function openPage(url) {
  const page = await (await fetch(url)).text()
  const attribute = (name) => new RegExp(`wire:${name}='([^']*)'`).exec(page)[1]
  let cookie = ''
  const client = createClient({
    clock: {
      after(delay, run) {
        const timer = setTimeout(run, delay)
        return () => clearTimeout(timer)
      },
    },
    report: assert.ifError,
    async transport(request) {
      stats.requests++
      const response = await fetch(`${url}/_tightwire/commit`, {
        method: 'POST',
        headers: { 'x-tightwire': '1', cookie },
        body: JSON.stringify(request),
        signal: AbortSignal.timeout(30_000),
      })
      const body = await response.json().catch(() => undefined)
      cookie = response.headers.get('set-cookie')?.split(';')[0] ?? cookie
      if (random() < LOST_SHARE && ++stats.lost) throw new Error('The reply was lost.')
      return { status: response.status, body }
    },
  })
  client.hooks.on('commit', ({ commit }) => Object.assign(commit, { patch: true }))
  return client.add(attribute('snapshot'), JSON.parse(attribute('effects')))
}

/** Types and pays until the end. Returns how each payment ended. */
async function actAsUser(component, name, end) {
  const payments = new Map()
  let typed = ''
  for (let step = 0; Date.now() < end; step++) {
    await sleep(random() * 600)
    assert.equal(component.state.text, typed, 'An edit was lost on the screen.')
    if (random() < 0.7) {
      typed = `${typed.slice(-30)}${step % 10}`
      stats.edits++
      component.set('text', typed, { debounce: 150 })
      if (step % 7 === 0) component.set('theme', step)
    } else
      payments.set(
        `${name}-${step}`,
        component.call('pay', [`${name}-${step}`]).then(
          () => 'paid',
          (error) => error.code,
        ),
      )
  }
  await Promise.all(payments.values())
  // Nothing more is sent by hand: what failed must get through by itself.
  for (let waited = 0; component.isDirty() && waited < 600; waited++) await sleep(100)
  assert.equal(component.server.text, typed, 'An edit never reached the server.')
  return payments
}

try {
  const server = await startRedis()
  cleanups.push(server.stop)
  const ports = [await freePort(), await freePort()]
  const apps = await Promise.all(ports.map((port) => startApp(port, server.url)))
  const url = await startNginx(ports)
  const pages = []
  for (let i = 0; i < clients; i++) pages.push(await openPage(url))

  const end = Date.now() + seconds * 1000
  const users = Promise.all(pages.map((page, i) => actAsUser(page, i, end)))
  users.catch(() => {})
  const killed = []
  // The restarts take the first half, so that the second can show whether memory grows.
  for (const [index, signal] of [
    [0, 'SIGTERM'],
    [1, 'SIGKILL'],
    [1, 'SIGTERM'],
    [0, 'SIGKILL'],
  ]) {
    await sleep(seconds * 100)
    apps[index].kill(signal)
    killed.push((await once(apps[index], 'exit'))[0])
    apps[index] = await startApp(ports[index], server.url)
  }
  const heaps = () => Promise.all(apps.map(async (app) => (app.send('heap'), (await once(app, 'message'))[0])))
  await sleep(Math.max(0, end - Date.now()) / 3)
  const before = await heaps()
  const results = await users
  const growth = Math.max(...(await heaps()).map((heap, i) => heap - before[i]))

  const ledger = redis({ url: server.url, timeout: 10_000 })
  cleanups.push(ledger.close)
  for (const [id, ending] of results.flatMap((payments) => [...payments])) {
    const [outcome, times] = [await ending, Number((await ledger.store.get(`paid:${id}`)) ?? 0)]
    assert.ok(
      outcome === 'paid' ? times === 1 : outcome === 'interrupted' && times <= 1,
      `Payment ${id} ended as ${outcome}, and ran ${times} times.`,
    )
    stats[outcome]++
  }
  assert.deepEqual(killed, [0, null, 0, null], 'A shutdown was not clean.')
  assert.ok(stats.paid > 0 && stats.lost > 0 && stats.interrupted < stats.paid / 5, 'The run proved too little.')
  assert.ok(growth < MEMORY_SLACK, `The heap grew by ${growth} bytes.`)
  console.log(
    `Soak passed: ${clients} clients for ${seconds} s, 4 restarts. ${JSON.stringify({ ...stats, heapGrowthKiB: Math.round(growth / 1024) })}`,
  )
} finally {
  for (const cleanup of cleanups.reverse()) await cleanup()
}
process.exit()
