import { createWriteStream } from 'node:fs'
import { rm, stat } from 'node:fs/promises'
import { join } from 'node:path'
import type { Readable } from 'node:stream'
import { pipeline } from 'node:stream/promises'
import { DataStore, ERRORS, Server, Upload } from '@tus/server'
import { FULL_MESSAGE, isFull } from './disk'
import { readId } from './storage'

const refusal = (status: number, body: string): Error => Object.assign(new Error(body), { status_code: status, body })

/**
 * A folder of incoming files, which `$uploadStart` creates. A file's id holds its size, so there is no record beside
 * it. The stock file store needs one, and reports a full disk as any other failure.
 */
class Folder extends DataStore {
  override extensions = ['creation', 'termination']

  constructor(private readonly folder: string) {
    super()
  }

  override async getUpload(id: string): Promise<Upload> {
    const { size: offset } = await stat(join(this.folder, id)).catch(() => Promise.reject(ERRORS.FILE_NOT_FOUND))
    return new Upload({ id, offset, size: readId(id)?.size })
  }

  /** A client that creates its upload gets the one that its ticket names. */
  override async create({ id, size }: Upload): Promise<Upload> {
    const upload = await this.getUpload(id)
    if (size !== upload.size) throw refusal(413, 'The upload must have the size that was announced.')
    return upload
  }

  override async write(source: Readable, id: string, offset: number): Promise<number> {
    const file = createWriteStream(join(this.folder, id), { flags: 'r+', start: offset })
    try {
      await pipeline(source, file)
    } catch (error) {
      // The next chunk must find the offset at rest.
      if (!file.closed) await new Promise((resolve) => file.once('close', () => resolve(0)))
      if (!isFull(error)) throw error
      await this.remove(id)
      throw refusal(507, FULL_MESSAGE)
    }
    return offset + file.bytesWritten
  }

  override remove(id: string): Promise<void> {
    return rm(join(this.folder, id), { force: true })
  }
}

/** Speaks tus 1.0 for the upload with an id, whatever the request's own URL is. */
export function createTus(folder: string): (request: Request, id: string) => Promise<Response> {
  const idOf = (request: Request): string => new URL(request.url).searchParams.get('id') as string
  const server = new Server({
    path: '/upload',
    datastore: new Folder(folder),
    namingFunction: idOf,
    getFileIdFromRequest: idOf,
    generateUrl: (request) => new URL(request.url).pathname,
    allowedOrigins: () => false,
    // An error of the file system would name its paths.
    onResponseError: (_, error) =>
      'status_code' in error ? undefined : { status_code: 500, body: 'The file could not be written.' },
  })
  return (request, id) => {
    if (request.method === 'GET') return Promise.resolve(new Response(null, { status: 405 }))
    const { method, headers, body } = request
    return server.handleWeb(
      new Request(`${request.url.split('?')[0]}?id=${id}`, { method, headers, body, duplex: 'half' } as RequestInit),
    )
  }
}
