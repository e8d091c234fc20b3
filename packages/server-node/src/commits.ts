import { PassThrough } from 'node:stream'
import { pipeline } from 'node:stream/promises'
import type { Server } from '@tightwire/core'
import { FRAMES_TYPE, type Frame } from '@tightwire/core/client'
import type { Handled } from '@tightwire/core/host'
import { type Body, type Outgoing, UNBUFFERED } from './http/incoming'
import { json, readJson } from './http/json'
import type { Lifetime } from './lifetime'
import type { HttpVisit } from './visit'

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

const streamed = (status: number, body: Body): Outgoing => ({
  status,
  headers: { 'content-type': FRAMES_TYPE, ...UNBUFFERED },
  body,
})

/** Answers a commit request. If an action streams, the response begins there and then. */
export async function handleCommits(server: Server, visit: HttpVisit, lifetime: Lifetime): Promise<Outgoing> {
  const body = await readJson(visit.incoming, server.limits.body)
  const report = (error: unknown): unknown => server.failure(error, visit)
  await visit.identify()
  return new Promise((resolve, reject) => {
    let output: PassThrough | undefined
    let drained: Promise<void> | undefined
    const emit = (frame: Frame): Promise<void> | undefined => {
      if (!output) {
        // The action goes on after its response has begun, and a shutdown waits for it.
        lifetime.begin()
        output = new PassThrough()
        // The headers go now, so this is the last chance to set the cookie.
        visit.session(true)
        visit.incoming.onGone(() => output?.destroy())
        resolve(streamed(200, output))
      }
      if (!output.writable || output.write(line(frame))) return
      drained ??= new Promise<void>((done) => {
        const finish = (): void => {
          output?.off('drain', finish).off('close', finish)
          drained = undefined
          done()
        }
        output?.on('drain', finish).on('close', finish)
      })
      return drained
    }
    server
      .handle(body, visit, emit)
      .then((handled) => {
        if (output)
          return pipeline(frames(handled, report), output)
            .catch(() => {})
            .finally(() => lifetime.end())
        resolve(
          handled.downloads.length
            ? streamed(handled.status, frames(handled, report))
            : json(handled.status, handled.response),
        )
      })
      .catch(reject)
  })
}
