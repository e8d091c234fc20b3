import type { Server } from '@tightwire/core'
import { FRAMES_TYPE, type Frame } from '@tightwire/core/client'
import { type Handled, malformed } from '@tightwire/core/host'
import { bodyTooLarge, type Incoming, type Outgoing } from './http/incoming'
import type { HttpVisit } from './visit'

export const json = (status: number, body: unknown): Outgoing => ({
  status,
  headers: { 'content-type': 'application/json', 'cache-control': 'no-store' },
  body: JSON.stringify(body),
})

export async function readJson(incoming: Incoming, limit: number): Promise<unknown> {
  if (Number(incoming.header('content-length')) > limit) throw bodyTooLarge(limit)
  const body = await incoming.body(limit)
  if (typeof body !== 'string') return body.parsed
  try {
    return JSON.parse(body)
  } catch {
    throw malformed('its body is not JSON')
  }
}

const line = (frame: Frame): string => `${JSON.stringify(frame)}\n`

/** The response, then each file. A file that fails has no `end`, so the browser does not save half of it. */
async function* frames(
  { response, downloads }: Handled,
  report: (error: unknown) => void,
): AsyncGenerator<string | Uint8Array> {
  try {
    yield line({ response })
    for (const { name, type, body } of downloads) {
      yield line({ file: { name, type } })
      for await (const chunk of body) {
        const bytes = typeof chunk === 'string' ? Buffer.from(chunk) : chunk
        yield Buffer.concat([Buffer.from(line({ bytes: bytes.length })), bytes])
      }
      yield line({ end: true })
    }
  } catch (error) {
    if (!/^(ERR_STREAM_PREMATURE_CLOSE|ABORT_ERR)$/.test((error as NodeJS.ErrnoException).code ?? '')) report(error)
  } finally {
    for (const download of downloads) download.discard()
  }
}

/** Answers a commit request. */
export async function handleCommits(server: Server, visit: HttpVisit): Promise<Outgoing> {
  const body = await readJson(visit.incoming, server.limits.body)
  const handled = await server.handle(body, await visit.identify())
  if (!handled.downloads.length) return json(handled.status, handled.response)
  return {
    status: handled.status,
    headers: { 'content-type': FRAMES_TYPE, 'cache-control': 'no-store, no-transform', 'x-accel-buffering': 'no' },
    body: frames(handled, (error) => server.failure(error, visit)),
  }
}
