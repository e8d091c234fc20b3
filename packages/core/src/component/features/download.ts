import { TightwireError } from '../../protocol/error'
import type { Feature } from '../instance'

type Chunk = string | Uint8Array

/** A file's content: text, bytes, a Blob, or a stream or generator of either. */
export type DownloadSource =
  Chunk | Iterable<Chunk> | AsyncIterable<Chunk> | { stream(): unknown } | { getReader(): unknown }

/** The name and the media type of a file that `download()` sends. */
export interface DownloadOptions {
  /** The name to save the file under. Any characters will do. */
  name: string
  type?: string
}

/** A file that follows the reply. Its content is read only as fast as the browser takes it. */
export interface Download {
  name: string
  type: string
  body: Iterable<Chunk> | AsyncIterable<Chunk>
  /** Releases the source of a file that will not be sent. */
  discard(): void
}

interface Closable {
  stream?(): unknown
  destroy?(): void
  cancel?(): Promise<void>
  on?(event: string, listener: () => void): void
}

export const downloads: Feature = {
  scope: {
    download: (instance) => (source: DownloadSource, options: DownloadOptions | string) => {
      const { name, type = 'application/octet-stream' } = typeof options === 'string' ? { name: options } : options
      const isChunk = typeof source === 'string' || source instanceof Uint8Array
      const body = (isChunk ? [source] : ((source as Closable)?.stream?.() ?? source)) as Download['body'] & Closable
      const problem = !instance.commit
        ? 'can start a download only in an action, not while it mounts'
        : !name || !(Symbol.iterator in Object(body) || Symbol.asyncIterator in Object(body))
          ? 'must give download() text, bytes, a Blob or a stream, and a file name'
          : undefined
      if (problem) throw new TightwireError('invalid_definition', `Component "${instance.plan.name}" ${problem}.`)
      // A Node stream that fails before it is read would end the process. Reading it reports the error.
      body.on?.('error', () => {})
      const discard = (): void => void (body.destroy?.() ?? body.cancel?.()?.catch(() => {}))
      instance.exchange.downloads.push({ name, type, body, discard })
    },
  },
}
