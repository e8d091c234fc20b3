// Commits per second over loopback, under wrk.
import { execFile, fork } from 'node:child_process'
import { once } from 'node:events'
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { promisify } from 'node:util'
import { commitBody, snapshotIn } from './fixtures.mjs'
import { interleave } from './measure.mjs'

const SECONDS = 2

export async function startServer(file, ...args) {
  const child = fork(join(import.meta.dirname, file), args)
  return { url: `http://127.0.0.1:${(await once(child, 'message'))[0]}`, child }
}

export async function throughput() {
  const [ours, echo, full] = await Promise.all(
    ['tightwire', 'echo', 'html'].map((kind) => startServer('servers.mjs', kind)),
  )
  const folder = mkdtempSync(join(tmpdir(), 'tightwire-bench-'))
  async function compare(page, call, baseline) {
    const body = commitBody(snapshotIn(await (await fetch(ours.url + page)).text()), { calls: [call] })
    const script = join(folder, 'post.lua')
    writeFileSync(
      script,
      `wrk.method = "POST"\nwrk.body = [==[${body}]==]\nwrk.headers["content-type"] = "application/json"\nwrk.headers["x-tightwire"] = "1"`,
    )
    const load = (server) => async () => {
      const { stdout } = await promisify(execFile)('wrk', [
        '-t1',
        '-c32',
        `-d${SECONDS}s`,
        '-s',
        script,
        `${server.url}/_tightwire/commit`,
      ])
      if (/Non-2xx|Socket errors/.test(stdout)) throw new Error(stdout)
      return Number(/Requests\/sec:\s*([\d.]+)/.exec(stdout)[1])
    }
    return interleave(5, load(ours), load(baseline))
  }
  try {
    return {
      counter: await compare('/counter', { name: 'increment', args: [] }, echo),
      table: await compare('/table', { name: 'select', args: [500] }, full),
    }
  } finally {
    for (const { child } of [ours, echo, full]) child.kill()
    rmSync(folder, { recursive: true })
  }
}
