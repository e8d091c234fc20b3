// Sends 1 GB with the stock tus client, in chunks of the size that the server asks for.
import { createHash, randomBytes } from 'node:crypto'
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { Readable } from 'node:stream'
import { Upload } from 'tus-js-client'
import { commitBody, HEADERS, snapshotIn } from './fixtures.mjs'
import { startServer } from './http.mjs'

const MEBIBYTE = 1024 * 1024

export async function gigabyte() {
  const root = mkdtempSync(join(tmpdir(), 'tightwire-bench-'))
  const { url, child } = await startServer('upload-server.mjs', root)
  try {
    const snapshot = snapshotIn(await (await fetch(url)).text())
    const run = async (...calls) => {
      const body = commitBody(snapshot, { calls: calls.map(([name, ...args]) => ({ name, args })) })
      return (
        await (await fetch(`${url}/_tightwire/commit`, { method: 'POST', headers: HEADERS, body })).json()
      ).replies[0].results.at(-1).value
    }
    const hash = createHash('sha256')
    function* content() {
      for (let i = 0; i < 1024; i++) {
        const chunk = randomBytes(MEBIBYTE)
        hash.update(chunk)
        yield chunk
      }
    }
    const [before, start, uploadSize] = [await run(['peakMemory']), performance.now(), 1024 * MEBIBYTE]
    const { ticket, target } = await run(['$uploadStart', ['file'], 'large.bin', uploadSize])
    await new Promise((onSuccess, onError) => {
      new Upload(Readable.from(content(), { objectMode: false }), {
        uploadUrl: url + target.url,
        chunkSize: target.chunkSize,
        uploadSize,
        onSuccess,
        onError,
      }).start()
    })
    const seconds = (performance.now() - start) / 1000
    const digest = await run(['$uploadFinish', ['file'], 'large.bin', ticket], ['digest'])
    return { growth: (await run(['peakMemory'])) - before, seconds, matches: digest === hash.digest('hex') }
  } finally {
    child.kill()
    rmSync(root, { recursive: true })
  }
}
